//! What an admin does to an account: sends a credit back, writes a debt off, or reverses a mistake.

use domain::Code;
use domain::books::Share;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::{Money, exact_rupees, rupees};
use domain::operations::audit::SubjectKind;
use domain::policies::PolicyNews;
use domain::premiums::{
    Account, CreditInput, Entry, EntryKind, EntryState, Line, PremiumAccount, PremiumAction,
    ReversalInput, WriteOffInput,
};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use serde_json::json;
use sqlx::PgTransaction;

use super::rows::entries::{self, NewEntry};
use super::rows::premium_accounts;
use super::{ledger, payouts, reported};
use crate::books::taking_back::TakingBack;
use crate::books::{receipt_rows, sharing};
use crate::policies::announcements::{Announcement, announce};
use crate::{Health, access};

/// Gives the whole account, since a credit goes back in one refund for each payment.
pub async fn send_credit_back(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    input: &CreditInput,
) -> Result<PremiumAccount> {
    access::admin(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("send credit back", policy_id, input))?;
    idempotency
        .run(async {
            let (mut transaction, mut account) = ledger::open(health, user_id, policy_id).await?;
            let credit = account.credit();
            if credit == 0 {
                return Err(Code::Conflict
                    .because("This account has no credit to send back.")
                    .into());
            }
            if input.expected_amount.is_some_and(|expected| expected != credit) {
                let detail = format!(
                    "The credit is now {}. Nothing was sent. Check it, then send it.",
                    rupees(credit)
                );
                return Err(Code::PriceChanged.because(detail).into());
            }
            let action = if input.to_unapplied {
                sharing::release_credit(&mut transaction, health, caller, &mut account).await?;
                PremiumAction::CreditUnapplied
            } else {
                let refunds = account.refunds_of(credit);
                ledger::send_back(&mut transaction, health, caller, &mut account, &refunds).await?;
                PremiumAction::CreditSentBack
            };
            record(&mut transaction, health, caller, &mut account, (action, credit), None).await?;
            let entries = entries::of_policy(&mut *transaction, policy_id).await?;
            idempotency
                .commit(transaction, account.with_entries(entries, health.clock().today()))
                .await
        })
        .await
}

pub async fn write_off(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    input: &WriteOffInput,
) -> Result<Entry> {
    access::admin(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("write off", policy_id, input))?;
    idempotency
        .run(async {
            let (id, (amount, reason)) = (new_id(), input.parse()?);
            let (mut transaction, mut account) = ledger::open(health, user_id, policy_id).await?;
            let before = account.balance(health.clock().today());
            let due = before.due_amount;
            if amount > due {
                return Err(Code::Validation
                    .at("amount", format!("Only {} is due.", rupees(due)))
                    .into());
            }
            let entry =
                NewEntry { reason: Some(reason.clone()), ..Line::write_off(id, amount).into() };
            ledger::add(&mut transaction, health, caller, &mut account, vec![entry]).await?;
            let moved = account.balance(health.clock().today()).moved_from(&before);
            caller.confirm(&format!("{} is written off. {moved}", exact_rupees(amount)))?;
            record(
                &mut transaction,
                health,
                caller,
                &mut account,
                (PremiumAction::WrittenOff, amount),
                Some(&reason),
            )
            .await?;
            let entry = entries::load(&mut *transaction, policy_id, id).await?;
            idempotency.commit(transaction, entry).await
        })
        .await
}

/// Takes back a recorded payment, a write-off, or a payout that has not been made. Gives the reversing entry.
/// A reported payment is turned down instead, and given back itself.
pub async fn reverse(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    id: EntryId,
    input: &ReversalInput,
) -> Result<Entry> {
    caller.require_admin()?;
    access::own_policy(health, caller, user_id, policy_id).await?;
    let idempotency = Idempotency::new(health, caller, &("reverse", id, input))?;
    let work = async {
        let (reason, mut transaction) = (input.parse()?, health.pool().begin().await?);
        let entry = entries::load(&mut *transaction, policy_id, id).await?;
        let shown = if entry.state == EntryState::Reported {
            let (waiting, mut accounts) =
                reported::lock(&mut transaction, health, policy_id, id).await?;
            input.check_whole(entry.amount)?;
            reported::drop_waiting(
                &mut transaction,
                health,
                caller,
                &mut accounts,
                &waiting,
                Some(&reason),
            )
            .await?;
            id
        } else {
            take_back(&mut transaction, health, caller, (policy_id, id), input).await?
        };
        let entry = entries::load(&mut *transaction, policy_id, shown).await?;
        idempotency.commit(transaction, entry).await
    };
    idempotency.run(work).await
}

/// Gives the reversing entry.
async fn take_back(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    (policy_id, id): (PolicyId, EntryId),
    input: &ReversalInput,
) -> Result<EntryId> {
    let (reason, today) = (input.parse()?, health.clock().today());
    let mut account = premium_accounts::lock(transaction, health.clock(), policy_id).await?;
    let entry = entries::load(&mut **transaction, policy_id, id).await?;
    let (line, before) = (account.line_to_reverse(&entry)?, account.balance(today));
    let (mut amount, mut fate) = (line.amount, "");
    let reversal_id = if entry.receipt_number.is_some() {
        amount = input.part_of(line.amount)?;
        let receipt_id = receipt_rows::id_of(&mut **transaction, id).await?;
        sqlx::query!("SELECT FROM receipts WHERE id = $1 FOR UPDATE", receipt_id as _)
            .execute(&mut **transaction)
            .await?;
        let receipt = receipt_rows::load(&mut **transaction, receipt_id).await?;
        let stays_unapplied = receipt.bank_line_id.is_some();
        if stays_unapplied {
            fate = " The bank’s statement shows this money, so it stays unapplied.";
        }
        let parts = vec![Share { entry_id: id, policy_id, member_name: String::new(), amount }];
        let taking = TakingBack {
            receipt: &receipt,
            unapplied: Money::ZERO,
            parts,
            reason: &reason,
            stays_unapplied,
            day: today,
        };
        taking
            .carry_out(transaction, health, caller, std::slice::from_mut(&mut account))
            .await?
            .pop()
            .ok_or_else(Entry::not_found)?
    } else {
        input.check_whole(line.amount)?;
        let mut unmade = payouts::withdraw(transaction, health, id).await?;
        unmade.retain(|other| *other != id);
        payouts::take_back(transaction, health, caller, &mut account, &unmade, &reason).await?;
        let reversal =
            NewEntry { reference: entry.reference, ..NewEntry::reversing(&line, &reason) };
        let reversal_id = reversal.line.id;
        ledger::add(transaction, health, caller, &mut account, vec![reversal]).await?;
        note(
            transaction,
            health,
            caller,
            &account,
            (PremiumAction::EntryReversed, amount),
            Some(&reason),
        )
        .await?;
        if line.kind == EntryKind::Payment {
            let news =
                PolicyNews::PaymentReversed { amount, reason: reason.clone(), is_part: false };
            announce(transaction, health, &[Announcement::by_mail(policy_id, news)]).await?;
        }
        reversal_id
    };
    let moved = account.balance(today).moved_from(&before);
    caller.confirm(&format!(
        "The entry of {} is reversed, for good. {moved}{fate}",
        exact_rupees(amount)
    ))?;
    ledger::save(transaction, health, &mut account).await?;
    Ok(reversal_id)
}

/// Notes the step in the policy's history, and saves the account.
pub(super) async fn record(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    step: (PremiumAction, Money),
    reason: Option<&str>,
) -> Result<()> {
    note(transaction, health, caller, account, step, reason).await?;
    ledger::save(transaction, health, account).await
}

pub(crate) async fn note(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &Account,
    (action, amount): (PremiumAction, Money),
    reason: Option<&str>,
) -> Result<()> {
    let event = Event::new(SubjectKind::Policy, account.policy_id, action);
    event
        .changing(&(), &json!({ "amount": amount }))
        .with_note(reason)
        .record(transaction, health, caller)
        .await
}
