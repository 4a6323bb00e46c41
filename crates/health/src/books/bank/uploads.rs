//! A statement in the console, which is previewed before it is added.

use domain::Code;
use domain::books::{BankStatementOptions, BankStatementReport};
use domain::ids::UploadId;
use domain::imports::Answers;
use platform::{Caller, Result, import_choices, new_id};
use sqlx::types::Json;

use super::{accounts, statements};
use crate::Health;
use crate::policies::bulk::uploads::single_use_connection;

pub async fn keep(
    health: &Health,
    caller: &Caller,
    file: &[u8],
    options: &BankStatementOptions,
) -> Result<UploadId> {
    caller.require_office()?;
    let bank_account_id = Some(accounts::chosen(health.pool(), options.bank_account_id).await?);
    let (id, options) =
        (new_id::<UploadId>(), BankStatementOptions { bank_account_id, ..options.clone() });
    sqlx::query!(
        "INSERT INTO statement_uploads (id, options, file) VALUES ($1, $2, $3)",
        id as _,
        Json(options) as _,
        file
    )
    .execute(&mut *single_use_connection(health).await?)
    .await?;
    Ok(id)
}

async fn import(
    health: &Health,
    caller: &Caller,
    id: UploadId,
    is_dry_run: bool,
) -> Result<BankStatementReport> {
    caller.require_office()?;
    let found = sqlx::query!(
        r#"SELECT file, options AS "options: Json<BankStatementOptions>" FROM statement_uploads WHERE id = $1"#,
        id as _
    );
    let upload = found.fetch_optional(&mut *single_use_connection(health).await?).await?;
    let upload = upload.ok_or_else(|| {
        Code::NotFound.because("There is no such upload. Uploads are kept for a day.")
    })?;
    statements::import(
        health,
        caller,
        upload.file,
        &BankStatementOptions { dry_run: Some(is_dry_run), ..upload.options.0 },
    )
    .await
}

pub async fn preview(
    health: &Health,
    caller: &Caller,
    id: UploadId,
) -> Result<BankStatementReport> {
    import(health, caller, id, true).await
}

/// They are remembered for the bank account.
pub async fn answer(
    health: &Health,
    caller: &Caller,
    id: UploadId,
    answers: &Answers,
) -> Result<()> {
    let (layout, mut transaction) =
        (preview(health, caller, id).await?.layout, health.pool().begin().await?);
    import_choices::remember(&mut transaction, health, caller, &layout, answers).await?;
    Ok(transaction.commit().await?)
}

pub async fn apply(health: &Health, caller: &Caller, id: UploadId) -> Result<BankStatementReport> {
    let report = import(health, caller, id, false).await?;
    match report.errors.first() {
        Some(error) => {
            Err(Code::Validation.because(format!("{}: {}", error.place, error.message)).into())
        }
        None => Ok(report),
    }
}
