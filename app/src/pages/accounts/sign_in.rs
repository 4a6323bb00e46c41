use accounts::passwords::Step;
use accounts::{links, passwords, provider_sign_in, sessions};
use domain::accounts::{Credentials, MIN_PASSWORD_CHARS};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::privacy::consent_box;
use super::second_factor::CODE_PAGE;
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, DemoSignIn, Next, Reply, Routes, Screen, SigningIn, Visit, local_path};

const PROVIDER: &str = "/sign-in/provider";

pub fn routes() -> Routes {
    Routes::default()
        .page("/sign-in", sign_in_page)
        .page("/sign-up", sign_up_page)
        .page("/sign-in/link/{secret}", follow_link)
        .page(PROVIDER, go_to_provider)
        .page(provider_sign_in::RETURN_PAGE, return_from_provider)
}

async fn sign_in_page(visit: Visit) -> Answer {
    let next = visit.query_value("next").unwrap_or_default();
    let sign_up = format!("/sign-up?{}", visit.uri.query().unwrap_or_default());
    let samples = visit.site.demo.clone().filter(|samples| !samples.is_empty());
    Ok(Screen::narrow(t!("sign-in"), move || {
        view! {
            <Heading title=t!("sign-in") />
            {provider_link(&visit)}
            <Form action=SignIn::PATH class="card grid gap-5">
                {hidden("next", &next)}
                <Field name="email" label=t!("email") kind="email" autocomplete="username" />
                <Field
                    name="password"
                    label=t!("password")
                    kind="password"
                    autocomplete="current-password"
                />
                <Submit>{t!("sign-in")}</Submit>
            </Form>
            {visit
                .services()
                .has_mail()
                .then(|| {
                    view! {
                        <p>
                            <a href="/reset-password">{t!("forgotten-your-password")}</a>
                        </p>
                    }
                })}
            <p>{t!("new-here")}" " <a href=sign_up>{t!("create-an-account")}</a></p>
            {samples.map(sample_accounts)}
        }
    }))
}

fn sample_accounts(samples: Vec<DemoSignIn>) -> impl IntoView {
    let rows = samples.into_iter().map(|sample| {
        [
            sample.who.into_any(),
            unbroken(sample.email.to_owned()),
            unbroken(sample.password.to_owned()),
        ]
    });
    view! {
        <Card title=t!(
            "demo-accounts"
        )>{table([t!("who"), t!("signs-in-as"), t!("with-password")], rows)}</Card>
    }
}

async fn sign_up_page(visit: Visit) -> Answer {
    // A choice that was made before is carried through.
    let next = visit.query_value("next").filter(|next| {
        ["/invitations/", "/buy/", "/rent/"].iter().any(|start| next.starts_with(start))
    });
    let lead = if next.is_some() { t!("sign-up-choice-kept-lead") } else { t!("sign-up-lead") };
    let sign_in = format!("/sign-in?{}", visit.uri.query().unwrap_or_default());
    Ok(Screen::narrow(t!("create-an-account"), move || {
        view! {
            <Heading title=t!("create-an-account") lead />
            {provider_link(&visit)}
            <Form action=SignUp::PATH class="card grid gap-5">
                {hidden("next", &next)}
                <Field name="email" label=t!("email") kind="email" autocomplete="username" />
                <NewPassword name="password" label=t!("password") />
                {consent_box(false)}
                <Submit>{t!("create-account")}</Submit>
            </Form>
            <p>{t!("already-have-one")}" " <a href=sign_in>{t!("sign-in")}</a></p>
        }
    }))
}

#[component]
pub fn NewPassword(name: &'static str, label: &'static str) -> impl IntoView {
    view! {
        <Field
            name
            label
            kind="password"
            autocomplete="new-password"
            hint=t!("at-least-count-characters", count = MIN_PASSWORD_CHARS)
        />
    }
}

/// Chat apps and mail scanners open links, and some run their scripts, so only the button spends it.
async fn follow_link(visit: Visit) -> Answer {
    let secret = visit.path_value("secret").to_owned();
    links::check(visit.services().accounts(), &secret).await?;
    Ok(Screen::narrow(t!("sign-in"), move || {
        view! {
            <Heading title=t!("sign-in") lead=t!("sign-in-link-lead") />
            <Form action=UseSignInLink::PATH>
                {hidden("secret", &secret)}<Submit>{t!("open-my-account")}</Submit>
            </Form>
        }
    }))
}

#[server(input = Json, endpoint = "use_sign_in_link")]
async fn use_sign_in_link(secret: String) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let member = links::redeem(visit.services().accounts(), &visit.request, &secret).await?;
    visit.start_session(member).await?;
    Ok(Next::go("/"))
}

fn provider_link(visit: &Visit) -> Option<AnyView> {
    let href = format!("{PROVIDER}?{}", visit.uri.query().unwrap_or_default());
    provider_sign_in::is_offered(visit.services().accounts()).then(|| {
        view! {
            <div>
                <a href=href class="button button-quiet">
                    {t!("use-single-sign-on")}
                </a>
            </div>
        }
        .into_any()
    })
}

async fn go_to_provider(visit: Visit) -> Answer {
    let departure = provider_sign_in::begin(visit.services().accounts()).await?;
    Ok(Reply::SignInAt(
        departure.url,
        SigningIn { secret: departure.secret, next: visit.next_or("/") },
    ))
}

async fn return_from_provider(visit: Visit) -> Answer {
    let secret = visit.signing_in.as_ref().map(|begun| begun.secret.as_str());
    let (state, code) = (visit.query_value("state"), visit.query_value("code"));
    let member = provider_sign_in::finish(visit.services().accounts(), secret, state, code).await?;
    Ok(Reply::SignIn(member, visit.signing_in.map(|begun| begun.next).unwrap_or_default()))
}

#[server(input = Json, endpoint = "sign_in")]
async fn sign_in(
    #[server(flatten)] credentials: Credentials,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    match passwords::begin_sign_in(visit.services().accounts(), &visit.request, &credentials)
        .await?
    {
        Step::Done(user) => visit.start_session(user).await?,
        Step::AskForCode(secret) => {
            visit.keep_for_next_step(&SigningIn { secret, next })?;
            return Ok(Next::go(CODE_PAGE));
        }
    }
    Ok(Next::go(local_path(&next)))
}

#[server(input = Json, endpoint = "sign_up")]
async fn sign_up(
    #[server(flatten)] credentials: Credentials,
    next: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    visit
        .start_session(
            passwords::sign_up(visit.services().accounts(), &visit.request, &credentials).await?,
        )
        .await?;
    Ok(Next::go(local_path(next.as_deref().unwrap_or("/welcome"))))
}

#[server(input = Json, endpoint = "sign_out")]
pub async fn sign_out() -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    sessions::sign_out(visit.services().accounts(), visit.caller_before_second_factor()?).await?;
    visit.forget_session()?;
    Ok(Next::announce(t!("you-have-signed-out"), "/sign-in"))
}
