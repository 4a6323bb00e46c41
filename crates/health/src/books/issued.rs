//! Keeps what an insurer is owed in step with the cover, where they are paid as it is issued.

use std::collections::BTreeSet;

use domain::books::{BookAccount, Draft, JournalKind, Ledger, earned, moved};
use domain::ids::{PolicyId, ProviderId};
use domain::money::Money;
use domain::premiums::Account;
use platform::{Caller, Result, new_id};
use sqlx::PgTransaction;

use super::journal;
use crate::Health;

/// Each policy keeps the rates of its first entry.
pub async fn follow(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    accounts: &[Account],
    as_issued: &[PolicyId],
) -> Result<()> {
    if as_issued.is_empty() {
        return Ok(());
    }
    let as_issued = BTreeSet::from_iter(as_issued);
    let followed = accounts.iter().filter(|account| as_issued.contains(&account.policy_id));
    let (ids, amounts): (Vec<PolicyId>, Vec<i64>) =
        followed.map(|account| (account.policy_id, account.issued_amount().0)).unzip();
    let changed = sqlx::query!(
        r#"WITH changed AS (
               SELECT g.id, g.amount, coalesce(old.amount, 0) AS was, b.provider_id,
                   coalesce(old.commission_basis_points, v.commission_basis_points) AS rate,
                   coalesce(old.tax_basis_points, b.tax_basis_points) AS tax
               FROM unnest($1::uuid[], $2::bigint[]) g (id, amount)
               JOIN premium_accounts a ON a.id = g.id
               JOIN benefits b ON b.id = a.benefit_id
               JOIN benefit_providers v ON v.id = b.provider_id
               LEFT JOIN issued_covers old ON old.policy_id = g.id
               WHERE g.amount <> coalesce(old.amount, 0)),
           stored AS (
               INSERT INTO issued_covers (policy_id, amount, commission_basis_points, tax_basis_points)
               SELECT id, amount, rate, tax FROM changed
               ON CONFLICT (policy_id) DO UPDATE SET amount = excluded.amount)
           SELECT id AS "id!: PolicyId", provider_id AS "provider_id!: ProviderId", amount - was AS "more!: Money",
               commission_on(amount, rate, tax) - commission_on(was, rate, tax) AS "commission!: Money"
           FROM changed"#,
        &ids as _,
        &amounts
    );
    let mut drafts = Vec::new();
    for row in changed.fetch_all(&mut **transaction).await? {
        let (insurer, members) =
            (Ledger::Insurer.of(row.provider_id), BookAccount::from(Ledger::Members));
        let draft = Draft::new(new_id(), JournalKind::Issued, health.clock().today(), row.more);
        drafts.push(
            draft
                .with(moved(row.more, insurer.for_policy(row.id), members.for_policy(row.id)))
                .with(earned(row.commission, row.provider_id)),
        );
    }
    journal::post(transaction, health, &Caller::system(), &drafts).await
}
