//! What an admin does to an account: sends a credit back, writes a debt off, or reverses a mistake.

use domain::Code;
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

use super::rows::entries::NewEntry;
use super::rows::{entries, references};
use super::{ledger, payouts, reported};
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
            let refunds = account.refunds_of(credit);
            ledger::send_back(&mut transaction, health, caller, &mut account, &refunds).await?;
            record(
                &mut transaction,
                health,
                caller,
                &mut account,
                (PremiumAction::CreditSentBack, credit),
                None,
            )
            .await?;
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
    access::admin(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("reverse", id, input))?;
    idempotency
        .run(async {
            let reason = input.parse()?;
            let (mut transaction, mut account) = ledger::open(health, user_id, policy_id).await?;
            let entry = entries::load(&mut *transaction, policy_id, id).await?;
            if entry.state == EntryState::Reported {
                reported::turn_down(
                    &mut transaction,
                    health,
                    caller,
                    &mut account,
                    &entry,
                    &reason,
                )
                .await?;
                let entry = entries::load(&mut *transaction, policy_id, id).await?;
                return idempotency.commit(transaction, entry).await;
            }
            let line = account.line_to_reverse(&entry)?;
            let unmade = payouts::withdraw(&mut transaction, health, id).await?;
            references::free(&mut transaction, id).await?;
            let reversing = |line: &Line| NewEntry::reversing(line, &reason);
            let reversal = NewEntry { reference: entry.reference, ..reversing(&line) };
            let reversal_id = reversal.line.id;
            let refunds = account
                .lines
                .iter()
                .filter(|refund| refund.id != id && unmade.contains(&refund.id));
            let new = refunds.map(reversing).chain([reversal]).collect();
            let before = account.balance(health.clock().today());
            ledger::add(&mut transaction, health, caller, &mut account, new).await?;
            let moved = account.balance(health.clock().today()).moved_from(&before);
            caller.confirm(&format!(
                "The entry of {} is reversed, for good. {moved}",
                exact_rupees(line.amount)
            ))?;
            record(
                &mut transaction,
                health,
                caller,
                &mut account,
                (PremiumAction::EntryReversed, line.amount),
                Some(&reason),
            )
            .await?;
            if line.kind == EntryKind::Payment {
                let news = PolicyNews::PaymentReversed { amount: line.amount, reason };
                announce(&mut transaction, health, &[Announcement::by_mail(policy_id, news)])
                    .await?;
            }
            let entry = entries::load(&mut *transaction, policy_id, reversal_id).await?;
            idempotency.commit(transaction, entry).await
        })
        .await
}

/// Notes the step in the policy's history, and saves the account.
pub(super) async fn record(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    (action, amount): (PremiumAction, Money),
    reason: Option<&str>,
) -> Result<()> {
    Event::new(SubjectKind::Policy, account.policy_id, action)
        .changing(&(), &json!({ "amount": amount }))
        .with_note(reason)
        .record(transaction, health, caller)
        .await?;
    ledger::save(transaction, health, account).await
}
