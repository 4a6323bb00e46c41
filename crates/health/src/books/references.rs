//! A reference belongs to one receipt, from when it is reported.

use std::collections::BTreeSet;

use domain::calendar::written;
use domain::ids::{ReceiptId, UserId};
use domain::premiums::{Account, PaymentMethod};
use domain::{Code, text};
use language::t;
use platform::Result;
use sqlx::PgTransaction;

use super::arrivals::Arrival;

/// Its scopes, and its key in each.
pub fn keys_of(
    method: PaymentMethod,
    reference: &str,
    members: &[UserId],
    payer_name: Option<&str>,
) -> (Vec<String>, String) {
    let key = method.key_of(reference);
    let named = payer_name.map(|name| platform::fingerprint(&text::folded(name)));
    let payers = BTreeSet::from_iter(members.iter().map(UserId::to_string).chain(named));
    (method.scopes_of(&key, payers.into_iter()), key)
}

pub async fn claim(
    transaction: &mut PgTransaction<'_>,
    arrival: &Arrival,
    accounts: &[Account],
) -> Result<()> {
    let (receipt, policy_ids) = (&arrival.receipt, arrival.policy_ids());
    let Some(reference) = &receipt.reference else { return Ok(()) };
    let members = Vec::from_iter(
        accounts
            .iter()
            .filter(|account| policy_ids.contains(&account.policy_id))
            .map(|account| account.user_id),
    );
    let (scopes, key) = keys_of(receipt.method, reference, &members, receipt.payer_name.as_deref());
    let put_aside = sqlx::query_scalar!(
        "SELECT day FROM bank_lines WHERE settled_as = 'other' AND amount = $1 AND $2 = ANY (keys) LIMIT 1",
        receipt.amount as _,
        key
    );
    if let Some(day) = put_aside.fetch_optional(&mut **transaction).await? {
        return Err(Code::Conflict
            .at("reference", t!("reference-put-aside", date = written(day)))
            .into());
    }
    let claimed = sqlx::query!(
        "INSERT INTO receipt_references (scope, key, receipt_id)
         SELECT unnest($1::text[]), $2, $3
         ON CONFLICT DO NOTHING",
        &scopes,
        key,
        receipt.id as _
    );
    if claimed.execute(&mut **transaction).await?.rows_affected() == scopes.len() as u64 {
        return Ok(());
    }
    let owner = sqlx::query_scalar!(
        "SELECT written_receipt_number(max(r.number))
         FROM receipt_references k
         JOIN receipts r ON r.id = k.receipt_id
         WHERE k.key = $2 AND k.scope = ANY ($1) AND r.id <> $3",
        &scopes,
        key,
        receipt.id as _
    );
    let detail = match (owner.fetch_one(&mut **transaction).await?, receipt.method) {
        (None, _) => t!("reference-already-reported").to_owned(),
        (Some(number), PaymentMethod::Cheque) => {
            t!("reference-already-recorded-advice", number = number)
        }
        (Some(number), _) => t!("reference-already-recorded", number = number),
    };
    Err(Code::Conflict.at("reference", detail).into())
}

pub async fn free(transaction: &mut PgTransaction<'_>, id: ReceiptId) -> Result<()> {
    sqlx::query!("DELETE FROM receipt_references WHERE receipt_id = $1", id as _)
        .execute(&mut **transaction)
        .await?;
    Ok(())
}
