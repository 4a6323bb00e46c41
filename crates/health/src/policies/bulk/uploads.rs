//! An import in the console: it is checked, shown and then applied, in the background with its progress on record.

use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

use domain::ids::UploadId;
use domain::imports::{Answers, FileLayout};
use domain::paging::{Page, PageQuery};
use domain::policies::{ImportOptions, ImportReport, Upload, UploadLine, UploadStage};
use domain::typed_date::DateOrder;
use domain::{Code, Problem, TextEnum};
use platform::db::{self, Conditions, List, Sql};
use platform::{Caller, Error, Result, import_choices, new_id};
use serde::Deserialize;
use sqlx::Postgres;
use sqlx::pool::PoolConnection;
use sqlx::types::Json;
use uuid::Uuid;

use super::import;
use crate::{Health, access};

/// A file of the usual size is done by then, and needs no page for its progress.
const WAIT_BEFORE_PROGRESS_PAGE: Duration = Duration::from_secs(3);
const HEARTBEAT: Duration = Duration::from_millis(500);

/// A line of an upload's result.
#[derive(Deserialize)]
struct NamedLine {
    line: UploadLine,
    holder_name: Option<String>,
}

const LINES: List = List::new("policy_upload_lines", "records.policy_upload_lines");

fn not_found() -> Problem {
    Code::NotFound.because("There is no such upload. Uploads are kept for a day.")
}

/// It is closed after use. Back in the pool, it would keep buffers as large as the file.
pub(crate) async fn single_use_connection(health: &Health) -> Result<PoolConnection<Postgres>> {
    let mut connection = health.pool().acquire().await?;
    connection.close_on_drop();
    Ok(connection)
}

pub async fn receive(
    health: &Health,
    caller: &Caller,
    file_name: &str,
    file: &[u8],
    order: DateOrder,
    allows_unusual_dates: bool,
) -> Result<UploadId> {
    access::admin(health, caller).await?;
    let id: UploadId = new_id();
    let mut connection = single_use_connection(health).await?;
    sqlx::query!(
        "INSERT INTO policy_uploads (
             id, file_name, file, date_order, allows_unusual_dates, stage, alive_at)
         VALUES ($1, $2, $3, $4, $5, 'checking', now())",
        id as _,
        domain::text::name(file_name).unwrap_or_else(|_| "The file".to_owned()),
        file,
        order.as_str(),
        allows_unusual_dates
    )
    .execute(&mut *connection)
    .await?;
    drop(connection);
    start(health, caller, id, true).await;
    Ok(id)
}

/// The file is checked again, since policies may have changed after the preview.
pub async fn apply(health: &Health, caller: &Caller, id: UploadId) -> Result<()> {
    get(health, caller, id).await?;
    let claimed = sqlx::query!(
        "UPDATE policy_uploads
         SET stage = 'applying', percent = 0, alive_at = now()
         WHERE id = $1 AND stage = 'checked'",
        id as _
    )
    .execute(health.pool())
    .await?;
    if claimed.rows_affected() == 1 {
        start(health, caller, id, false).await;
    }
    Ok(())
}

/// Remembers the answers for the file's insurer, and checks the file again.
pub async fn answer(
    health: &Health,
    caller: &Caller,
    id: UploadId,
    answers: &Answers,
) -> Result<()> {
    let layout = get(health, caller, id).await?.layout.unwrap_or_default();
    let mut transaction = health.pool().begin().await?;
    let claimed = sqlx::query!(
        "UPDATE policy_uploads
         SET stage = 'checking', percent = 0, alive_at = now()
         WHERE id = $1 AND stage = 'checked'",
        id as _
    );
    if claimed.execute(&mut *transaction).await?.rows_affected() == 0 {
        return Err(Code::Conflict
            .because("This file has been applied, or is being worked on.")
            .into());
    }
    import_choices::remember(&mut transaction, health, caller, &layout, answers).await?;
    transaction.commit().await?;
    start(health, caller, id, true).await;
    Ok(())
}

pub async fn get(health: &Health, caller: &Caller, id: UploadId) -> Result<Upload> {
    access::admin(health, caller).await?;
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Upload>"
           FROM records.policy_uploads r
           WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(health.pool()).await?.ok_or_else(not_found)?.0)
}

/// Newest first.
pub async fn recent(health: &Health, caller: &Caller) -> Result<Vec<Upload>> {
    access::admin(health, caller).await?;
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Upload>"
           FROM records.policy_uploads r
           ORDER BY id DESC LIMIT 10"#
    );
    Ok(db::records(found.fetch_all(health.pool()).await?))
}

/// The errors first, then the notes, and then the changes.
pub async fn lines(
    health: &Health,
    caller: &Caller,
    id: UploadId,
    query: &PageQuery,
) -> Result<Page<(UploadLine, Option<String>)>> {
    access::admin(health, caller).await?;
    let of_upload = |sql: &mut Sql| _ = sql.and("r.upload_id =", Some(id));
    let page = LINES.oldest_first().page(health, query, of_upload).await?;
    let page = page.map(|named: NamedLine| (named.line, named.holder_name));
    // An estimate would disagree with the counts that are shown beside it.
    let count = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM policy_upload_lines WHERE upload_id = $1"#,
        id as _
    );
    Ok(Page { total: count.fetch_one(health.pool()).await?, total_is_estimate: false, ..page })
}

async fn start(health: &Health, caller: &Caller, id: UploadId, dry_run: bool) {
    let (health, caller) = (health.clone(), caller.clone());
    let task = tokio::spawn(async move {
        let percent = AtomicU8::new(0);
        let outcome = tokio::select! {
            outcome = work(&health, &caller, id, dry_run, &percent) => outcome,
            () = keep_alive(&health, id, &percent) => Ok(()),
        };
        if let Err(error) = outcome {
            error.into_problem();
            _ = sqlx::query!(
                "UPDATE policy_uploads SET stage = 'interrupted' WHERE id = $1",
                id as _
            )
            .execute(health.pool())
            .await;
        }
    });
    _ = tokio::time::timeout(WAIT_BEFORE_PROGRESS_PAGE, task).await;
}

async fn keep_alive(health: &Health, id: UploadId, percent: &AtomicU8) {
    loop {
        tokio::time::sleep(HEARTBEAT).await;
        let beat = sqlx::query!(
            "UPDATE policy_uploads SET percent = $2, alive_at = now() WHERE id = $1",
            id as _,
            i16::from(percent.load(Ordering::Relaxed))
        );
        _ = beat.execute(health.pool()).await;
    }
}

async fn work(
    health: &Health,
    caller: &Caller,
    id: UploadId,
    dry_run: bool,
    percent: &AtomicU8,
) -> Result<()> {
    let _alone = health.0.import_lock.lock().await;
    let upload = sqlx::query!(
        r#"SELECT file, date_order, allows_unusual_dates, previewed, layout AS "layout: Json<FileLayout>"
           FROM policy_uploads
           WHERE id = $1"#,
        id as _
    )
    .fetch_one(&mut *single_use_connection(health).await?)
    .await?;
    let options = ImportOptions {
        dry_run: Some(dry_run),
        date_order: DateOrder::parse(&upload.date_order),
        allow_unusual_dates: Some(upload.allows_unusual_dates),
        ignore_columns: None,
    };
    let previewed = upload
        .layout
        .filter(|_| !dry_run)
        .map(|layout| import::Previewed { choices: layout.0.choices, digest: upload.previewed });
    let report = match import::run(health, caller, upload.file, &options, previewed, percent).await
    {
        Err(Error::Refused(problem)) => ImportReport::refused(&problem),
        other => other?,
    };
    let digest = report.digest();
    let stage = if dry_run || !report.errors.is_empty() || report.counts.has_moved {
        UploadStage::Checked
    } else {
        UploadStage::Applied
    };

    sqlx::query!("DELETE FROM policy_upload_lines WHERE upload_id = $1", id as _)
        .execute(health.pool())
        .await?;
    let mut lines = report
        .errors
        .into_iter()
        .map(UploadLine::Error)
        .chain(report.notes.into_iter().map(|note| UploadLine::Note { note }))
        .chain(report.changes.into_iter().map(UploadLine::Change))
        .peekable();
    while lines.peek().is_some() {
        let (ids, batch): (Vec<Uuid>, Vec<Json<UploadLine>>) =
            lines.by_ref().take(2000).map(|line| (Uuid::now_v7(), Json(line))).unzip();
        sqlx::query!(
            "INSERT INTO policy_upload_lines (id, upload_id, line, created_at)
             SELECT id, $1, line, 'epoch'
             FROM unnest($2::uuid[], $3::jsonb[]) AS given (id, line)",
            id as _,
            &ids as _,
            &batch as _
        )
        .execute(health.pool())
        .await?;
    }
    sqlx::query!(
        "UPDATE policy_uploads SET stage = $2, counts = $3, layout = $4, previewed = $5 WHERE id = $1",
        id as _,
        stage.as_str(),
        Json(report.counts) as _,
        Json(report.layout) as _, digest)
    .execute(health.pool())
    .await?;
    Ok(())
}
