use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::{BenefitEntityId, PaymentState, WalletTxn};
use crate::ids::{EntryId, PolicyId, ProviderId, UserId};
use crate::money::Money;
use crate::validation::{one_of, validate};
use crate::{Code, Problem, TextEnum, calendar};

text_enum! {
    PremiumPeriod as "snake_case" {
        Annual = "annual", t!("annual-premium");
        Daily = "daily", t!("daily-premium");
        /// Whatever else is due, such as the difference after a change, or a second year.
        Adjustment = "adjustment", t!("amount-due-label");
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Order {
    pub id: EntryId,
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "insurance_policy:018f4c2a-1b3e-7d8f-9a0b-2c3d4e5f6a7b"))]
    pub benefit_entity_id: BenefitEntityId,
    pub benefit_provider_id: ProviderId,
    pub user_id: UserId,
    pub premium_period: PremiumPeriod,
    /// The day that a daily premium pays for.
    pub for_date: Option<NaiveDate>,
    /// In paise.
    pub amount: Money,
    pub currency: String,
    /// `pending`, `success:<payment_id>` or `failed`.
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "pending"))]
    pub wallet_txn_data: WalletTxn,
    /// Why the wallet refused. Null unless the order has failed.
    pub failure_reason: Option<String>,
    /// What has gone back to the member.
    pub refunded_amount: Money,
    /// What is on its way back.
    pub refund_pending_amount: Money,
    pub paid_at: Option<DateTime<Utc>>,
    pub created_at: DateTime<Utc>,
    pub last_modified_at: DateTime<Utc>,
}

impl Order {
    pub fn not_found() -> Problem {
        Code::OrderNotFound.because(t!("order-not-found"))
    }

    pub fn policy_id(&self) -> PolicyId {
        self.benefit_entity_id.policy_id
    }

    pub fn state(&self) -> PaymentState {
        self.wallet_txn_data.state()
    }

    pub fn purpose(&self) -> String {
        use crate::TextEnum;
        self.for_date.map_or_else(
            || self.premium_period.label().to_owned(),
            |day| t!("premium-for-date", date = calendar::written(day)),
        )
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct OrderInput {
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "insurance_policy:018f4c2a-1b3e-7d8f-9a0b-2c3d4e5f6a7b"))]
    pub benefit_entity_id: Option<String>,
    /// `annual`, the default, `daily` or `adjustment`.
    #[cfg_attr(feature = "openapi", schema(example = "annual"))]
    pub premium_period: Option<String>,
    /// The day that a daily premium pays for. Today unless given.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub for_date: Option<String>,
    /// In paise. If the order would be for another sum, it is refused with IP-1017.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub amount: Option<Money>,
}

/// What an order is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instalment {
    pub policy_id: PolicyId,
    pub period: PremiumPeriod,
    pub for_date: Option<NaiveDate>,
}

impl Instalment {
    /// A policy can have any number of adjustments.
    pub fn has_one_order(&self) -> bool {
        self.period != PremiumPeriod::Adjustment
    }

    /// It goes to the wallet with the payment, which can then be placed even if its order is lost.
    pub fn written(&self) -> String {
        let day = self.for_date.map(|day| format!(" {day}")).unwrap_or_default();
        format!("{}{day}, policy {}", self.period.as_str(), self.policy_id)
    }

    pub fn read(text: &str) -> Option<Self> {
        let (what, policy_id) = text.split_once(", policy ")?;
        let (period, for_date) = match what.split_once(' ') {
            Some((period, day)) => (period, Some(day.parse().ok()?)),
            None => (what, None),
        };
        let period = PremiumPeriod::parse(period)
            .filter(|period| (*period == PremiumPeriod::Daily) == for_date.is_some())?;
        Some(Self { policy_id: policy_id.parse().ok()?, period, for_date })
    }
}

impl OrderInput {
    pub fn check_amount(&self, amount: Money) -> Result<(), Problem> {
        if self.amount.is_none_or(|expected| expected == amount) {
            return Ok(());
        }
        let sum = crate::money::rupees(amount);
        Err(Code::PriceChanged.at(
            "amount",
            format!("This order is for {sum} ({} paise). Nothing was taken.", amount.0),
        ))
    }

    pub fn parse(&self, today: NaiveDate) -> Result<Instalment, Problem> {
        validate(|checks| {
            let entity = checks.required(
                "benefit_entity_id",
                &self.benefit_entity_id,
                BenefitEntityId::parse,
            );
            let period = checks
                .if_given("premium_period", &self.premium_period, one_of)
                .unwrap_or(PremiumPeriod::Annual);
            let for_date = checks.if_given("for_date", &self.for_date, calendar::parse_date);
            // A caller who forgot `premium_period` must not take a whole year's premium.
            if period != PremiumPeriod::Daily && for_date.is_some() {
                checks.refuse("for_date", "Only a daily premium is for one date. Send premium_period daily, or leave the date out.");
            }
            Some(Instalment {
                policy_id: entity?.policy_id,
                period,
                for_date: (period == PremiumPeriod::Daily).then(|| for_date.unwrap_or(today)),
            })
        })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct OrderFilter {
    #[cfg_attr(feature = "openapi", param(value_type = Option<String>))]
    pub benefit_entity_id: Option<BenefitEntityId>,
    pub benefit_provider_id: Option<ProviderId>,
    pub state: Option<PaymentState>,
}

/// An order as the console lists it.
#[derive(Clone, Debug, Deserialize)]
pub struct ListedOrder {
    pub order: Order,
    pub member_name: String,
    pub provider_name: String,
    /// Why the wallet's answer is still unknown.
    pub last_trouble: Option<String>,
}

/// The number and the sum of the orders in one state.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct OrderTotal {
    pub count: i64,
    pub amount: Money,
    pub refunded: Money,
}
