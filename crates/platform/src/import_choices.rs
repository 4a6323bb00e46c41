//! Remembers what a clerk has said that a file's headings and values mean.

use domain::Code;
use domain::imports::{Answers, Choices, FileLayout};
use domain::operations::audit::{GeneralAction, SubjectKind};
use sqlx::PgTransaction;
use sqlx::types::Json;

use crate::audit::Event;
use crate::{Caller, Platform, Result};

pub async fn remembered(platform: &Platform, scope: &str) -> Result<Choices> {
    let found = sqlx::query_scalar!(
        r#"SELECT choices AS "choices: Json<Choices>" FROM import_choices WHERE scope = $1"#,
        scope
    );
    Ok(found.fetch_optional(platform.pool()).await?.unwrap_or_default().0)
}

/// An answer that is blank is forgotten.
pub async fn remember(
    transaction: &mut PgTransaction<'_>,
    platform: &Platform,
    caller: &Caller,
    layout: &FileLayout,
    answers: &Answers,
) -> Result<()> {
    let scope = layout.scope.as_deref().ok_or_else(|| {
        Code::Conflict.because("This file names no known policy, so its insurer is not known.")
    })?;
    let (chosen, forgotten) = layout.read_answers(answers)?;
    sqlx::query!(
        "INSERT INTO import_choices AS kept (scope, choices) VALUES ($1, $2)
         ON CONFLICT (scope) DO UPDATE SET choices = (kept.choices - $3::text[]) || excluded.choices",
        scope, Json(&chosen) as _, &forgotten
    ).execute(&mut **transaction).await?;
    let (kind, id) = scope
        .parse()
        .map_or((SubjectKind::Installation, uuid::Uuid::nil()), |id| (SubjectKind::Provider, id));
    Event::new(kind, id, GeneralAction::FileColumnsChosen)
        .changing(&(), &chosen)
        .record(transaction, platform, caller)
        .await
}
