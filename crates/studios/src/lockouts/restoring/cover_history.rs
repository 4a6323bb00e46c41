//! A subscription shows only today's insurance. When it changed is read from the invoices.

use chrono::{DateTime, Utc};
use domain::ids::ReservationId;
use domain::studios::{BilledCover, BilledLine, billed_cover};
use platform::Result;
use platform::lease::with_lease;
use upstream::stripe::Invoice;

use crate::Studios;
use crate::lockouts::{cover, sync};
use crate::reports::mirror;

/// The cover before `known_until` stays as it is. Without that, none is known.
pub(super) async fn catch_up(
    studios: &Studios,
    id: ReservationId,
    known_until: Option<DateTime<Utc>>,
) -> Result<()> {
    with_lease(studios, id, async {
        let rental = sync::sync_if_known(studios, id).await?;
        let Some(subscription) =
            rental.last_known.as_ref().filter(|_| !rental.is_unknown_to_stripe)
        else {
            return Ok(());
        };
        let invoices = mirror::all_of(studios, &subscription.id).await?;
        let since = known_until.unwrap_or(DateTime::UNIX_EPOCH);
        let is_recorded_since = rental
            .cover
            .iter()
            .any(|period| period.starts_at >= since || period.ends_at >= Some(since));
        let is_billed_since = (invoices.iter().filter(|invoice| invoice.created_at >= since))
            .any(|invoice| invoice.lines.iter().any(|line| line.is_insurance));
        if !is_recorded_since && !is_billed_since {
            return Ok(());
        }
        let periods =
            billed_cover(invoices.into_iter().flat_map(insurance_lines).collect(), subscription);
        let next_cycle = subscription.current_period_end;
        let is_unbilled = periods.last().is_some_and(|last| last.from == next_cycle)
            && periods.iter().all(|period| period.to != Some(next_cycle))
            && rental.billing_starts_at < next_cycle;
        replace(studios, id, since, periods, is_unbilled.then_some(next_cycle)).await
    })
    .await
}

fn insurance_lines(invoice: Invoice) -> Vec<BilledLine> {
    let counts = invoice.status != "void" && invoice.status != "draft";
    let billed =
        invoice.lines.into_iter().filter(|line| counts && line.is_insurance && line.amount != 0);
    let mut lines: Vec<BilledLine> = billed
        .filter_map(|line| {
            Some(BilledLine {
                price_id: line.price_id?,
                is_credit: line.amount < 0,
                from: line.period_start,
                to: line.period_end,
            })
        })
        .collect();
    lines.sort_by_key(|line| (line.from, !line.is_credit));
    lines
}

async fn replace(
    studios: &Studios,
    id: ReservationId,
    since: DateTime<Utc>,
    periods: Vec<BilledCover>,
    unbilled_until: Option<DateTime<Utc>>,
) -> Result<()> {
    let mut priced = Vec::new();
    for period in periods.into_iter().filter(|period| period.to.is_none_or(|to| to > since)) {
        priced
            .extend(studios.stripe()?.price(&period.price_id).await?.map(|price| (period, price)));
    }
    let mut transaction = studios.pool().begin().await?;
    cover::end(&mut transaction, id, since).await?;
    for (period, price) in priced {
        cover::begin(&mut transaction, id, period.from.max(since), &price).await?;
        if let Some(to) = period.to {
            cover::end(&mut transaction, id, to).await?;
        }
    }
    sqlx::query!(
        "UPDATE reservations SET item_unbilled_until = $2 WHERE id = $1",
        id as _,
        unbilled_until
    )
    .execute(&mut *transaction)
    .await?;
    Ok(transaction.commit().await?)
}
