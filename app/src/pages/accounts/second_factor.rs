//! Setting up two-step sign-in, and its second step.

use accounts::{second_factor, users};
use domain::accounts::{
    BothProofs, CodeProof, PasswordProof, RecoveryCodes, Role, SecondFactorSecret, User,
};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Routes, SECOND_FACTOR, Screen, Visit, local_path};

pub const CODE_PAGE: &str = "/sign-in/code";

pub fn routes() -> Routes {
    Routes::default().page(SECOND_FACTOR, settings).page(CODE_PAGE, second_step)
}

fn title() -> &'static str {
    t!("two-step-sign-in")
}

fn purpose() -> &'static str {
    t!("second-factor-lead")
}

fn state(user: &User) -> impl IntoView + use<> {
    match user.has_second_factor {
        true => badge(Tone::Good, t!("turned-on")),
        false => badge(Tone::Neutral, t!("turned-off")),
    }
}

/// For the account's page.
pub fn card(user: &User) -> AnyView {
    let words =
        if user.has_second_factor { t!("second-factor-manage-summary") } else { t!("set-it-up") };
    let state = state(user);
    view! {
        <Card title=title()>
            <p>{state}" "{purpose()}</p>
            <p>
                <a href=SECOND_FACTOR>{words}</a>
            </p>
        </Card>
    }
    .into_any()
}

fn code_field(hint: &'static str) -> impl IntoView {
    view! { <Field name="code" label=t!("code") autocomplete="one-time-code" hint /> }
}

fn either_code_field() -> impl IntoView {
    code_field(t!("second-factor-code-hint"))
}

fn password_field() -> impl IntoView {
    view! {
        <Field
            name="password"
            label=t!("password")
            kind="password"
            autocomplete="current-password"
        />
    }
}

async fn settings(visit: Visit) -> Answer {
    let (accounts, caller) = (visit.services().accounts(), visit.caller_before_second_factor()?);
    let user = users::get(accounts, caller, caller.user_id()?).await?;
    let begun = second_factor::begun(accounts, caller).await?;
    let codes_left = second_factor::recovery_codes_left(accounts, caller).await?;
    let is_required = visit.organisation.requires_second_factor && user.role != Role::Member;
    let shows_recovery_codes =
        visit.submission.as_ref().is_some_and(|submission| submission.is_done());

    Ok(Screen::narrow(title(), move || {
        let step = match begun {
            _ if shows_recovery_codes => view! {
                <div>
                    <a href="/" class="button">
                        {t!("i-have-saved-them")}
                    </a>
                </div>
            }
            .into_any(),
            _ if user.has_second_factor => view! {
                <Form action=ChangeSecondFactor::PATH class="card grid gap-5">
                    <p>{t!("second-factor-codes-left", count = codes_left)}</p>
                    <p>{t!("second-factor-move-hint")}</p>
                    {password_field()}
                    {either_code_field()}
                    <div class="flex flex-wrap gap-3">
                        <button class="button button-quiet">
                            {t!("second-factor-new-codes-button")}
                        </button>
                        <button class="button button-danger" name="removes:json" value="true">
                            {t!("second-factor-off-button")}
                        </button>
                    </div>
                </Form>
            }
            .into_any(),
            Some(secret) => scan(secret),
            None => view! {
                <Form action=BeginSecondFactor::PATH class="card grid gap-5">
                    {password_field()}
                    <Submit>{t!("continue")}</Submit>
                </Form>
            }
            .into_any(),
        };
        let (state, must_set_up) = (state(&user), is_required && !user.has_second_factor);
        view! {
            <Heading title=title() lead=purpose()>
                {state}
            </Heading>
            {must_set_up
                .then(|| {
                    view! { <p class="callout callout-warning">{t!("second-factor-required")}</p> }
                })}
            {step}
        }
    }))
}

fn scan(secret: SecondFactorSecret) -> AnyView {
    let groups: Vec<String> =
        Vec::from_iter(secret.secret.chars()).chunks(4).map(String::from_iter).collect();
    view! {
        <Form action=ConfirmSecondFactor::PATH class="card grid justify-items-start gap-5">
            <p>{t!("second-factor-scan-hint")}</p>
            {qr_code(&secret.uri, t!("second-factor-qr-alt").to_owned())}
            <code class="select-all">{groups.join(" ")}</code>
            {code_field(t!("second-factor-first-code-hint"))}
            <Submit>{t!("second-factor-on-button")}</Submit>
        </Form>
    }
    .into_any()
}

async fn second_step(_: Visit) -> Answer {
    Ok(Screen::narrow(title(), || {
        view! {
            <Heading title=title() />
            <Form action=GiveCode::PATH class="card grid gap-5">
                {either_code_field()}
                <Submit>{t!("sign-in")}</Submit>
            </Form>
            <p>{t!("second-factor-lost-hint")}{how_to_reach()}</p>
        }
    }))
}

#[server(input = Json, endpoint = "give_code")]
async fn give_code(#[server(flatten)] proof: CodeProof) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (challenge, next) =
        visit.signing_in.clone().map(|begun| (begun.secret, begun.next)).unwrap_or_default();
    let user = second_factor::answer_challenge(
        visit.services().accounts(),
        &visit.request,
        &challenge,
        &proof,
    )
    .await?;
    visit.start_session(user).await?;
    Ok(Next::go(local_path(&next)))
}

#[server(input = Json, endpoint = "begin_second_factor")]
async fn begin_second_factor(#[server(flatten)] proof: PasswordProof) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let caller = visit.caller_before_second_factor()?;
    second_factor::begin(visit.services().accounts(), caller, visit.request.address, &proof)
        .await?;
    Ok(Next::go(SECOND_FACTOR))
}

#[server(input = Json, endpoint = "confirm_second_factor")]
async fn confirm_second_factor(#[server(flatten)] proof: CodeProof) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let caller = visit.caller_before_second_factor()?;
    let codes =
        second_factor::confirm(visit.services().accounts(), caller, visit.request.address, &proof)
            .await?;
    Ok(reveal(&codes))
}

fn reveal(codes: &RecoveryCodes) -> Next {
    Next::Reveal {
        label: t!("second-factor-recovery-codes").to_owned(),
        secret: codes.recovery_codes.join("\n"),
    }
}

#[server(input = Json, endpoint = "change_second_factor")]
async fn change_second_factor(
    #[server(default)] removes: bool,
    #[server(flatten)] proofs: BothProofs,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    if !removes {
        let codes = second_factor::renew_recovery_codes(
            visit.services().accounts(),
            visit.caller()?,
            &visit.request,
            &proofs,
        )
        .await?;
        return Ok(reveal(&codes));
    }
    second_factor::remove(visit.services().accounts(), visit.caller()?, &visit.request, &proofs)
        .await?;
    Ok(Next::announce(t!("second-factor-off-notice"), SECOND_FACTOR))
}
