//! What has been entered of Razorpay's, so that nothing is entered twice.

use std::collections::HashMap;

use domain::ids::ReceiptId;
use platform::Result;
use sqlx::{PgExecutor, PgTransaction};

/// False if it has been already.
pub async fn claim(
    transaction: &mut PgTransaction<'_>,
    id: &str,
    receipt_id: Option<ReceiptId>,
) -> Result<bool> {
    let claimed = sqlx::query!(
        "INSERT INTO gateway_items (key, receipt_id) VALUES (md5($1)::uuid, $2) ON CONFLICT DO NOTHING",
        id,
        receipt_id as _
    );
    Ok(claimed.execute(&mut **transaction).await?.rows_affected() == 1)
}

/// Those of these ids that have been entered, each with its receipt if it has one.
pub async fn known<'a>(
    executor: impl PgExecutor<'_>,
    ids: impl Iterator<Item = &'a String>,
) -> Result<HashMap<String, Option<ReceiptId>>> {
    let found = sqlx::query!(
        r#"SELECT id AS "id!", receipt_id AS "receipt_id: ReceiptId"
           FROM unnest($1::text[]) id JOIN gateway_items ON key = md5(id)::uuid"#,
        &Vec::from_iter(ids.cloned())
    );
    Ok(found.fetch_all(executor).await?.into_iter().map(|row| (row.id, row.receipt_id)).collect())
}
