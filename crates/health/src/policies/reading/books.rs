//! What a partner or an insurer lists with its own key. The longest unchanged comes first, so a record that changes
//! while the pages are read comes again, and none is missed.

use chrono::{DateTime, Utc};
use domain::ids::{ApiKeyId, PolicyId, ProviderId};
use domain::paging::{Page, PageQuery};
use domain::policies::books::{
    self, Changed, NextOrder, PartnerMember, PartnerMemberFilter, PartnerPolicy,
    PartnerPolicyFilter, ProviderPolicy, ProviderPolicyFilter,
};
use domain::policies::{CoveredPerson, Policy, PolicyStatus};
use domain::premiums::{BenefitEntityId, PaymentStanding};
use domain::{Code, Problem, TextEnum};
use platform::db::{Conditions, List, Planning, Sql};
use platform::messages::events::put_in_order;
use platform::{Actor, Caller, Result};
use sqlx::Row;
use sqlx::postgres::PgRow;

use super::views;
use crate::policies::rows::policies;
use crate::premiums::falling_due;
use crate::premiums::rows::premium_accounts;
use crate::{Health, access};

fn by_change(table: &'static str, view: &'static str) -> List<'static> {
    List {
        sorted_by: Some("r.stamp"),
        planning: Some(Planning::Afresh),
        ..List::new(table, view).oldest_first()
    }
}

fn time_of(stamp: i64) -> DateTime<Utc> {
    DateTime::from_timestamp_micros(stamp).unwrap_or_default()
}

async fn bring_up_to_date(health: &Health, caller: &Caller) -> Result<()> {
    access::checked_elsewhere(health, caller).await?;
    if !health.is_on_hold() {
        falling_due::update_batch(health).await?;
    }
    put_in_order(health).await
}

fn partner(caller: &Caller) -> Result<ApiKeyId, Problem> {
    match caller.actor {
        Actor::Partner { partner_id, .. } => Ok(partner_id),
        _ => Err(Code::Forbidden.because("This needs the token of a partner's key itself. Ask /auth/token for one, with no external_id.")),
    }
}

fn push_member(
    sql: &mut Sql,
    before: &str,
    partner_id: ApiKeyId,
    external_id: &Option<String>,
    after: &str,
) {
    if let Some(external_id) = external_id {
        sql.push(before).push("(SELECT id FROM users WHERE partner_id = ").push_bind(partner_id);
        sql.push(" AND external_id = ").push_bind(external_id).push(")").push(after);
    }
}

pub async fn partner_members(
    health: &Health,
    caller: &Caller,
    (filter, changed): (&PartnerMemberFilter, &Changed),
    query: &PageQuery,
) -> Result<Page<PartnerMember>> {
    let (partner_id, since, external_id) =
        (partner(caller)?, changed.since()?, books::external_id(&filter.external_id)?);
    put_in_order(health).await?;
    let matches = |sql: &mut Sql| {
        sql.and("r.partner_id =", Some(partner_id))
            .and("r.stamp >=", since)
            .and("r.status =", filter.status.map(TextEnum::as_str));
        push_member(sql, " AND r.id = ", partner_id, &external_id, "");
    };
    by_change("listed_members", "records.partner_members").page(health, query, matches).await
}

pub async fn partner_policies(
    health: &Health,
    caller: &Caller,
    (filter, changed): (&PartnerPolicyFilter, &Changed),
    query: &PageQuery,
) -> Result<Page<PartnerPolicy>> {
    let (partner_id, since, external_id) =
        (partner(caller)?, changed.since()?, books::external_id(&filter.external_id)?);
    bring_up_to_date(health, caller).await?;
    let matches = |sql: &mut Sql| {
        sql.and("r.partner_id =", Some(partner_id))
            .and("r.stamp >=", since)
            .and("r.status =", filter.status.map(PolicyStatus::as_str));
        push_member(
            sql,
            " AND r.id = ANY (ARRAY(SELECT id FROM insurance_policies WHERE primary_user_id = ",
            partner_id,
            &external_id,
            "))",
        );
    };
    let read = |row: &PgRow| {
        Ok(PartnerPolicy {
            policy: policies::read(row)?,
            external_id: row.try_get("external_id")?,
            updated_at: time_of(row.try_get("cursor_key")?),
        })
    };
    by_change("listed_policies", "records.partner_policies")
        .page_of_rows(health, query, matches, read)
        .await
}

/// The providers whose policies the caller may read and issue.
async fn issuers<'a>(health: &Health, caller: &'a Caller) -> Result<&'a [ProviderId]> {
    if let Actor::Provider { key_id, provider_ids } = &caller.actor
        && sqlx::query_scalar!("SELECT may_issue FROM api_keys WHERE id = $1", *key_id as _)
            .fetch_one(health.pool())
            .await?
    {
        return Ok(provider_ids);
    }
    Err(Code::Forbidden
        .because("This needs a provider's key that an admin has made with may_issue.")
        .into())
}

/// Another insurer's policy is not found.
pub(crate) async fn check_issuer(health: &Health, caller: &Caller, id: PolicyId) -> Result<()> {
    let own = sqlx::query!(
        "SELECT id FROM insurance_policies WHERE id = $1 AND provider_id = ANY ($2)",
        id as _,
        issuers(health, caller).await? as _
    );
    own.fetch_optional(health.pool()).await?.ok_or_else(Policy::not_found)?;
    access::checked_elsewhere(health, caller).await
}

pub async fn provider_policies(
    health: &Health,
    caller: &Caller,
    (filter, changed): (&ProviderPolicyFilter, &Changed),
    query: &PageQuery,
) -> Result<Page<ProviderPolicy>> {
    let (provider_ids, since) = (issuers(health, caller).await?, changed.since()?);
    bring_up_to_date(health, caller).await?;
    let matches = |sql: &mut Sql| {
        match provider_ids {
            [only] => sql.and("r.provider_id =", Some(*only)),
            several => sql.push(" AND r.provider_id = ANY (").push_bind(several).push(")"),
        };
        sql.and("r.stamp >=", since)
            .and("r.status =", filter.status.map(PolicyStatus::as_str))
            .and("r.standing =", filter.standing.map(PaymentStanding::as_str));
    };
    let read = |row: &PgRow| Ok((row.try_get("id")?, row.try_get("cursor_key")?));
    let Page { data, total, total_is_estimate, limit, offset, next_cursor } =
        by_change("listed_policies", "listed_policies")
            .page_of_rows(health, query, matches, read)
            .await?;
    Ok(Page {
        data: for_provider(health, &data).await?,
        total,
        total_is_estimate,
        limit,
        offset,
        next_cursor,
    })
}

pub async fn provider_policy(
    health: &Health,
    caller: &Caller,
    id: PolicyId,
) -> Result<ProviderPolicy> {
    check_issuer(health, caller, id).await?;
    put_in_order(health).await?;
    let stamp = sqlx::query_scalar!("SELECT stamp FROM listed_policies WHERE id = $1", id as _)
        .fetch_one(health.pool())
        .await?;
    Ok(for_provider(health, &[(id, stamp)]).await?.pop().ok_or_else(Policy::not_found)?)
}

async fn for_provider(health: &Health, listed: &[(PolicyId, i64)]) -> Result<Vec<ProviderPolicy>> {
    let ids = Vec::from_iter(listed.iter().map(|(id, _)| *id));
    let more = sqlx::query!(
        r#"SELECT (SELECT external_policy_id FROM insurance_policies WHERE id = p.renewal_of) AS renewed_number,
               (SELECT wallet_account_id IS NOT NULL AND active FROM users WHERE id = p.primary_user_id) AS "has_wallet!"
           FROM unnest($1::uuid[]) WITH ORDINALITY asked (id, place),
           LATERAL (SELECT renewal_of, primary_user_id FROM insurance_policies WHERE id = asked.id OFFSET 0) p
           ORDER BY place"#,
        &ids as _
    );
    let (views, accounts, more) = futures::try_join!(
        views::load_all(health, &ids),
        premium_accounts::load_all(health.pool(), health.clock(), &ids),
        async { Ok(more.fetch_all(health.pool()).await?) }
    )?;
    let whole = views.into_iter().zip(accounts).zip(more).zip(listed).map(
        |(((view, account), more), (id, stamp))| {
            let (enrolment, today) = (view.enrolment, health.clock().today());
            let (balance, people): (_, Vec<CoveredPerson>) = (
                account.balance(today),
                enrolment.timeline.named(today).map(|one| one.covered.clone()).collect(),
            );
            ProviderPolicy {
                policy: Policy { due_amount: balance.due_amount, ..view.details.policy },
                benefit_entity_id: BenefitEntityId { policy_id: *id },
                people,
                contact: enrolment.contact,
                nominee: enrolment.nominee,
                renewed_policy_number: more.renewed_number,
                standing: account.standing(&balance, today),
                account: balance,
                autopay: account.autopay,
                has_wallet: more.has_wallet,
                next_order: account.debit_of_all_due(today).ok().filter(|_| more.has_wallet).map(
                    |debit| NextOrder { premium_period: debit.period, for_date: debit.for_date },
                ),
                updated_at: time_of(*stamp),
            }
        },
    );
    Ok(whole.collect())
}
