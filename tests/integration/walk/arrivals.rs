//! How a family comes to be a member: through a partner, at an agent's desk, or in an imported file.

use std::collections::BTreeMap;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::life::Origin;
use super::{Held, LIVES_A_SERVER, Life, World, plus};
use crate::support::*;

const RELATIVES: [(&str, &str); 3] =
    [("spouse", "1992-04-15"), ("child", "2020-01-01"), ("child", "2022-01-01")];

impl Life {
    pub async fn begin(world: &World, seed: u64, number: u64) -> Self {
        let mut random = StdRng::seed_from_u64((seed << 32) + number);
        let digits = [25, 5, 1].map(|unit| (number % LIVES_A_SERVER / unit % 5) as usize);
        let tag: String = digits.iter().map(|digit| ['b', 'f', 'g', 'k', 'z'][*digit]).collect();
        let mut life = Self {
            name: format!("seed {seed}, walk {number}"),
            origin: [Origin::Partner, Origin::Partner, Origin::Desk, Origin::Import]
                [number as usize % 4],
            phone: format!("+9198765{}{}{}77", digits[0], digits[1], digits[2]),
            member: Member {
                id: String::new(),
                email: format!("{tag}.walker@example.com"),
                client: world.app.admin.clone(),
            },
            // Some imported families leave at once, while most of what they paid can still go back.
            leaves_in: if number % 16 == 3 {
                Some(0)
            } else {
                random.random_ratio(1, 5).then(|| random.random_range(3..20))
            },
            deposited: 100 * *[150, 150, 5000, 40_000, 40_000].choose(&mut random).unwrap(),
            random,
            tag,
            browser: None,
            has_agent: false,
            wallet: String::new(),
            family: Vec::new(),
            deaths: [None; 4],
            held: Vec::new(),
            cash: 0,
            link: None,
            rentals: Vec::new(),
            is_tenant: number % 5 < 2,
            erased: None,
            story: Vec::new(),
            done: BTreeMap::new(),
        };
        match life.origin {
            Origin::Import => life.import(world).await,
            _ => life.enrol(world).await,
        }
        .unwrap_or_else(|| panic!("{}", life.context()));
        life.take_over(world).await;
        life.sign_in(world).await;
        life.wallet = world.app.open_wallet(&life.member, life.deposited / 100).await;
        let linked = world
            .app
            .admin
            .put(&life.member.path("/wallet"), json!({ "account_id": life.wallet }))
            .await;
        life.note("link a wallet", &Value::Null, linked).unwrap();
        if life.random.random_ratio(1, 4) {
            let (admin, path) = (&world.app.admin, life.member.path("/wallet"));
            life.note("unlink the wallet", &Value::Null, admin.delete(&path).await).unwrap();
            admin.put(&path, json!({ "account_id": life.wallet })).await.ok();
        }
        life
    }

    async fn enrol(&mut self, world: &World) -> Option<()> {
        let own = with(
            profile(&self.first_name(0)),
            json!({ "phone": self.phone, "email": self.member.email }),
        );
        let user = if self.origin == Origin::Partner {
            let member = world.app.anyone.partner_member(&world.partner_key, &self.tag).await;
            self.note(
                "onboard",
                &own,
                member.client.post(&member.path("/complete_onboarding"), own.clone()).await,
            )?
        } else {
            self.has_agent = true;
            self.note("enrol", &own, world.agent.post("/users", own.clone()).await)?
        };
        (self.member.id, self.family) = (text(&user["id"]), vec![text(&user["self_dependant_id"])]);
        for (index, (relationship, born)) in RELATIVES.into_iter().enumerate() {
            let relative = person(relationship, &self.first_name(index + 1), born);
            let added = self.note(
                "add",
                &relative,
                world.app.admin.post(&self.member.path("/dependants"), relative.clone()).await,
            )?;
            self.family.push(text(&added["id"]));
        }
        Some(())
    }

    /// Half of the files are imported twice, with the first undone.
    async fn import(&mut self, world: &World) -> Option<()> {
        let (admin, start, paid) = (
            &world.app.admin,
            self.near(world.today, -300..0),
            *[0, 5000, 10_957].choose(&mut self.random).unwrap(),
        );
        let paid = if self.leaves_in == Some(0) { 10_957 } else { paid };
        let (tag, holder, number) = (self.tag.clone(), self.first_name(0), self.new_number());
        let mut file = format!(
            "family_id,relationship,first_name,last_name,date_of_birth,gender,phone,email,policy_number,start_date,end_date,paid\n{tag},self,{holder},Rao,1990-06-21,f,{},{},{number},{start},{},{paid}\n",
            self.phone,
            self.member.email,
            plus(start, 365)
        );
        for (index, (relationship, born)) in RELATIVES.into_iter().enumerate() {
            file += &format!(
                "{tag},{relationship},{},Rao,{born},f,,,,,,\n",
                self.first_name(index + 1)
            );
        }
        let path = format!("/users/import?benefit_id={}", world.benefit);
        let report = self.note(
            "import",
            &json!([start, paid]),
            admin.post_bytes(&path, file.clone()).await,
        )?;
        if self.random.random_bool(0.5) {
            let undo = format!("/member_imports/{}/undo", text(&report["import_id"]));
            self.note("undo the import", &Value::Null, admin.post(&undo, json!({})).await)?;
            world.app.run_jobs().await;
            self.note("import", &Value::Null, admin.post_bytes(&path, file).await)?;
        }
        let policy =
            admin.get(&format!("/insurance_policies?q={number}")).await.ok()["data"][0].clone();
        self.member.id = text(&policy["primary_user_id"]);
        let id_of = |person: usize| {
            policy["dependants"]
                .as_array()
                .unwrap()
                .iter()
                .find(|one| one["first_name"] == self.first_name(person))
                .map(|one| text(&one["id"]))
        };
        self.family = (0..4).map(id_of).collect::<Option<_>>()?;
        let mut held = Held::new(world, policy, [true; 4], self.deaths);
        held.reckoning.activated_on = Some(start);
        self.held.push(held);
        self.cash = paid * 100;
        Some(())
    }

    async fn take_over(&mut self, world: &World) -> Option<()> {
        let slip = world.app.admin.post(&self.member.path("/handover_links"), json!({})).await;
        let token = text(&self.note("print a slip", &Value::Null, slip)?["url"])
            .rsplit('/')
            .next()?
            .to_owned();
        let details = json!({ "token": token, "date_of_birth": "1990-06-21", "email": self.member.email, "password": PASSWORD });
        self.note(
            "take over",
            &Value::Null,
            world.app.anyone.post("/auth/take_over", details).await,
        )
        .map(drop)
    }

    pub async fn sign_in(&mut self, world: &World) {
        self.member.client = match self.origin {
            Origin::Partner => {
                world.app.anyone.partner_member(&world.partner_key, &self.tag).await.client
            }
            _ => world.app.token_of(&self.member.email).await,
        };
        let link = world.app.admin.post(&self.member.path("/sign_in_links"), json!({})).await;
        let url = text(&self.note("make a sign-in link", &Value::Null, link).unwrap()["url"]);
        self.browser =
            Some(world.app.anyone.with_session_from(&world.app.anyone.follow_link(&url).await));
    }
}
