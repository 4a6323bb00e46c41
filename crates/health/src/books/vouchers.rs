//! Entries that concern no policy: hand-ins, deposits, and an insurer's money.

use chrono::NaiveDate;
use domain::books::{
    BookAction, CashInput, CommissionInput, DepositInput, Draft, JournalEntry, JournalKind, Ledger,
    TransferInput,
};
use domain::ids::{JournalId, ProviderId};
use domain::money::{Money, exact_rupees};
use domain::premiums::ReversalInput;
use domain::{Code, Problem, TextEnum};
use platform::idempotency::Idempotency;
use platform::{Caller, File, Result, new_id};
use serde::Serialize;
use sqlx::PgTransaction;

use super::bank::matching;
use super::{balances, journal, periods};
use crate::Health;
use crate::catalogue::providers;

pub async fn hand_in(health: &Health, caller: &Caller, input: &CashInput) -> Result<JournalEntry> {
    caller.require_office()?;
    enter(health, caller, &("hand in", input), |today| {
        input.parse(JournalKind::HandedIn, new_id(), today)
    })
    .await
}

/// The organisation bears it, and the members stay paid.
pub async fn write_off_shortfall(
    health: &Health,
    caller: &Caller,
    input: &CashInput,
) -> Result<JournalEntry> {
    caller.require_admin()?;
    enter(health, caller, &("shortfall", input), |today| {
        input.parse(JournalKind::Shortfall, new_id(), today)
    })
    .await
}

pub async fn deposit(
    health: &Health,
    caller: &Caller,
    input: &DepositInput,
) -> Result<JournalEntry> {
    caller.require_office()?;
    enter(health, caller, &("deposit", input), |today| input.parse(new_id(), today)).await
}

pub async fn remit(
    health: &Health,
    caller: &Caller,
    id: ProviderId,
    input: &TransferInput,
) -> Result<JournalEntry> {
    providers::get(health, caller, id).await?;
    enter(health, caller, &("remit", id, input), |today| {
        input.paying(JournalKind::Remittance, Ledger::Insurer.of(id), new_id(), today)
    })
    .await
}

pub async fn receive_commission(
    health: &Health,
    caller: &Caller,
    id: ProviderId,
    input: &CommissionInput,
) -> Result<JournalEntry> {
    providers::get(health, caller, id).await?;
    enter(health, caller, &("commission", id, input), |today| input.parse(id, new_id(), today))
        .await
}

/// Whoever checks a balance before drawing on it takes turns.
async fn take_turn(transaction: &mut PgTransaction<'_>) -> Result<()> {
    sqlx::query!("SELECT FROM pg_advisory_xact_lock('books'::regclass::bigint)")
        .execute(&mut **transaction)
        .await?;
    Ok(())
}

async fn enter(
    health: &Health,
    caller: &Caller,
    request: &(impl Serialize + Sync),
    parse: impl FnOnce(NaiveDate) -> Result<Draft, Problem>,
) -> Result<JournalEntry> {
    let (idempotency, today) = (Idempotency::new(health, caller, request)?, health.clock().today());
    let parsed = parse(today);
    let work = async {
        let (draft, mut transaction) = (parsed?, health.pool().begin().await?);
        take_turn(&mut transaction).await?;
        let words = balances::as_at(&mut transaction, today).await?.check(&draft)?;
        let repeated = sqlx::query_scalar!(
            "SELECT e.number FROM bank_movements m JOIN journal_entries e USING (id)
             WHERE m.key = $1 AND e.kind = $2 AND e.amount = $3",
            draft.bank_key,
            draft.kind.as_str(),
            draft.amount as _
        );
        if let Some(number) = repeated.fetch_optional(&mut *transaction).await? {
            return Err(Code::Conflict
                .at("reference", format!("Entry J-{number:06} has this reference and sum already."))
                .into());
        }
        caller.confirm(&words)?;
        journal::event(draft.id, BookAction::JournalEntryMade, draft.amount)
            .with_note(Some(draft.kind.label()))
            .record(&mut transaction, health, caller)
            .await?;
        let id = draft.id;
        journal::post(&mut transaction, health, caller, &[draft]).await?;
        let entry = journal::load(&mut *transaction, id).await?;
        idempotency.commit(transaction, entry).await
    };
    idempotency.run(work).await
}

/// Undoes one that was entered by mistake. Gives the opposite entry.
pub async fn reverse(
    health: &Health,
    caller: &Caller,
    id: JournalId,
    input: &ReversalInput,
) -> Result<JournalEntry> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(health, caller, &("reverse entry", id, input))?;
    let work = async {
        let (reason, mut transaction) = (input.parse()?, health.pool().begin().await?);
        if input.amount.is_some() {
            return Err(Code::Validation
                .at("amount", "Such an entry is reversed whole. Then enter the right sum.")
                .into());
        }
        take_turn(&mut transaction).await?;
        let opposite = journal::load(&mut *transaction, id).await?.reversal(new_id(), &reason)?;
        balances::as_at(&mut transaction, health.clock().today()).await?.check(&opposite)?;
        let (entry, opposite) = undo(&mut transaction, health, caller, id, &reason).await?;
        caller.confirm(&format!(
            "{} of {} is reversed: {}.",
            entry.written_number(),
            exact_rupees(entry.amount),
            entry.narration()
        ))?;
        let opposite = journal::load(&mut *transaction, opposite).await?;
        idempotency.commit(transaction, opposite).await
    };
    idempotency.run(work).await
}

/// A line of the bank's that it settled is opened again. Gives it, and the id of its opposite.
pub(super) async fn undo(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    id: JournalId,
    reason: &str,
) -> Result<(JournalEntry, JournalId)> {
    take_turn(transaction).await?;
    let (entry, opposite) = (journal::load(&mut **transaction, id).await?, new_id());
    let mut draft = entry.reversal(opposite, reason)?;
    // Its line may have shown that it went through another account.
    let shown_by =
        sqlx::query_scalar!("SELECT bank_account_id FROM bank_movements WHERE id = $1", id as _)
            .fetch_optional(&mut **transaction)
            .await?;
    for posting in
        draft.postings.iter_mut().filter(|posting| posting.account.ledger == Ledger::Bank)
    {
        posting.account.party_id = shown_by.map(|account| account.0).or(posting.account.party_id);
    }
    journal::post(transaction, health, caller, &[draft]).await?;
    matching::expect_less(transaction, id, entry.amount).await?;
    journal::event(id, BookAction::JournalEntryReversed, entry.amount)
        .with_note(Some(reason))
        .record(transaction, health, caller)
        .await?;
    Ok((entry, opposite))
}

/// For the office, and for the agent who handed it in.
pub async fn slip(health: &Health, caller: &Caller, id: JournalId) -> Result<File> {
    let own = caller.agent_unless_office()?;
    let entry = journal::load(health.pool(), id).await?;
    let is_theirs = |agent_id: &uuid::Uuid| {
        entry.kind == JournalKind::HandedIn && own.is_none_or(|own| own.0 == *agent_id)
    };
    let agent_id =
        entry.party_of(Ledger::AgentCash).filter(is_theirs).ok_or_else(JournalEntry::not_found)?;
    let agent = sqlx::query!(
        r#"SELECT party_name('agent_cash', $1) AS "name!", coalesce(sum(p.amount), 0)::bigint AS "holds!: Money"
           FROM journal_postings p
           JOIN journal_entries e ON e.id = p.entry_id
           WHERE p.ledger = 'agent_cash' AND p.party_id = $1 AND e.number <= $2"#,
        agent_id,
        entry.number
    );
    let (agent, brand) =
        (agent.fetch_one(health.pool()).await?, platform::organisation::brand(health).await?);
    let holds = (!periods::load(health.pool()).await?.awaits_start).then_some(agent.holds);
    File::render_short(format!("hand-in-{}.pdf", entry.written_number()), move || {
        documents::hand_in_slip(&entry, &agent.name, holds, &brand)
    })
    .await
}
