//! The accounts of the journal, and what each movement of money does to them.

use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::ids::{BankAccountId, JournalId, PolicyId, ProviderId, ReceiptId, UserId};
use crate::money::Money;
use crate::policies::PolicyStatus;
use crate::premiums::{Account, EntryKind, Line, PaymentMethod};
use crate::{Code, Problem, TextEnum, calendar};

/// Every installation has it. Money goes there unless another account is named.
pub const MAIN_BANK_ACCOUNT: BankAccountId =
    BankAccountId(Uuid::from_u128(0x7000_8000_0000_0000_0001));

text_enum! {
    /// A kind of account. Agents, banks and insurers each have their own, named by `party_id`.
    Ledger as "snake_case" {
        OfficeCash = "office_cash", "Office cash";
        AgentCash = "agent_cash", "Agents’ cash";
        Bank = "bank", "Bank";
        Razorpay = "razorpay", "Razorpay";
        Members = "members", "Owed by members";
        CommissionDue = "commission_due", "Commission due";
        TaxDeducted = "tax_deducted", "Tax deducted from commission";
        Insurer = "insurer", "Owed to insurers";
        Unapplied = "unapplied", "Unapplied";
        Payouts = "payouts", "Refunds owed";
        Commission = "commission", "Commission earned";
        Fees = "fees", "Fees and charges";
        WriteOffs = "write_offs", "Written off";
        OtherBusiness = "other_business", "Other business";
        Opening = "opening", "Opening balances";
    }
}

impl Ledger {
    /// Its heading in a balance sheet.
    pub fn class(self) -> &'static str {
        match self {
            Self::Insurer | Self::Unapplied | Self::Payouts => "Liabilities",
            Self::Commission => "Income",
            Self::Fees | Self::WriteOffs => "Expenses",
            Self::OtherBusiness | Self::Opening => "Equity",
            _ => "Assets",
        }
    }

    /// A sum of debits as people say it: what is owed or earned is positive too.
    pub fn as_said(self, debit: Money) -> Money {
        if matches!(self.class(), "Assets" | "Expenses") { debit } else { -debit }
    }

    pub fn of(self, party_id: impl Into<Uuid>) -> BookAccount {
        BookAccount { ledger: self, party_id: Some(party_id.into()), policy_id: None }
    }
}

text_enum! {
    /// When the organisation comes to owe an insurer the premium.
    #[derive(Default)]
    Remit as "snake_case" {
        #[default]
        AsCollected = "as_collected", "As members pay";
        AsIssued = "as_issued", "As cover is issued";
    }
}

text_enum! {
    JournalKind as "snake_case" {
        Received = "received", "Received";
        Reapplied = "reapplied", "Moved to or from unapplied";
        Reversed = "reversed", "Payment reversed";
        Returned = "returned", "Unapplied money returned";
        Adjusted = "adjusted", "Refund or write-off";
        PaidOut = "paid_out", "Refund paid";
        RefundFailed = "refund_failed", "Refund failed";
        Issued = "issued", "Cover issued or changed";
        HandedIn = "handed_in", "Cash handed in";
        Shortfall = "shortfall", "Shortfall written off";
        Deposit = "deposit", "Deposit";
        Remittance = "remittance", "Remittance";
        Commission = "commission", "Commission received";
        Settlement = "settlement", "Razorpay settlement";
        GatewayFees = "gateway_fees", "Razorpay’s fees";
        Charge = "charge", "Bank charge";
        Other = "other", "Other business";
        Opening = "opening", "Opening balances";
        Correction = "correction", "Correction";
    }
}

impl JournalKind {
    /// Whether nothing but the journal knows of it, so that an opposite entry undoes it.
    pub fn stands_alone(self) -> bool {
        use JournalKind::*;
        matches!(
            self,
            HandedIn | Shortfall | Deposit | Remittance | Commission | Settlement | Charge | Other
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BookAccount {
    /// The kind of account.
    pub ledger: Ledger,
    /// The agent, bank account or insurer.
    pub party_id: Option<Uuid>,
    /// The policy that the posting concerns.
    pub policy_id: Option<PolicyId>,
}

impl From<Ledger> for BookAccount {
    fn from(ledger: Ledger) -> Self {
        Self { ledger, party_id: None, policy_id: None }
    }
}

impl BookAccount {
    pub fn for_policy(self, policy_id: PolicyId) -> Self {
        Self { policy_id: Some(policy_id), ..self }
    }

    pub fn cash_of(agent_id: Option<UserId>) -> Self {
        agent_id.map_or(Ledger::OfficeCash.into(), |id| Ledger::AgentCash.of(id))
    }

    pub fn bank(id: Option<BankAccountId>) -> Self {
        Ledger::Bank.of(id.unwrap_or(MAIN_BANK_ACCOUNT))
    }

    /// Where money that arrives in this way lies. A cheque lies with the cash until it is banked.
    pub fn receiving(
        method: PaymentMethod,
        agent_id: Option<UserId>,
        bank: Option<BankAccountId>,
    ) -> Self {
        match method {
            PaymentMethod::Cash | PaymentMethod::Cheque => Self::cash_of(agent_id),
            PaymentMethod::Online => Ledger::Razorpay.into(),
            _ => Self::bank(bank),
        }
    }

    /// Where money that is paid in this way comes from.
    pub fn paying(method: PaymentMethod, bank: Option<BankAccountId>) -> Self {
        match method {
            PaymentMethod::Cheque => Self::bank(bank),
            _ => Self::receiving(method, None, bank),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Posting {
    #[serde(flatten)]
    pub account: BookAccount,
    /// In paise. A debit is positive, and a credit negative.
    pub amount: Money,
}

/// The two postings of one movement. A negative amount moves the other way.
pub fn moved(
    amount: Money,
    from: impl Into<BookAccount>,
    to: impl Into<BookAccount>,
) -> [Posting; 2] {
    [Posting { account: to.into(), amount }, Posting { account: from.into(), amount: -amount }]
}

/// An entry that is still to be written. It balances, because it is made of movements.
#[derive(Clone, Debug, Serialize)]
pub struct Draft {
    pub id: JournalId,
    pub kind: JournalKind,
    pub moved_on: NaiveDate,
    pub amount: Money,
    pub method: Option<PaymentMethod>,
    pub receipt_id: Option<ReceiptId>,
    pub reference: Option<String>,
    pub note: Option<String>,
    pub reverses: Option<JournalId>,
    /// By which the bank's statement is expected to name it.
    pub bank_key: Option<String>,
    pub postings: Vec<Posting>,
}

impl Draft {
    pub fn new(id: JournalId, kind: JournalKind, moved_on: NaiveDate, amount: Money) -> Self {
        Self {
            id,
            kind,
            moved_on,
            amount: amount.abs(),
            method: None,
            receipt_id: None,
            reference: None,
            note: None,
            reverses: None,
            bank_key: None,
            postings: Vec::new(),
        }
    }

    pub fn by(self, method: PaymentMethod, reference: Option<&str>) -> Self {
        Self { method: Some(method), bank_key: reference.map(|typed| method.key_of(typed)), ..self }
    }

    pub fn of_receipt(self, id: ReceiptId) -> Self {
        Self { receipt_id: Some(id), ..self }
    }

    /// Money that only passes through what is unapplied leaves no posting there.
    pub fn with(mut self, postings: impl IntoIterator<Item = Posting>) -> Self {
        for posting in postings {
            let same = self.postings.iter_mut().find(|other| other.account == posting.account);
            match same.filter(|_| posting.account.ledger != Ledger::Insurer) {
                Some(other) => other.amount += posting.amount,
                None => self.postings.push(posting),
            }
        }
        self.postings.retain(|posting| posting.amount != 0);
        self
    }
}

/// An entry of a policy's account, with what the journal needs to know of its insurer.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Booked {
    #[serde(flatten)]
    pub line: Line,
    pub policy_id: PolicyId,
    pub provider_id: ProviderId,
    pub remit: Remit,
    /// Negative if it is given back.
    pub commission: Money,
}

impl Booked {
    /// A payment comes out of what is unapplied, where its receipt has put it.
    pub fn postings(&self) -> Vec<Posting> {
        let Self { line, policy_id, provider_id, remit, commission } = *self;
        let is_collected = remit == Remit::AsCollected;
        let policy =
            if is_collected { Ledger::Insurer.of(provider_id) } else { Ledger::Members.into() }
                .for_policy(policy_id);
        let own = match line.kind {
            EntryKind::Payment if line.method != Some(PaymentMethod::Opening) => {
                moved(line.amount, policy, Ledger::Unapplied)
            }
            EntryKind::Refund => {
                moved(line.amount, BookAccount::from(Ledger::Payouts).for_policy(policy_id), policy)
            }
            // What was never collected was never owed to the insurer, so it is no loss of ours.
            EntryKind::WriteOff if !is_collected => {
                return moved(line.amount, policy, Ledger::WriteOffs).into();
            }
            _ => return Vec::new(),
        };
        own.into_iter()
            .chain(earned(commission, provider_id).into_iter().filter(|_| is_collected))
            .collect()
    }
}

pub fn earned(commission: Money, provider_id: ProviderId) -> [Posting; 2] {
    moved(commission, Ledger::Commission, Ledger::CommissionDue.of(provider_id))
}

impl Account {
    /// What an insurer who is paid as cover is issued is owed. What was paid before an import has reached them.
    pub fn issued_amount(&self) -> Money {
        if self.cover.terms.status == PolicyStatus::Pending {
            return Money::ZERO;
        }
        let is_opening = |line: &&Line| {
            line.kind == EntryKind::Payment && line.method == Some(PaymentMethod::Opening)
        };
        self.cost() - self.lines.iter().filter(is_opening).map(|line| line.amount).sum::<Money>()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct JournalEntry {
    pub id: JournalId,
    /// Its place in the journal, and the number on its slip.
    pub number: i64,
    /// What happened.
    pub kind: JournalKind,
    /// The day on which it counts: `moved_on`, or the first open day if that was closed.
    pub day: NaiveDate,
    /// The day on which the money moved.
    pub moved_on: NaiveDate,
    pub entered_on: NaiveDate,
    pub amount: Money,
    pub method: Option<PaymentMethod>,
    pub reference: Option<String>,
    /// Why it was reversed or written off.
    pub note: Option<String>,
    /// The receipt that it concerns.
    pub receipt_id: Option<ReceiptId>,
    pub receipt_number: Option<String>,
    /// Null if Coverdesk entered it by itself.
    pub entered_by_name: Option<String>,
    /// Whether an opposite entry has undone it.
    pub is_reversed: bool,
    /// They add up to zero.
    pub postings: Vec<Posting>,
    pub created_at: DateTime<Utc>,
}

impl JournalEntry {
    pub fn not_found() -> Problem {
        Code::NotFound.because(t!("entry-not-found"))
    }

    pub fn written_number(&self) -> String {
        format!("J-{:06}", self.number)
    }

    pub fn party_of(&self, ledger: Ledger) -> Option<Uuid> {
        self.postings.iter().find(|posting| posting.account.ledger == ledger)?.account.party_id
    }

    /// What it was, with what tells it from others. It names no member.
    pub fn narration(&self) -> String {
        let method = self.method.map(|method| method.label().to_owned());
        let late = (self.moved_on != self.day)
            .then(|| format!("for {}", calendar::written(self.moved_on)));
        let parts = [
            Some(self.kind.label().to_owned()),
            self.receipt_number.clone(),
            method,
            self.reference.clone(),
            self.note.clone(),
            late,
        ];
        Vec::from_iter(parts.into_iter().flatten()).join(", ")
    }

    pub fn reversal(&self, id: JournalId, reason: &str) -> Result<Draft, Problem> {
        if self.is_reversed {
            return Err(Code::Conflict.because("This entry has already been reversed."));
        }
        if !self.kind.stands_alone() {
            return Err(Code::Conflict.because(
                "This entry follows from a receipt or a policy’s account. Correct it there.",
            ));
        }
        let opposite = self
            .postings
            .iter()
            .map(|posting| Posting { account: posting.account, amount: -posting.amount });
        Ok(Draft {
            reverses: Some(self.id),
            reference: Some(self.written_number()),
            note: Some(reason.to_owned()),
            ..Draft::new(id, JournalKind::Correction, self.moved_on, self.amount).with(opposite)
        })
    }
}
