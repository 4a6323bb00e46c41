//! Moving money between what is unapplied of a receipt and the policies.

use std::collections::BTreeMap;

use domain::books::{Booked, Draft, JournalKind, Receipt, ShareInput, SharesInput};
use domain::ids::ReceiptId;
use domain::money::{Money, rupees};
use domain::policies::PolicyNews;
use domain::premiums::{Account, Line, PaymentMethod, PremiumAction};
use domain::{Code, Reason, TextEnum};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, audit, new_id};
use sqlx::PgTransaction;

use super::arrivals::{self, Arrival};
use super::{journal, receipt_rows};
use crate::books::receipt_rows::Growth;
use crate::policies::announcements::{Announcement, announce};
use crate::premiums::ledger;
use crate::premiums::rows::entries::{self, NewEntry, PlacedEntry};
use crate::{Health, access};

pub async fn share_out(
    health: &Health,
    caller: &Caller,
    id: ReceiptId,
    input: &SharesInput,
) -> Result<Receipt> {
    access::office(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("share out", id, input))?;
    let work = async {
        let (shares, today) = (input.parse()?, health.clock().today());
        let (total, mut transaction) = (ShareInput::total(shares), health.pool().begin().await?);
        let (receipt, mut accounts) =
            receipt_rows::lock(&mut transaction, health, id, &ShareInput::policy_ids(shares))
                .await?;
        receipt.check_unapplied("shares", total)?;
        let payment = |share: &ShareInput| {
            (share.policy_id, Line::payment(new_id(), receipt.method, share.amount))
        };
        let later =
            Arrival { receipt: (&receipt).into(), shares: shares.iter().map(payment).collect() };
        later.check_shares(&mut accounts, &mut BTreeMap::new(), today)?;
        let number = receipt_rows::grow(
            &mut transaction,
            id,
            Growth { unapplied: -total, ..Growth::default() },
        )
        .await?;
        let (mut placed, mut mails) = (Vec::new(), Vec::new());
        for &(policy_id, line) in &later.shares {
            let entry = arrivals::share_of(
                ledger::account_of(&mut accounts, policy_id)?,
                &later.receipt,
                number,
                line,
            );
            placed.push(PlacedEntry { policy_id, entry: NewEntry { is_reapplied: true, ..entry } });
            mails.push(Announcement::by_mail(
                policy_id,
                PolicyNews::PaymentReceived {
                    entry_id: line.id,
                    amount: line.amount,
                    surplus: Money::ZERO,
                },
            ));
        }
        let booked = entries::add(&mut transaction, health.clock(), caller, &placed).await?;
        let draft = Draft::new(new_id(), JournalKind::Reapplied, today, total).of_receipt(id);
        journal::post(
            &mut transaction,
            health,
            caller,
            &[draft.with(booked.iter().flat_map(Booked::postings))],
        )
        .await?;
        audit::record_all(
            &mut transaction,
            health,
            caller,
            arrivals::events(&[later], PremiumAction::PaymentRecorded),
        )
        .await?;
        ledger::save_all(&mut transaction, health, &mut accounts).await?;
        announce(&mut transaction, health, &mails).await?;
        receipt_rows::index_again(&mut transaction, &[id]).await?;
        let receipt = receipt_rows::load(&mut *transaction, id).await?;
        idempotency.commit(transaction, receipt).await
    };
    idempotency.run(work).await
}

/// Makes the credit unapplied money of the newest receipts that paid it. The caller saves the account.
pub(crate) async fn release_credit(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
) -> Result<()> {
    let mut rest = account.credit();
    let is_ours = |payment: &Line| match payment.method {
        Some(PaymentMethod::Online) => !health.has_test_keys(),
        method => method.is_some_and(|method| PaymentMethod::AT_THE_COUNTER.contains(&method)),
    };
    for payment in account.kept_payments().into_iter().rev().filter(is_ours) {
        let amount = payment.amount.min(rest);
        if amount <= 0 {
            continue;
        }
        rest -= amount;
        let id = receipt_rows::id_of(&mut **transaction, payment.id).await?;
        receipt_rows::grow(transaction, id, Growth { unapplied: amount, ..Growth::default() })
            .await?;
        let entry = NewEntry {
            is_reapplied: true,
            ..NewEntry::reversing(&Line { amount, ..payment }, Reason::KeptUnapplied.as_str())
        };
        let postings =
            ledger::add_unposted(transaction, health, caller, account, vec![entry]).await?;
        let draft = Draft::new(new_id(), JournalKind::Reapplied, health.clock().today(), amount);
        journal::post(transaction, health, caller, &[draft.of_receipt(id).with(postings)]).await?;
    }
    if rest > 0 {
        let detail = format!(
            "{} of this credit came from a wallet, or before an import, so the office never held it. Send it back instead.",
            rupees(rest)
        );
        return Err(Code::Conflict.because(detail).into());
    }
    Ok(())
}
