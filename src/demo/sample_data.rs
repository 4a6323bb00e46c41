//! Invented insurers and families, loaded through the same use cases that people use.

use accounts::{addresses, admin, family, passwords, profiles, users};
use anyhow::Context;
use app::DemoSignIn;
use chrono::{DateTime, Days, Months, TimeDelta, Utc};
use domain::accounts::{
    AccountUpdate, Credentials, PersonInput, ProfileInput, Relationship, Role, StaffInput,
    StaffLocations, UserFilter,
};
use domain::catalogue::{BenefitInput, ProviderInput};
use domain::ids::UserId;
use domain::operations::organisation::OrganisationInput;
use domain::paging::PageQuery;
use domain::policies::{Application, NomineeInput, PolicyUpdate};
use domain::premiums::{AutopayInput, BenefitEntityId, OrderInput, WalletLink};
use health::catalogue::{benefits, providers};
use health::policies::buying::purchase;
use health::policies::life::updates;
use health::premiums::{autopay, ordering, wallets};
use platform::{Actor, Caller, RequestInfo, organisation};
use serde::Deserialize;
use services::Services;

use super::{Simulation, sample_lockouts};

const PASSWORD: &str = "coverdesk-demo";
const SIGN_INS: [(&str, &str); 5] = [
    ("Admin", "admin@example.com"),
    ("Staff of one location", "staff@example.com"),
    ("Agent", "agent@example.com"),
    ("Member with a policy", "priya@example.com"),
    ("Member without one", "rohan@example.com"),
];

#[derive(Deserialize)]
struct Samples {
    providers: Vec<SampleProvider>,
    families: Vec<SampleFamily>,
    lockouts: sample_lockouts::Samples,
    organisation: OrganisationInput,
}

#[derive(Deserialize)]
struct SampleProvider {
    #[serde(flatten)]
    provider: ProviderInput,
    benefits: Vec<BenefitInput>,
}

#[derive(Deserialize)]
struct SampleFamily {
    email: String,
    address: String,
    /// Salutation, first name, last name, age, gender and relationship. The member comes first.
    people: Vec<(String, String, String, u32, String, String)>,
    policy: Option<SamplePolicy>,
    #[serde(default)]
    has_agent: bool,
}

#[derive(Deserialize)]
struct SamplePolicy {
    benefit: String,
    days_ago: i64,
    /// Whether the member tried to pay the annual premium.
    #[serde(default)]
    pays: bool,
    /// Whether the member switched autopay on.
    #[serde(default)]
    autopay: bool,
    /// What the wallet held, in paise, if not the usual amount.
    wallet: Option<i64>,
    /// What an admin did, and how many days after the purchase.
    updates: Vec<(i64, PolicyUpdate)>,
}

pub fn local_request() -> RequestInfo {
    RequestInfo {
        id: "demo".to_owned(),
        address: std::net::Ipv4Addr::LOCALHOST.into(),
        idempotency_key: None,
        only_reads: false,
        shown: None,
    }
}

/// The sample accounts that exist.
pub async fn sign_ins(services: &Services) -> anyhow::Result<Vec<DemoSignIn>> {
    let mut found = Vec::new();
    for (who, email) in SIGN_INS {
        let filter = UserFilter { role: None, q: Some(email.to_owned()) };
        if users::list(services.accounts(), &Caller::system(), &filter, &PageQuery::first(1))
            .await?
            .total
            > 0
        {
            found.push(DemoSignIn { who, email, password: PASSWORD });
        }
    }
    Ok(found)
}

pub async fn load(simulation: &Simulation, only_the_admin: bool) -> anyhow::Result<()> {
    let services = simulation.services.clone();
    let (now, was_held) = (services.clock().now(), services.clock().is_held());
    // The clock is set back, to give the samples a past.
    load_up_to(simulation, now, only_the_admin).await?;
    services.clock().hold_at(now);
    if !was_held {
        services.clock().release();
    }
    Ok(simulation.jobs.run_due_jobs().await?)
}

async fn load_up_to(
    simulation: &Simulation,
    now: DateTime<Utc>,
    only_the_admin: bool,
) -> anyhow::Result<()> {
    let services = simulation.services.clone();
    services.clock().hold_at(if only_the_admin { now } else { now - TimeDelta::days(600) });

    let text = |text: &str| Some(text.to_owned());
    let admin = StaffInput {
        name: text("Anita Desai"),
        email: text(SIGN_INS[0].1),
        password: text(PASSWORD),
        role: text("admin"),
        ..StaffInput::default()
    };
    let id = admin::create_staff(services.accounts(), &Caller::system(), &admin).await?.id;
    if only_the_admin {
        return Ok(());
    }
    let loader = Loader {
        sandbox: simulation.sandbox.clone(),
        services,
        admin: Caller::new(Actor::User { id, role: Role::Admin }),
        now,
    };
    let samples: Samples = serde_json::from_str(include_str!("samples.json"))?;
    organisation::update(&loader.services, &loader.admin, &samples.organisation).await?;
    organisation::set_logo(
        &loader.services,
        &loader.admin,
        Some(include_bytes!("logo.png").to_vec()),
    )
    .await?;
    for sample in samples.providers {
        let provider_id = Some(
            providers::create(loader.services.health(), &loader.admin, &sample.provider).await?.id,
        );
        for benefit in sample.benefits {
            benefits::create(
                loader.services.health(),
                &loader.admin,
                &BenefitInput { provider_id, ..benefit },
            )
            .await?;
        }
    }
    let agent = StaffInput {
        name: text("Kavita Joshi"),
        email: text(SIGN_INS[2].1),
        role: text("agent"),
        ..admin.clone()
    };
    let agent = admin::create_staff(loader.services.accounts(), &loader.admin, &agent).await?;
    for (number, family) in (1..).zip(samples.families) {
        loader.family(number, family, agent.id).await?;
    }
    let location_id =
        sample_lockouts::load(simulation, &loader.admin, samples.lockouts, now).await?;
    let staff = StaffInput {
        name: text("Sam Rivera"),
        email: text(SIGN_INS[1].1),
        role: text("staff"),
        locations: StaffLocations { location_ids: Some(vec![location_id]), all_locations: None },
        ..admin
    };
    admin::create_staff(loader.services.accounts(), &loader.admin, &staff).await?;
    Ok(())
}

struct Loader {
    sandbox: sandbox::Sandbox,
    services: Services,
    admin: Caller,
    now: DateTime<Utc>,
}

impl Loader {
    async fn family(
        &self,
        number: u32,
        sample: SampleFamily,
        agent_id: UserId,
    ) -> anyhow::Result<()> {
        let services = &self.services;
        let joined_at = self.now
            - TimeDelta::days(sample.policy.as_ref().map_or(400, |policy| policy.days_ago))
            - TimeDelta::minutes(i64::from(number) * 11);
        services.clock().hold_at(joined_at);
        let credentials = Credentials {
            email: Some(sample.email.clone()),
            password: Some(PASSWORD.to_owned()),
            accepts_privacy_notice: Some(true),
            code: None,
        };
        let user_id = passwords::sign_up(services.accounts(), &local_request(), &credentials)
            .await?
            .user_id()
            .context("sign-up gave no user")?;
        let member = Caller::new(Actor::User { id: user_id, role: Role::Member });
        addresses::confirm_for_demo(services.accounts(), &Caller::system(), user_id, &sample.email)
            .await?;

        let mut people = sample.people.into_iter().map(
            |(salutation, first_name, last_name, age, gender, relationship)| PersonInput {
                date_of_birth: Some(
                    (self.now.date_naive()
                        - Months::new(age * 12)
                        - Days::new(u64::from(20 + (number * 37 + age * 11) % 300)))
                    .to_string(),
                ),
                salutation: Some(salutation),
                first_name: Some(first_name),
                last_name: Some(last_name),
                gender: Some(gender),
                relationship: Some(relationship),
            },
        );
        let PersonInput { salutation, first_name, last_name, date_of_birth, gender, .. } =
            people.next().context("a sample family is empty")?;
        let phone = Some(format!("+9155501001{number:02}"));
        let profile = ProfileInput {
            salutation,
            first_name,
            last_name,
            date_of_birth,
            gender,
            phone,
            email: None,
            address: Some(sample.address),
        };
        profiles::save(services.accounts(), &member, user_id, &profile).await?;
        if sample.has_agent {
            let agent_id = Some(agent_id.to_string());
            let update = AccountUpdate { agent_id, ..AccountUpdate::default() };
            admin::update(services.accounts(), &self.admin, user_id, &update).await?;
        }

        let mut application = Application::default();
        for person in people {
            let added = family::add(services.accounts(), &member, user_id, &person).await?.record;
            application.dependant_ids.get_or_insert_default().push(added.id);
            if added.person.relationship == Relationship::Spouse {
                application.nominee_details = Some(NomineeInput::dependant(added.id));
            }
        }
        match sample.policy {
            Some(policy) => self.policy(&member, user_id, application, policy).await,
            None => Ok(()),
        }
    }

    async fn policy(
        &self,
        member: &Caller,
        user_id: UserId,
        mut application: Application,
        sample: SamplePolicy,
    ) -> anyhow::Result<()> {
        let services = &self.services;
        let benefits = benefits::all(services.health(), member).await?;
        application.benefit_id = benefits
            .iter()
            .find(|benefit| benefit.name == sample.benefit)
            .map(|benefit| benefit.id);
        application.dependant_ids.get_or_insert_default();
        let policy = purchase::purchase(services.health(), member, user_id, &application).await?;
        if let Some(balance) = sample.wallet {
            wallets::link(
                services.health(),
                &self.admin,
                user_id,
                &WalletLink {
                    account_id: Some(self.sandbox.open_wallet(balance).await?),
                    shared: None,
                },
            )
            .await?;
        }
        if sample.pays {
            let benefit_entity_id = Some(BenefitEntityId { policy_id: policy.id }.to_string());
            ordering::pay(
                services.health(),
                member,
                &OrderInput { benefit_entity_id, ..OrderInput::default() },
            )
            .await?;
        }
        if sample.autopay {
            autopay::switch(
                services.health(),
                member,
                user_id,
                policy.id,
                &AutopayInput { enabled: Some(true) },
            )
            .await?;
        }
        for (days_later, update) in sample.updates {
            services.clock().hold_at(policy.created_at + TimeDelta::days(days_later));
            updates::update(services.health(), &self.admin, policy.id, &update).await?;
        }
        Ok(())
    }
}
