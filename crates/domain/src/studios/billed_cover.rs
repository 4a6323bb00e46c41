//! Cover as a subscription's invoices show it, for a time of which a restore has lost the record.

use chrono::{DateTime, Utc};

use super::Subscription;

/// An invoice's line for insurance. A credit is for the time that was given up.
pub struct BilledLine {
    pub price_id: String,
    pub is_credit: bool,
    pub from: DateTime<Utc>,
    pub to: DateTime<Utc>,
}

#[derive(Debug, PartialEq)]
pub struct BilledCover {
    pub price_id: String,
    pub from: DateTime<Utc>,
    /// `None` while the subscription has the item.
    pub to: Option<DateTime<Utc>>,
}

/// `lines` are in the order of their invoices, and within one the credits come first.
pub fn billed_cover(lines: Vec<BilledLine>, subscription: &Subscription) -> Vec<BilledCover> {
    let mut periods: Vec<BilledCover> = Vec::new();
    for line in lines {
        end_at(&mut periods, line.from);
        if !line.is_credit {
            extend(&mut periods, line.price_id, line.from, Some(line.to));
        }
    }
    match (subscription.ended_at, subscription.insurance_price_id()) {
        (Some(ended_at), _) => end_at(&mut periods, ended_at),
        // If it has not been billed yet, it was chosen for the next cycle.
        (None, Some(price_id)) => {
            extend(&mut periods, price_id.to_owned(), subscription.current_period_end, None)
        }
        (None, None) => {}
    }
    periods
}

fn end_at(periods: &mut Vec<BilledCover>, at: DateTime<Utc>) {
    periods.retain(|period| period.from < at);
    if let Some(last) = periods.last_mut() {
        last.to = last.to.min(Some(at));
    }
}

fn extend(
    periods: &mut Vec<BilledCover>,
    price_id: String,
    from: DateTime<Utc>,
    to: Option<DateTime<Utc>>,
) {
    match periods.last_mut() {
        Some(last) if last.price_id == price_id && last.to >= Some(from) => last.to = to,
        _ => periods.push(BilledCover { price_id, from, to }),
    }
}
