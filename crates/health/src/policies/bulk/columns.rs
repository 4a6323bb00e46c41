//! Reads a file with what is remembered of its insurer's columns.

use documents::activation_file::{self, ActivationFile};
use documents::table::mapping::Mapping;
use domain::ids::PolicyId;
use domain::imports::{Choices, FileLayout, RowError};
use domain::policies::ImportOptions;
use domain::typed_date::DateOrder;
use platform::{Result, import_choices};

use crate::Health;

/// With `fixed`, what is remembered does not count.
pub async fn read(
    health: &Health,
    bytes: Vec<u8>,
    options: &ImportOptions,
    fixed: Option<Choices>,
) -> Result<(ActivationFile, FileLayout)> {
    let is_fixed = fixed.is_some();
    let (mut file, mut layout, bytes) =
        read_with(bytes, options, fixed.unwrap_or_default()).await?;
    let insurer = sqlx::query_scalar!(
        "SELECT provider_id FROM insurance_policies WHERE id = $1",
        file.first_policy_id as _
    );
    let scope = insurer.fetch_optional(health.pool()).await?.map(|id| id.to_string());
    if let Some(scope) = scope.as_deref().filter(|_| !is_fixed) {
        let remembered = import_choices::remembered(health, scope).await?;
        if layout.questions.iter().any(|question| remembered.contains_key(&question.key)) {
            drop(file);
            (file, layout, _) = read_with(bytes, options, remembered).await?;
        }
    }
    refuse_other_insurers(health, &mut file, &layout).await?;
    Ok((file, FileLayout { scope, ..layout }))
}

/// One insurer's word for “issued” may be another's for “declined”.
async fn refuse_other_insurers(
    health: &Health,
    file: &mut ActivationFile,
    layout: &FileLayout,
) -> Result<()> {
    if layout.questions.is_empty() {
        return Ok(());
    }
    let ids: Vec<PolicyId> = file.rows.iter().map(|row| row.policy_id).collect();
    let others = sqlx::query!(
        r#"SELECT DISTINCT ON (provider_id) provider_id::text AS "scope!", id AS "id: PolicyId"
           FROM insurance_policies
           WHERE id = ANY($1)
               AND provider_id <> (SELECT provider_id FROM insurance_policies WHERE id = $2)"#,
        &ids as _,
        file.first_policy_id as _
    );
    for other in others.fetch_all(health.pool()).await? {
        let theirs = import_choices::remembered(health, &other.scope).await?;
        let row = file.rows.iter().find(|row| row.policy_id == other.id);
        if let Some(row) = row.filter(|_| !layout.also_suits(&theirs)) {
            let message = "This policy is with another insurer than the first, whose columns and words may mean something else. Upload a file for each insurer.";
            file.errors.push(RowError { place: row.place.clone(), message: message.to_owned() });
        }
    }
    Ok(())
}

/// Gives the bytes back.
async fn read_with(
    bytes: Vec<u8>,
    options: &ImportOptions,
    choices: Choices,
) -> Result<(ActivationFile, FileLayout, Vec<u8>)> {
    let order = options.date_order.unwrap_or(DateOrder::Dmy);
    let mapping = Mapping::new(choices.clone(), options.ignore_columns.as_deref());
    let read = move || {
        let file = activation_file::read(&bytes, order, &mapping);
        file.map(|file| {
            (file, FileLayout { scope: None, questions: mapping.into_questions(), choices }, bytes)
        })
    };
    Ok(tokio::task::spawn_blocking(read).await??)
}
