//! Who is covered and what that costs, worked out one day at a time. It shares no code with the server.

use chrono::{Datelike, NaiveDate, TimeDelta};

pub struct Plan {
    pub code: &'static str,
    adults: usize,
    children: usize,
    /// In rupees.
    pub annual: i64,
    pub daily: i64,
    pub sum_insured: i64,
}

/// The cheapest first. One adult with two children has no plan of their own.
#[rustfmt::skip]
pub const PLANS: [Plan; 5] = [
    Plan { code: "1A", adults: 1, children: 0, annual: 3650, daily: 11, sum_insured: 200_000 },
    Plan { code: "1A1C", adults: 1, children: 1, annual: 5003, daily: 15, sum_insured: 300_000 },
    Plan { code: "2A", adults: 2, children: 0, annual: 7301, daily: 21, sum_insured: 400_000 },
    Plan { code: "2A1C", adults: 2, children: 1, annual: 9000, daily: 26, sum_insured: 500_000 },
    Plan { code: "2A2C", adults: 2, children: 2, annual: 10_957, daily: 33, sum_insured: 600_000 },
];

/// Whether each is meant: the policyholder, their spouse, and two children.
pub type People = [bool; 4];

#[derive(Clone, Copy, Debug)]
pub struct Death {
    pub day: NaiveDate,
    pub keeps_plan: bool,
}

#[derive(Debug, Default)]
pub struct Reckoning {
    /// The first and last day of each term that is over, and then of the present one.
    pub terms: Vec<(NaiveDate, NaiveDate)>,
    pub stopped_on: Option<NaiveDate>,
    pub is_free: bool,
    /// The rupees by which annual premiums had gone up when it was bought.
    pub rise: i64,
    pub activated_on: Option<NaiveDate>,
    /// In the order in which they were made: after this day, this person is on it or not.
    pub moves: Vec<(NaiveDate, usize, bool)>,
    pub deaths: [Option<Death>; 4],
    /// The day of a cancellation that waits.
    pub asked_to_end_on: Option<NaiveDate>,
}

pub struct Day {
    pub date: NaiveDate,
    pub plan: usize,
    pub people: People,
    year_starts: NaiveDate,
    year_length: i64,
    is_closing_anniversary: bool,
}

fn cheapest_for(people: People) -> usize {
    let count = |some: &[bool]| some.iter().filter(|is| **is).count();
    PLANS
        .iter()
        .position(|plan| plan.adults >= count(&people[..2]) && plan.children >= count(&people[2..]))
        .unwrap()
}

impl Reckoning {
    fn is_agreed(&self, person: usize, date: NaiveDate) -> bool {
        self.moves
            .iter()
            .rfind(|(after, who, _)| *who == person && *after < date)
            .is_some_and(|(.., is_on)| *is_on)
    }

    fn covered_on(&self, date: NaiveDate) -> People {
        [0, 1, 2, 3].map(|person| {
            self.is_agreed(person, date)
                && self.deaths[person].is_none_or(|death| date <= death.day)
        })
    }

    /// A policyholder who dies in the term is still paid for.
    fn paid_for_on(&self, date: NaiveDate) -> People {
        let [holder, spouse, first, second] = self.covered_on(date);
        let saw_it_begin =
            self.deaths[0].zip(self.terms.first()).is_some_and(|(death, term)| death.day >= term.0);
        [holder || saw_it_begin, spouse, first, second]
    }

    fn eventful_days(&self) -> impl Iterator<Item = NaiveDate> {
        (self.moves.iter().map(|(after, ..)| *after).filter(|after| *after > NaiveDate::MIN))
            .chain(self.deaths.iter().flatten().map(|death| death.day))
    }

    fn plan_on(&self, date: NaiveDate) -> usize {
        let now = self.paid_for_on(date);
        let eve = self
            .eventful_days()
            .filter(|day| {
                *day < date && self.paid_for_on(*day) != self.paid_for_on(*day + TimeDelta::days(1))
            })
            .max();
        if let Some(eve) = eve {
            let before = self.paid_for_on(eve);
            let moved = (0..4).filter(|person| before[*person] != now[*person]);
            let deaths: Option<Vec<Death>> = moved
                .map(|person| {
                    self.deaths[person].filter(|death| death.day == eve && before[person])
                })
                .collect();
            if deaths.is_some_and(|deaths| deaths.iter().any(|death| death.keeps_plan)) {
                return self.plan_on(eve);
            }
        }
        cheapest_for(now)
    }

    pub fn last_people(&self) -> People {
        self.paid_for_on(NaiveDate::MAX)
    }

    pub fn would_keep(&self, person: usize) -> bool {
        self.is_agreed(person, NaiveDate::MAX)
    }

    pub fn last_plan(&self) -> usize {
        self.plan_on(NaiveDate::MAX)
    }

    fn ended_by_death_on(&self) -> Option<NaiveDate> {
        let is_anyone = |date: &NaiveDate| self.covered_on(*date).contains(&true);
        let last = self
            .eventful_days()
            .filter(|day| is_anyone(day) && !is_anyone(&(*day + TimeDelta::days(1))))
            .min()?;
        Some(last).filter(|_| self.asked_to_end_on.is_none_or(|asked| asked > last))
    }

    fn costs_nothing(&self) -> bool {
        self.is_free || (self.activated_on.is_none() && self.ended_by_death_on().is_some())
    }

    /// Those that are paid for. They are covered once it is issued.
    pub fn days(&self) -> Vec<Day> {
        let (mut days, last_death) =
            (Vec::new(), self.ended_by_death_on().unwrap_or(NaiveDate::MAX));
        for (index, &(first, last)) in
            self.terms.iter().enumerate().filter(|_| !self.costs_nothing())
        {
            let is_present = index + 1 == self.terms.len();
            let last = self
                .stopped_on
                .filter(|_| is_present)
                .map_or(last, |stop| stop.min(last))
                .min(last_death);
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
                    plan: self.plan_on(date),
                    people: self.covered_on(date),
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
    pub fn by_year(
        &self,
        days: &[Day],
        money: &[(Option<NaiveDate>, i64)],
        today: NaiveDate,
    ) -> (i64, i64) {
        let sum = |counts: &dyn Fn(&Day) -> bool| {
            if self.terms.is_empty() && !self.costs_nothing() {
                return (PLANS[self.last_plan()].annual + self.rise) * 100;
            }
            let (mut in_365ths, mut in_366ths) = (0, 0);
            for day in days.iter().filter(|day| !day.is_closing_anniversary && counts(day)) {
                *if day.year_length == 365 { &mut in_365ths } else { &mut in_366ths } +=
                    (PLANS[day.plan].annual + self.rise) * 100;
            }
            ((in_365ths * 366 + in_366ths * 365) as u64).div_ceil(365 * 366) as i64
        };
        let fallen_due =
            sum(&|day| day.year_starts <= today || day.year_starts == days[0].year_starts);
        (sum(&|_| true), (fallen_due - money.iter().map(|(_, amount)| amount).sum::<i64>()).max(0))
    }

    pub fn by_day(
        &self,
        days: &[Day],
        money: &[(Option<NaiveDate>, i64)],
        today: NaiveDate,
    ) -> (i64, i64) {
        let (mut cost, mut owed, mut loose) =
            (0, 0, money.iter().map(|(_, amount)| amount).sum::<i64>());
        if self.terms.is_empty() && !self.costs_nothing() {
            cost = 365 * PLANS[self.last_plan()].daily * 100;
        }
        for day in days {
            let price = PLANS[day.plan].daily * 100;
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
