//! The card that a member shows at a hospital desk.

use domain::calendar::written;
use domain::money::rupees;
use domain::policies::Proof;
use leptos::prelude::*;

use super::phone_link;

pub fn proof_card(proof: &Proof) -> AnyView {
    let fact =
        |label: &'static str, value: AnyView| view! { <div><dt>{label}</dt><dd>{value}</dd></div> };
    let names = proof
        .people
        .iter()
        .map(|(name, _)| view! { <li><bdi>{name.clone()}</bdi></li> })
        .collect_view();
    let facts = (
        fact("Policy number", proof.number.clone().into_any()),
        fact("Covered", format!("{} to {}", written(proof.start), written(proof.end)).into_any()),
        fact("People", view! { <ul>{names}</ul> }.into_any()),
        fact("Sum insured", rupees(proof.sum_insured).into_any()),
        proof.information.helpline.as_deref().map(|number| fact("Helpline", phone_link(number))),
    );
    view! {
        <section class="cover-card" aria-label="Proof of cover">
            <h2>{format!("Insured by {}", proof.insurer)}</h2>
            <dl class="grid gap-x-6 gap-y-3 sm:grid-cols-2">{facts}</dl>
        </section>
    }
    .into_any()
}
