//! What callers send to an account.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{AccountBalance, Cover, PaymentMethod};
use crate::ids::BankAccountId;
use crate::money::{MAX_AMOUNT, Money, rupees};
use crate::validation::{Checks, Fault, in_range, one_of, validate};
use crate::{Code, Problem, TextEnum, calendar, text};

/// A bank's whole narration may be pasted.
const MAX_REFERENCE_CHARS: usize = 200;
/// An office may take the money some time before it enters the purchase.
const MAX_DAYS_IN_ADVANCE: i64 = 60;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PaymentInput {
    /// A member or their partner pays by `wallet` or `online`, or reports `upi` or `bank_transfer`. An admin records any but `online`.
    #[cfg_attr(feature = "openapi", schema(value_type = PaymentMethod))]
    pub method: Option<String>,
    /// In paise. `wallet` and `online` pay what is due: with an amount, they refuse with IP-1017 if that is no longer this.
    pub amount: Option<Money>,
    /// Needed for every method but `wallet`, `online` and `cash`.
    pub reference: Option<String>,
    /// The day on which the money came, if not today.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub received_on: Option<String>,
}

/// Money that an admin has received, or that a member says they have sent.
pub struct ReceivedPayment {
    pub amount: Money,
    pub reference: Option<String>,
    pub received_on: Option<NaiveDate>,
}

impl AccountBalance {
    pub fn check_payment(&self, amount: Money) -> Result<(), Problem> {
        let detail = match self.unpaid_amount() {
            unpaid if amount <= unpaid => return Ok(()),
            Money::ZERO => t!("payment-nothing-unpaid").to_owned(),
            unpaid => t!("payment-over-unpaid", amount = rupees(unpaid)),
        };
        Err(Code::Validation.at("amount", detail))
    }
}

impl Cover {
    pub fn check_paid_on(&self, received_on: Option<NaiveDate>) -> Result<(), Problem> {
        let began = self.all_terms().map(|term| term.start).fold(self.bought_on, NaiveDate::min);
        if received_on.is_none_or(|day| day >= calendar::plus_days(began, -MAX_DAYS_IN_ADVANCE)) {
            return Ok(());
        }
        let detail = t!("payment-too-early", count = MAX_DAYS_IN_ADVANCE);
        Err(Code::Validation.at("received_on", detail))
    }
}

impl PaymentInput {
    /// For the ways that take whatever is due.
    pub fn check_expected(&self, due: Money) -> Result<(), Problem> {
        if self.amount.is_none_or(|expected| expected == due) {
            return Ok(());
        }
        Err(Code::PriceChanged.because(t!("payment-amount-moved", amount = rupees(due))))
    }

    pub fn method(&self) -> Result<PaymentMethod, Problem> {
        let choosable = |typed: &str| {
            one_of(typed).ok().filter(|method| *method != PaymentMethod::Opening).ok_or_else(|| {
                "must be one of wallet, cash, upi, bank_transfer, cheque, online".to_owned()
            })
        };
        validate(|checks| checks.required("method", &self.method, choosable))
    }

    pub fn received(
        &self,
        method: PaymentMethod,
        today: NaiveDate,
    ) -> Result<ReceivedPayment, Problem> {
        validate(|checks| {
            let amount = given_amount(checks, self.amount);
            let reference = match method {
                PaymentMethod::Cash => {
                    checks.optional("reference", &self.reference, typed_reference)
                }
                _ => checks.required("reference", &self.reference, typed_reference),
            };
            let received_on = checks.optional("received_on", &self.received_on, |typed| {
                calendar::parse_past_date(typed, today)
            });
            Some(ReceivedPayment { amount: amount?, reference, received_on })
        })
    }
}

pub(crate) fn given_amount(checks: &mut Checks, amount: Option<Money>) -> Option<Money> {
    let amount = checks.present("amount", amount)?;
    checks.accept(
        "amount",
        in_range(amount.0, 1..=MAX_AMOUNT.0)
            .map(Money)
            .map_err(|_| t!("payment-write-off-range").to_owned()),
    )
}

pub(crate) fn typed_reference(typed: &str) -> Result<String, Fault> {
    text::code(typed, MAX_REFERENCE_CHARS)
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ReversalInput {
    /// The member can read this.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub reason: Option<String>,
    /// In paise, to reverse only a part of a payment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub amount: Option<Money>,
}

impl ReversalInput {
    pub fn check_whole(&self, whole: Money) -> Result<(), Problem> {
        if self.amount.is_none_or(|amount| amount == whole) {
            return Ok(());
        }
        Err(Code::Validation.at("amount", "Only a payment with a receipt can be reversed in part."))
    }

    /// How much to take back of the `standing` sum.
    pub fn part_of(&self, standing: Money) -> Result<Money, Problem> {
        let part = validate(|checks| given_amount(checks, self.amount.or(Some(standing))))?;
        if part > standing {
            return Err(Code::Validation
                .at("amount", format!("Only {} is left to reverse.", rupees(standing))));
        }
        Ok(part)
    }

    pub fn parse(&self) -> Result<String, Problem> {
        validate(|checks| checks.required("reason", &self.reason, text::paragraph))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct WriteOffInput {
    /// In paise, and no more than is due.
    #[cfg_attr(feature = "openapi", schema(value_type = i64))]
    pub amount: Option<Money>,
    /// The member can read this.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub reason: Option<String>,
}

impl WriteOffInput {
    pub fn parse(&self) -> Result<(Money, String), Problem> {
        validate(|checks| {
            given_amount(checks, self.amount).zip(checks.required(
                "reason",
                &self.reason,
                text::paragraph,
            ))
        })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CreditInput {
    /// Refuses with IP-1017 if the credit is no longer this.
    pub expected_amount: Option<Money>,
    /// Keeps the credit as unapplied money of the receipts that paid it, to be shared out again.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub to_unapplied: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PayoutInput {
    /// Of the transfer, cheque or voucher. Cash needs none.
    pub reference: Option<String>,
    /// `bank_transfer` unless given. `wallet` or `online` says that it did go back the way it came.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<PaymentMethod>))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    /// The main account unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bank_account_id: Option<BankAccountId>,
}

impl PayoutInput {
    /// `came_by` is how the money that goes back was paid.
    pub fn parse(
        &self,
        came_by: Option<PaymentMethod>,
    ) -> Result<(PaymentMethod, String), Problem> {
        let possible = |typed: &str| match came_by.filter(|way| {
            *way != PaymentMethod::Opening && PaymentMethod::parse(typed) == Some(*way)
        }) {
            Some(way) => Ok(way),
            None => PaymentMethod::by_hand(typed),
        };
        validate(|checks| {
            let method = checks
                .optional("method", &self.method, possible)
                .unwrap_or(PaymentMethod::BankTransfer);
            let reference = match method {
                PaymentMethod::Cash => checks
                    .optional("reference", &self.reference, typed_reference)
                    .unwrap_or_else(|| "Cash".to_owned()),
                _ => checks.required("reference", &self.reference, typed_reference)?,
            };
            Some((method, reference))
        })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AutopayInput {
    /// The member's consent to take each daily premium from the wallet.
    #[cfg_attr(feature = "openapi", schema(value_type = bool))]
    pub enabled: Option<bool>,
}

impl AutopayInput {
    pub fn parse(&self) -> Result<bool, Problem> {
        validate(|checks| checks.present("enabled", self.enabled))
    }
}
