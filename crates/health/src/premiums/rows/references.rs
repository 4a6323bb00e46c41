//! A reference belongs to one payment or one waiting report.

use domain::ids::EntryId;
use domain::premiums::{PaymentMethod, reference_key};
use domain::{Code, TextEnum};
use language::t;
use platform::Result;
use sqlx::PgTransaction;

pub async fn claim(
    transaction: &mut PgTransaction<'_>,
    method: PaymentMethod,
    reference: &str,
    entry_id: EntryId,
) -> Result<()> {
    let key = reference_key(reference);
    let method = method.keeper_of(&key);
    let claimed = sqlx::query!(
        "INSERT INTO payment_references (method, reference_key, entry_id)
         VALUES ($1, $2, $3)
         ON CONFLICT DO NOTHING",
        method.as_str(),
        key,
        entry_id as _
    );
    if claimed.execute(&mut **transaction).await?.rows_affected() == 1 {
        return Ok(());
    }
    let waiting = sqlx::query!(
        "SELECT r.id
         FROM payment_references k
         JOIN payment_reports r ON r.id = k.entry_id
         WHERE k.method = $1 AND k.reference_key = $2 AND r.state = 'reported'",
        method.as_str(),
        key
    );
    let detail = match (waiting.fetch_optional(&mut **transaction).await?, method) {
        (Some(_), _) => {
            t!("reference-already-reported")
        }
        (None, PaymentMethod::Cheque) => {
            t!("reference-already-recorded-advice")
        }
        (None, _) => t!("reference-already-recorded"),
    };
    Err(Code::Conflict.at("reference", detail).into())
}

pub async fn free(transaction: &mut PgTransaction<'_>, entry_id: EntryId) -> Result<()> {
    sqlx::query!("DELETE FROM payment_references WHERE entry_id = $1", entry_id as _)
        .execute(&mut **transaction)
        .await?;
    Ok(())
}
