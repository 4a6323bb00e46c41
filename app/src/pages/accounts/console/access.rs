//! What an admin can do about someone's access.

use accounts::{admin, links, users};
use domain::Problem;
use domain::accounts::{AccountUpdate, Role, User};
use domain::ids::UserId;
use domain::premiums::WalletLink;
use health::premiums::wallets;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::components::*;
use crate::pages::accounts::sign_in::NewPassword;
use crate::web::{Next, Visit};

pub fn access_card(user: &User, page: String) -> AnyView {
    let (id, is_active, has_password, is_member) =
        (user.id, user.active, user.sign_in_email.is_some(), user.role == Role::Member);
    let subject = || (hidden("user_id", &id), hidden("next", &page));
    let (to_link, to_reset, to_switch) = (subject(), subject(), subject());
    let (to_move, to_strip, has_second_factor) = (subject(), subject(), user.has_second_factor);
    let wallet = user.wallet_account_id.clone().unwrap_or_default();
    let to_unlink = (!wallet.is_empty()).then(subject);
    let sells_health =
        !wallet.is_empty() || Visit::current().is_ok_and(|visit| visit.organisation.sells_health);
    let (switch, effect, class) = if is_active {
        (
            "Switch off this account",
            "They are signed out everywhere at once, and cannot sign in. Nothing is deleted.",
            "button button-danger",
        )
    } else if is_member {
        (
            "Switch this account back on",
            "They will be able to sign in again. If their death was recorded by mistake, this takes that record back.",
            "button",
        )
    } else {
        ("Switch this account back on", "They will be able to sign in again.", "button")
    };
    view! {
        <Card title="Access">
            {(is_member && is_active)
                .then(|| {
                    view! {
                        <Form action=CreateSignInLink::PATH>
                            {hidden("user_id", &id)}
                            <Submit class="button button-quiet">"Make a sign-in link"</Submit>
                        </Form>
                    }
                })}
            {(is_member && sells_health)
                .then(|| {
                    view! {
                        <Disclosure summary="Link a health wallet">
                            <Form action=LinkWallet::PATH>
                                {to_link}
                                <Field name="account_id" label="Wallet account id" value=wallet />
                                <Submit class="button button-quiet">"Link wallet"</Submit>
                            </Form>
                            {to_unlink
                                .map(|subject| {
                                    view! {
                                        <Form action=UnlinkWallet::PATH>
                                            {subject}
                                            <Submit class="link-button">"Unlink this wallet"</Submit>
                                        </Form>
                                    }
                                })}
                        </Disclosure>
                    }
                })}
            {has_password
                .then(|| {
                    view! {
                        <Disclosure summary="Set a new password">
                            <Form action=UpdateAccount::PATH id="reset">
                                {to_reset}
                                <NewPassword name="password" label="New password" />
                                <Submit class="button button-quiet">"Set password"</Submit>
                            </Form>
                        </Disclosure>
                    }
                })}
            {has_password
                .then(|| {
                    view! {
                        <Disclosure summary="Correct the sign-in address">
                            <Form action=UpdateAccount::PATH id="address">
                                {to_move}
                                <Field
                                    name="sign_in_email"
                                    label="New sign-in address"
                                    kind="email"
                                    hint="Be sure who is asking. They are signed out, and the old address is told"
                                />
                                <Submit class="button button-quiet">"Correct address"</Submit>
                            </Form>
                        </Disclosure>
                    }
                })}
            {has_second_factor
                .then(|| {
                    view! {
                        <Disclosure summary="Turn off their two-step sign-in">
                            <Form action=UpdateAccount::PATH id="second-factor">
                                {to_strip}
                                {hidden("remove_second_factor", &true)}
                                <p>
                                    "For someone who has lost their phone and their recovery codes. Be sure who is asking."
                                </p>
                                <Submit class="button button-danger">"Turn it off"</Submit>
                            </Form>
                        </Disclosure>
                    }
                })} <Disclosure summary=switch>
                <Form action=UpdateAccount::PATH id="switch">
                    {to_switch}
                    {hidden("active", &!is_active)}
                    <p>{effect}</p>
                    <Submit class>{if is_active { "Switch off" } else { "Switch on" }}</Submit>
                </Form>
            </Disclosure>
        </Card>
    }
    .into_any()
}

#[server(input = Json, endpoint = "update_account")]
pub async fn update_account(
    user_id: UserId,
    #[server(flatten)] update: AccountUpdate,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    admin::update(visit.services().accounts(), visit.caller()?, user_id, &update).await?;
    Ok(Next::announce("The account has been updated.", next))
}

#[server(input = Json, endpoint = "create_sign_in_link")]
async fn create_sign_in_link(user_id: UserId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let link = links::create(visit.services().accounts(), visit.caller()?, user_id).await?;
    Ok(Next::Reveal {
        label: "This link signs the member in. It works once, within ten minutes. The history names you beside what is done with it.".to_owned(),
        secret: link.url,
    })
}

#[server(input = Json, endpoint = "link_wallet")]
async fn link_wallet(
    user_id: UserId,
    #[server(flatten)] wallet: WalletLink,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    wallets::link(visit.services().health(), visit.caller()?, user_id, &wallet).await?;
    Ok(Next::announce("The wallet has been linked.", next))
}

#[server(input = Json, endpoint = "unlink_wallet")]
async fn unlink_wallet(user_id: UserId, #[server(default)] next: String) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    wallets::unlink(visit.services().health(), visit.caller()?, user_id).await?;
    Ok(Next::announce("The wallet has been unlinked.", next))
}

/// The user that the address names, for an admin.
pub async fn user_in_path(visit: &Visit) -> Result<User, Problem> {
    let (services, caller) = visit.context()?;
    caller.require_admin()?;
    Ok(users::get(services.accounts(), caller, visit.id("user_id")?).await?)
}
