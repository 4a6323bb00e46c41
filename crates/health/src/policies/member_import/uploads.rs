//! An import in the console, which is previewed before it is made.

use domain::ids::UploadId;
use domain::imports::{Answers, Choices};
use domain::policies::member_import::{MemberImportOptions, MemberUpload};
use domain::{Code, Problem};
use platform::{Caller, Error, Result, import_choices, new_id};
use sqlx::types::Json;

use crate::Health;
use crate::policies::bulk::uploads::single_use_connection;

fn not_found() -> Problem {
    Code::NotFound.because("There is no such upload. Uploads are kept for a day.")
}

pub async fn check(
    health: &Health,
    caller: &Caller,
    file_name: &str,
    file: &[u8],
    options: &MemberImportOptions,
) -> Result<UploadId> {
    let dry_run = MemberImportOptions { dry_run: Some(true), ..options.clone() };
    let (id, report) =
        (new_id::<UploadId>(), super::import(health, caller, file.to_vec(), &dry_run).await?);
    sqlx::query!(
        "INSERT INTO member_uploads (id, file_name, file, options, report, layout)
         VALUES ($1, $2, $3, $4, $5, $6)",
        id as _,
        domain::text::name(file_name).unwrap_or_else(|_| "The file".to_owned()),
        file,
        Json(options) as _,
        Json(&report) as _,
        Json(&report.layout) as _
    )
    .execute(&mut *single_use_connection(health).await?)
    .await?;
    Ok(id)
}

pub async fn get(health: &Health, caller: &Caller, id: UploadId) -> Result<MemberUpload> {
    caller.require_admin()?;
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'file_name', file_name, 'is_imported', file IS NULL, 'options', options, 'report', report,
               'layout', layout
           ) AS "upload!: Json<MemberUpload>"
           FROM member_uploads
           WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(health.pool()).await?.ok_or_else(not_found)?.0)
}

/// Remembers the answers, and checks the file again.
pub async fn answer(
    health: &Health,
    caller: &Caller,
    id: UploadId,
    answers: &Answers,
) -> Result<()> {
    let upload = get(health, caller, id).await?;
    if upload.is_imported {
        return Err(Code::Conflict
            .because("This file has been imported, so its answers stand.")
            .into());
    }
    let mut transaction = health.pool().begin().await?;
    import_choices::remember(&mut transaction, health, caller, &upload.layout, answers).await?;
    transaction.commit().await?;
    let options = MemberImportOptions { dry_run: Some(true), ..upload.options };
    let choices = import_choices::remembered(health, super::CHOICES_SCOPE).await?;
    run_again(health, caller, id, &options, choices).await
}

/// The file is checked again, since records may have changed after the preview. If they have, it is previewed again.
pub async fn apply(health: &Health, caller: &Caller, id: UploadId) -> Result<()> {
    let upload = get(health, caller, id).await?;
    let outcome =
        run_again(health, caller, id, &upload.options, upload.layout.choices.clone()).await;
    if matches!(&outcome, Err(Error::Refused(problem)) if problem.code == Code::NeedsConfirmation) {
        let dry_run = MemberImportOptions { dry_run: Some(true), ..upload.options };
        run_again(health, caller, id, &dry_run, upload.layout.choices).await?;
    }
    outcome
}

async fn run_again(
    health: &Health,
    caller: &Caller,
    id: UploadId,
    options: &MemberImportOptions,
    choices: Choices,
) -> Result<()> {
    crate::access::admin(health, caller).await?;
    let _alone = health.0.import_lock.lock().await;
    let file = sqlx::query_scalar!("SELECT file FROM member_uploads WHERE id = $1", id as _);
    let Some(file) = file.fetch_one(&mut *single_use_connection(health).await?).await? else {
        return Ok(());
    };
    let report = super::run(health, caller, file, options, choices).await?;
    // After a double click, the first report stands.
    sqlx::query!(
        "UPDATE member_uploads
         SET report = $2, layout = $4, file = CASE WHEN NOT $3 THEN file END
         WHERE id = $1 AND file IS NOT NULL",
        id as _,
        Json(&report) as _,
        report.errors.is_empty() && options.dry_run != Some(true),
        Json(&report.layout) as _
    )
    .execute(health.pool())
    .await?;
    Ok(())
}
