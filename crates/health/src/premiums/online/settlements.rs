//! Enters each of Razorpay's settlements: what reached the bank, and the fees that were kept from it.

use std::collections::BTreeMap;

use chrono::{DateTime, Datelike, NaiveDate, TimeDelta, Utc};
use domain::books::{BookAccount, Draft, JournalKind, Ledger, moved};
use domain::money::Money;
use domain::premiums::PaymentMethod;
use platform::{Caller, Result, new_id};
use sqlx::PgTransaction;
use upstream::razorpay::{RazorpayClient, SettledItem};

use super::gateway_items;
use crate::Health;
use crate::books::journal;

/// Razorpay may list a settlement some days after its date.
const MARGIN: TimeDelta = TimeDelta::days(5);

pub(super) async fn read(
    health: &Health,
    razorpay: &RazorpayClient,
    since: DateTime<Utc>,
) -> Result<()> {
    let clock = health.clock();
    let kept_since =
        sqlx::query_scalar!("SELECT kept_since FROM books").fetch_one(health.pool()).await?;
    let first = clock.day_of(since - MARGIN);
    let days = first.iter_days().take_while(|day| *day <= clock.today());
    for month in days.filter(|day| *day == first || day.day() == 1) {
        let mut settlements: BTreeMap<String, (NaiveDate, Vec<SettledItem>)> = BTreeMap::new();
        for item in razorpay.settled_in(month).await? {
            let at = item.settled_at.filter(|at| kept_since.is_none_or(|since| *at >= since));
            if let Some((at, id)) = at.zip(item.settlement_id.clone()) {
                settlements.entry(id).or_insert((clock.day_of(at), Vec::new())).1.push(item);
            }
        }
        for (id, (day, items)) in &settlements {
            enter(health, id, *day, items).await?;
        }
    }
    Ok(())
}

/// The account may collect for other things too. Their part is other business.
async fn enter(health: &Health, id: &str, day: NaiveDate, items: &[SettledItem]) -> Result<()> {
    let mut transaction = health.pool().begin().await?;
    if !gateway_items::claim(&mut transaction, id, None).await? {
        return Ok(());
    }
    let ids_of = |item: &SettledItem| {
        [Some(item.entity_id.clone()), item.payment_id.clone(), item.dispute_id.clone()]
            .into_iter()
            .flatten()
    };
    let known = gateway_items::known(
        &mut *transaction,
        Vec::from_iter(items.iter().flat_map(ids_of)).iter(),
    )
    .await?;
    let (ours, others): (Vec<&SettledItem>, Vec<&SettledItem>) =
        items.iter().partition(|item| ids_of(item).any(|id| known.contains_key(&id)));
    let (net, fees): (Money, Money) =
        (items.iter().map(SettledItem::net).sum(), ours.iter().map(|item| item.fee).sum());
    let named = |kind: JournalKind, amount: Money| Draft {
        reference: Some(id.to_owned()),
        ..Draft::new(new_id(), kind, day, amount)
    };
    let mut drafts = vec![
        named(JournalKind::GatewayFees, fees)
            .with(moved(fees, Ledger::Razorpay, Ledger::Fees))
            .with(moved(
                others.iter().map(|item| item.net()).sum(),
                Ledger::OtherBusiness,
                Ledger::Razorpay,
            )),
    ];
    if !was_settled_by_hand(&mut transaction, net, day).await? {
        let utr = items.iter().find_map(|item| item.settlement_utr.as_deref());
        drafts.push(
            named(JournalKind::Settlement, net).by(PaymentMethod::BankTransfer, utr).with(moved(
                net,
                Ledger::Razorpay,
                BookAccount::bank(None),
            )),
        );
    }
    journal::post(&mut transaction, health, &Caller::system(), &drafts).await?;
    Ok(transaction.commit().await?)
}

/// Whether a clerk has met it on the bank's statement first.
async fn was_settled_by_hand(
    transaction: &mut PgTransaction<'_>,
    net: Money,
    day: NaiveDate,
) -> Result<bool> {
    let claimed = sqlx::query!(
        "INSERT INTO gateway_items (key)
         SELECT m.id
         FROM bank_lines l JOIN bank_movements m ON m.line_id = l.id
         WHERE l.settled_as = 'settlement' AND l.amount = $1 AND l.day BETWEEN $2::date - 5 AND $2::date + 5
             AND NOT EXISTS (SELECT FROM gateway_items WHERE key = m.id)
         LIMIT 1",
        net as _,
        day
    );
    Ok(claimed.execute(&mut **transaction).await?.rows_affected() == 1)
}
