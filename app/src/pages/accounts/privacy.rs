//! The privacy notice, a member's consent to it, and their copy of their data.

use accounts::{privacy, users};
use domain::accounts::{Role, User};
use domain::ids::UserId;
use domain::operations::organisation::Organisation;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::File;
use services::personal_data;

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Routes, Screen, Visit};

const PRIVACY: &str = "/privacy";
const MY_DATA: &str = "/account/my-data.json";

pub fn routes() -> Routes {
    Routes::default().page(PRIVACY, notice).page(MY_DATA, own_data)
}

fn title() -> &'static str {
    t!("privacy-notice")
}

/// The notice opens in another tab, so that the form keeps what was typed.
pub fn consent_box(is_at_the_desk: bool) -> AnyView {
    let label = match is_at_the_desk {
        true => t!("privacy-desk-consent"),
        false if Visit::current().is_ok_and(|visit| !visit.organisation.sells_health) => {
            t!("privacy-tenant-consent")
        }
        false => t!("privacy-own-consent"),
    };
    view! {
        <div class="grid gap-1">
            <Checkbox name="accepts_privacy_notice" label checked=false />
            <p>
                <a href=PRIVACY target="_blank" class="inline-block py-1">
                    {t!("read-the-privacy-notice")}
                </a>
            </p>
        </div>
    }
    .into_any()
}

fn has_yet_to_accept(user: &User, organisation: &Organisation) -> bool {
    user.role == Role::Member && user.privacy_version != Some(organisation.privacy_version)
}

/// For a member who has not accepted the notice as it now is.
pub fn reminder(user: &User, organisation: &Organisation) -> Option<AnyView> {
    has_yet_to_accept(user, organisation).then(|| {
        view! {
            <p class="callout">
                {if organisation.sells_health {
                    t!("privacy-reminder")
                } else {
                    t!("privacy-tenant-reminder")
                }}" " <a href=PRIVACY>{t!("read-and-accept-it")}</a>
            </p>
        }
        .into_any()
    })
}

/// For a member's account page.
pub fn card(user: &User, visit: &Visit) -> Option<AnyView> {
    let accepted = user
        .privacy_accepted_at
        .map(|time| t!("privacy-accepted-at", time = visit.services().clock().written(time)));
    let reminder = reminder(user, &visit.organisation);
    (user.role == Role::Member).then(|| {
        view! {
            <Card title=t!(
                "your-data"
            )>
                {reminder.unwrap_or_else(|| view! { <p>{accepted}</p> }.into_any())} <p>
                    <a href=MY_DATA download>
                        {t!("privacy-download-link")}
                    </a>
                </p> <p>{t!("privacy-erasure-hint")}{how_to_reach()}</p>
            </Card>
        }
        .into_any()
    })
}

async fn notice(visit: Visit) -> Answer {
    let organisation = visit.organisation.clone();
    // What is held of a member from when health cover was on is still theirs to know.
    let (mut asks, mut health) = (false, organisation.sells_health);
    if let Some(caller) = visit.caller().ok().filter(|caller| caller.member_id().is_ok()) {
        let user = users::get(visit.services().accounts(), caller, caller.user_id()?).await?;
        asks = has_yet_to_accept(&user, &organisation);
        health = !super::profile::is_only_a_tenant(&visit, user.id).await?;
    }
    Ok(Screen::narrow(title(), move || {
        let part = |heading: &'static str, words: Vec<Option<String>>| {
            let paragraphs = words
                .into_iter()
                .flatten()
                .map(|words| view! { <p class="whitespace-pre-line">{words}</p> });
            view! {
                <section class="grid gap-2">
                    <h2>{heading}</h2>
                    {paragraphs.collect_view()}
                </section>
            }
        };
        let say = |applies: bool, words: &str| applies.then(|| words.to_owned());
        let studios = organisation.rents_studios;
        view! {
            <Heading
                title=title()
                lead=t!(
                    "privacy-controller", organisation = organisation.shown_name(), version = organisation.privacy_version
                )
            />
            <div class="card grid gap-6">
                {part(
                    t!("what-we-hold"),
                    vec![
                        say(health, t!("privacy-data-held")),
                        say(!health, t!("privacy-tenant-data-held")),
                        say(health, t!("privacy-health-data")),
                        say(studios, t!("privacy-studio-data")),
                    ],
                )}
                {part(
                    t!("privacy-purpose-heading"),
                    vec![
                        say(health, t!("privacy-purpose")),
                        say(health, t!("privacy-recipients")),
                        say(!health, t!("privacy-tenant-purpose")),
                        say(!health, t!("privacy-tenant-recipients")),
                    ],
                )}
                {part(
                    t!("your-choices"),
                    vec![
                        say(true, t!("privacy-rights")),
                        Some(t!("privacy-retention", years = organisation.retention_years)),
                        organisation.texts().privacy_notice,
                    ],
                )} {how_to_reach().map(|ways| view! { <p>{t!("privacy-complaints")}{ways}</p> })}
            </div>
            {asks
                .then(|| {
                    view! {
                        <Form action=AcceptPrivacyNotice::PATH>
                            {hidden("version", &organisation.privacy_version)}
                            <Submit>{t!("i-accept-this-notice")}</Submit>
                        </Form>
                    }
                })}
        }
    }))
}

async fn own_data(visit: Visit) -> Answer {
    data_of(&visit, visit.caller()?.member_id()?).await
}

pub async fn data_of(visit: &Visit, user_id: UserId) -> Answer {
    let data = personal_data::export(visit.services(), visit.caller()?, user_id).await?;
    let bytes = serde_json::to_vec_pretty(&data).map_err(platform::Error::from)?;
    Ok(Reply::File(File { name: "personal-data.json".to_owned(), bytes }))
}

#[server(input = Json, endpoint = "accept_privacy_notice")]
async fn accept_privacy_notice(version: i32) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    privacy::accept_as_shown(services.accounts(), caller, version).await?;
    Ok(Next::announce(t!("privacy-consent-notice"), "/my"))
}
