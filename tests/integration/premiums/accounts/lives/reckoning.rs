//! What cover costs, worked out one day at a time. It shares no code with the server.

use chrono::{Datelike, NaiveDate, TimeDelta};

/// Code, rupees a year and rupees a day.
pub const PLANS: [(&str, i64, i64); 3] = [("1A", 3650, 11), ("2A", 7301, 21), ("2A2C", 10_957, 33)];

#[derive(Clone, Debug)]
pub struct Reckoning {
    /// The first and last day of each term that is over, and then of the present one.
    pub terms: Vec<(NaiveDate, NaiveDate)>,
    pub stopped_on: Option<NaiveDate>,
    pub is_free: bool,
    /// In the order in which they were made. Each holds after its day.
    pub plans: Vec<(NaiveDate, usize)>,
}

struct Day {
    date: NaiveDate,
    plan: usize,
    year_starts: NaiveDate,
    year_length: i64,
    is_closing_anniversary: bool,
}

impl Reckoning {
    pub fn plan(&self) -> usize {
        self.plans.last().unwrap().1
    }

    fn days(&self) -> Vec<Day> {
        let mut days = Vec::new();
        for (index, &(first, last)) in self.terms.iter().enumerate().filter(|_| !self.is_free) {
            let is_present = index + 1 == self.terms.len();
            let last = self.stopped_on.filter(|_| is_present).map_or(last, |stop| stop.min(last));
            let birthday = |years: i32| {
                let year = first.year() + years;
                NaiveDate::from_ymd_opt(year, first.month(), first.day())
                    .unwrap_or(NaiveDate::from_ymd_opt(year, 3, 1).unwrap())
            };
            let (mut years, mut date) = (0, first);
            while date <= last {
                years += i32::from(date == birthday(years + 1));
                days.push(Day {
                    date,
                    plan: self.plans.iter().rfind(|(after, _)| *after < date).unwrap().1,
                    year_starts: birthday(years),
                    year_length: (birthday(years + 1) - birthday(years)).num_days(),
                    is_closing_anniversary: date == last && years > 0 && date == birthday(years),
                });
                date += TimeDelta::days(1);
            }
        }
        days
    }

    /// The cost, and what is due. `money` is what is kept of each payment, with the day that it names.
    pub fn by_year(&self, money: &[(Option<NaiveDate>, i64)], today: NaiveDate) -> (i64, i64) {
        let days = self.days();
        let sum = |counts: &dyn Fn(&Day) -> bool| {
            if self.terms.is_empty() && !self.is_free {
                return PLANS[self.plan()].1 * 100;
            }
            let (mut in_365ths, mut in_366ths) = (0, 0);
            for day in days.iter().filter(|day| !day.is_closing_anniversary && counts(day)) {
                *if day.year_length == 365 { &mut in_365ths } else { &mut in_366ths } +=
                    PLANS[day.plan].1 * 100;
            }
            ((in_365ths * 366 + in_366ths * 365) as u64).div_ceil(365 * 366) as i64
        };
        let fallen_due =
            sum(&|day| day.year_starts <= today || day.year_starts == days[0].year_starts);
        (sum(&|_| true), (fallen_due - money.iter().map(|(_, amount)| amount).sum::<i64>()).max(0))
    }

    pub fn by_day(&self, money: &[(Option<NaiveDate>, i64)], today: NaiveDate) -> (i64, i64) {
        let (mut cost, mut owed, mut loose) =
            (0, 0, money.iter().map(|(_, amount)| amount).sum::<i64>());
        if self.terms.is_empty() && !self.is_free {
            cost = 365 * PLANS[self.plan()].2 * 100;
        }
        for day in self.days() {
            let price = PLANS[day.plan].2 * 100;
            let named = money
                .iter()
                .find(|(date, _)| *date == Some(day.date))
                .map_or(0, |(_, amount)| price.min(*amount));
            cost += price;
            loose -= named;
            owed += if day.date <= today { price - named } else { 0 };
        }
        (cost, (owed - loose).max(0))
    }
}
