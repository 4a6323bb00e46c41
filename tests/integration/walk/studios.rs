//! What happens to a family's studio and its insurance.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::rentals::{Rental, TIERS};
use super::{Life, World, amount, plus};
use crate::support::*;

impl Life {
    pub async fn rent(&mut self, world: &World) -> Option<()> {
        let done = match self.rentals.last().filter(|rental| rental.goes_on_at(world.now)) {
            None => self.move_in(world).await,
            Some(_) => match self.random.random_range(0..20) {
                0..8 => self.change_cover(world).await,
                8..11 => self.give_notice(world).await,
                11..17 => self.trouble_the_bills(world).await,
                _ => self.manage_the_rental(world).await,
            },
        };
        world.app.deliver_webhooks().await;
        done
    }

    fn rental(&mut self) -> &mut Rental {
        self.rentals.last_mut().unwrap()
    }

    fn noted(&mut self, what: &str, answer: Response) -> Option<Value> {
        self.note(what, &Value::Null, answer)
    }

    async fn move_in(&mut self, world: &World) -> Option<()> {
        let (app, client) = (&world.app, self.member.client.clone());
        if self.random.random_bool(0.5) {
            self.pay_the_rent(world).await;
        }
        let tier = [None, Some(0), Some(1)].choose(&mut self.random).copied()?;
        let (studio, price) =
            (app.studio(&world.location).await, tier.map(|tier: usize| &world.tiers[tier]));
        let way = self.random.random_range(0..4);
        let started = if way == 0 {
            let off_sale =
                app.admin.patch(&format!("/studios/{studio}"), json!({ "on_sale": false })).await;
            self.noted("take a studio off sale", off_sale);
            let invitation = json!({ "studioId": studio, "email": "t@example.com", "billingDay": self.random.random_range(1..=28) });
            let invitation =
                self.noted("invite", app.admin.post("/migration-invitations", invitation).await)?;
            let submission = json!({ "token": text(&invitation["url"]).rsplit('/').next(), "insurancePriceId": price });
            let started =
                self.noted("accept", client.post("/migration-submissions", submission).await);
            if started.is_none() || self.random.random_ratio(1, 3) {
                self.noted(
                    "withdraw",
                    app.admin
                        .delete(&format!("/migration-invitations/{}", text(&invitation["id"])))
                        .await,
                );
                return None;
            }
            started?
        } else {
            let start = (way == 1).then(|| plus(world.today, self.random.random_range(1..60)));
            let checkout =
                json!({ "studioId": studio, "insurancePriceId": price, "startDate": start });
            self.noted("rent", client.post("/checkout/initialize-lockout", checkout).await)?
        };
        app.pay_at(&started["checkoutUrl"]).await;
        let owes = self.rentals.iter().any(|rental| rental.owed > 0);
        assert!(!owes, "it was rented to someone who owes rent: {}", self.context());
        self.rentals
            .push(Rental::begun(world, text(&started["reservationId"]), way == 0, tier).await);
        Some(())
    }

    async fn change_cover(&mut self, world: &World) -> Option<()> {
        let tier = [None, Some(0), Some(1)].choose(&mut self.random).copied()?;
        let (is_now, id) = (self.random.random_bool(0.65), self.rental().id.clone());
        let choice = cover(
            tier.map_or("none", |tier: usize| &world.tiers[tier]),
            if is_now { "immediate" } else { "next_cycle" },
        );
        let (client, preview, change) =
            match self.rental().item.is_none() && self.random.random_bool(0.5) {
                true => (
                    self.member.client.clone(),
                    format!("/reservations/{id}/preview-insurance"),
                    format!("/reservations/{id}/add-insurance"),
                ),
                false => (
                    world.app.admin.clone(),
                    format!("/lockouts/{id}/preview-update"),
                    format!("/lockouts/{id}/update"),
                ),
            };
        let quote = self.noted("quote cover", client.post(&preview, choice.clone()).await)?;
        let before = self.rental().charged(world).await;
        let answer =
            client.post(&change, with(choice, json!({ "quoteId": quote["quoteId"] }))).await;
        self.note("change cover", &json!([tier.map(|tier| TIERS[tier]), is_now]), answer)?;
        let charged = self.rental().charged(world).await - before;
        assert_eq!(charged, amount(&quote, "cardNowCents"), "{quote} {}", self.context());
        if amount(&quote, "creditUsedCents") > 0 {
            self.count("pay for cover from credit");
        }
        self.rental().choose(tier, is_now, world.now);
        Some(())
    }

    async fn give_notice(&mut self, world: &World) -> Option<()> {
        let (client, path) =
            (self.member.client.clone(), format!("/reservations/{}", self.rental().id));
        if self.rental().ends_at.is_some() {
            self.noted("stay on", client.post(&format!("{path}/resume"), json!({})).await)?;
            self.rental().ends_at = None;
            return Some(());
        }
        let is_now = self.random.random_ratio(1, 4);
        let timing = json!({ "timing": if is_now { "immediate" } else { "next_cycle" } });
        self.note(
            "give notice",
            &timing,
            client.post(&format!("{path}/cancel"), timing.clone()).await,
        )?;
        self.rental().leave(is_now, world.now);
        Some(())
    }

    async fn trouble_the_bills(&mut self, world: &World) -> Option<()> {
        let (app, subscription) = (&world.app, self.rental().subscription.clone());
        let control = async |name: &str, body: Value| {
            app.sandbox
                .post(
                    &format!("/control/{name}"),
                    with(body, json!({ "subscription": subscription })),
                )
                .await
                .ok()
        };
        let owes = self.rental().owed > 0;
        let what = match self.random.random_range(0..6) {
            0..3 if owes => {
                control("last-retry", json!({ "marks_unpaid": true })).await;
                "be marked unpaid"
            }
            3 if owes => {
                control("last-retry", json!({})).await;
                self.rental().leave(true, world.now);
                let release = format!("/lockouts/{}/release", self.rental().id);
                self.noted("release", app.admin.post(&release, json!({})).await);
                "be ended by Stripe"
            }
            _ if owes => {
                control("card", json!({ "behaviour": "succeeds" })).await;
                return self.pay_the_rent(world).await;
            }
            0 | 1 => {
                control("card", json!({ "behaviour": "declines" })).await;
                "have a card that is declined"
            }
            2 | 3 => {
                let customer = text(
                    &app.stripe().get(&format!("/subscriptions/{subscription}")).await.ok()["customer"],
                );
                let credit = (-self.random.random_range(1..900)).to_string();
                app.stripe()
                    .form(&format!("/customers/{customer}"), &[("balance", &credit)])
                    .await
                    .ok();
                "be given credit"
            }
            _ => {
                let (invoices, refunded) =
                    (self.rental().invoices(world).await, self.rental().refunded.clone());
                let is_whole = |invoice: &&Value| {
                    amount(invoice, "total") > 0
                        && invoice["amount_paid"] == invoice["total"]
                        && !refunded.contains(&invoice["id"])
                };
                let invoice = invoices.iter().find(is_whole)?;
                app.refund(invoice, &invoice["total"].to_string()).await;
                self.rental().refunded.push(invoice["id"].clone());
                "have an invoice refunded"
            }
        };
        self.story.push(what.to_owned());
        self.count(what);
        Some(())
    }

    /// On every rental.
    pub async fn pay_the_rent(&mut self, world: &World) -> Option<()> {
        for rental in &mut self.rentals {
            let path = format!("/reservations/{}/invoices", rental.id);
            let invoices = world.app.admin.get(&path).await.ok();
            for invoice in invoices["data"]
                .as_array()?
                .iter()
                .filter(|invoice| amount(invoice, "overdueCents") > 0)
            {
                let page = world
                    .app
                    .admin
                    .get(&format!("{path}/{}/page", text(&invoice["id"])))
                    .await
                    .ok();
                world.app.pay_at(&page["url"]).await;
                *self
                    .done
                    .entry(format!("pay rent that is {}", text(&invoice["status"])))
                    .or_default() += 1;
            }
            rental.owed = 0;
        }
        self.story.push("pay the rent".to_owned());
        Some(())
    }

    async fn manage_the_rental(&mut self, world: &World) -> Option<()> {
        let (admin, path) = (&world.app.admin, format!("/lockouts/{}", self.rental().id));
        match self.random.random_range(0..4) {
            0 => {
                let policy =
                    json!({ "insurer": "Acme", "number": "1", "expiresOn": plus(world.today, 40) });
                self.noted(
                    "record an own policy",
                    admin.put(&format!("{path}/own-policy"), policy).await,
                )?
            }
            1 => self
                .noted("remove an own policy", admin.delete(&format!("{path}/own-policy")).await)?,
            _ => {
                let rent = self.random.random_range(20_000..40_000);
                let answer = self.noted(
                    "change the rent",
                    admin.put(&format!("{path}/rent"), json!({ "rentCents": rent })).await,
                )?;
                let next_bill = self.rental().next_bill(world.now);
                self.rental().rents.push((next_bill, rent));
                answer
            }
        };
        Some(())
    }
}
