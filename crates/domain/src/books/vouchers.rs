//! Movements that concern no policy: hand-ins, deposits, remittances and the like.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{BookAccount, Draft, JournalKind, Ledger, Posting, moved};
use crate::ids::{BankAccountId, JournalId, ProviderId, UserId};
use crate::money::Money;
use crate::premiums::{PaymentMethod, given_amount, typed_reference};
use crate::validation::{Checks, Fault, validate};
use crate::{Code, Problem, calendar};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CashInput {
    /// Whose cash it is.
    #[cfg_attr(feature = "openapi", schema(value_type = uuid::Uuid))]
    pub agent_id: Option<UserId>,
    #[cfg_attr(feature = "openapi", schema(value_type = i64))]
    pub amount: Option<Money>,
    /// The day on which the money moved, if not today.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub moved_on: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct DepositInput {
    /// In paise: cash and cheques together.
    #[cfg_attr(feature = "openapi", schema(value_type = i64))]
    pub amount: Option<Money>,
    /// The main account unless given.
    pub bank_account_id: Option<BankAccountId>,
    /// The day on which the money moved, if not today.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub moved_on: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct TransferInput {
    /// In paise: the money that moved.
    #[cfg_attr(feature = "openapi", schema(value_type = i64))]
    pub amount: Option<Money>,
    /// `cash`, `upi`, `bank_transfer` or `cheque`.
    #[cfg_attr(feature = "openapi", schema(value_type = PaymentMethod))]
    pub method: Option<String>,
    /// With it, the bank's statement settles its line by itself.
    pub reference: Option<String>,
    /// The main account unless given.
    pub bank_account_id: Option<BankAccountId>,
    /// The day on which the money moved, if not today.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub moved_on: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "openapi", schema(as = CommissionReceipt))]
pub struct CommissionInput {
    #[serde(flatten)]
    pub received: TransferInput,
    /// In paise: what the insurer kept back as tax, on top of `amount`.
    pub tax_deducted_amount: Option<Money>,
}

fn dated(
    checks: &mut Checks,
    kind: JournalKind,
    id: JournalId,
    (amount, day): (Option<Money>, &Option<String>),
    today: NaiveDate,
) -> Option<Draft> {
    let day = checks.optional("moved_on", day, |typed| recent_day(typed, today));
    Some(Draft::new(id, kind, day.unwrap_or(today), given_amount(checks, amount)?))
}

/// A slip in the year would hide the entry in books that no one looks at.
pub(super) fn recent_day(typed: &str, today: NaiveDate) -> Result<NaiveDate, Fault> {
    let day = calendar::parse_past_date(typed, today)?;
    if day < calendar::anniversary(today, -2) {
        Err("must be within the last two years".to_owned())
    } else {
        Ok(day)
    }
}

impl CashInput {
    /// `kind` is a hand-in or a shortfall.
    pub fn parse(
        &self,
        kind: JournalKind,
        id: JournalId,
        today: NaiveDate,
    ) -> Result<Draft, Problem> {
        let to =
            if kind == JournalKind::Shortfall { Ledger::WriteOffs } else { Ledger::OfficeCash };
        validate(|checks| {
            let agent_id = checks.present("agent_id", self.agent_id);
            let draft = dated(checks, kind, id, (self.amount, &self.moved_on), today)?;
            let postings = moved(draft.amount, Ledger::AgentCash.of(agent_id?), to);
            Some(draft.with(postings))
        })
    }
}

impl DepositInput {
    pub fn parse(&self, id: JournalId, today: NaiveDate) -> Result<Draft, Problem> {
        let draft = validate(|checks| {
            dated(checks, JournalKind::Deposit, id, (self.amount, &self.moved_on), today)
        })?;
        let postings =
            moved(draft.amount, Ledger::OfficeCash, BookAccount::bank(self.bank_account_id));
        Ok(draft.with(postings))
    }
}

impl TransferInput {
    fn parse(
        &self,
        kind: JournalKind,
        id: JournalId,
        today: NaiveDate,
    ) -> Result<(Draft, PaymentMethod), Problem> {
        validate(|checks| {
            let method = checks.required("method", &self.method, PaymentMethod::by_hand);
            let reference = checks.optional("reference", &self.reference, typed_reference);
            let draft = dated(checks, kind, id, (self.amount, &self.moved_on), today)?
                .by(method?, reference.as_deref());
            Some((Draft { reference, ..draft }, method?))
        })
    }

    /// A payment of what `owed` holds.
    pub fn paying(
        &self,
        kind: JournalKind,
        owed: BookAccount,
        id: JournalId,
        today: NaiveDate,
    ) -> Result<Draft, Problem> {
        let (draft, method) = self.parse(kind, id, today)?;
        let postings = moved(draft.amount, BookAccount::paying(method, self.bank_account_id), owed);
        Ok(draft.with(postings))
    }
}

impl CommissionInput {
    pub fn parse(
        &self,
        provider_id: ProviderId,
        id: JournalId,
        today: NaiveDate,
    ) -> Result<Draft, Problem> {
        let (draft, method) = self.received.parse(JournalKind::Commission, id, today)?;
        let place = BookAccount::receiving(method, None, self.received.bank_account_id);
        let postings =
            commission_received(provider_id, draft.amount, self.tax_deducted_amount, place)?;
        Ok(draft.with(postings))
    }
}

pub fn commission_received(
    provider_id: ProviderId,
    amount: Money,
    tax: Option<Money>,
    place: BookAccount,
) -> Result<Vec<Posting>, Problem> {
    let (due, tax) = (Ledger::CommissionDue.of(provider_id), tax.unwrap_or_default());
    if tax < 0 || tax > amount {
        return Err(Code::Validation.at(
            "tax_deducted_amount",
            "The tax deducted must be from nothing up to the sum received.",
        ));
    }
    Ok([moved(amount, due, place), moved(tax, due, Ledger::TaxDeducted)].concat())
}
