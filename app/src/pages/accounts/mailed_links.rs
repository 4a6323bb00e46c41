//! The pages that links in mail lead to. Opening one changes nothing, because mail scanners open them too.

use accounts::{addresses, mailed_links};
use domain::accounts::{
    AddressChange, AddressConfirmation, AddressProof, PasswordReset, ResetRequest, User,
};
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
        .page("/change-address/{change_token}", change)
}

async fn forgotten(_: Visit) -> Answer {
    Ok(Screen::narrow(t!("reset-your-password"), || {
        view! {
            <Heading title=t!("reset-your-password") lead=t!("link-reset-lead") />
            <Form action=AskForReset::PATH class="card grid gap-5">
                <Field name="email" label=t!("email") kind="email" autocomplete="username" />
                <Submit>{t!("send-the-link")}</Submit>
            </Form>
        }
    }))
}

async fn reset(visit: Visit) -> Answer {
    let is_in_doubt = mailed_links::reset_needs_birth_date(
        visit.services().accounts(),
        visit.path_value("reset_token"),
    )
    .await?;
    Ok(Screen::narrow(t!("choose-a-new-password"), move || {
        view! {
            <Heading title=t!("choose-a-new-password") />
            <Form action=ResetPassword::PATH class="card grid gap-5">
                {hidden("token", visit.path_value("reset_token"))}
                {is_in_doubt
                    .then(|| {
                        view! {
                            <p>{t!("link-needs-birth-date")}</p>
                            <BirthDate name="date_of_birth" value=None />
                        }
                    })}
                <NewPassword name="new_password" label=t!("new-password") />
                <Submit>{t!("set-password")}</Submit>
            </Form>
            <p>
                <a href="/reset-password">{t!("link-ask-again")}</a>
            </p>
        }
    }))
}

async fn change(visit: Visit) -> Answer {
    visit.caller()?;
    let title = t!("link-new-address-title");
    Ok(Screen::narrow(title, move || {
        view! {
            <Heading title lead=t!("link-new-address-lead") />
            <Form action=ChangeAddress::PATH>
                {hidden("token", visit.path_value("change_token"))}
                <Submit>{t!("this-address-is-mine")}</Submit>
            </Form>
        }
    }))
}

async fn confirm(visit: Visit) -> Answer {
    let is_in_doubt = mailed_links::confirmation_needs_birth_date(
        visit.services().accounts(),
        visit.visitor()?,
        visit.path_value("address_token"),
    )
    .await?;
    Ok(Screen::narrow(t!("confirm-your-email-address"), move || {
        view! {
            <Heading title=t!("confirm-your-email-address") lead=t!("link-confirm-lead") />
            <Form action=ConfirmAddress::PATH>
                {hidden("token", visit.path_value("address_token"))}
                {is_in_doubt.then(|| view! { <BirthDate name="date_of_birth" value=None /> })}
                <Submit>{t!("this-address-is-mine")}</Submit>
            </Form>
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
            Some(view! {
                <Form action=AskForVerification::PATH>
                    <Submit class="button button-quiet">{t!("link-confirm-button")}</Submit>
                </Form>
            }),
        )
    };
    let change = user.sign_in_email.is_some().then(|| {
        view! {
            <Disclosure summary=t!("link-change-address-summary")>
                <Form action=AskToChangeAddress::PATH>
                    <Field
                        name="email"
                        label=t!("new-email-address")
                        kind="email"
                        autocomplete="email"
                    />
                    <Field
                        name="password"
                        label=t!("your-password")
                        kind="password"
                        autocomplete="current-password"
                    />
                    <Submit class="button button-quiet">{t!("send-the-link")}</Submit>
                </Form>
            </Disclosure>
        }
    });
    Some(
        view! {
            <Card title=t!("email")>
                <p>{address}" "{state}</p>
                {form}
                {change}
            </Card>
        }
        .into_any(),
    )
}

/// For a member whose mail goes without details and documents.
pub fn reminder(user: &User) -> Option<AnyView> {
    let address = user.mail_address().filter(|_| !user.email_verified && !user.email_given)?;
    let words = t!("link-unconfirmed-reminder", address = address);
    Some(view! { <p class="callout">{words}" " <a href="/account">{t!("confirm-or-correct-it")}</a></p> }.into_any())
}

#[server(input = Json, endpoint = "ask_to_change_address")]
async fn ask_to_change_address(#[server(flatten)] change: AddressChange) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    addresses::ask_to_change(
        visit.services().accounts(),
        visit.caller()?,
        visit.request.address,
        &change,
    )
    .await?;
    Ok(Next::announce(t!("link-change-sent-notice"), "/account"))
}

#[server(input = Json, endpoint = "change_address")]
async fn change_address(#[server(flatten)] proof: AddressProof) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    addresses::confirm_change(visit.services().accounts(), visit.caller()?, &proof).await?;
    Ok(Next::announce(t!("link-changed-notice"), "/account"))
}

#[server(input = Json, endpoint = "ask_for_reset")]
async fn ask_for_reset(#[server(flatten)] request: ResetRequest) -> Result<Next, Refusal> {
    mailed_links::ask_to_reset(Visit::current()?.services().accounts(), &request).await?;
    Ok(Next::announce(t!("link-reset-sent-notice"), "/sign-in"))
}

#[server(input = Json, endpoint = "reset_password")]
async fn reset_password(#[server(flatten)] reset: PasswordReset) -> Result<Next, Refusal> {
    let visit = Visit::current()?;

    mailed_links::reset(visit.services().accounts(), &visit.request, &reset).await?;
    Ok(Next::announce(t!("link-password-set-notice"), "/sign-in"))
}

#[server(input = Json, endpoint = "ask_for_verification")]
async fn ask_for_verification() -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    mailed_links::ask_to_verify(visit.services().accounts(), visit.caller()?).await?;
    Ok(Next::announce(t!("link-sent-notice"), "/account"))
}

#[server(input = Json, endpoint = "confirm_address")]
async fn confirm_address(#[server(flatten)] proof: AddressConfirmation) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    mailed_links::verify(visit.services().accounts(), &visit.request, visit.visitor()?, &proof)
        .await?;
    Ok(Next::announce(
        t!("link-confirmed-notice"),
        if visit.role().is_some() { "/account" } else { "/sign-in" },
    ))
}
