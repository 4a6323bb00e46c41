//! Taking an import back, for as long as nothing has been done with what it brought.

use domain::ids::{BenefitId, ImportId, PolicyId, UserId};
use domain::operations::audit::SubjectKind;
use domain::paging::{Page, PageQuery};
use domain::policies::PolicyAction;
use domain::policies::member_import::{MemberImport, MemberImportReport};
use domain::text::counted;
use domain::{Code, Reason, TextEnum};
use platform::audit::Event;
use platform::db::{List, Sql};
use platform::{Caller, Result};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::plan::Arrival;
use crate::policies::life::transitions::{self, Cause, Transition};
use crate::premiums::ledger;
use crate::premiums::rows::entries::NewEntry;
use crate::premiums::rows::premium_accounts;
use crate::{Health, access};

const IMPORTS: List = List::new("member_imports", "records.member_imports");
const BATCH: usize = 500;
const MOST_NAMED: i64 = 5;

pub(super) async fn note_records(
    transaction: &mut PgTransaction<'_>,
    id: ImportId,
    arrivals: &[Arrival<'_>],
) -> Result<()> {
    let brought = arrivals.iter().filter(|arrival| arrival.is_new || arrival.policy.is_some());
    let (users, are_new, policies): (Vec<UserId>, Vec<bool>, Vec<Option<PolicyId>>) = brought
        .map(|arrival| {
            (
                arrival.user_id,
                arrival.is_new,
                arrival.policy.as_ref().map(|policy| policy.account.policy_id),
            )
        })
        .collect();
    sqlx::query!(
        "INSERT INTO imported_records (import_id, user_id, is_new_member, policy_id)
         SELECT $1, * FROM unnest($2::uuid[], $3::boolean[], $4::uuid[])",
        id as _,
        &users as _,
        &are_new,
        &policies as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

pub(super) async fn note_import(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    id: ImportId,
    benefit_id: Option<BenefitId>,
    report: &MemberImportReport,
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO member_imports (id, benefit_id, families, policies, created_at) VALUES ($1, $2, $3, $4, $5)",
        id as _, benefit_id as _, report.families as i32, report.policies() as i32, health.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

pub async fn list(
    health: &Health,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<MemberImport>> {
    caller.require_admin()?;
    IMPORTS.page(health, query, |_: &mut Sql| ()).await
}

/// Its policies become ones that were never issued or paid, and the members that it made are erased. A repeat does nothing.
pub async fn undo(health: &Health, caller: &Caller, id: ImportId) -> Result<MemberImport> {
    access::admin(health, caller).await?;
    let _alone = health.0.import_lock.lock().await;
    let mut transaction = health.pool().begin().await?;
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<MemberImport>"
           FROM records.member_imports r, pg_advisory_xact_lock(hashtext('import members'))
           WHERE id = $1 FOR UPDATE OF r"#,
        id as _
    );
    let unknown = || Code::NotFound.because("There is no such import.");
    let Json(import) = found.fetch_optional(&mut *transaction).await?.ok_or_else(unknown)?;
    if import.undone_at.is_some() {
        return Ok(import);
    }
    let records = sqlx::query!(
        "SELECT r.user_id, r.is_new_member, r.policy_id
         FROM imported_records r JOIN users u ON u.id = r.user_id
         WHERE r.import_id = $1
         ORDER BY u.id FOR NO KEY UPDATE OF u",
        id as _
    );
    let records = records.fetch_all(&mut *transaction).await?;
    refuse_if_used(&mut transaction, id).await?;
    let (policies, families) = (
        counted(import.policies, "policy", "policies"),
        counted(import.families, "family", "families"),
    );
    caller.confirm(&format!("This cancels {policies} as never issued, takes back the sums that were paid before, and erases {families}. No money moves and no mail is sent. The file can then be imported again."))?;
    for batch in records.chunks(BATCH) {
        withdraw(
            &mut transaction,
            health,
            caller,
            &Vec::from_iter(batch.iter().filter_map(|record| record.policy_id)),
        )
        .await?;
        let members =
            batch.iter().filter(|record| record.is_new_member).map(|record| record.user_id);
        accounts::admin::discard(&mut transaction, health, &Vec::from_iter(members)).await?;
    }
    let now = health.clock().now();
    sqlx::query!("UPDATE member_imports SET undone_at = $2 WHERE id = $1", id as _, now)
        .execute(&mut *transaction)
        .await?;
    Event::new(SubjectKind::Organisation, uuid::Uuid::nil(), PolicyAction::ImportUndone)
        .changing(&(), &json!({ "families": import.families, "policies": import.policies }))
        .record(&mut transaction, health, caller)
        .await?;
    transaction.commit().await?;
    Ok(MemberImport { undone_at: Some(now), ..import })
}

/// What time alone has done to a policy is no use of it, nor is a later import that was undone.
async fn refuse_if_used(transaction: &mut PgTransaction<'_>, id: ImportId) -> Result<()> {
    let used = sqlx::query!(
        r#"SELECT (SELECT name FROM records.users WHERE id = r.user_id) AS name, count(*) OVER () AS "count!"
           FROM imported_records r
           WHERE import_id = $1 AND (
               EXISTS (
                   SELECT FROM audit_events
                   WHERE subject_id = ANY (ARRAY(
                           SELECT id FROM dependants WHERE user_id = r.user_id AND r.is_new_member)
                       || r.policy_id || CASE WHEN r.is_new_member THEN r.user_id END)
                       AND action || '' <> 'imported' AND actor_kind || '' <> 'system')
               OR EXISTS (SELECT FROM premium_entries WHERE policy_id = r.policy_id AND method <> 'opening')
               OR EXISTS (SELECT FROM orders WHERE policy_id = r.policy_id)
               OR EXISTS (SELECT FROM payment_links WHERE policy_id = r.policy_id)
               OR EXISTS (SELECT FROM verification_links WHERE policy_id = r.policy_id)
               OR EXISTS (SELECT FROM insurance_policies WHERE renewal_of = r.policy_id)
               OR EXISTS (SELECT FROM users WHERE id = r.user_id AND erased_at IS NOT NULL)
               OR (r.is_new_member AND EXISTS (
                   SELECT FROM insurance_policies p
                   WHERE primary_user_id = r.user_id AND id IS DISTINCT FROM r.policy_id AND NOT EXISTS (
                       SELECT FROM imported_records later JOIN member_imports i ON i.id = later.import_id
                       WHERE later.user_id = r.user_id AND later.policy_id = p.id AND i.undone_at IS NOT NULL))))
           ORDER BY r.user_id
           LIMIT $2"#,
        id as _,
        MOST_NAMED
    );
    let used = used.fetch_all(&mut **transaction).await?;
    let Some(first) = used.first() else { return Ok(()) };
    let (families, names) = (
        counted(first.count, "family", "families"),
        Vec::from_iter(used.iter().filter_map(|row| row.name.as_deref())),
    );
    let detail = format!(
        "This import cannot be undone, since the records of {families} have been used, such as {}. If a later import used them, undo that first. Otherwise correct each on its own page.",
        names.join(", ")
    );
    Err(Code::Conflict.because(detail).into())
}

async fn withdraw(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    ids: &[PolicyId],
) -> Result<()> {
    let (reason, mut withdrawals) = (Reason::ImportUndone.as_str(), Vec::new());
    for mut account in premium_accounts::load_all(&mut **transaction, health.clock(), ids).await? {
        let reversals: Vec<NewEntry> =
            account.lines.iter().map(|line| NewEntry::reversing(line, reason)).collect();
        if !reversals.is_empty() {
            ledger::add(transaction, health, caller, &mut account, reversals).await?;
        }
        withdrawals.push(Transition::caused_by(
            health,
            &account,
            Cause::ImportUndone,
            Some(reason.to_owned()),
        ));
    }
    sqlx::query!(
        "WITH unawaited AS (DELETE FROM awaited_registrations WHERE policy_id = ANY ($1))
         UPDATE insurance_policies SET activated_at = NULL WHERE id = ANY ($1)",
        ids as _
    )
    .execute(&mut **transaction)
    .await?;
    transitions::store(transaction, health, caller, &withdrawals).await
}
