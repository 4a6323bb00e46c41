//! An import in the console, which is previewed before it is made.

use domain::member_import::{MemberImportOptions, MemberUpload};
use domain::{Code, Problem};
use platform::{Caller, Result, new_id};
use sqlx::types::Json;
use uuid::Uuid;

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
) -> Result<Uuid> {
    let dry_run = MemberImportOptions { dry_run: Some(true), ..options.clone() };
    let (id, report) = (new_id(), super::import(health, caller, file.to_vec(), &dry_run).await?);
    sqlx::query!(
        "INSERT INTO member_uploads (id, file_name, file, options, report) VALUES ($1, $2, $3, $4, $5)",
        id, domain::text::name(file_name).unwrap_or_else(|_| "The file".to_owned()), file, Json(options) as _, Json(report) as _
    )
    .execute(&mut *single_use_connection(health).await?)
    .await?;
    Ok(id)
}

pub async fn get(health: &Health, caller: &Caller, id: Uuid) -> Result<MemberUpload> {
    caller.require_admin()?;
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'file_name', file_name, 'is_imported', file IS NULL, 'options', options, 'report', report
           ) AS "upload!: Json<MemberUpload>"
           FROM member_uploads
           WHERE id = $1"#,
        id
    );
    Ok(found.fetch_optional(health.pool()).await?.ok_or_else(not_found)?.0)
}

/// The file is checked again, since records may have changed after the preview.
pub async fn apply(health: &Health, caller: &Caller, id: Uuid) -> Result<()> {
    crate::access::admin(health, caller).await?;
    let options = get(health, caller, id).await?.options;
    let _alone = health.0.import_lock.lock().await;
    let file = sqlx::query_scalar!("SELECT file FROM member_uploads WHERE id = $1", id);
    let Some(file) = file.fetch_one(&mut *single_use_connection(health).await?).await? else {
        return Ok(());
    };
    let report = super::run(health, caller, file, &options).await?;
    // After a double click, the first report stands.
    sqlx::query!(
        "UPDATE member_uploads
         SET report = $2, file = CASE WHEN NOT $3 THEN file END
         WHERE id = $1 AND file IS NOT NULL",
        id,
        Json(&report) as _,
        report.errors.is_empty()
    )
    .execute(health.pool())
    .await?;
    Ok(())
}
