//! Reads a file with what is remembered of its insurer's columns.

use documents::activation_file::{self, ActivationFile};
use domain::policies::{ColumnChoices, FileLayout};
use domain::typed_date::DateOrder;
use platform::Result;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use crate::Health;

/// With `fixed`, what is remembered does not count.
pub async fn read(
    health: &Health,
    bytes: Vec<u8>,
    order: DateOrder,
    fixed: Option<ColumnChoices>,
) -> Result<(ActivationFile, FileLayout)> {
    let is_fixed = fixed.is_some();
    let mut choices = fixed.unwrap_or_default();
    let (mut file, bytes) = read_with(bytes, order, choices.clone()).await?;
    let insurer = sqlx::query!(
        r#"SELECT p.provider_id,
               (SELECT choices FROM provider_columns WHERE provider_id = p.provider_id)
                   AS "choices: Json<ColumnChoices>"
           FROM insurance_policies p
           WHERE p.id = $1"#,
        file.first_policy_id
    )
    .fetch_optional(health.pool())
    .await?;
    let provider_id = insurer.as_ref().map(|insurer| insurer.provider_id);
    if let Some(Json(remembered)) =
        insurer.and_then(|insurer| insurer.choices).filter(|_| !is_fixed)
        && file.columns.iter().any(|column| remembered.contains_key(&column.key))
    {
        drop(file);
        choices = remembered;
        (file, _) = read_with(bytes, order, choices.clone()).await?;
    }
    let columns = std::mem::take(&mut file.columns);
    Ok((file, FileLayout { provider_id, columns, choices }))
}

/// Gives the bytes back.
async fn read_with(
    bytes: Vec<u8>,
    order: DateOrder,
    choices: ColumnChoices,
) -> Result<(ActivationFile, Vec<u8>)> {
    let read = move || activation_file::read(&bytes, order, &choices).map(|file| (file, bytes));
    Ok(tokio::task::spawn_blocking(read).await??)
}

/// The columns in `forgotten` go back to being read by their heading.
pub async fn remember(
    transaction: &mut PgTransaction<'_>,
    provider_id: Uuid,
    chosen: &ColumnChoices,
    forgotten: &[String],
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO provider_columns AS kept (provider_id, choices)
         VALUES ($1, $2)
         ON CONFLICT (provider_id) DO UPDATE
         SET choices = (kept.choices - $3::text[]) || excluded.choices",
        provider_id,
        Json(chosen) as _,
        forgotten
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
