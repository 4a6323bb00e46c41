//! Starting the books, closing them, and the days that a report asks for.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{AccountBalanceRow, BookAccount, Ledger, Posting, moved};
use crate::money::{MAX_AMOUNT, Money};
use crate::premiums::Term;
use crate::validation::{one_of, validate};
use crate::{Code, Problem, calendar};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BookPeriods {
    /// The day of the opening balances, if any were given.
    pub started_on: Option<NaiveDate>,
    /// An entry for this day or an earlier one takes the day after.
    pub closed_through: Option<NaiveDate>,
    /// True after an upgrade, until opening balances are given. Agents and insurers then show nothing.
    pub awaits_start: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PartyAmount {
    /// Of the agent, bank account or insurer.
    pub id: uuid::Uuid,
    pub amount: Money,
}

/// Balances at the start of the day. What is left out is zero.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(default)]
pub struct OpeningInput {
    /// The first day of the books.
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Date))]
    pub started_on: Option<String>,
    /// In paise, with cheques that are not banked.
    pub office_cash_amount: Money,
    /// In paise: what Razorpay has yet to settle.
    pub razorpay_amount: Money,
    /// What each account holds.
    pub bank_accounts: Vec<PartyAmount>,
    /// What each agent holds.
    pub agents: Vec<PartyAmount>,
    /// What each insurer is owed.
    pub providers: Vec<PartyAmount>,
    /// What each insurer owes in commission.
    pub commissions: Vec<PartyAmount>,
}

impl OpeningInput {
    /// `earliest` is the day on which the journal began, if money moved before it.
    pub fn day(&self, earliest: Option<NaiveDate>, today: NaiveDate) -> Result<NaiveDate, Problem> {
        let day = validate(|checks| {
            checks.required("started_on", &self.started_on, |typed| {
                calendar::parse_past_date(typed, today)
            })
        })?;
        match earliest.filter(|earliest| day < *earliest) {
            Some(earliest) => Err(Code::Validation.at(
                "started_on",
                format!(
                    "The journal has nothing from before the upgrade, so choose {} or a later day.",
                    calendar::written(earliest)
                ),
            )),
            None => Ok(day),
        }
    }

    /// Brings each of these accounts from what the journal has on the eve to what is given.
    pub fn postings(&self, eve: &[AccountBalanceRow]) -> Result<Vec<Posting>, Problem> {
        let lists = [
            ("bank_accounts", Ledger::Bank, &self.bank_accounts),
            ("agents", Ledger::AgentCash, &self.agents),
            ("providers", Ledger::Insurer, &self.providers),
            ("commissions", Ledger::CommissionDue, &self.commissions),
        ];
        let singles = [
            ("office_cash_amount", Ledger::OfficeCash, self.office_cash_amount),
            ("razorpay_amount", Ledger::Razorpay, self.razorpay_amount),
        ];
        let mut given = Vec::from_iter(
            singles.map(|(field, ledger, amount)| (field, BookAccount::from(ledger), amount)),
        );
        for (field, ledger, list) in lists {
            given.extend(list.iter().map(|party| (field, ledger.of(party.id), party.amount)));
        }
        for (place, (field, account, amount)) in given.iter().enumerate() {
            if !eve.iter().any(|row| row.account() == *account)
                || given.iter().take(place).any(|(_, other, _)| other == account)
            {
                return Err(Code::Validation
                    .at(field, format!("An id in {field} is not known, or is there twice.")));
            }
            if !(-MAX_AMOUNT..=MAX_AMOUNT).contains(amount) {
                return Err(Code::Validation.at(field, format!("A sum in {field} is too large.")));
            }
        }
        let is_asked = |row: &&AccountBalanceRow| {
            lists.iter().any(|(_, ledger, _)| *ledger == row.ledger)
                || singles.iter().any(|(_, ledger, _)| *ledger == row.ledger)
        };
        let difference = |row: &AccountBalanceRow| {
            let wanted = given
                .iter()
                .find(|(_, account, _)| *account == row.account())
                .map_or(Money::ZERO, |(.., amount)| *amount);
            moved(row.ledger.as_said(wanted - row.amount), Ledger::Opening, row.account())
        };
        Ok(eve.iter().filter(is_asked).flat_map(difference).collect())
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "openapi", schema(as = BookClosingInput))]
pub struct ClosingInput {
    /// The last closed day. It must be over.
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Date))]
    pub closed_through: Option<String>,
}

impl ClosingInput {
    pub fn parse(&self, now: &BookPeriods, today: NaiveDate) -> Result<NaiveDate, Problem> {
        let day = validate(|checks| {
            checks.required("closed_through", &self.closed_through, calendar::parse_date)
        })?;
        let fault = match now.started_on {
            _ if now.awaits_start => {
                return Err(Code::Conflict.because("Give the opening balances first."));
            }
            _ if day >= today => "Only a day that is over can be closed.",
            Some(start) if day < calendar::plus_days(start, -1) => {
                "The days before the opening balances stay closed."
            }
            _ => return Ok(day),
        };
        Err(Code::Validation.at("closed_through", fault))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct BalancesQuery {
    /// At the end of this day. Today unless given.
    #[cfg_attr(feature = "openapi", param(format = Date))]
    pub as_at: Option<String>,
}

impl BalancesQuery {
    pub fn parse(&self, today: NaiveDate) -> Result<NaiveDate, Problem> {
        validate(|checks| {
            Some(checks.optional("as_at", &self.as_at, calendar::parse_date).unwrap_or(today))
        })
    }
}

text_enum! {
    JournalFormat as "snake_case" {
        Hledger = "hledger", "hledger";
        Csv = "csv", "CSV";
        Xlsx = "xlsx", "Excel";
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct JournalDays {
    /// The first day. The start of the books unless given.
    #[cfg_attr(feature = "openapi", param(format = Date))]
    pub from: Option<String>,
    /// The last day. Today unless given.
    #[cfg_attr(feature = "openapi", param(format = Date))]
    pub to: Option<String>,
}

impl JournalDays {
    pub fn parse(&self, today: NaiveDate) -> Result<Term, Problem> {
        let (from, to) = validate(|checks| {
            Some((
                checks.optional("from", &self.from, calendar::parse_date),
                checks.optional("to", &self.to, calendar::parse_date),
            ))
        })?;
        Term::new(from.unwrap_or_default(), to.unwrap_or(today))
            .ok_or_else(|| Code::Validation.at("to", "The last day must not be before the first."))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct JournalExport {
    /// `csv` unless given.
    #[cfg_attr(feature = "openapi", param(value_type = Option<JournalFormat>))]
    pub format: Option<String>,
}

impl JournalExport {
    pub fn parse(&self) -> Result<JournalFormat, Problem> {
        validate(|checks| {
            Some(checks.optional("format", &self.format, one_of).unwrap_or(JournalFormat::Csv))
        })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct JournalFilter {
    /// Only entries with a posting in this kind of account.
    pub ledger: Option<Ledger>,
    /// With `ledger`: only this agent's, bank account's or insurer's.
    pub party_id: Option<uuid::Uuid>,
    /// Entries to skip.
    pub offset: Option<i64>,
}
