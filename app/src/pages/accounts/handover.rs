//! The slip with which an enrolled member takes over their account, and the page that it opens.

use accounts::handover;
use domain::accounts::TakeOver;
use domain::ids::UserId;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::sign_in::NewPassword;
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, DESK, Next, Screen, Visit};

/// For a member who is being served, and cannot sign in yet.
pub fn handover_card(visit: &Visit) -> Option<AnyView> {
    let id = visit.served.as_ref().filter(|member| member.awaits_handover())?.id;
    Some(
        view! {
            <Card title=t!("their-own-account")>
                <Form action=CreateHandoverSlip::PATH class="grid gap-3">
                    {hidden("user_id", &id)}
                    <p>{t!("handover-card-hint")}</p>
                    <Submit class="button button-quiet">{t!("make-a-slip")}</Submit>
                </Form>
            </Card>
        }
        .into_any(),
    )
}

#[server(input = Json, endpoint = "create_handover_slip")]
async fn create_handover_slip(user_id: UserId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let link = handover::create_link(visit.services().accounts(), visit.caller()?, user_id).await?;
    Ok(Next::go(format!("/take-over/{}/slip", link.url.rsplit('/').next().unwrap_or_default())))
}

pub async fn slip(visit: Visit) -> Answer {
    let ((services, caller), secret) = (visit.context()?, visit.path_value("handover"));
    let member = handover::member_of(services.accounts(), caller, secret).await?;
    let (url, organisation) =
        (handover::url_of(services.accounts(), secret), visit.organisation.shown_name().to_owned());
    let url = match &member.language {
        Some(tag) => format!("{url}?language={tag}"),
        None => url,
    };
    Ok(Screen::narrow(t!("your-own-account"), move || {
        view! {
            <p class="callout callout-warning print:hidden">{t!("handover-print-hint")}</p>
            <div class="card grid justify-items-start gap-4">
                <h1>{t!("your-account-with-organisation", organisation = organisation)}</h1>
                <p class="text-lg font-semibold">
                    <bdi>{member.display_name().to_owned()}</bdi>
                </p>
                {qr_code(&url, t!("handover-qr-alt").to_owned())}
                <p>{t!("handover-slip-instructions")}</p>
                <p>{t!("handover-slip-warning")}</p>
                <code class="text-sm break-all">{url.clone()}</code>
            </div>
            <div class="print:hidden">
                <a href=DESK class="button">
                    {t!("back-to-the-desk")}
                </a>
            </div>
        }
    }))
}

pub async fn take_over(visit: Visit) -> Answer {
    let token = visit.path_value("handover").to_owned();
    handover::check_link(visit.services().accounts(), &token).await?;
    Ok(Screen::narrow(t!("take-over-your-account"), move || {
        view! {
            <Heading title=t!("take-over-your-account") lead=t!("handover-lead") />
            <Form action=TakeOverAccount::PATH class="card grid gap-5">
                {hidden("token", &token)}
                <BirthDate name="date_of_birth".to_owned() value=None />
                <Field name="email" label=t!("email") kind="email" autocomplete="username" />
                <NewPassword name="password" label=t!("password") />
                {super::privacy::consent_box(false)}
                <Submit>{t!("take-over-the-account")}</Submit>
            </Form>
        }
    }))
}

#[server(input = Json, endpoint = "take_over_account")]
async fn take_over_account(#[server(flatten)] details: TakeOver) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    visit
        .start_session(
            handover::take_over(visit.services().accounts(), &visit.request, &details).await?,
        )
        .await?;
    Ok(Next::announce(t!("handover-done-notice"), "/my"))
}
