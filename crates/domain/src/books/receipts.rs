//! Money that arrived once, and how it is shared out among policies.

use std::collections::BTreeSet;

use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use crate::ids::{BankAccountId, BankLineId, EntryId, PolicyId, ReceiptId, SheetId, UserId};
use crate::money::{MAX_AMOUNT, Money, exact_rupees, rupees};
use crate::premiums::{self, PaymentInput, PaymentMethod, ReceivedPayment, ReversalInput};
use crate::validation::validate;
use crate::{Code, Problem, TextEnum, text};

/// Of one receipt, and of one sheet.
pub const MAX_SHARES: usize = 500;

text_enum! {
    ReceiptState as "snake_case" {
        /// A transfer that the bank or the office has yet to confirm.
        Reported = "reported", t!("being-checked");
        Received = "received", t!("confirmed");
        Reversed = "reversed", t!("reversed");
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Receipt {
    pub id: ReceiptId,
    /// Null while it is `reported`.
    pub number: Option<String>,
    pub state: ReceiptState,
    pub method: PaymentMethod,
    pub amount: Money,
    /// What is not shared out, and has not gone back.
    pub unapplied_amount: Money,
    /// What was unapplied, and was paid back.
    pub returned_amount: Money,
    /// What turned out not to have come.
    pub reversed_amount: Money,
    pub reference: Option<String>,
    pub received_on: NaiveDate,
    /// If one was given.
    pub payer_name: Option<String>,
    /// The member, if all its first shares were for one.
    pub payer_id: Option<UserId>,
    /// The agent who took it.
    pub agent_id: Option<UserId>,
    /// Null for the main account, and for money that did not come by transfer.
    pub bank_account_id: Option<BankAccountId>,
    /// The line of the bank's statement that shows it.
    pub bank_line_id: Option<BankLineId>,
    /// Why it was last reversed.
    pub reason: Option<String>,
    /// Oldest first.
    pub shares: Vec<Share>,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "openapi", schema(as = ReceiptShare))]
pub struct Share {
    /// The payment in the policy's account.
    pub entry_id: EntryId,
    pub policy_id: PolicyId,
    pub member_name: String,
    /// In paise, less what has been taken back.
    pub amount: Money,
}

impl Receipt {
    pub fn not_found() -> Problem {
        Code::NotFound.because(t!("receipt-not-found"))
    }

    pub fn policy_ids(&self) -> Vec<PolicyId> {
        self.shares.iter().map(|share| share.policy_id).collect()
    }

    pub fn payer(&self) -> &str {
        let first = self.shares.first().map(|share| share.member_name.as_str());
        self.payer_name.as_deref().or(first).unwrap_or("Not known")
    }

    pub fn name(&self) -> &str {
        self.number.as_deref().unwrap_or(self.state.label())
    }

    /// What has been neither reversed nor returned.
    pub fn standing_amount(&self) -> Money {
        self.amount - self.reversed_amount - self.returned_amount
    }

    pub fn check_unapplied(&self, field: &str, wanted: Money) -> Result<(), Problem> {
        match self.state {
            ReceiptState::Reported => {
                Err(Code::Conflict.because("This transfer has yet to be confirmed."))
            }
            _ if wanted <= self.unapplied_amount => Ok(()),
            _ => Err(Code::Validation.at(
                field,
                format!("Only {} of this receipt is unapplied.", rupees(self.unapplied_amount)),
            )),
        }
    }

    pub fn to_reverse(&self, input: &ReversalInput) -> Result<Money, Problem> {
        let obstacle = match (self.state, self.method) {
            (ReceiptState::Reported, _) => {
                "This transfer has yet to be confirmed. Turn it down instead."
            }
            (_, PaymentMethod::Wallet) => "A payment from a wallet cannot be reversed.",
            _ if self.standing_amount() == 0 => {
                "All of this receipt has been reversed or returned."
            }
            _ if self.bank_line_id.is_some()
                && input.part_of(self.standing_amount())? < self.amount =>
            {
                "The bank’s statement shows this money, so its receipt can be reversed only whole, and not after any was returned. A share that is on the wrong policy can be reversed there."
            }
            _ => return input.part_of(self.standing_amount()),
        };
        Err(Code::Conflict.because(obstacle))
    }

    pub fn reversal_in_words(&self, amount: Money) -> String {
        let owing = self.spread(amount).1.into_iter().map(|part| {
            format!(" {} no longer counts for {}.", exact_rupees(part.amount), part.member_name)
        });
        let line = if self.bank_line_id.is_some() {
            " Its line of the bank’s statement is opened again."
        } else {
            ""
        };
        format!(
            "{} of {} is reversed, for good.{}{line}",
            exact_rupees(amount),
            self.name(),
            String::from_iter(owing)
        )
    }

    /// Takes it first from what is unapplied, and then from the newest shares. Gives both parts.
    pub fn spread(&self, amount: Money) -> (Money, Vec<Share>) {
        let unapplied = amount.min(self.unapplied_amount);
        let mut rest = amount - unapplied;
        let mut parts = Vec::from_iter(self.shares.iter().rev().cloned());
        for part in &mut parts {
            part.amount = part.amount.min(rest);
            rest -= part.amount;
        }
        parts.retain(|part| part.amount > 0);
        (unapplied, parts)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ShareInput {
    pub policy_id: PolicyId,
    /// In paise, and no more than is unpaid of the policy.
    pub amount: Money,
}

impl ShareInput {
    pub fn total(shares: &[Self]) -> Money {
        shares.iter().map(|share| share.amount).sum()
    }

    pub fn policy_ids(shares: &[Self]) -> Vec<PolicyId> {
        shares.iter().map(|share| share.policy_id).collect()
    }

    /// `most` is what they may add up to.
    pub fn check_all(shares: &[Self], most: Money) -> Result<(), Problem> {
        let fault = if shares.len() > MAX_SHARES {
            t!("shares-too-many", count = MAX_SHARES)
        } else if shares.iter().any(|share| share.amount <= 0 || share.amount > MAX_AMOUNT) {
            t!("shares-not-positive").to_owned()
        } else if BTreeSet::from_iter(Self::policy_ids(shares)).len() < shares.len() {
            t!("shares-repeated").to_owned()
        } else if Self::total(shares) > most {
            t!("shares-over-amount", total = rupees(Self::total(shares)), amount = rupees(most))
        } else {
            return Ok(());
        };
        Err(Code::Validation.at("shares", fault))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ReceiptInput {
    /// `cash`, `upi`, `bank_transfer` or `cheque`.
    #[cfg_attr(feature = "openapi", schema(value_type = PaymentMethod))]
    pub method: Option<String>,
    /// In paise: all that arrived.
    #[cfg_attr(feature = "openapi", schema(value_type = i64))]
    pub amount: Option<Money>,
    /// Needed for every method but `cash`. A bank's whole narration will do.
    pub reference: Option<String>,
    /// The day on which the money came, if not today.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub received_on: Option<String>,
    /// Who paid, if not the member. It is printed on every share's receipt.
    pub payer_name: Option<String>,
    /// For a transfer into another account than the main one.
    pub bank_account_id: Option<BankAccountId>,
    /// At most 500. What they leave is unapplied.
    #[serde(default)]
    pub shares: Vec<ShareInput>,
}

/// A receipt that is still to be stored.
#[derive(Clone, Debug, Serialize)]
pub struct NewReceipt {
    pub id: ReceiptId,
    pub method: PaymentMethod,
    pub amount: Money,
    pub reference: Option<String>,
    /// `None` for today.
    pub received_on: Option<NaiveDate>,
    pub payer_name: Option<String>,
    pub agent_id: Option<UserId>,
    pub bank_account_id: Option<BankAccountId>,
    pub sheet_id: Option<SheetId>,
}

impl NewReceipt {
    pub fn new(id: ReceiptId, method: PaymentMethod, payment: ReceivedPayment) -> Self {
        let ReceivedPayment { amount, reference, received_on } = payment;
        Self {
            id,
            method,
            amount,
            reference,
            received_on,
            payer_name: None,
            agent_id: None,
            bank_account_id: None,
            sheet_id: None,
        }
    }
}

impl From<&Receipt> for NewReceipt {
    fn from(waiting: &Receipt) -> Self {
        let Receipt {
            id,
            method,
            amount,
            reference,
            received_on,
            payer_name,
            agent_id,
            bank_account_id,
            ..
        } = waiting.clone();
        Self {
            id,
            method,
            amount,
            reference,
            received_on: Some(received_on),
            payer_name,
            agent_id,
            bank_account_id,
            sheet_id: None,
        }
    }
}

impl ReceiptInput {
    pub fn parse(&self, id: ReceiptId, today: NaiveDate) -> Result<NewReceipt, Problem> {
        let (method, payer_name) = validate(|checks| {
            let payer_name = checks.optional("payer_name", &self.payer_name, text::name);
            // With shares, their policies say how early it can be.
            if self.shares.is_empty() {
                checks.optional("received_on", &self.received_on, |typed| {
                    super::vouchers::recent_day(typed, today)
                });
            }
            Some((checks.required("method", &self.method, PaymentMethod::by_hand)?, payer_name))
        })?;
        let Self { amount, reference, received_on, bank_account_id, .. } = self.clone();
        let payment = PaymentInput { method: None, amount, reference, received_on }
            .received(method, today)?;
        ShareInput::check_all(&self.shares, payment.amount)?;
        Ok(NewReceipt { payer_name, bank_account_id, ..NewReceipt::new(id, method, payment) })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct SharesInput {
    /// From 1 to 500.
    #[serde(default)]
    pub shares: Vec<ShareInput>,
}

impl SharesInput {
    pub fn parse(&self) -> Result<&[ShareInput], Problem> {
        if self.shares.is_empty() {
            return Err(Code::Validation.at("shares", t!("shares-none")));
        }
        ShareInput::check_all(&self.shares, MAX_AMOUNT).map(|()| self.shares.as_slice())
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct SheetInput {
    /// The day of the meeting, if not today.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub received_on: Option<String>,
    /// The cash for each policy, from 1 to 500.
    #[serde(flatten)]
    pub cash: SharesInput,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CollectionSheet {
    pub id: SheetId,
    pub amount: Money,
    /// One for each family.
    pub receipts: Vec<Receipt>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct ReceiptFilter {
    /// A reference, a receipt's number, a payer's or member's name, or a sum in rupees.
    pub q: Option<String>,
    /// Only those with, or without, money that is not shared out.
    pub unapplied: Option<bool>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ReportCorrection {
    /// In paise. It stays as it is unless given.
    pub amount: Option<Money>,
    /// It stays as it is unless given.
    pub reference: Option<String>,
}

impl ReportCorrection {
    /// The receipt and the shares of a waiting transfer, once corrected.
    pub fn applied_to(&self, waiting: &Receipt) -> Result<(NewReceipt, Vec<Share>), Problem> {
        let (amount, reference) = validate(|checks| {
            let reference =
                checks.if_given("reference", &self.reference, premiums::typed_reference);
            Some((premiums::given_amount(checks, self.amount.or(Some(waiting.amount)))?, reference))
        })?;
        let mut shares = waiting.shares.clone();
        let shared: Money = shares.iter().map(|share| share.amount).sum();
        match shares.as_mut_slice() {
            [only] if only.amount == waiting.amount || only.amount > amount => only.amount = amount,
            _ if shared > amount => {
                return Err(Code::Validation.at(
                    "amount",
                    t!("shares-over-amount", total = rupees(shared), amount = rupees(amount)),
                ));
            }
            _ => {}
        }
        Ok((
            NewReceipt {
                amount,
                reference: reference.or(waiting.reference.clone()),
                ..waiting.into()
            },
            shares,
        ))
    }
}

/// A policy as someone who takes money sees it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Payee {
    pub policy_id: PolicyId,
    pub user_id: UserId,
    pub code: String,
    pub holder_name: String,
    pub benefit_name: String,
    pub policy_number: Option<String>,
    pub due_amount: Money,
    pub unpaid_amount: Money,
    pub reported_amount: Money,
}

impl Payee {
    /// What is due, and has not been reported as paid.
    pub fn asked_amount(&self) -> Money {
        (self.due_amount - self.reported_amount).max(Money::ZERO)
    }

    /// Gives each in turn what is unpaid of it, for as long as the money lasts.
    pub fn share_out<'a>(
        payees: impl IntoIterator<Item = &'a Self>,
        mut amount: Money,
    ) -> Vec<ShareInput> {
        let share = |payee: &Self| {
            let part = payee.unpaid_amount.min(amount);
            amount -= part;
            (part > 0).then_some(ShareInput { policy_id: payee.policy_id, amount: part })
        };
        payees.into_iter().filter_map(share).collect()
    }
}
