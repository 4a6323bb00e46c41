//! After every step, a sample of the pages, papers and searches that concern a life.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::reckoning::{Day, PLANS};
use super::{Held, Life, World, amount};
use crate::support::*;

/// A page's words on ids and tokens are for programmers.
const JARGON: [&str; 2] = ["user id", "the token"];

fn written(day: NaiveDate) -> String {
    day.format("%-d %b %Y").to_string()
}

/// As in ₹3,00,000.
fn rupees(amount: i64) -> String {
    match (amount / 100_000, amount / 1000 % 100, amount % 1000) {
        (0, 0, units) => format!("₹{units}"),
        (0, thousands, units) => format!("₹{thousands},{units:03}"),
        (lakhs, thousands, units) => format!("₹{lakhs},{thousands:02},{units:03}"),
    }
}

impl Held {
    /// Today, or else the next that is covered, or else the last.
    fn present_day(&self, today: NaiveDate) -> Option<&Day> {
        self.covered_days.iter().find(|day| day.date >= today).or(self.covered_days.last())
    }
}

impl Life {
    /// `shown` must name those who are covered or will be, with their own days, and no other relative.
    pub fn check_names(&self, world: &World, held: &Held, shown: &str, place: &str) {
        let Some((first, last)) = held.covered_days.first().zip(held.covered_days.last()) else {
            return;
        };
        for person in 1..4 {
            let own = Vec::from_iter(
                held.covered_days.iter().filter(|day| day.people[person]).map(|day| day.date),
            );
            let is_named = match last.date < world.today {
                true => last.people[person],
                false => {
                    self.deaths[person].is_none()
                        && own.last().is_some_and(|end| *end >= world.today)
                }
            };
            let after = shown
                .split_once(&self.first_name(person))
                .map(|(_, after)| after.split(')').next().unwrap());
            let context = || {
                format!("person {person} in {place} of {}: {shown}\n{}", held.id(), self.context())
            };
            assert_eq!(after.is_some(), is_named, "{}", context());
            let edges = [
                own.first().filter(|day| **day > first.date),
                own.last().filter(|day| **day < last.date),
            ];
            for (after, edge) in after
                .into_iter()
                .flat_map(|after| edges.into_iter().flatten().map(move |edge| (after, edge)))
            {
                assert!(after.contains(&written(*edge)), "no {edge}: {}", context());
            }
        }
    }

    fn check_cover(&self, world: &World, held: &Held, shown: &str, place: &str) {
        self.check_names(world, held, shown, place);
        if let Some(day) = held.present_day(world.today) {
            let premium = rupees(PLANS[day.plan].annual + held.reckoning.rise);
            assert!(
                place == "the certificate" || shown.contains(&premium),
                "no {premium} in {place}: {shown}\n{}",
                self.context()
            );
            let facts = [
                rupees(PLANS[day.plan].sum_insured),
                written(held.covered_days.last().unwrap().date),
            ];
            assert!(
                facts.iter().all(|fact| shown.contains(fact)),
                "no {facts:?} in {place}: {shown}\n{}",
                self.context()
            );
        }
    }

    pub async fn check_what_is_shown(&mut self, world: &World) {
        self.check_search(world).await;
        if self.erased.is_some() {
            self.check_gone(world).await;
        }
        let Some(at) = (0..self.held.len()).choose(&mut self.random) else { return };
        self.check_pages(world, at).await;
        if self.erased.is_none() {
            self.check_link(world, at).await;
            if self.random.random_ratio(1, 8) {
                self.check_papers(world, at).await;
            }
        }
    }

    async fn check_search(&mut self, world: &World) {
        let upper = self.tag.to_uppercase();
        let terms = [
            self.phone[6..12].to_owned(),
            self.member.email.clone(),
            self.first_name(0),
            format!("W{upper}Q"),
        ];
        let kind = self.random.random_range(0..if self.erased == Some(true) { 2 } else { 4 });
        let found = world
            .app
            .admin
            .get(&format!("/insurance_policies?limit=100&q={}", terms[kind]))
            .await
            .ok();
        let is_meant = |held: &&Held| {
            self.erased.is_none() && (kind < 3 || !held.policy["external_policy_id"].is_null())
        };
        let ids = BTreeSet::from_iter(column(&found, "id").as_array().unwrap().iter().map(text));
        assert_eq!(
            ids,
            self.held.iter().filter(is_meant).map(Held::id).collect(),
            "{} {}",
            terms[kind],
            self.context()
        );
    }

    /// As one of those who may, it opens the policy's page or another, and follows two links from there.
    async fn check_pages(&mut self, world: &World, at: usize) {
        let (id, member) = (self.held[at].id(), &self.member.id);
        let mut ways = vec![
            (world.console.clone(), format!("/console/policies/{id}")),
            (world.console.clone(), format!("/console/members/{member}")),
        ];
        if let Some(browser) = &self.browser {
            ways.extend(
                [format!("/my/policies/{id}"), format!("/my/policies/{id}"), "/my".to_owned()]
                    .map(|page| (browser.clone(), page)),
            );
        }
        if self.has_agent && self.erased.is_none() {
            ways.extend(
                [
                    format!("/my/policies/{id}?for={member}"),
                    format!("/desk?q={}", self.first_name(0)),
                ]
                .map(|page| (world.desk.clone(), page)),
            );
        }
        let (browser, start) = ways.choose(&mut self.random).unwrap().clone();
        let (mut page, mut html) = self.open(&browser, &start, "").await;
        self.check_absent_from(&html, &page);
        if start.contains(&id) && self.erased.is_none() {
            let held = &self.held[at];
            let part = |title: &str, end: &str| {
                words_on(
                    html.split_once(&format!(">{title}<"))
                        .map_or("", |(_, rest)| rest.split(end).next().unwrap()),
                )
            };
            self.check_cover(
                world,
                held,
                &(part("Cover", "</section>") + &part("People covered", "</table>")),
                &page,
            );
            let due = amount(&held.account, "due_amount");
            let is_being_paid = held
                .entry(|entry| entry["state"] == "reported" || entry["state"] == "pending")
                .is_some();
            assert!(
                due == 0 || is_being_paid || html.contains(&rupees(due / 100)),
                "{due} is not on {page}: {}\n{}",
                words_on(&html),
                self.context()
            );
        }
        for _ in 0..2 {
            let main = html.split_once("<main").map_or("", |(_, rest)| rest);
            let links = main
                .split("<a ")
                .skip(1)
                .filter_map(|tag| tag.split_once("href=\"")?.1.split('"').next());
            let Some(link) = links
                .filter(|link| link.starts_with('/') && !link.contains("/exports/"))
                .choose(&mut self.random)
            else {
                return;
            };
            (page, html) = self.open(&browser, &unescaped(link), &page).await;
        }
    }

    /// Gives where it has led, and the page.
    async fn open(&self, browser: &Client, address: &str, from: &str) -> (String, String) {
        let browser = if from.is_empty() {
            browser.clone()
        } else {
            browser.header("referer", &format!("{}{from}", browser.base_url))
        };
        let mut address = address.to_owned();
        for _ in 0..5 {
            let answer = browser.get(address.split('#').next().unwrap()).await;
            let html = if answer.header("content-type").starts_with("text/html") {
                answer.text()
            } else {
                String::new()
            };
            let is_sound = answer.status < 400 && JARGON.iter().all(|words| !html.contains(words));
            assert!(
                is_sound,
                "{address} from {from}: {} {}\n{}",
                answer.status,
                words_on(&html),
                self.context()
            );
            if answer.status != 303 {
                return (address, html);
            }
            address = answer.header("location").to_owned();
        }
        panic!("{address} from {from} goes round in circles. {}", self.context());
    }

    /// A link shows its own policy, until a renewal has begun.
    async fn check_link(&self, world: &World, at: usize) {
        let Some(link) = &self.held[at].link else { return };
        let shown = words_on(&world.app.anyone.get(link).await.expect(200).text());
        let covers_today =
            |held: &Held| held.covered_days.iter().any(|day| day.date == world.today);
        let (mut meant, mut later) = (&self.held[at], &self.held[at]);
        let renews = |held: &Held, other: &Held| {
            other.policy["renewal_of"] == held.policy["id"]
                && !other.is("rejected")
                && !other.is("cancelled")
        };
        while let Some(renewal) =
            self.held.iter().find(|other| renews(later, other)).filter(|_| !covers_today(meant))
        {
            later = renewal;
            if renewal.covered_days.first().is_some_and(|day| day.date <= world.today) {
                meant = renewal;
            }
        }
        assert_eq!(
            shown.contains("This cover is in force"),
            covers_today(meant),
            "{shown}\n{}",
            self.context()
        );
        self.check_names(world, meant, &shown, "a verification link");
    }

    async fn check_papers(&mut self, world: &World, at: usize) {
        let (reader, held) = (self.reader(world), &self.held[at]);
        let certificate = reader.get(&self.member.policy_path(&held.policy, "/certificate")).await;
        let has_one =
            held.covered_days.last().is_some_and(|last| held.is_open() || last.date > world.today);
        assert_eq!(certificate.status, if has_one { 200 } else { 409 }, "{}", self.context());
        if has_one {
            self.check_cover(world, held, &pdf::text(&certificate.bytes), "the certificate");
        }
        let form = reader
            .get(&self.member.policy_path(&held.policy, "/enrollment_form"))
            .await
            .expect(200);
        let shown = pdf::text_as_written(&form.bytes);
        self.check_cover(
            world,
            held,
            &(shown.split("4. Nominee").next().unwrap().to_owned()
                + shown.split("5. Premium").last().unwrap()),
            "the enrolment form",
        );
    }
}
