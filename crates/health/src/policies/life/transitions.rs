//! The one place where a policy's status, number and dates are written, for one policy or thousands.

use chrono::{DateTime, NaiveDate, Utc};
use domain::ids::PolicyId;
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::{Life, PolicyAction, PolicyNews, PolicyStatus, PolicyTerms};
use domain::premiums::{Account, Cover, Refund, RefundWays};
use platform::audit::{self, Event};
use platform::{Caller, Result, jobs};
use serde::{Deserialize, Serialize};
use sqlx::PgTransaction;
use sqlx::types::Json;

use crate::Health;
use crate::policies::announcements::{Announcement, announce};
use crate::premiums::background::CollectPremiums;
use crate::premiums::ledger;
use crate::premiums::rows::premium_accounts;

#[derive(Serialize)]
pub(crate) struct Transition {
    id: PolicyId,
    #[serde(skip)]
    before: PolicyTerms,
    #[serde(flatten)]
    pub after: PolicyTerms,
    #[serde(skip)]
    note: Option<String>,
    day: NaiveDate,
    at: DateTime<Utc>,
    #[serde(skip)]
    cause: Cause,
}

#[derive(Clone, Copy)]
pub(crate) enum Cause {
    /// An admin's, or time's.
    Edit,
    /// It is announced as one even for a policy that has lapsed meanwhile, and so keeps its status.
    Cancellation {
        last_day: NaiveDate,
        is_in_free_look: bool,
    },
    /// No one on it lives past this day.
    LastDeath(NaiveDate),
    /// That is no longer so.
    Revival,
    ImportUndone,
}

impl Cause {
    /// Gives what goes back by itself.
    fn apply_to(self, account: &mut Account, after: &PolicyTerms, today: NaiveDate) -> Vec<Refund> {
        match self {
            Self::Edit => account.edit(after.clone(), today),
            Self::Cancellation { last_day, is_in_free_look } => {
                account.cancel(last_day, is_in_free_look)
            }
            Self::LastDeath(day) => {
                account.cover.keep_for_revival();
                // Cover that was issued is never voided, since there may be a claim on it.
                account.cancel(day, account.cover.activated_on.is_none())
            }
            Self::ImportUndone => {
                account.cover.terms = PolicyTerms {
                    status: PolicyStatus::Cancelled,
                    external_policy_id: None,
                    start_date: None,
                    end_date: None,
                };
                Vec::new()
            }
            Self::Revival => {
                account.change_cover(today, Cover::revive);
                Vec::new()
            }
        }
    }
}

impl Transition {
    pub fn new(
        health: &Health,
        id: PolicyId,
        before: PolicyTerms,
        after: PolicyTerms,
        note: Option<String>,
    ) -> Self {
        let at = health.clock().now();
        Self { id, before, after, note, day: health.clock().day_of(at), at, cause: Cause::Edit }
    }

    /// To the terms that follow from `cause`.
    pub fn caused_by(
        health: &Health,
        account: &Account,
        cause: Cause,
        note: Option<String>,
    ) -> Self {
        let (before, mut changed) = (account.cover.terms.clone(), account.clone());
        cause.apply_to(&mut changed, &before, health.clock().today());
        Self { cause, ..Self::new(health, account.policy_id, before, changed.cover.terms, note) }
    }

    fn event(&self) -> Event<'_> {
        let action = match (self.after.status == self.before.status, self.after == self.before) {
            (false, _) => PolicyAction::StatusChanged,
            (true, false) => PolicyAction::TermsChanged,
            (true, true) => PolicyAction::NoteAdded,
        };
        Event::new(SubjectKind::Policy, self.id, action)
            .changing(&self.before, &self.after)
            .with_note(self.note.as_deref())
            .at(self.at)
    }

    fn announcement(&self, refund: RefundWays) -> Option<Announcement> {
        let cancelled =
            (EventType::PolicyCancelled, Some(PolicyNews::Cancelled { refund: Some(refund) }));
        let (kind, news) = match self.after.status {
            _ if matches!(self.cause, Cause::ImportUndone) => (EventType::PolicyCancelled, None),
            _ if matches!(self.cause, Cause::Cancellation { .. } | Cause::LastDeath(_)) => {
                cancelled
            }
            _ if matches!(self.cause, Cause::Revival) => (
                if self.after.status == PolicyStatus::Active {
                    EventType::PolicyActivated
                } else {
                    EventType::PolicyUpdated
                },
                Some(PolicyNews::Revived),
            ),
            _ if self.after == self.before => return None,
            status if status == self.before.status => (EventType::PolicyUpdated, None),
            PolicyStatus::Pending => return None,
            PolicyStatus::Active => (EventType::PolicyActivated, Some(PolicyNews::Activated)),
            PolicyStatus::Rejected => (
                EventType::PolicyRejected,
                Some(PolicyNews::Rejected { reason: self.note.clone() }),
            ),
            PolicyStatus::Cancelled => cancelled,
            PolicyStatus::RequiresCustomerRenewalInGrace => (EventType::PolicyEnteredGrace, None),
            PolicyStatus::RequiresPolicyReissuance => (EventType::PolicyNeedsReissuance, None),
            PolicyStatus::RequiresCustomerRenewal => (EventType::PolicyLapsed, None),
            PolicyStatus::Expired => (EventType::PolicyExpired, None),
        };
        Some(Announcement::of_policy(self.id, kind, news))
    }
}

/// The transaction must hold the members' locks. The accounts follow, and whatever the new dates
/// make overdue happens too.
pub(crate) async fn store(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    transitions: &[Transition],
) -> Result<()> {
    let mut ids: Vec<PolicyId> = transitions.iter().map(|transition| transition.id).collect();
    let mut accounts = premium_accounts::load_all(&mut **transaction, health.clock(), &ids).await?;
    let refunds: Vec<Vec<Refund>> = (transitions.iter().zip(&mut accounts))
        .map(|(transition, account)| {
            transition.cause.apply_to(account, &transition.after, transition.day)
        })
        .collect();
    Box::pin(write(transaction, health, caller, transitions, &refunds)).await?;
    for (account, refunds) in accounts.iter_mut().zip(&refunds) {
        ledger::send_back(transaction, health, caller, account, refunds).await?;
    }
    if accounts.iter().any(|account| account.autopay) {
        jobs::queue(transaction, health, CollectPremiums).await?;
    }

    let renewed = sqlx::query_scalar!(
        r#"SELECT DISTINCT renewal_of AS "id!"
           FROM insurance_policies
           WHERE id = ANY ($1) AND renewal_of <> ALL ($1)"#,
        &ids as _
    )
    .fetch_all(&mut **transaction)
    .await?;
    if !renewed.is_empty() {
        accounts.extend(
            premium_accounts::load_all(&mut **transaction, health.clock(), &renewed).await?,
        );
        ids.extend(renewed);
    }
    ledger::save_all(transaction, health, &mut accounts).await?;
    bring_up_to_date(transaction, health, &ids).await
}

/// `refunds` has those of each transition, or is empty.
async fn write(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    transitions: &[Transition],
    refunds: &[Vec<Refund>],
) -> Result<()> {
    sqlx::query!(
        "UPDATE insurance_policies p
         SET status = t.status, external_policy_id = t.external_policy_id,
             start_date = t.start_date, end_date = t.end_date,
             status_since = CASE WHEN p.status = t.status THEN p.status_since ELSE t.day END,
             activated_at = coalesce(activated_at, CASE WHEN t.status = 'active' THEN t.at END),
             last_modified_at = $2, revision = revision + 1
         FROM jsonb_to_recordset($1) AS t (
             id uuid, status text, external_policy_id text, start_date date, end_date date,
             day date, at timestamptz)
         WHERE p.id = t.id",
        Json(transitions) as _,
        health.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    audit::record_all(
        transaction,
        health,
        caller,
        transitions.iter().map(Transition::event).collect(),
    )
    .await?;

    let announcements: Vec<Announcement> = (transitions.iter().enumerate())
        .filter_map(|(place, transition)| {
            transition.announcement(RefundWays::of(refunds.get(place).map_or(&[], Vec::as_slice)))
        })
        .collect();
    announce(transaction, health, &announcements).await
}

#[derive(Deserialize)]
struct Stored {
    id: PolicyId,
    last_event_at: DateTime<Utc>,
    #[serde(flatten)]
    life: Life,
}

/// Takes every step that is due, in order, and notes the day of the next one.
pub(crate) async fn bring_up_to_date(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    ids: &[PolicyId],
) -> Result<()> {
    let Json(mut policies): Json<Vec<Stored>> = sqlx::query_scalar!(
        r#"SELECT coalesce(
               json_agg(
                   json_build_object(
                       'id', p.id, 'status', p.status, 'external_policy_id', p.external_policy_id,
                       'start_date', p.start_date, 'end_date', p.end_date,
                       'status_since', p.status_since, 'last_event_at', p.last_modified_at,
                       'grace_days', coalesce(
                           (SELECT (
                                v.details -> 'plans' -> p.plan_code ->> 'grace_period_days')::int
                            FROM benefit_versions v
                            WHERE v.benefit_id = p.benefit_id AND v.version = p.benefit_version),
                           0),
                       'is_renewed', EXISTS (
                           SELECT FROM live_renewals n
                           WHERE n.renewal_of = p.id AND n.status <> 'pending' OFFSET 0))),
               '[]') AS "policies!: Json<Vec<Stored>>"
           FROM insurance_policies p
           WHERE p.id = ANY ($1)"#,
        ids as _
    )
    .fetch_one(&mut **transaction)
    .await?;
    let clock = health.clock();
    let today = clock.today();
    let is_on_hold = health.is_on_hold();
    let step = |policy: &mut Stored| {
        let (day, status) =
            policy.life.next_step().filter(|(day, _)| *day <= today && !is_on_hold)?;
        let before = policy.life.terms.clone();
        (policy.life.terms.status, policy.life.status_since) = (status, Some(day));
        // The history gives the day on which it happened, however late it is noticed.
        let at = clock.start_of(day).max(policy.last_event_at);
        Some(Transition {
            id: policy.id,
            before,
            after: policy.life.terms.clone(),
            note: None,
            day,
            at,
            cause: Cause::Edit,
        })
    };
    loop {
        let due: Vec<Transition> = policies.iter_mut().filter_map(step).collect();
        if due.is_empty() {
            break;
        }
        Box::pin(write(transaction, health, &Caller::system(), &due, &[])).await?;
    }
    let (ids, days): (Vec<PolicyId>, Vec<Option<NaiveDate>>) = policies
        .iter()
        .map(|policy| (policy.id, policy.life.next_step().map(|(day, _)| day)))
        .unzip();
    sqlx::query!(
        "UPDATE insurance_policies p
         SET status_changes_on = n.day
         FROM unnest($1::uuid[], $2::date[]) AS n (id, day)
         WHERE p.id = n.id AND p.status_changes_on IS DISTINCT FROM n.day",
        &ids as _,
        &days as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
