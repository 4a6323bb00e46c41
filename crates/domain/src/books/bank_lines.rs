//! Bank accounts, the lines of their statements, and what a line can be settled as.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use super::{
    BookAccount, Draft, JournalKind, Ledger, Narration, NewReceipt, PartyBalance, ShareInput,
    Suggestion, commission_received, moved,
};
use crate::ids::{BankAccountId, BankLineId, JournalId, ProviderId, ReceiptId, UserId};
use crate::imports::{FileLayout, RowError};
use crate::money::{Money, exact_rupees};
use crate::typed_date::DateOrder;
use crate::validation::validate;
use crate::{Code, Problem, TextEnum, calendar};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BankAccount {
    pub id: BankAccountId,
    pub name: String,
    /// The day of its statements' last line.
    pub stated_on: Option<NaiveDate>,
    /// In paise: the balance on that line.
    pub stated_amount: Option<Money>,
    /// In paise: the sum of the lines that are not settled.
    pub unmatched_amount: Money,
    /// In paise: what the journal has at the bank and no line has shown yet.
    pub awaited_amount: Money,
    pub created_at: DateTime<Utc>,
}

impl BankAccount {
    pub fn unknown() -> Problem {
        Code::Validation.at("bank_account_id", "There is no bank account with this id.")
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BankAccountInput {
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub name: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct BankStatementOptions {
    /// Says what would be done, and changes nothing.
    pub dry_run: Option<bool>,
    /// Needed if there are several accounts.
    pub bank_account_id: Option<BankAccountId>,
    /// `dmy` unless given. A file whose days could be months is refused without it.
    pub date_order: Option<DateOrder>,
    /// Headings or letters of columns to pass over, with commas between.
    pub ignore_columns: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BankStatementReport {
    /// Lines that are new.
    pub added: i64,
    /// Lines that an earlier file had.
    pub known: i64,
    /// New lines that their reference and sum have settled.
    pub matched: i64,
    /// New lines that are left to settle.
    pub unmatched: i64,
    /// The day of the file's first line.
    pub first_day: Option<NaiveDate>,
    /// The day of its last line.
    pub last_day: Option<NaiveDate>,
    /// Set if lines are missing between this file and an earlier one.
    pub gap: Option<String>,
    /// What is wrong with the file. If there is anything, nothing was added.
    pub errors: Vec<RowError>,
    #[serde(skip)]
    pub layout: FileLayout,
}

text_enum! {
    LineState as "snake_case" {
        Unmatched = "unmatched", "To settle";
        Settled = "settled", "Settled";
    }
}

text_enum! {
    /// What a line of a statement is.
    LineKind as "snake_case" {
        /// A new receipt, with `shares`.
        Receipt = "receipt", "A receipt";
        /// The waiting transfer `receipt_id`, which takes the line's reference and sum.
        Report = "report", "A reported transfer";
        /// What the journal has as `entry_id`.
        Entered = "entered", "Entered already";
        /// Cash or cheques from the office, or from `agent_id`. As a debit, cash that was drawn.
        Deposit = "deposit", "A deposit";
        /// Premium paid to `provider_id`, or paid back by them.
        Remittance = "remittance", "A remittance";
        /// Commission from `provider_id`.
        Commission = "commission", "Commission";
        Settlement = "settlement", "A Razorpay settlement";
        Charge = "charge", "A bank charge";
        /// The cheque of `receipt_id` has bounced.
        ReturnedCheque = "returned_cheque", "A returned cheque";
        /// None of Coverdesk's business.
        Other = "other", "None of Coverdesk’s business";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BankLine {
    pub id: BankLineId,
    /// The account whose statement has it.
    pub bank_account_id: BankAccountId,
    /// The day of the transaction.
    pub day: NaiveDate,
    /// In paise. Money that went out is negative.
    pub amount: Money,
    /// In paise, after this line.
    pub balance: Money,
    /// The bank's words.
    pub narration: String,
    pub reference: Option<String>,
    pub state: LineState,
    /// Null while it is unmatched.
    pub settled_as: Option<LineKind>,
    /// The entry of the journal that it shows.
    pub entry_id: Option<JournalId>,
    /// The receipt that it shows.
    pub receipt_id: Option<ReceiptId>,
    /// While it is unmatched: what it may be, the likeliest first.
    #[serde(default)]
    pub suggestions: Vec<Suggestion>,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct BankLineFilter {
    /// Unmatched lines come oldest first, and others newest first.
    pub state: Option<LineState>,
    /// Only this account's.
    pub bank_account_id: Option<BankAccountId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "openapi", schema(as = LineSettlement))]
pub struct Settlement {
    /// What the line is.
    pub kind: LineKind,
    /// For `receipt`. What they leave is unapplied.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shares: Vec<ShareInput>,
    /// For `receipt`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payer_name: Option<String>,
    /// For `report` and `returned_cheque`, and for the `deposit` of one cheque.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub receipt_id: Option<ReceiptId>,
    /// For `entered`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry_id: Option<JournalId>,
    /// For a `deposit` that an agent made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub agent_id: Option<UserId>,
    /// For `remittance` and `commission`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub provider_id: Option<ProviderId>,
    /// For `commission`, in paise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tax_deducted_amount: Option<Money>,
}

impl From<LineKind> for Settlement {
    fn from(kind: LineKind) -> Self {
        Self {
            kind,
            shares: Vec::new(),
            payer_name: None,
            receipt_id: None,
            entry_id: None,
            agent_id: None,
            provider_id: None,
            tax_deducted_amount: None,
        }
    }
}

impl BankLine {
    pub fn not_found() -> Problem {
        Code::NotFound.because("There is no bank line with this id.")
    }

    pub fn narration(&self) -> Narration<'_> {
        Narration { text: &self.narration, reference: self.reference.as_deref() }
    }

    pub fn name(&self) -> String {
        format!("{} on {}", exact_rupees(self.amount), calendar::written(self.day))
    }

    /// The references by which it is matched. The office's own cheque is known by its number.
    pub fn keys_of(narration: &Narration<'_>, amount: Money) -> Vec<String> {
        narration.keys().into_iter().chain(narration.cheque_key().filter(|_| amount < 0)).collect()
    }

    /// The receipt, on this line's day and in its account.
    pub fn dating(&self, receipt: NewReceipt) -> NewReceipt {
        NewReceipt {
            received_on: Some(self.day),
            bank_account_id: Some(self.bank_account_id),
            ..receipt
        }
    }

    /// What any line in its direction may be, in words.
    pub fn plain_choices(
        &self,
        insurers: &[(ProviderId, String)],
        agents: &[PartyBalance],
    ) -> Vec<(String, Settlement)> {
        use LineKind::*;
        type Named<'a> = &'a [(&'a str, LineKind)];
        let (plain, of_insurers): (Named<'_>, Named<'_>) = match self.amount > 0 {
            true => (
                &[
                    ("Keep it unapplied, until the payer is known", Receipt),
                    ("A deposit by the office", Deposit),
                    (Settlement.label(), Settlement),
                ],
                &[("Commission from", Commission), ("Premium paid back by", Remittance)],
            ),
            false => (
                &[(Charge.label(), Charge), ("Cash drawn for the office", Deposit)],
                &[("A remittance to", Remittance)],
            ),
        };
        let mut all: Vec<(String, self::Settlement)> =
            plain.iter().map(|(words, kind)| ((*words).to_owned(), (*kind).into())).collect();
        for (words, kind) in of_insurers {
            all.extend(insurers.iter().map(|(id, name)| {
                (
                    format!("{words} {name}"),
                    self::Settlement { provider_id: Some(*id), ..(*kind).into() },
                )
            }));
        }
        let holders = agents.iter().filter(|agent| self.amount > 0 && agent.amount >= self.amount);
        all.extend(holders.map(|agent| {
            (
                format!("A deposit by {}", agent.name),
                self::Settlement { agent_id: Some(agent.id.into()), ..Deposit.into() },
            )
        }));
        all.push((Other.label().to_owned(), Other.into()));
        all
    }

    pub fn check_fits(&self, settlement: &Settlement) -> Result<(), Problem> {
        let fault = match settlement.kind {
            _ if self.state == LineState::Settled => {
                return Err(Code::Conflict.because("This line has been settled already."));
            }
            LineKind::Receipt | LineKind::Report | LineKind::Commission | LineKind::Settlement
                if self.amount < 0 =>
            {
                "This money went out, so it cannot be that."
            }
            kind if kind != LineKind::Receipt && !settlement.shares.is_empty() => {
                "Only a receipt has shares."
            }
            LineKind::ReturnedCheque if self.amount > 0 => {
                "This money came in, so it is no returned cheque."
            }
            _ => return Ok(()),
        };
        Err(Code::Validation.at("kind", fault))
    }

    /// The entry for a line that is neither a receipt nor entered already.
    pub fn draft(&self, id: JournalId, settlement: &Settlement) -> Result<Draft, Problem> {
        let bank = Ledger::Bank.of(self.bank_account_id);
        let provider_id =
            || validate(|checks| checks.present("provider_id", settlement.provider_id));
        let from = |other: BookAccount| Vec::from(moved(self.amount, other, bank));
        let (kind, postings) = match settlement.kind {
            LineKind::Deposit | LineKind::ReturnedCheque => {
                (JournalKind::Deposit, from(BookAccount::cash_of(settlement.agent_id)))
            }
            LineKind::Remittance => {
                (JournalKind::Remittance, from(Ledger::Insurer.of(provider_id()?)))
            }
            LineKind::Commission => (
                JournalKind::Commission,
                commission_received(
                    provider_id()?,
                    self.amount,
                    settlement.tax_deducted_amount,
                    bank,
                )?,
            ),
            LineKind::Settlement => (JournalKind::Settlement, from(Ledger::Razorpay.into())),
            LineKind::Charge => (JournalKind::Charge, from(Ledger::Fees.into())),
            _ => (JournalKind::Other, from(Ledger::OtherBusiness.into())),
        };
        Ok(Draft::new(id, kind, self.day, self.amount).with(postings))
    }
}
