//! An account's entries as a table.

use domain::calendar::written;
use domain::money::{Money, exact_rupees};
use domain::premiums::{Account, Entry, EntryKind, EntryState};
use domain::{Reason, TextEnum};
use language::t;
use leptos::prelude::*;
use platform::Clock;

use super::wallet::retry_button;
use crate::components::*;

/// Receipts are under `policy_url`.
pub fn entry_table(
    account: &Account,
    entries: &[Entry],
    policy_url: &str,
    clock: &Clock,
) -> Option<AnyView> {
    let can_retry = |entry: &Entry| {
        let order = account.open_orders.iter().find(|order| order.id == entry.id);
        order.is_some_and(|order| account.debit_to_retry(order, clock.today()).is_ok())
    };
    let row = |entry: &Entry| {
        let action = match entry.state {
            _ if entry.receipt_number.is_some() => view! {
                <a href=format!("{policy_url}/receipts/{}", entry.id) download>
                    {t!("receipt")}
                </a>
            }
            .into_any(),
            _ if entry.url.is_some() => {
                view! { <a href=format!("/paid/{}", entry.id)>{t!("check-again")}</a> }.into_any()
            }
            EntryState::Pending if entry.kind == EntryKind::Payment => {
                retry_button(entry.id, t!("check-again"))
            }
            EntryState::Failed if can_retry(entry) => retry_button(entry.id, t!("try-again")),
            _ => ().into_any(),
        };
        let day = written(entry.received_on.unwrap_or_else(|| clock.day_of(entry.created_at)));
        let by_hand = entry.reference.as_deref().filter(|_| entry.premium_period.is_none());
        let details = [
            Some(day.as_str()),
            entry.method.map(TextEnum::label),
            by_hand,
            entry.receipt_number.as_deref(),
            entry.is_test.then(|| t!("test-no-money-moved")),
        ];
        let details = details.into_iter().flatten().collect::<Vec<&str>>().join(" · ");
        let what = view! {
            {purpose(account, entry)}
            <span class="hint block">{details}</span>
        };
        [what.into_any(), state(entry), exact_rupees(effect_on(account, entry)).into_any(), action]
    };
    (!entries.is_empty()).then(|| {
        table(
            [left(t!("entry")), left(t!("state")), right(t!("amount")), right(t!("action"))],
            entries.iter().map(row),
        )
    })
}

fn purpose(account: &Account, entry: &Entry) -> String {
    let reversal = account.lines.iter().find(|line| line.id == entry.id && line.amount < 0);
    match reversal.map(|line| line.kind) {
        Some(EntryKind::Payment) => t!("payment-reversed").to_owned(),
        Some(EntryKind::Refund) => t!("refund-withdrawn").to_owned(),
        Some(EntryKind::WriteOff) => t!("write-off-taken-back").to_owned(),
        _ => entry.purpose(),
    }
}

/// Negative if it makes the member owe more.
fn effect_on(account: &Account, entry: &Entry) -> Money {
    match account.lines.iter().find(|line| line.id == entry.id) {
        Some(line) if line.kind == EntryKind::Refund => -line.amount,
        Some(line) => line.amount,
        None => entry.amount,
    }
}

fn state(entry: &Entry) -> AnyView {
    let (tone, words) = match (entry.state, entry.kind) {
        _ if entry.url.is_some() => (Tone::Neutral, t!("not-paid-yet")),
        (EntryState::Confirmed, EntryKind::Payment) => (Tone::Good, t!("paid")),
        (EntryState::Confirmed, _) => (Tone::Neutral, t!("recorded")),
        (EntryState::Pending, EntryKind::Refund) => (Tone::Waiting, t!("on-its-way")),
        (state @ (EntryState::Pending | EntryState::Reported | EntryState::Payout), _) => {
            (Tone::Waiting, state.label())
        }
        (state @ (EntryState::Failed | EntryState::Declined | EntryState::Reversed), _) => {
            (Tone::Bad, state.label())
        }
        (state @ EntryState::Withdrawn, _) => (Tone::Neutral, state.label()),
        (state @ EntryState::Paid, _) => (Tone::Good, state.label()),
    };
    (
        badge(tone, words),
        entry.reason.clone().map(
            |reason| view! { <span class="hint block">{Reason::shown(&reason).to_owned()}</span> },
        ),
    )
        .into_any()
}
