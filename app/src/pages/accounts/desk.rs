//! Where an agent or an admin enrols and serves members who come in person.

use domain::accounts::User;
use domain::calendar::written;
use domain::money::rupees;
use domain::policies::agents::FollowUp;
use health::policies::agents;
use language::t;
use leptos::prelude::*;

use crate::addresses::serving_url;
use crate::components::*;
use crate::web::{Answer, DESK, Reply, Screen, Visit};

pub async fn serve(visit: Visit) -> Answer {
    let ((services, caller), id) = (visit.context()?, visit.id("user_id")?);
    caller.agent_unless_office()?;
    caller.require_member_manager(services, id).await?;
    Ok(Reply::Serve(id, visit.next_or("/my")))
}

pub async fn desk(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let typed = visit.query_value("q");
    let members = agents::find_members(services.health(), caller, &typed, &visit.query()?).await?;
    let (is_agent, sells_health) = (caller.agent_id().is_some(), visit.organisation.sells_health);
    // An admin has the console's own lists.
    let follow_ups =
        if is_agent { agents::follow_ups(services.health(), caller).await? } else { Vec::new() };
    Ok(Screen::wide(t!("desk"), move || {
        let row = |user: User| {
            [
                match (user.active, user.died_on) {
                    (true, _) => link(serving_url(user.id, "/my"), user.display_name()),
                    (_, Some(_)) => (
                        link(serving_url(user.id, "/my"), user.display_name()),
                        " ",
                        account_badge(&user),
                    )
                        .into_any(),
                    (_, None) => (
                        user.display_name().to_owned(),
                        " ",
                        badge(Tone::Neutral, t!("desk-account-closed")),
                    )
                        .into_any(),
                },
                user.phone.as_deref().map(phone_link).into_any(),
                user.date_of_birth.map(written).into_any(),
            ]
        };
        let show = move |members: Vec<User>| {
            table([t!("name"), t!("phone"), t!("date-of-birth")], members.into_iter().map(row))
        };
        let (renewals, arrears): (Vec<FollowUp>, Vec<FollowUp>) =
            follow_ups.into_iter().partition(|item| item.renew_by.is_some());
        view! {
            <Heading title=t!("desk") lead=t!("desk-lead")>
                {sells_health
                    .then(|| {
                        view! {
                            <a href="/plans" class="button">
                                {t!("enrol-a-family")}
                            </a>
                        }
                    })}
            </Heading>
            <Filters action=DESK>
                <Field
                    name="q"
                    label=t!("desk-search-label")
                    kind="search"
                    value=typed.unwrap_or_default()
                />
            </Filters>
            <Card title=if is_agent {
                t!("your-members")
            } else {
                t!("members")
            }>{results(members, t!("desk-no-match"), show)}</Card>
            {follow_up_card(t!("renewals-to-follow-up"), renewals)}
            {follow_up_card(t!("money-to-collect"), arrears)}
        }
    }))
}

fn follow_up_card(title: &'static str, items: Vec<FollowUp>) -> Option<AnyView> {
    let row = |item: FollowUp| {
        let page = format!(
            "/my/policies/{}{}",
            item.policy_id,
            if item.renew_by.is_some() { "" } else { "/pay" }
        );
        let ends = item.renew_by.map(
            |day| view! { <span class="hint block">{t!("last-day-date", date = written(day))}</span> },
        );
        [
            link(serving_url(item.user_id, &page), item.member_name),
            item.phone.as_deref().map(phone_link).into_any(),
            (item.benefit_name, ends).into_any(),
            rupees(item.due_amount).into_any(),
        ]
    };
    let rows = (!items.is_empty()).then(|| {
        table(
            [left(t!("member")), left(t!("phone")), left(t!("policy")), right(t!("due"))],
            items.into_iter().map(row),
        )
    })?;
    Some(view! { <Card title>{rows}</Card> }.into_any())
}
