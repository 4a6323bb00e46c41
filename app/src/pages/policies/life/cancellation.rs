use domain::Problem;
use domain::ids::{PolicyId, UserId};
use domain::money::rupees;
use domain::policies::{DatedRemark, PolicyStatus, RefundQuote};
use health::policies::life::cancellation;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::subject::{EFFECTIVE_DATE, Subject, effective_date_field, identity};
use crate::Refusal;
use crate::addresses::policy_url_for;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let subject = Subject::load(&visit).await?;
    let policy = subject.policy().clone();
    if !policy.status.is_open() {
        return Ok(Reply::Go(subject.url));
    }
    let input =
        DatedRemark { effective_date: visit.query_value(EFFECTIVE_DATE), ..DatedRemark::default() };
    let quote = cancellation::preview(
        visit.services().health(),
        visit.caller()?,
        policy.primary_user_id,
        policy.id,
        &input,
    )
    .await
    .map_err(Problem::from);
    let is_pending = policy.status == PolicyStatus::Pending;

    let (title, button, effect) = if is_pending {
        (
            t!("withdraw-this-application"),
            t!("withdraw-the-application"),
            t!("cancelling-application-hint"),
        )
    } else {
        (
            t!("cancel-this-policy"),
            t!("ask-to-cancel"),
            if input.effective_date.is_some() {
                t!("cancelling-dated-hint")
            } else {
                t!("cancelling-today-hint")
            },
        )
    };
    let warnings = subject.policy_view.cancellation_warnings();
    Ok(Screen::narrow(title, move || {
        let action = visit.uri.path().to_owned();
        let dating =
            (!is_pending && visit.caller().is_ok_and(|caller| caller.is_admin())).then(|| {
                view! {
                    <Choosing action button=t!("see-the-refund")>
                        {effective_date_field(&visit, t!("cancelling-last-day-hint"))}
                    </Choosing>
                }
            });
        let outcome = quote.map(|quote| {
            view! {
                <Form action=CancelPolicy::PATH shown=Some(quote.in_words())>
                    {identity(&policy)}
                    {hidden(EFFECTIVE_DATE, &input.effective_date)}
                    {refund(&quote, is_pending)}
                    <p>{effect}</p>
                    {warnings
                        .into_iter()
                        .map(|words| view! { <p class="callout callout-warning">{words}</p> })
                        .collect_view()}
                    <TextArea name="note" label=t!("reason-optional") />
                    <Submit class="button button-danger">{button}</Submit>
                </Form>
            }
            .into_any()
        });
        view! {
            {subject.heading(title)}
            <div class="card grid gap-5">{dating}{outcome_of_choice(outcome)}</div>
        }
    }))
}

fn refund(quote: &RefundQuote, is_pending: bool) -> AnyView {
    let (label, amount, basis) = match (quote.due_amount, quote.free_look) {
        (Some(due), _) => (t!("still-to-pay"), due, t!("cancelling-debt-explained")),
        _ if is_pending => {
            (t!("refund"), quote.refund_amount, t!("cancelling-full-refund-explained"))
        }
        (_, true) => {
            (t!("refund"), quote.refund_amount, t!("cancelling-free-look-refund-explained"))
        }
        (_, false) => (t!("refund"), quote.refund_amount, t!("cancelling-part-refund-explained")),
    };
    view! {
        <div>
            {figures([(label.to_owned(), rupees(amount))])}<p>{basis}" "{quote.ways.in_words()}</p>
        </div>
    }
    .into_any()
}

#[server(input = Json, endpoint = "cancel_policy")]
async fn cancel_policy(
    user_id: UserId,
    policy_id: PolicyId,
    #[server(flatten)] remark: DatedRemark,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let outcome = cancellation::cancel(
        visit.services().health(),
        visit.caller()?,
        user_id,
        policy_id,
        &remark,
    )
    .await?;
    let done = if outcome.record.status == PolicyStatus::Cancelled {
        t!("cancelling-withdrawn-notice")
    } else {
        t!("cancelling-requested-notice")
    };
    Ok(Next::announce(done, policy_url_for(&visit, policy_id)))
}
