//! The pages that links in mail lead to. Opening one changes nothing, because mail scanners open them too.

use accounts::mailed_links;
use domain::accounts::{AddressProof, PasswordReset, ResetRequest, User};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::sign_in::NewPassword;
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Routes, Screen, Visit};

pub fn routes() -> Routes {
    Routes::default()
        .page("/reset-password", forgotten)
        .page("/reset-password/{reset_token}", reset)
        .page("/confirm-address/{address_token}", confirm)
}

async fn forgotten(_: Visit) -> Answer {
    Ok(Screen::narrow(t!("reset-your-password"), || {
        view! {
            <Heading title=t!("reset-your-password") lead=t!("we-will-mail-you-a-link") />
            <Form action=AskForReset::PATH class="card grid gap-5">
                <Field name="email" label=t!("email") kind="email" autocomplete="username" />
                <Submit>{t!("send-the-link")}</Submit>
            </Form>
        }
    }))
}

async fn reset(visit: Visit) -> Answer {
    Ok(Screen::narrow(t!("choose-a-new-password"), move || {
        view! {
            <Heading title=t!("choose-a-new-password") />
            <Form action=ResetPassword::PATH class="card grid gap-5">
                {hidden("token", visit.path_value("reset_token"))}
                <NewPassword name="new_password" label=t!("new-password") />
                <Submit>{t!("set-password")}</Submit>
            </Form>
            <p><a href="/reset-password">{t!("ask-for-a-new-link")}</a></p>
        }
    }))
}

async fn confirm(visit: Visit) -> Answer {
    Ok(Screen::narrow(t!("confirm-your-email-address"), move || {
        view! {
            <Heading title=t!("confirm-your-email-address") lead=t!("mail-about-your-policies-goes-to-the-address") />
            <Form action=ConfirmAddress::PATH>{hidden("token", visit.path_value("address_token"))}<Submit>{t!("this-address-is-mine")}</Submit></Form>
        }
    }))
}

pub fn address_card(user: &User) -> Option<AnyView> {
    let address = user.mail_address()?.to_owned();
    let (state, form) = if user.email_verified {
        (badge(Tone::Good, t!("confirmed")), None)
    } else {
        (
            badge(Tone::Waiting, t!("not-confirmed")),
            Some(
                view! { <Form action=AskForVerification::PATH><Submit class="button button-quiet">{t!("send-a-link-to-confirm-it")}</Submit></Form> },
            ),
        )
    };
    Some(view! { <Card title=t!("email")><p>{address}" "{state}</p>{form}</Card> }.into_any())
}

#[server(input = Json, endpoint = "ask_for_reset")]
async fn ask_for_reset(#[server(flatten)] request: ResetRequest) -> Result<Next, Refusal> {
    mailed_links::ask_to_reset(Visit::current()?.services().accounts(), &request).await?;
    Ok(Next::announce(t!("if-that-address-has-an-account"), "/sign-in"))
}

#[server(input = Json, endpoint = "reset_password")]
async fn reset_password(#[server(flatten)] reset: PasswordReset) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    mailed_links::reset(visit.services().accounts(), &visit.request, &reset).await?;
    Ok(Next::announce(t!("your-password-has-been-set"), "/sign-in"))
}

#[server(input = Json, endpoint = "ask_for_verification")]
async fn ask_for_verification() -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    mailed_links::ask_to_verify(visit.services().accounts(), visit.caller()?).await?;
    Ok(Next::announce(t!("a-link-is-on-its-way"), "/account"))
}

#[server(input = Json, endpoint = "confirm_address")]
async fn confirm_address(#[server(flatten)] proof: AddressProof) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    mailed_links::verify(visit.services().accounts(), &visit.request, &proof).await?;
    Ok(Next::announce(
        t!("your-address-has-been-confirmed"),
        if visit.role().is_some() { "/account" } else { "/sign-in" },
    ))
}
