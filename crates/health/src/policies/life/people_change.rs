//! Writes a policy's new people and plan, and the money that follows.

use chrono::NaiveDate;
use domain::ids::{EntryId, PolicyId};
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::{Policy, PolicyAction, PolicyNews, PremiumAmounts, Timeline};
use domain::premiums::{Account, Cover, Debit};
use platform::audit::Event;
use platform::{Caller, Result};
use serde_json::{Value, json};
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::transitions;
use crate::Health;
use crate::policies::announcements::{Announcement, announce};
use crate::policies::buying::offer::{Offer, Registered};
use crate::policies::rows::{people, policies};
use crate::premiums::{ledger, ordering};

pub(super) struct PeopleChange<'a> {
    pub health: &'a Health,
    pub caller: &'a Caller,
    pub registered: &'a Registered,
    /// A policy that has no nominee takes this one's.
    pub nominee_from: PolicyId,
}

impl PeopleChange<'_> {
    /// Gives the order for the difference. Without a wallet service there is none, and the difference is simply due.
    pub async fn move_money(
        &self,
        transaction: &mut PgTransaction<'_>,
        before: &Account,
        cover: Cover,
    ) -> Result<Option<EntryId>> {
        let Self { health, caller, .. } = *self;
        let (mut account, debit) = self.refund(transaction, before, cover).await?;
        let mut order_id = None;
        if let Some(debit) = debit.filter(|_| health.has_wallet())
            && ordering::obstacle(transaction, health, account.user_id).await?.is_none()
        {
            order_id =
                Some(ordering::record(transaction, health, caller, &mut account, debit).await?);
        }
        ledger::save(transaction, health, &mut account).await?;
        Ok(order_id)
    }

    /// Gives the account, which has yet to be saved, and what could be taken for a rise.
    pub async fn refund(
        &self,
        transaction: &mut PgTransaction<'_>,
        before: &Account,
        cover: Cover,
    ) -> Result<(Account, Option<Debit>)> {
        let (mut account, today) = (before.clone(), self.health.clock().today());
        account.change_cover(today, |old| *old = cover);
        let difference = account.difference_from(before, today);
        ledger::send_back(transaction, self.health, self.caller, &mut account, &difference.refunds)
            .await?;
        Ok((account, difference.debit))
    }

    pub async fn store_people(
        &self,
        transaction: &mut PgTransaction<'_>,
        policy: &Policy,
        offer: &Offer,
        (before, after): (&Cover, &Cover),
    ) -> Result<()> {
        let (health, now) = (self.health, self.health.clock().now());
        people::replace(
            transaction,
            policy.id,
            offer.facts.benefit.provider_id,
            &offer.members(self.registered),
            now,
        )
        .await?;
        sqlx::query!(
            "UPDATE insurance_policies
             SET plan_code = $3, premium_amounts = $4, last_modified_at = $2, revision = revision + 1,
                 nominee_details = coalesce(
                     nominee_details,
                     (SELECT nominee_details FROM insurance_policies WHERE id = $5))
             WHERE id = $1",
            policy.id as _,
            now,
            offer.quote.plan_code.to_string(),
            Json(PremiumAmounts::from(&offer.quote.plan)) as _,
            self.nominee_from as _
        )
        .execute(&mut **transaction)
        .await?;
        let changed = policies::load(&mut **transaction, policy.id).await?;
        let (was, is) = (
            Timeline::of(policy, before, offer.pricing()),
            Timeline::of(&changed, after, offer.pricing()),
        );
        let day = is.first_change(&was);
        let mut told = who_is_covered(&changed, &is, day);
        told["applies_from"] = json!(day);
        Event::new(SubjectKind::Policy, policy.id, PolicyAction::PeopleChanged)
            .changing(&who_is_covered(policy, &was, day), &told)
            .record(transaction, health, self.caller)
            .await?;
        let news = is.has_a_certificate(health.clock().today()).then_some(PolicyNews::Changed);
        announce(
            transaction,
            health,
            &[Announcement::of_policy(policy.id, EventType::PolicyUpdated, news)],
        )
        .await?;
        // The new plan may have other grace days.
        transitions::bring_up_to_date(transaction, health, &[policy.id]).await
    }
}

/// The names and the plan are those of `day`, on which the change begins. The ids and the amounts are the last.
fn who_is_covered(policy: &Policy, timeline: &Timeline, day: Option<NaiveDate>) -> Value {
    let last_names = || {
        Vec::from_iter(policy.dependants.iter().map(|covered| covered.person.full_name()))
            .join(", ")
    };
    json!({
        "people": day.map_or_else(last_names, |day| timeline.names_on(day)),
        "dependant_ids": policy.dependant_ids,
        "plan_code": day.and_then(|day| timeline.span_on(day)).map_or(policy.plan_code, |span| span.plan_code),
        "premium_amounts": policy.premium_amounts,
    })
}
