//! The card that a member shows at a hospital desk.

use domain::money::rupees;
use domain::policies::Proof;
use language::t;
use leptos::prelude::*;

use super::phone_link;

pub fn proof_card(proof: &Proof) -> AnyView {
    let fact = |label: &'static str, value: AnyView| {
        view! {
            <div>
                <dt>{label}</dt>
                <dd>{value}</dd>
            </div>
        }
    };
    let names = proof
        .people
        .iter()
        .map(|person| {
            view! {
                <li>
                    <bdi>{person.with_own_days()}</bdi>
                </li>
            }
        })
        .collect_view();
    let facts = (
        fact(t!("policy-number"), proof.number.clone().into_any()),
        fact(t!("covered"), proof.term().into_any()),
        fact(t!("people"), view! { <ul>{names}</ul> }.into_any()),
        fact(t!("sum-insured"), rupees(proof.sum_insured).into_any()),
        proof
            .information
            .helpline
            .as_deref()
            .map(|number| fact(t!("helpline"), phone_link(number))),
    );
    view! {
        <section class="cover-card" aria-label=t!("proof-of-cover")>
            <h2>{t!("insured-by-insurer", insurer = proof.insurer)}</h2>
            <dl class="grid gap-x-6 gap-y-3 sm:grid-cols-2">{facts}</dl>
        </section>
    }
    .into_any()
}
