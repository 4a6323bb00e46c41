//! The organisation's own details.

use domain::audit::SubjectKind;
use domain::organisation::{Organisation, OrganisationInput};
use sqlx::types::Json;
use uuid::Uuid;

use crate::audit::Event;
use crate::{Caller, Platform, Result};

/// It is public, so it needs no caller.
pub async fn get(platform: &Platform) -> Result<Organisation> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Organisation>" FROM organisation r"#
    );
    Ok(found.fetch_one(platform.pool()).await?.0)
}

pub async fn update(
    platform: &Platform,
    caller: &Caller,
    input: &OrganisationInput,
) -> Result<Organisation> {
    caller.require_admin()?;
    let mut transaction = platform.pool().begin().await?;
    let Json(before) = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Organisation>" FROM organisation r FOR UPDATE"#
    )
    .fetch_one(&mut *transaction)
    .await?;
    let after = input.applied_to(&before)?;
    if after == before {
        return Ok(after);
    }
    let revision = sqlx::query_scalar!(
        "UPDATE organisation
         SET name = $1, upi_address = $2, bank_account_name = $3, bank_account_number = $4,
             bank_ifsc = $5, bank_name = $6, counter_instructions = $7, top_up_instructions = $8,
             top_up_url = $9, revision = revision + 1
         RETURNING revision",
        after.name,
        after.upi_address,
        after.bank_account_name,
        after.bank_account_number,
        after.bank_ifsc,
        after.bank_name,
        after.counter_instructions,
        after.top_up_instructions,
        after.top_up_url
    )
    .fetch_one(&mut *transaction)
    .await?;
    Event::new(SubjectKind::Organisation, Uuid::nil(), "updated")
        .changing(&before, &after)
        .record(&mut transaction, platform, caller)
        .await?;
    transaction.commit().await?;
    Ok(Organisation { revision, ..after })
}
