//! Starting the books with opening balances, and closing them up to a day.

use domain::Code;
use domain::books::{BookAction, BookPeriods, ClosingInput, Draft, JournalKind, OpeningInput};
use domain::calendar::{plus_days, written};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use sqlx::{PgExecutor, PgTransaction};

use super::{balances, journal};
use crate::Health;

pub(super) async fn load(executor: impl PgExecutor<'_>) -> Result<BookPeriods> {
    let found = sqlx::query_as!(
        BookPeriods,
        r#"SELECT started_on, closed_through, has_earlier_money AND started_on IS NULL AS "awaits_start!" FROM books"#
    );
    Ok(found.fetch_one(executor).await?)
}

/// Waits for the entries that are being written, and holds back new ones.
async fn lock(transaction: &mut PgTransaction<'_>) -> Result<BookPeriods> {
    sqlx::query!("LOCK TABLE journal_entries IN SHARE ROW EXCLUSIVE MODE")
        .execute(&mut **transaction)
        .await?;
    load(&mut **transaction).await
}

/// Until the next day is closed, they can be given again.
pub async fn start(health: &Health, caller: &Caller, input: &OpeningInput) -> Result<BookPeriods> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(health, caller, &("start books", input))?;
    let work = async {
        let mut transaction = health.pool().begin().await?;
        let now = lock(&mut transaction).await?;
        let kept_since = sqlx::query_scalar!("SELECT kept_since FROM books")
            .fetch_one(&mut *transaction)
            .await?;
        let day =
            input.day(kept_since.map(|at| health.clock().day_of(at)), health.clock().today())?;
        if now.closed_through.is_some_and(|closed| closed >= day)
            || now.started_on.is_some_and(|start| start != day)
        {
            return Err(Code::Conflict.at("started_on", "Opening balances can be given only for an open day, and corrected only for the same day.").into());
        }
        let eve = plus_days(day, -1);
        let postings = input.postings(&balances::accounts(&mut *transaction, eve).await?.1)?;
        caller.confirm(&format!(
            "The books start on {} with these balances, and every earlier day is closed.",
            written(day)
        ))?;
        sqlx::query!("UPDATE books SET started_on = NULL, closed_through = NULL")
            .execute(&mut *transaction)
            .await?;
        let draft = Draft::new(new_id(), JournalKind::Opening, eve, Money::ZERO).with(postings);
        let amount = draft.postings.iter().map(|posting| posting.amount.max(Money::ZERO)).sum();
        journal::post(&mut transaction, health, caller, &[Draft { amount, ..draft }]).await?;
        sqlx::query!("UPDATE books SET started_on = $1, closed_through = $2", day, eve)
            .execute(&mut *transaction)
            .await?;
        finish(&idempotency, transaction, health, caller, (BookAction::BooksStarted, now)).await
    };
    idempotency.run(work).await
}

/// An earlier day than before opens the days after it again.
pub async fn close(health: &Health, caller: &Caller, input: &ClosingInput) -> Result<BookPeriods> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(health, caller, &("close books", input))?;
    let work = async {
        let mut transaction = health.pool().begin().await?;
        let now = lock(&mut transaction).await?;
        let day = input.parse(&now, health.clock().today())?;
        caller.confirm(&match now.closed_through.filter(|closed| *closed > day) {
            Some(closed) => format!(
                "The days from {} to {} are opened again, so their balances can change.",
                written(plus_days(day, 1)),
                written(closed)
            ),
            None => format!(
                "The books are closed up to {}. A later entry for those days counts on {}.",
                written(day),
                written(plus_days(day, 1))
            ),
        })?;
        sqlx::query!("UPDATE books SET closed_through = $1", day)
            .execute(&mut *transaction)
            .await?;
        finish(&idempotency, transaction, health, caller, (BookAction::BooksClosed, now)).await
    };
    idempotency.run(work).await
}

async fn finish(
    idempotency: &Idempotency<'_>,
    mut transaction: PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    (action, before): (BookAction, BookPeriods),
) -> Result<BookPeriods> {
    let after = load(&mut *transaction).await?;
    Event::new(SubjectKind::Books, uuid::Uuid::nil(), action)
        .changing(&before, &after)
        .record(&mut transaction, health, caller)
        .await?;
    idempotency.commit(transaction, after).await
}
