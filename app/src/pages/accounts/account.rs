//! Any user's password and sessions.

use accounts::{passwords, sessions, users};
use domain::TextEnum;
use domain::accounts::{PasswordChange, Session};
use domain::ids::SessionId;
use domain::paging::{MAX_LIMIT, PageQuery};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;

use super::sign_in::NewPassword;
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn account(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let user = users::get(services.accounts(), caller, caller.user_id()?).await?;
    let sessions =
        sessions::list(services.accounts(), caller, &PageQuery::first(MAX_LIMIT)).await?.data;
    let clock = services.clock().clone();
    Ok(Screen::narrow(t!("your-account"), move || {
        let has_others = sessions.iter().any(|session| !session.current);
        view! {
            <Heading
                title=t!("your-account")
                lead=t!(
                    "account-lead", display_name = user.sign_in_email.as_deref().unwrap_or(user.display_name())
                )
            />
            {visit.services().has_mail().then(|| super::mailed_links::address_card(&user))}
            {user
                .sign_in_email
                .is_some()
                .then(|| {
                    view! {
                        <Card title=t!("password")>
                            <Form action=ChangePassword::PATH>
                                <Field
                                    name="current_password"
                                    label=t!("current-password")
                                    kind="password"
                                    autocomplete="current-password"
                                />
                                <NewPassword name="new_password" label=t!("new-password") />
                                <Submit>{t!("change-password")}</Submit>
                            </Form>
                        </Card>
                    }
                })}
            {user.sign_in_email.is_some().then(|| super::second_factor::card(&user))}
            {super::privacy::card(&user, &visit)}
            <Card title=t!(
                "account-sessions-heading"
            )>
                {table(
                    [left(t!("where")), left(t!("since")), right(t!("action"))],
                    sessions.iter().map(|session| session_row(session, &clock)),
                )}
                {has_others
                    .then(|| {
                        view! {
                            <Form action=EndOtherSessions::PATH>
                                <Submit class="button button-quiet">
                                    {t!("sign-out-everywhere-else")}
                                </Submit>
                            </Form>
                        }
                    })}
            </Card>
        }
    }))
}

fn session_row(session: &Session, clock: &Clock) -> [AnyView; 3] {
    let id = session.id;
    let action = if session.current {
        badge(Tone::Good, t!("this-one")).into_any()
    } else {
        view! {
            <Form action=EndSession::PATH class="contents">
                {hidden("session_id", &id)}
                <button class="link-button">{t!("end")}</button>
            </Form>
        }
        .into_any()
    };
    let place = if session.issued_by.is_some() {
        t!("account-session-by-link")
    } else {
        session.kind.label()
    };
    [place.into_any(), clock.written(session.created_at).into_any(), action]
}

#[server(input = Json, endpoint = "change_password")]
async fn change_password(#[server(flatten)] change: PasswordChange) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    passwords::change(visit.services().accounts(), visit.caller()?, visit.request.address, &change)
        .await?;
    Ok(Next::announce(t!("account-password-changed-notice"), "/account"))
}

#[server(input = Json, endpoint = "end_session")]
async fn end_session(session_id: SessionId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    sessions::revoke(visit.services().accounts(), visit.caller()?, session_id).await?;
    Ok(Next::announce(t!("that-session-has-ended"), "/account"))
}

#[server(input = Json, endpoint = "end_other_sessions")]
async fn end_other_sessions() -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    sessions::revoke_others(visit.services().accounts(), visit.caller()?).await?;
    Ok(Next::announce(t!("account-others-signed-out-notice"), "/account"))
}
