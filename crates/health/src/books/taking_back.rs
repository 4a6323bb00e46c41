//! Money that turns out not to have come, and unapplied money that goes back.

use chrono::NaiveDate;
use domain::Code;
use domain::books::{
    BookAccount, BookAction, Draft, JournalKind, Ledger, Posting, Receipt, Share, TransferInput,
    moved,
};
use domain::ids::{EntryId, ReceiptId};
use domain::money::{Money, exact_rupees};
use domain::policies::PolicyNews;
use domain::premiums::{Account, Entry, Line, PaymentMethod, PremiumAction, ReversalInput};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use sqlx::PgTransaction;

use super::bank::matching;
use super::{journal, periods, receipt_rows, references};
use crate::books::receipt_rows::Growth;
use crate::policies::announcements::{Announcement, announce};
use crate::premiums::rows::entries::NewEntry;
use crate::premiums::{corrections, ledger, payouts};
use crate::{Health, access};

pub(crate) struct TakingBack<'a> {
    pub receipt: &'a Receipt,
    pub unapplied: Money,
    /// So much of each of these shares.
    pub parts: Vec<Share>,
    pub reason: &'a str,
    /// The money is there, but was put on the wrong policy.
    pub stays_unapplied: bool,
    pub day: NaiveDate,
}

impl<'a> TakingBack<'a> {
    pub fn of(receipt: &'a Receipt, amount: Money, reason: &'a str, day: NaiveDate) -> Self {
        let (unapplied, parts) = receipt.spread(amount);
        Self { receipt, unapplied, parts, reason, stays_unapplied: false, day }
    }

    /// Gives the reversing entries. The caller saves the accounts.
    pub async fn carry_out(
        &self,
        transaction: &mut PgTransaction<'_>,
        health: &Health,
        caller: &Caller,
        accounts: &mut [Account],
    ) -> Result<Vec<EntryId>> {
        let Self { receipt, unapplied, reason, .. } = *self;
        let (mut postings, mut reversals) = (Vec::new(), Vec::new());
        for part in &self.parts {
            let id = new_id();
            postings.extend(
                self.reverse_share(
                    transaction,
                    health,
                    caller,
                    ledger::account_of(accounts, part.policy_id)?,
                    (part, id),
                )
                .await?,
            );
            reversals.push(id);
        }
        let shared: Money = self.parts.iter().map(|part| part.amount).sum();
        let draft = |kind: JournalKind| {
            Draft::new(new_id(), kind, self.day, shared + unapplied)
                .of_receipt(receipt.id)
                .with(postings)
        };
        let draft = if self.stays_unapplied {
            receipt_rows::grow(
                transaction,
                receipt.id,
                Growth { unapplied: shared, ..Growth::default() },
            )
            .await?;
            draft(JournalKind::Reapplied)
        } else {
            let reversed = shared + unapplied;
            receipt_rows::grow(
                transaction,
                receipt.id,
                Growth {
                    unapplied: -unapplied,
                    reversed,
                    reason: Some(reason),
                    ..Growth::default()
                },
            )
            .await?;
            if receipt.reversed_amount + reversed == receipt.amount {
                references::free(transaction, receipt.id).await?;
            }
            matching::expect_less(transaction, receipt.id.0.into(), reversed).await?;
            draft(JournalKind::Reversed).by(receipt.method, None).with(moved(
                reversed,
                place_of(transaction, receipt).await?,
                Ledger::Unapplied,
            ))
        };
        journal::post(transaction, health, caller, &[draft]).await?;
        Ok(reversals)
    }

    /// A payout of it that is still waiting shrinks with it.
    async fn reverse_share(
        &self,
        transaction: &mut PgTransaction<'_>,
        health: &Health,
        caller: &Caller,
        account: &mut Account,
        (part, id): (&Share, EntryId),
    ) -> Result<Vec<Posting>> {
        let payment = *account
            .lines
            .iter()
            .find(|line| line.id == part.entry_id)
            .ok_or_else(Entry::not_found)?;
        let unmade = payouts::withdraw(transaction, health, payment.id).await?;
        let withdrawn =
            payouts::take_back(transaction, health, caller, account, &unmade, self.reason).await?;
        let is_part = part.amount < account.standing_of(payment.id);
        let reversal = NewEntry {
            line: Line { amount: part.amount, ..payment }.reversal(id),
            reference: self.receipt.reference.clone(),
            is_reapplied: self.stays_unapplied,
            ..NewEntry::reversing(&payment, self.reason)
        };
        let postings =
            ledger::add_unposted(transaction, health, caller, account, vec![reversal]).await?;
        if is_part {
            let refunds = account.refunds_of(account.credit().min(withdrawn));
            ledger::send_back(transaction, health, caller, account, &refunds).await?;
        }
        corrections::note(
            transaction,
            health,
            caller,
            account,
            (PremiumAction::EntryReversed, part.amount),
            Some(self.reason),
        )
        .await?;
        let news = PolicyNews::PaymentReversed {
            amount: part.amount,
            reason: self.reason.to_owned(),
            is_part,
        };
        announce(transaction, health, &[Announcement::by_mail(account.policy_id, news)]).await?;
        Ok(postings)
    }
}

/// Where its money is counted. An agent's cheque is the office's once they have handed in since, and a
/// transfer from before the books were started is in their opening balances.
pub(super) async fn place_of(
    transaction: &mut PgTransaction<'_>,
    receipt: &Receipt,
) -> Result<BookAccount> {
    if receipt.method.can_be_reported()
        && periods::load(&mut **transaction)
            .await?
            .started_on
            .is_some_and(|start| receipt.received_on < start)
    {
        return Ok(Ledger::Opening.into());
    }
    let mut holder = receipt.agent_id;
    if receipt.method == PaymentMethod::Cheque && holder.is_some() {
        let handed_in = sqlx::query!(
            "SELECT e.id
             FROM journal_postings p
             JOIN journal_entries e ON e.id = p.entry_id
             WHERE p.ledger = 'agent_cash' AND p.party_id = $1 AND e.kind IN ('handed_in', 'deposit')
                 AND e.number > coalesce((SELECT number FROM journal_entries WHERE id = $2), 0)
                 AND NOT EXISTS (SELECT FROM journal_entries WHERE reverses = e.id)
             LIMIT 1",
            holder as _,
            receipt.id as _
        );
        if handed_in.fetch_optional(&mut **transaction).await?.is_some() {
            holder = None;
        }
    }
    Ok(BookAccount::receiving(receipt.method, holder, receipt.bank_account_id))
}

/// All of it or a part: first what is unapplied, and then the newest shares.
pub async fn reverse(
    health: &Health,
    caller: &Caller,
    id: ReceiptId,
    input: &ReversalInput,
) -> Result<Receipt> {
    access::admin(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("reverse receipt", id, input))?;
    let work = async {
        let (reason, mut transaction) = (input.parse()?, health.pool().begin().await?);
        let (receipt, mut accounts) = receipt_rows::lock(&mut transaction, health, id, &[]).await?;
        let amount = receipt.to_reverse(input)?;
        let taking = TakingBack::of(&receipt, amount, &reason, health.clock().today());
        caller.confirm(&receipt.reversal_in_words(amount))?;
        taking.carry_out(&mut transaction, health, caller, &mut accounts).await?;
        ledger::save_all(&mut transaction, health, &mut accounts).await?;
        journal::event(id, BookAction::ReceiptReversed, amount)
            .record(&mut transaction, health, caller)
            .await?;
        let receipt = receipt_rows::load(&mut *transaction, id).await?;
        idempotency.commit(transaction, receipt).await
    };
    idempotency.run(work).await
}

/// Records that unapplied money has been paid back.
pub async fn give_back(
    health: &Health,
    caller: &Caller,
    id: ReceiptId,
    input: &TransferInput,
) -> Result<Receipt> {
    access::admin(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("return", id, input))?;
    let work = async {
        let draft = input.paying(
            JournalKind::Returned,
            Ledger::Unapplied.into(),
            new_id(),
            health.clock().today(),
        )?;
        let (amount, mut transaction) = (draft.amount, health.pool().begin().await?);
        let (receipt, _) = receipt_rows::lock(&mut transaction, health, id, &[]).await?;
        receipt.check_unapplied("amount", amount)?;
        if draft.moved_on < receipt.received_on {
            return Err(Code::Validation
                .at("moved_on", "It cannot have gone back before it came.")
                .into());
        }
        caller.confirm(&format!(
            "{} of {} is recorded as paid back to {}, for good.",
            exact_rupees(amount),
            receipt.name(),
            receipt.payer()
        ))?;
        receipt_rows::grow(
            &mut transaction,
            id,
            Growth { unapplied: -amount, returned: amount, ..Growth::default() },
        )
        .await?;
        // The journal outlasts an erasure, so it keeps no reference of a member's.
        journal::post(
            &mut transaction,
            health,
            caller,
            &[Draft { reference: None, ..draft.of_receipt(id) }],
        )
        .await?;
        journal::event(id, BookAction::ReceiptReturned, amount)
            .record(&mut transaction, health, caller)
            .await?;
        let receipt = receipt_rows::load(&mut *transaction, id).await?;
        idempotency.commit(transaction, receipt).await
    };
    idempotency.run(work).await
}
