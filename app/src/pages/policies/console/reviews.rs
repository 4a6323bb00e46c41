//! Changes to covered people that wait for an admin's look.

use domain::ids::ReviewId;
use domain::paging::Page;
use domain::policies::{PolicyReview, ReviewKind};
use health::policies::life::reviews;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::policy_url;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn review_queue(queue: Page<PolicyReview>) -> Option<AnyView> {
    let row = |review: &PolicyReview| {
        [
            link(policy_url(review.policy_id), review.holder_name.clone()),
            review.in_words().into_any(),
        ]
    };
    let rows = table(["Member", "Change"], queue.data.iter().map(row));
    let more = queue.next_cursor.map(
        |_| view! { <p class="hint">{format!("These are the oldest of {}.", queue.total)}</p> },
    );
    (!queue.data.is_empty())
        .then(|| view! { <Card title="Changes to covered people">{rows}{more}</Card> }.into_any())
}

pub fn review_card(review: PolicyReview) -> AnyView {
    let (advice, accept) = match review.kind {
        ReviewKind::Renamed => (
            "Accept it if it is the same person, and tell the insurer. Someone else needs a change of people.",
            "Accept the new name",
        ),
        ReviewKind::PlanMisfit => (
            "Keep the plan if the insurer agrees. Otherwise change who is covered: someone who is taken off and added again is priced anew.",
            "Keep the plan",
        ),
    };
    let (id, words) = (review.id, review.in_words());
    view! {
        <Card title=domain::TextEnum::label(review.kind)>
            <Form action=DecideReview::PATH id=format!("review-{id}")>
                {hidden("review_id", &id)}
                <p>{words}</p>
                <p class="hint">{advice}</p>
                <div class="flex flex-wrap gap-3">
                    <button class="button" name="accepts:json" value="true">
                        {accept}
                    </button>
                    <button class="button button-quiet" name="accepts:json" value="false">
                        "Undo the change"
                    </button>
                </div>
            </Form>
        </Card>
    }
    .into_any()
}

#[server(input = Json, endpoint = "decide_review")]
async fn decide_review(review_id: ReviewId, accepts: bool) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let (review, done) = if accepts {
        (
            reviews::accept(services.health(), caller, review_id).await?,
            "The change has been accepted.",
        )
    } else {
        (
            reviews::undo(services.health(), services.accounts(), caller, review_id).await?,
            "The change has been undone.",
        )
    };
    Ok(Next::announce(done, policy_url(review.policy_id)))
}
