//! Cancellations and mid-term changes: what they cost, and the request that waits for an admin.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    Application, CoveredPerson, NomineeInput, Policy, PolicyStatus, PolicyTerms, PremiumAmounts,
    Quote,
};
use crate::calendar::plus_days;
use crate::catalogue::{BenefitDetails, PlanCode};
use crate::premiums::Order;
use crate::validation::{nothing_to_change, validate};
use crate::{Code, Problem, TextEnum, money, text};

const DEFAULT_FREE_LOOK_DAYS: i64 = 30;

text_enum! {
    RequestKind as "snake_case" {
        Cancellation = "cancellation", "Cancellation";
        Change = "change", "Change of people";
    }
}

text_enum! {
    RequestState as "snake_case" {
        Waiting = "waiting", "Waiting";
        Approved = "approved", "Approved";
        Declined = "declined", "Declined";
        Withdrawn = "withdrawn", "Withdrawn";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PolicyRequest {
    pub id: Uuid,
    pub policy_id: Uuid,
    pub user_id: Uuid,
    pub holder_name: String,
    pub kind: RequestKind,
    pub state: RequestState,
    /// The day that its figures are worked out for.
    pub asked_on: NaiveDate,
    pub cancellation: Option<RefundQuote>,
    pub change: Option<ChangeQuote>,
    pub decided_on: Option<NaiveDate>,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct RequestFilter {
    pub state: Option<RequestState>,
    pub policy_id: Option<Uuid>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Remark {
    /// Kept in the policy's history, where the member can read it.
    pub note: Option<String>,
}

impl Remark {
    pub fn parse(&self) -> Result<Option<String>, Problem> {
        validate(|checks| Some(checks.optional("note", &self.note, text::paragraph)))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RefundQuote {
    pub refund_amount: i64,
    pub currency: String,
    /// Whether everything that was paid comes back.
    pub free_look: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Cancellation {
    #[serde(flatten)]
    pub quote: RefundQuote,
    /// The policy's status now.
    pub status: PolicyStatus,
    /// The request that waits for an admin. Null if the policy was cancelled at once.
    pub policy_request_id: Option<Uuid>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChangeInput {
    /// Everyone to cover from now on, besides the policyholder. The present people unless given.
    pub dependant_ids: Option<Vec<Uuid>>,
    pub add_dependant_ids: Option<Vec<Uuid>>,
    pub remove_dependant_ids: Option<Vec<Uuid>>,
    /// Takes effect at once.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<super::Nominee>))]
    pub nominee_details: Option<NomineeInput>,
    /// Refuses the request with IP-1017 if the difference is no longer this.
    pub expected_difference_amount: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChangeQuote {
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2A1C"))]
    pub plan_code: PlanCode,
    pub premium_amounts: PremiumAmounts,
    pub coverage_amount: i64,
    /// Everyone who would be covered, the policyholder first.
    pub dependant_ids: Vec<Uuid>,
    /// Names.
    pub added: Vec<String>,
    pub removed: Vec<String>,
    /// The days of the term after today.
    pub days_left: i64,
    /// What an annual payer is charged for those days. It is refunded if it is negative.
    pub difference_amount: i64,
    pub currency: String,
    pub nominee_required: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChangeOutcome {
    #[serde(flatten)]
    pub quote: ChangeQuote,
    /// The request that waits for an admin. Null if only the nominee changed.
    pub policy_request_id: Option<Uuid>,
}

impl PolicyTerms {
    /// The days of the term after `day`, and all of its days.
    fn days_after(&self, day: NaiveDate) -> (i64, i64) {
        self.start_date.zip(self.end_date).map_or((1, 1), |(start, end)| {
            let term = (end - start).num_days() + 1;
            ((end - day).num_days().clamp(0, term), term)
        })
    }

    /// Rounded towards zero.
    fn share_after(&self, day: NaiveDate, amount: i64) -> i64 {
        let (left, term) = self.days_after(day);
        (i128::from(amount) * i128::from(left) / i128::from(term)) as i64
    }
}

/// Takes `amount` from the payments that are not daily, the newest first, as far as they go.
pub fn refund_parts(orders: &[Order], mut amount: i64) -> Vec<(&Order, i64)> {
    let mut take = |order: &Order| {
        let part = order.kept_amount().min(amount);
        amount -= part;
        part
    };
    orders
        .iter()
        .rev()
        .filter(|order| order.for_date.is_none())
        .map(|order| (order, take(order)))
        .collect()
}

impl Policy {
    pub fn check_cancellable(&self) -> Result<(), Problem> {
        if self.status.is_open() {
            return Ok(());
        }
        Err(Code::StatusChangeNotAllowed.because(format!(
            "This policy is already over (“{}”), so it cannot be cancelled.",
            self.status.label()
        )))
    }

    /// What goes back of each payment, if cancelling is asked for on `day`.
    pub fn refund<'a>(
        &self,
        sold: &BenefitDetails,
        orders: &'a [Order],
        activated_on: Option<NaiveDate>,
        day: NaiveDate,
    ) -> (RefundQuote, Vec<(&'a Order, i64)>) {
        let free_look = activated_on.is_none_or(|first| {
            day <= plus_days(first, sold.free_look_days.unwrap_or(DEFAULT_FREE_LOOK_DAYS))
        });
        let paid: i64 =
            orders.iter().filter(|order| order.for_date.is_none()).map(Order::kept_amount).sum();
        let mut parts = refund_parts(
            orders,
            if free_look { paid } else { self.terms().share_after(day, paid) },
        );
        let days_ahead = orders
            .iter()
            .filter(|order| order.for_date.is_some_and(|paid_day| free_look || paid_day > day));
        parts.extend(days_ahead.map(|order| (order, order.kept_amount())));
        let refund_amount = parts.iter().map(|(_, amount)| amount).sum();
        (
            RefundQuote {
                refund_amount,
                currency: self.premium_amounts.currency.clone(),
                free_look,
            },
            parts,
        )
    }

    /// Cover ends with the day of the request, if it had begun by then. A policy that has
    /// run out while the request waited keeps its status.
    pub fn terms_when_cancelled(&self, day: NaiveDate) -> PolicyTerms {
        let was_covering = self.status != PolicyStatus::Pending && self.terms().covers(day);
        PolicyTerms {
            status: if self.status.is_open() { PolicyStatus::Cancelled } else { self.status },
            end_date: if was_covering { Some(day) } else { self.end_date },
            ..self.terms()
        }
    }

    /// People who are already covered keep the age that they were priced at.
    pub fn with_priced_ages(&self, mut people: Vec<CoveredPerson>) -> Vec<CoveredPerson> {
        for person in &mut people {
            if let Some(covered) = self.dependants.iter().find(|covered| covered.id == person.id) {
                person.priced_age = covered.priced_age;
            }
        }
        people
    }

    pub fn quote_change(&self, quote: &Quote, day: NaiveDate) -> Result<ChangeQuote, Problem> {
        let only_in = |these: &[CoveredPerson], those: &[CoveredPerson]| -> Vec<String> {
            these
                .iter()
                .filter(|this| those.iter().all(|that| that.id != this.id))
                .map(|this| this.person.full_name())
                .collect()
        };
        let change = ChangeQuote {
            plan_code: quote.plan_code,
            premium_amounts: (&quote.plan).into(),
            coverage_amount: quote.plan.coverage_amount,
            dependant_ids: quote.people.iter().map(|covered| covered.id).collect(),
            added: only_in(&quote.people, &self.dependants),
            removed: only_in(&self.dependants, &quote.people),
            days_left: self.terms().days_after(day).0,
            difference_amount: self
                .terms()
                .share_after(day, quote.plan.annual_premium_amount - self.premium_amounts.annual),
            currency: quote.plan.currency.clone(),
            nominee_required: quote.plan_code.needs_nominee(),
        };
        if !self.status.is_open()
            || (change.changes_people() && self.status != PolicyStatus::Active)
        {
            let detail = format!(
                "People can be changed only on an active policy, and the nominee only on an open one. This one is “{}”.",
                self.status.label()
            );
            return Err(Code::StatusChangeNotAllowed.because(detail));
        }
        Ok(change)
    }
}

impl ChangeQuote {
    pub fn changes_people(&self) -> bool {
        !self.added.is_empty() || !self.removed.is_empty()
    }
}

impl ChangeInput {
    pub fn application(&self, policy: &Policy) -> Result<Application, Problem> {
        let (added, removed) = (
            self.add_dependant_ids.as_deref().unwrap_or_default(),
            self.remove_dependant_ids.as_deref().unwrap_or_default(),
        );
        if self.dependant_ids.is_none()
            && added.is_empty()
            && removed.is_empty()
            && self.nominee_details.is_none()
        {
            return Err(nothing_to_change(
                "dependant_ids, add_dependant_ids, remove_dependant_ids and nominee_details",
            ));
        }
        if removed
            .iter()
            .any(|id| !policy.dependant_ids.iter().skip(1).any(|covered| covered == id))
        {
            return Err(Code::Validation.at(
                "remove_dependant_ids",
                "Only someone who is covered can be removed, and never the policyholder.",
            ));
        }
        let kept = self
            .dependant_ids
            .as_ref()
            .unwrap_or(&policy.dependant_ids)
            .iter()
            .filter(|id| !removed.contains(id));
        Ok(policy
            .application(Some(kept.chain(added).copied().collect()), self.nominee_details.clone()))
    }

    pub fn check_price(&self, quote: &ChangeQuote) -> Result<(), Problem> {
        if self
            .expected_difference_amount
            .is_none_or(|expected| expected == quote.difference_amount)
        {
            return Ok(());
        }
        Err(Code::PriceChanged.because(format!(
            "The difference is now {}. Nothing was changed. Check it, then confirm again.",
            money::rupees(quote.difference_amount)
        )))
    }
}
