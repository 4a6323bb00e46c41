use chrono::NaiveDate;

use super::{Account, Entry, Line, Term};
use crate::ids::{EntryId, PolicyId};
use crate::money::Money;

/// What a receipt shows.
#[derive(Clone, Debug)]
pub struct Receipt {
    pub entry: Entry,
    pub policy_id: PolicyId,
    pub currency: String,
    pub paid_on: NaiveDate,
    pub payer_name: String,
    pub provider_name: String,
    pub benefit_name: String,
    pub policy_number: Option<String>,
    /// `None` until the policy has dates, and if nothing is kept of the payment.
    pub days: Option<Term>,
    pub tax_basis_points: i32,
    pub refunded_amount: Money,
}

impl Account {
    /// The days that a payment pays for, as the cover now stands: those that it was the first to meet.
    pub fn days_paid_by(&self, payment_id: EntryId) -> Option<Term> {
        let payments = self.kept_payments();
        let place = payments.iter().position(|payment| payment.id == payment_id)?;
        if let Some(day) = payments.get(place)?.for_date {
            return Term::new(day, day);
        }
        let unpaid_after = |count: usize| {
            let counts =
                |(index, payment): &(usize, &Line)| *index < count || payment.for_date.is_some();
            let lines =
                payments.iter().enumerate().filter(counts).map(|(_, payment)| *payment).collect();
            Self { lines, ..self.clone() }
                .unpaid(self.period(), super::account::Counting::Confirmed)
                .charges
        };
        let met = unpaid_after(place)
            .into_iter()
            .zip(unpaid_after(place + 1))
            .filter(|(before, after)| after.amount < before.amount);
        met.filter_map(|(charge, _)| charge.days)
            .reduce(|first, last| Term { end: last.end, ..first })
    }
}
