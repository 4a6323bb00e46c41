//! A rental's cover reckoned from the steps, and its money from Stripe's own invoices, against what the product says.

use std::collections::BTreeMap;

use chrono::{DateTime, Datelike, Months, NaiveDate, TimeZone, Utc};
use chrono_tz::Tz;

use super::{Life, World, amount};
use crate::support::*;

pub const TIERS: [i64; 2] = [1200, 2000];
pub const ZONE: Tz = chrono_tz::America::Los_Angeles;

type Time = DateTime<Utc>;
/// From, until, and the tier.
type Period = (Time, Option<Time>, usize);

pub struct Rental {
    pub id: String,
    pub subscription: String,
    first_bill: Time,
    was_invited: bool,
    /// Each with the first bill that has it.
    pub rents: Vec<(Time, i64)>,
    pub ends_at: Option<Time>,
    /// The tier that later bills will have.
    pub item: Option<usize>,
    /// Until then, no bill has had that item.
    unbilled_until: Option<Time>,
    chosen: Vec<Period>,
    /// The invoices that were refunded in full.
    pub refunded: Vec<Value>,
    /// As of the last check.
    pub owed: i64,
}

fn time(seconds: &Value) -> Time {
    DateTime::from_timestamp(seconds.as_i64().unwrap(), 0).unwrap()
}

fn day(time: Time) -> NaiveDate {
    time.with_timezone(&ZONE).date_naive()
}

pub fn month_of(time: Time) -> NaiveDate {
    day(time).with_day(1).unwrap()
}

fn start_of(day: NaiveDate) -> Time {
    ZONE.from_local_datetime(&day.into()).unwrap().to_utc()
}

impl Rental {
    pub async fn begun(world: &World, id: String, was_invited: bool, item: Option<usize>) -> Self {
        let subscription =
            text(&world.app.admin.get(&format!("/reservations/{id}")).await.ok()["subscriptionId"]);
        let first_bill = time(
            &world.app.stripe().get(&format!("/subscriptions/{subscription}")).await.ok()["billing_cycle_anchor"],
        );
        let chosen = Vec::from_iter(item.map(|tier| (first_bill, None, tier)));
        Self {
            id,
            subscription,
            first_bill,
            was_invited,
            rents: Vec::new(),
            ends_at: None,
            item,
            unbilled_until: None,
            chosen,
            refunded: Vec::new(),
            owed: 0,
        }
    }

    pub fn goes_on_at(&self, now: Time) -> bool {
        self.ends_at.is_none_or(|end| now < end)
    }

    fn bills(&self) -> impl Iterator<Item = Time> {
        (0..).map(|months| self.first_bill + Months::new(months))
    }

    pub fn next_bill(&self, now: Time) -> Time {
        self.bills().find(|bill| *bill > now).unwrap()
    }

    pub fn choose(&mut self, tier: Option<usize>, is_now: bool, now: Time) {
        // Days that an earlier item paid for cannot be credited through this one.
        let is_paid_ahead = tier.is_none() && self.unbilled_until > Some(now);
        let at = if is_now && !is_paid_ahead { now } else { self.next_bill(now) };
        self.unbilled_until =
            if self.item.is_none() { Some(at) } else { self.unbilled_until.filter(|_| !is_now) };
        self.item = tier;
        self.chosen = cut(&self.chosen, Some(at));
        match (self.chosen.last_mut(), tier) {
            (Some(last), Some(tier)) if (last.1, last.2) == (Some(at), tier) => last.1 = None,
            _ => self.chosen.extend(tier.map(|tier| (at, None, tier))),
        }
    }

    pub fn leave(&mut self, is_now: bool, now: Time) {
        let is_only_booked = now < self.first_bill && !self.was_invited;
        self.ends_at = Some(if is_now || is_only_booked { now } else { self.next_bill(now) });
    }

    fn cover(&self) -> Vec<Period> {
        cut(&self.chosen, self.ends_at)
    }

    pub async fn invoices(&self, world: &World) -> Vec<Value> {
        let page = world
            .app
            .stripe()
            .get(&format!("/invoices?limit=100&subscription={}", self.subscription))
            .await
            .ok();
        page["data"].as_array().unwrap().clone()
    }

    /// All that the card has paid.
    pub async fn charged(&self, world: &World) -> i64 {
        self.invoices(world).await.iter().map(|invoice| amount(invoice, "amount_paid")).sum()
    }

    /// The month's row, if it should have one.
    fn row(&self, month: NaiveDate, invoices: &[Value]) -> Option<Value> {
        let (start, end, cover) = (start_of(month), start_of(month + Months::new(1)), self.cover());
        let period = |(from, to, tier): &Period| {
            let mut to = *to;
            // A change of tier after the month is no end.
            while let Some(next) = cover.iter().find(|next| Some(next.0) == to && next.0 >= end) {
                to = next.1;
            }
            json!([day(*from), to.map(day), TIERS[*tier] * 500])
        };
        let periods = Vec::from_iter(
            cover
                .iter()
                .filter(|(from, to, _)| *from < end && to.is_none_or(|to| to > start))
                .map(period),
        );
        let (mut has_line, mut premium, mut credit, mut refunded, mut due) = (false, 0, 0, 0, 0);
        for invoice in invoices {
            for line in invoice["lines"]["data"].as_array().unwrap() {
                let (cents, from) = (amount(line, "amount"), time(&line["period"]["start"]));
                let own_month =
                    match line["parent"]["subscription_item_details"]["proration"] == true {
                        true => month_of(from),
                        false => {
                            month_of(self.first_bill)
                                + Months::new(
                                    self.bills().take_while(|bill| *bill < from).count() as u32
                                )
                        }
                    };
                if line["pricing"]["price_details"]["product"] != sandbox::INSURANCE_PRODUCT_ID
                    || cents == 0
                    || own_month != month
                {
                    continue;
                }
                let back = match self.refunded.contains(&invoice["id"]) {
                    true if cents > 0 => {
                        (cents - self.credited_since(invoice, line, invoices)).max(0)
                    }
                    true => cents,
                    false => 0,
                };
                let total = amount(invoice, "total");
                (has_line, premium, credit, refunded) = (
                    true,
                    premium + cents.max(0),
                    credit + (-cents).max(0) + back,
                    refunded + back,
                );
                if owed_on(invoice) > 0 {
                    due += cents
                        - (2 * cents * (total - owed_on(invoice)).max(0) + total) / (2 * total);
                }
            }
        }
        (has_line || !periods.is_empty()).then(|| json!([periods, premium, credit, refunded, due]))
    }

    /// What a later invoice gave back of this line's time.
    fn credited_since(&self, invoice: &Value, line: &Value, invoices: &[Value]) -> i64 {
        let later = invoices.iter().filter(|other| {
            other["id"] != invoice["id"]
                && amount(other, "created") >= amount(invoice, "created")
                && !self.refunded.contains(&other["id"])
        });
        let credits =
            later.flat_map(|other| other["lines"]["data"].as_array().unwrap()).filter(|other| {
                amount(other, "amount") < 0
                    && other["pricing"]["price_details"] == line["pricing"]["price_details"]
                    && other["period"]["end"] == line["period"]["end"]
                    && time(&other["period"]["start"]) >= time(&line["period"]["start"])
            });
        credits
            .min_by_key(|credit| time(&credit["period"]["start"]))
            .map_or(0, |credit| -amount(credit, "amount"))
    }
}

fn cut(periods: &[Period], end: Option<Time>) -> Vec<Period> {
    let begun = periods.iter().filter(|period| end.is_none_or(|end| period.0 < end));
    begun.map(|(from, to, tier)| (*from, to.iter().chain(&end).min().copied(), *tier)).collect()
}

fn owed_on(invoice: &Value) -> i64 {
    match invoice["status"].as_str().unwrap() {
        "draft" => amount(invoice, "total"),
        "open" => amount(invoice, "amount_remaining"),
        _ => 0,
    }
}

/// The net due of each month as it was filed.
#[derive(Default)]
pub struct Filings(BTreeMap<NaiveDate, i64>);

impl Filings {
    /// Checks every rental, this month and an earlier one, and the dashboard. It may then file that earlier month.
    pub async fn check(
        &mut self,
        world: &World,
        lives: &mut [Life],
        earlier: NaiveDate,
        files: bool,
    ) {
        let (app, months) = (&world.app, [month_of(world.now), earlier]);
        let mut reports = Vec::new();
        for month in months {
            reports.push(app.coverage(&month.format("%Y-%m").to_string()).await[0].clone());
        }
        let month_end = start_of(world.today.with_day(1).unwrap() + Months::new(1));
        let (mut rented, mut insured, mut revenue) = (0, 0, 0);
        for life in lives {
            let context = life.context();
            for rental in &mut life.rentals {
                let (invoices, cover) = (rental.invoices(world).await, rental.cover());
                rental.owed = invoices.iter().map(owed_on).sum();
                let known = app.admin.get(&format!("/reservations/{}", rental.id)).await.ok();
                let shown = known["cover"].as_array().unwrap().iter().map(|period| {
                    json!([period["startsAt"], period["endsAt"], period["amountCents"]])
                });
                assert_eq!(
                    json!([
                        Vec::from_iter(shown),
                        known["endsAt"],
                        known["rentCents"],
                        known["overdueCents"]
                    ]),
                    json!([
                        Vec::from_iter(cover.iter().map(|(from, to, tier)| (
                            from,
                            to,
                            TIERS[*tier]
                        ))),
                        rental.ends_at,
                        rental
                            .rents
                            .iter()
                            .rfind(|(from, _)| rental.ends_at.is_none_or(|end| *from < end))
                            .map_or(RENT, |(_, rent)| *rent),
                        rental.owed
                    ]),
                    "{context}"
                );
                for (month, report) in months.iter().zip(&reports) {
                    let row = report["rows"]
                        .as_array()
                        .into_iter()
                        .flatten()
                        .find(|row| row["reservation_id"] == rental.id)
                        .map(|row| {
                            let periods = row["periods"].as_array().unwrap().iter().map(|period| {
                                json!([
                                    period["from"],
                                    period["to"],
                                    period["coverage_limit_cents"]
                                ])
                            });
                            json!([
                                Vec::from_iter(periods),
                                row["premium_cents"],
                                row["credit_cents"],
                                row["refunded_cents"],
                                row["due_cents"]
                            ])
                        });
                    assert_eq!(row, rental.row(*month, &invoices), "{month} {context}");
                }
                let lasts = |from: Time, to: Option<Time>| {
                    from < month_end && to.is_none_or(|to| to >= month_end)
                };
                rented += i64::from(lasts(rental.first_bill, rental.ends_at));
                for (.., tier) in cover.iter().filter(|(from, to, _)| lasts(*from, *to)) {
                    (insured, revenue) = (insured + 1, revenue + TIERS[*tier]);
                }
                if cover.windows(2).any(|pair| pair[0].1 < Some(pair[1].0)) {
                    *life.done.entry("have a break in cover".to_owned()).or_default() += 1;
                }
            }
        }
        assert_says(
            &world.console.reads("/console/dashboard").await,
            &[&format!("(MRR) ${} ", revenue / 100), &format!("({insured} of {rented})")],
        );
        let afresh = "SELECT w.* FROM reservations r, work_out_months(r.id, '-infinity') w";
        let differing = format!(
            "((TABLE rental_months EXCEPT {afresh}) UNION ALL ({afresh} EXCEPT TABLE rental_months)) d"
        );
        assert_eq!(app.count(&differing).await, 0, "a kept month is behind its sources");

        let (name, net_due) = (
            earlier.format("%Y-%m").to_string(),
            reports[1]["settlement"]["net_due_cents"].as_i64(),
        );
        let unsettled = app.admin.get("/reports/unsettled_months").await.ok();
        let listed =
            unsettled["data"].as_array().unwrap().iter().find(|standing| standing["month"] == name);
        let to_settle = listed.map(|standing| {
            amount(standing, "net_due_cents") - amount(standing, "filed_net_due_cents")
        });
        match self.0.get(&earlier) {
            Some(filed) => {
                assert_eq!(to_settle.unwrap_or(0), net_due.unwrap_or(0) - filed, "{name}")
            }
            None => assert_eq!(to_settle, net_due, "{name}"),
        }
        if files {
            let form = world
                .console
                .form_on(&format!("/console/reports?month={name}"), "file_report")
                .await;
            world.console.send_twice(&form).await.expect(303);
            self.0.insert(earlier, net_due.unwrap_or(0));
        }
    }
}
