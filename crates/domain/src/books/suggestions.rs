//! What an unmatched line may be. None of this settles a line: a clerk does.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{
    BankLine, JournalKind, LineKind, PartyBalance, Payee, Receipt, Settlement, ShareInput,
};
use crate::ids::{JournalId, PolicyId};
use crate::money::{Money, rupees};
use crate::premiums::{reference_key, reference_words};
use crate::{TextEnum, calendar};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Suggestion {
    /// For a person to read.
    pub words: String,
    /// True if the line has the policy's code, or is the one fit for something that was entered.
    pub is_likely: bool,
    /// The body that settles the line so.
    pub settlement: Settlement,
}

/// What the books have that resembles one line.
#[derive(Debug, Deserialize)]
pub struct Candidates {
    pub by_code: Vec<Payee>,
    pub by_name: Vec<Payee>,
    /// Empty if too many policies have this sum due.
    pub by_sum: Vec<Payee>,
    /// Waiting transfers with its reference or sum, or for one of those policies.
    pub reports: Vec<Receipt>,
    /// Of its sum and near its day, and on no other line.
    pub entered: Vec<Awaited>,
    /// With its number and sum.
    pub cheques: Vec<Receipt>,
    pub providers: Vec<PartyBalance>,
}

#[derive(Debug, Deserialize)]
pub struct Awaited {
    pub id: JournalId,
    pub kind: JournalKind,
    pub day: NaiveDate,
    pub receipt: Option<Receipt>,
}

/// What the likely suggestions for earlier lines have spoken for, so that all can be taken together.
#[derive(Default)]
pub struct Suggester {
    shared: BTreeMap<PolicyId, Money>,
    taken: BTreeSet<uuid::Uuid>,
}

fn suggest(words: String, is_likely: bool, settlement: impl Into<Settlement>) -> Suggestion {
    Suggestion { words, is_likely, settlement: settlement.into() }
}

impl Suggester {
    pub fn for_line(&mut self, line: &BankLine, mut found: Candidates) -> Vec<Suggestion> {
        for payee in
            [&mut found.by_code, &mut found.by_name, &mut found.by_sum].into_iter().flatten()
        {
            payee.unpaid_amount -= self.shared.get(&payee.policy_id).copied().unwrap_or_default();
        }
        let mut all = self.known_already(line, &found);
        // A payment that may be in the books already must not be taken for a new one unasked.
        let is_in_doubt = all.iter().any(|one| one.is_likely)
            || found.reports.iter().any(|report| is_for(report, &found.by_code));
        all.extend(of_cheques(line, &found));
        if line.amount > 0 {
            all.extend(new_receipts(line, &found, is_in_doubt));
        }
        all.extend(by_wording(line, &found));
        all.sort_by_key(|one| !one.is_likely);
        all.iter_mut().skip(1).for_each(|one| one.is_likely = false);
        if let Some(Suggestion { settlement, .. }) = all.first().filter(|one| one.is_likely) {
            self.taken.extend(
                [settlement.receipt_id.map(|id| id.0), settlement.entry_id.map(|id| id.0)]
                    .into_iter()
                    .flatten(),
            );
            for share in &settlement.shares {
                *self.shared.entry(share.policy_id).or_default() += share.amount;
            }
        }
        all
    }

    fn known_already(&self, line: &BankLine, found: &Candidates) -> Vec<Suggestion> {
        let keys = line.narration().keys();
        let has_its_key = |receipt: &Receipt| {
            receipt.reference.as_ref().is_some_and(|typed| keys.contains(&reference_key(typed)))
        };
        let described = |receipt: &Receipt| {
            format!(
                "{}, {}, {}",
                receipt.payer(),
                rupees(receipt.amount),
                receipt.reference.as_deref().unwrap_or_default()
            )
        };
        let reports = found.reports.iter().filter(|report| !self.taken.contains(&report.id.0)).map(
            |report| {
                let is_likely = report.amount == line.amount
                    && (has_its_key(report) || is_for(report, &found.by_code));
                suggest(
                    format!("Reported by {}", described(report)),
                    is_likely,
                    Settlement { receipt_id: Some(report.id), ..LineKind::Report.into() },
                )
            },
        );
        let entered =
            found.entered.iter().filter(|entry| !self.taken.contains(&entry.id.0)).map(|entry| {
                let (words, is_likely) = match &entry.receipt {
                    Some(receipt) => (
                        format!("{}, {}", receipt.name(), described(receipt)),
                        is_for(receipt, &found.by_code),
                    ),
                    None => (
                        format!("{} of {}", entry.kind.label(), calendar::written(entry.day)),
                        found.by_code.is_empty()
                            && found.by_name.is_empty()
                            && !line.narration().says(&["upi"]),
                    ),
                };
                suggest(
                    format!("Entered already: {words}"),
                    is_likely,
                    Settlement { entry_id: Some(entry.id), ..LineKind::Entered.into() },
                )
            });
        reports.chain(entered).collect()
    }
}

fn is_for(receipt: &Receipt, payees: &[Payee]) -> bool {
    payees.iter().any(|payee| receipt.policy_ids().contains(&payee.policy_id))
}

fn of_cheques(line: &BankLine, found: &Candidates) -> Vec<Suggestion> {
    let of_one = |cheque: &Receipt| {
        let named = format!("{}, from {}", cheque.name(), cheque.payer());
        match line.amount > 0 {
            true => suggest(
                format!("The deposit of cheque {named}"),
                true,
                Settlement { receipt_id: Some(cheque.id), ..LineKind::Deposit.into() },
            ),
            false => suggest(
                format!("Returned cheque: reverse {named}"),
                false,
                Settlement { receipt_id: Some(cheque.id), ..LineKind::ReturnedCheque.into() },
            ),
        }
    };
    found.cheques.iter().map(of_one).collect()
}

fn new_receipts(line: &BankLine, found: &Candidates, is_in_doubt: bool) -> Vec<Suggestion> {
    let receipt = |payees: &[Payee], why: &str, is_sure: bool| {
        let shares = Payee::share_out(payees, line.amount);
        let names = payees.iter().map(|payee| format!("{} ({})", payee.holder_name, payee.code));
        let rest = line.amount - ShareInput::total(&shares);
        let left =
            if rest > 0 { format!(", and {} unapplied", rupees(rest)) } else { String::new() };
        let words = format!("{}{left}, by {why}", Vec::from_iter(names).join(" and "));
        let payer_name =
            payees.first().filter(|_| shares.is_empty()).map(|payee| payee.holder_name.clone());
        suggest(
            words,
            is_sure && rest == 0 && !is_in_doubt,
            Settlement { shares, payer_name, ..LineKind::Receipt.into() },
        )
    };
    let codes = line.narration().codes();
    // Six digits of a code can be there by chance, so the sum has to agree too.
    let is_sure = |payee: &Payee| {
        codes.contains(&payee.code.to_lowercase()) || payee.due_amount == line.amount
    };
    let is_open = |payee: &&Payee| payee.unpaid_amount > 0;
    let mut all = Vec::new();
    if !found.by_code.is_empty() {
        all.push(receipt(&found.by_code, "code", found.by_code.iter().all(is_sure)));
    }
    let mut seen = Vec::from_iter(found.by_code.iter().map(|payee| payee.policy_id));
    for (payees, why) in [(&found.by_name, "name"), (&found.by_sum, "sum")] {
        for payee in payees.iter().filter(is_open) {
            if !seen.contains(&payee.policy_id) {
                seen.push(payee.policy_id);
                all.push(receipt(std::slice::from_ref(payee), why, false));
            }
        }
    }
    all
}

fn by_wording(line: &BankLine, found: &Candidates) -> Vec<Suggestion> {
    let (narration, is_credit) = (line.narration(), line.amount > 0);
    let plain = [
        (
            LineKind::Deposit,
            is_credit
                && found.cheques.is_empty()
                && (narration.says(&["cash", "cdm"]) || narration.is_of_a_cheque()),
        ),
        (LineKind::Settlement, is_credit && narration.says(&["razorpay"])),
        (
            LineKind::Charge,
            !is_credit
                && narration
                    .says(&["charge", "charges", "chg", "chgs", "chrg", "chrgs", "fee", "fees"]),
        ),
    ];
    let kind = if is_credit { LineKind::Commission } else { LineKind::Remittance };
    let is_named = |provider: &&PartyBalance| {
        reference_words(&provider.name).first().is_some_and(|word| narration.says(&[word]))
    };
    let insurers = found.providers.iter().filter(is_named).map(|provider| {
        suggest(
            format!("{}: {}", kind.label(), provider.name),
            false,
            Settlement { provider_id: Some(provider.id.into()), ..kind.into() },
        )
    });
    plain
        .into_iter()
        .filter(|(_, fits)| *fits)
        .map(|(kind, _)| suggest(kind.label().to_owned(), false, kind))
        .chain(insurers)
        .collect()
}
