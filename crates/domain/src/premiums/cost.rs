//! What cover costs. Every amount that is charged, refunded, quoted or reported starts here.

use chrono::NaiveDate;

use super::{Cover, PremiumPeriod, Term};
use crate::money::Money;

/// A day is a whole number of these in a year of either length, so that sums are exact.
const PARTS_OF_A_YEAR: i128 = 365 * 366;
const DAYS_OF_AN_UNDATED_YEAR: i64 = 365;

/// A policy year of an annual payer, or a day of a daily one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Charge {
    /// `None` until the policy has dates.
    pub days: Option<Term>,
    /// `None` for the days of a policy that has no dates yet.
    pub due_on: Option<NaiveDate>,
    pub amount: Money,
}

impl Charge {
    pub fn is_due(&self, today: NaiveDate) -> bool {
        self.due_on.is_some_and(|day| day <= today)
    }
}

impl Cover {
    /// Oldest first.
    pub fn charges(&self, period: PremiumPeriod) -> Vec<Charge> {
        match (period, self.is_undated()) {
            (PremiumPeriod::Daily, true) => {
                vec![Charge {
                    days: None,
                    due_on: None,
                    amount: self.rate.daily * DAYS_OF_AN_UNDATED_YEAR,
                }]
            }
            (PremiumPeriod::Daily, false) => self.daily_charges(),
            (_, true) => {
                vec![Charge { days: None, due_on: Some(self.bought_on), amount: self.rate.annual }]
            }
            (_, false) => self.yearly_charges(),
        }
    }

    pub fn cost(&self, period: PremiumPeriod) -> Money {
        self.charges(period).iter().map(|charge| charge.amount).sum()
    }

    fn daily_charges(&self) -> Vec<Charge> {
        let mut charges = Vec::new();
        for (days, rate) in self.all_terms().flat_map(|term| self.rates_in(term)) {
            charges.extend(days.start.iter_days().take_while(|day| *day <= days.end).map(|day| {
                Charge { days: Term::new(day, day), due_on: Some(day), amount: rate.daily }
            }));
        }
        charges
    }

    /// The running sum is rounded, so the whole cost is rounded up only once.
    fn yearly_charges(&self) -> Vec<Charge> {
        let (mut charges, mut exact, mut charged) = (Vec::new(), 0_i128, 0_i64);
        for term in self.all_terms().map(Term::without_anniversary) {
            for year in term.years() {
                let days = Term { end: year.end.min(term.end), ..year };
                let parts_of_a_day = PARTS_OF_A_YEAR / i128::from(year.length());
                for (part, rate) in self.rates_in(days) {
                    exact += i128::from(rate.annual.0) * i128::from(part.length()) * parts_of_a_day;
                }
                let so_far = ((exact + PARTS_OF_A_YEAR - 1) / PARTS_OF_A_YEAR) as i64;
                let due_on = if charges.is_empty() { self.bought_on } else { year.start };
                charges.push(Charge {
                    days: Some(days),
                    due_on: Some(due_on),
                    amount: Money(so_far - charged),
                });
                charged = so_far;
            }
        }
        charges
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calendar::day;
    use crate::catalogue::PlanCode;
    use crate::policies::{PolicyStatus, PolicyTerms};
    use crate::premiums::{CoverHistory, Rate};

    fn rate(annual: i64) -> Rate {
        Rate { plan_code: PlanCode::ONE_ADULT, annual: Money(annual), daily: Money(11) }
    }

    fn cover(annual: i64, start: &str, end: &str) -> Cover {
        let terms = PolicyTerms {
            status: PolicyStatus::Active,
            external_policy_id: None,
            start_date: Some(day(start)),
            end_date: Some(day(end)),
        };
        Cover {
            terms,
            rate: rate(annual),
            people: Vec::new(),
            is_renewal: false,
            history: CoverHistory::default(),
            bought_on: day(start),
            activated_on: Some(day(start)),
        }
    }

    #[test]
    fn whole_years_cost_their_premium_whatever_their_length_and_the_anniversary_adds_nothing() {
        for (start, end, years) in [
            ("2027-01-10", "2028-01-09", 1),
            ("2027-03-01", "2028-02-29", 1),
            ("2027-01-10", "2028-01-10", 1),
            ("2028-02-29", "2029-03-01", 1),
            ("2028-02-29", "2032-02-28", 4),
        ] {
            assert_eq!(
                cover(1000, start, end).cost(PremiumPeriod::Annual),
                years * 1000,
                "{start} to {end}"
            );
        }
    }

    #[test]
    fn the_sum_is_rounded_up_once() {
        // 1,000 for the first year, and two days of 1,000 ÷ 366.
        assert_eq!(cover(1000, "2027-01-10", "2028-01-11").cost(PremiumPeriod::Annual), 1006);
        let mut changed = cover(1000, "2027-01-10", "2027-01-12");
        changed.change_rate(rate(1100), day("2027-01-10"));
        changed.change_rate(rate(1150), day("2027-01-11"));
        assert_eq!(changed.cost(PremiumPeriod::Annual), 9);
    }

    #[test]
    fn a_backdated_change_replaces_the_later_ones() {
        let mut changed = cover(365, "2027-01-01", "2027-12-31");
        changed.change_rate(rate(730), day("2027-12-21"));
        changed.change_rate(rate(1095), day("2027-12-11"));
        assert_eq!(changed.cost(PremiumPeriod::Annual), 345 + 20 * 3);
        assert_eq!(changed.spans().len(), 2);
    }
}
