//! Leaving for the gateway's page, and coming back from it.

use domain::ids::{PolicyId, UserId};
use domain::money::{Money, rupees};
use domain::premiums::{Account, PaymentInput, PaymentMethod, SMALLEST_ONLINE_AMOUNT};
use domain::{Problem, TextEnum};
use health::premiums::online::{self, Return};
use health::premiums::paying;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::parts::identity;
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub fn online_way(account: &Account, payable: Money) -> Option<AnyView> {
    let named = identity(account);
    (payable >= SMALLEST_ONLINE_AMOUNT).then(|| {
        view! {
            <Card title=t!("online")>
                <p>{t!("online-way-hint")}</p>
                <Form action=PayOnline::PATH>
                    {named}{hidden("amount", &payable)}
                    <Submit>{t!("pay-amount-online", amount = rupees(payable))}</Submit>
                </Form>
            </Card>
        }
        .into_any()
    })
}

#[server(input = Json, endpoint = "pay_online")]
async fn pay_online(
    user_id: UserId,
    policy_id: PolicyId,
    amount: Option<Money>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let method = Some(PaymentMethod::Online.as_str().to_owned());
    let input = PaymentInput { method, amount, ..PaymentInput::default() };
    let entry =
        paying::pay(visit.services().health(), visit.caller()?, user_id, policy_id, &input).await?;
    Ok(Next::Leave { url: entry.url.ok_or_else(Problem::internal)? })
}

/// What the gateway adds to the address is not read: it is asked afresh.
pub async fn come_back(visit: Visit) -> Answer {
    let Return { is_paid, may_be_paid, policy_id } =
        online::on_return(visit.services().health(), visit.caller().ok(), visit.id("link_id")?)
            .await?;
    let (title, lead) = if is_paid {
        (t!("payment-received"), t!("online-paid"))
    } else if !may_be_paid {
        (t!("nothing-was-paid"), t!("online-closed"))
    } else {
        (t!("not-confirmed-yet"), t!("online-unconfirmed"))
    };
    Ok(Screen::narrow(title, move || {
        let again = (!is_paid && may_be_paid).then(|| {
            view! {
                <a href=visit.uri.path().to_owned() class="button button-quiet">
                    {t!("check-again")}
                </a>
            }
        });
        let onward = match policy_id {
            Some(id) => view! {
                <a href=format!("/my/policies/{id}") class="button">
                    {t!("see-your-policy")}
                </a>
            }
            .into_any(),
            None => view! { <p>{t!("online-close-page-hint")}</p> }.into_any(),
        };
        view! {
            <Heading title lead />
            <div class="flex flex-wrap items-center gap-3">{onward}{again}</div>
        }
    }))
}
