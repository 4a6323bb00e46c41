//! A clerk says what lines are.

use std::collections::BTreeMap;

use domain::books::{
    BankLine, BookAction, Draft, LineKind, NewReceipt, Payee, Receipt, ReceiptState,
    ReportCorrection, Settlement, ShareInput,
};
use domain::ids::{BankLineId, JournalId, PolicyId, UserId};
use domain::money::{Money, exact_rupees};
use domain::paging::MAX_LIMIT;
use domain::premiums::{Account, PaymentMethod, PremiumAction, ReceivedPayment};
use domain::text::{self, counted};
use domain::validation::{filled, validate};
use domain::{Code, Reason, TextEnum};
use platform::idempotency::Idempotency;
use platform::{Caller, Error, Result, audit, new_id};
use sqlx::PgTransaction;

use super::{lines, matching};
use crate::books::arrivals::{self, Arrival};
use crate::books::bank::matching::Tie;
use crate::books::taking_back::{self, TakingBack};
use crate::books::{journal, payees, receipt_rows, references, vouchers};
use crate::premiums::{ledger, reported};
use crate::{Health, access};

pub async fn settle_one(
    health: &Health,
    caller: &Caller,
    id: BankLineId,
    settlement: &Settlement,
) -> Result<BankLine> {
    let mut settled = settle(health, caller, &[(id, settlement.clone())], false).await?;
    Ok(settled.pop().ok_or_else(BankLine::not_found)?)
}

/// All of them or none. Policies that were typed for a line take the place of what was chosen for it.
pub async fn settle_all(
    health: &Health,
    caller: &Caller,
    chosen: Vec<(BankLineId, Option<Settlement>, Option<String>)>,
) -> Result<usize> {
    caller.require_office()?;
    let mut all = Vec::new();
    for (id, settlement, typed) in chosen.into_iter().take(MAX_LIMIT as usize) {
        let Some(list) = filled(&typed) else {
            all.extend(settlement.map(|settlement| (id, settlement)));
            continue;
        };
        let line = lines::load(health.pool(), id).await?;
        let payees =
            payees::typed(health, caller, list).await.map_err(|error| about(&line, error))?;
        all.push((
            id,
            Settlement {
                shares: Payee::share_out(&payees, line.amount),
                ..LineKind::Receipt.into()
            },
        ));
    }
    if all.is_empty() {
        return Err(Code::Validation.because("Say what at least one line is.").into());
    }
    Ok(settle(health, caller, &all, true).await?.len())
}

/// A form has many lines, so a refusal names its own.
fn about(line: &BankLine, error: Error) -> Error {
    match error {
        Error::Refused(problem) => problem
            .code
            .at(
                &format!("lines.{}.choice", line.id),
                format!("{}: {}", line.name(), problem.message()),
            )
            .into(),
        other => other,
    }
}

async fn settle(
    health: &Health,
    caller: &Caller,
    chosen: &[(BankLineId, Settlement)],
    names_lines: bool,
) -> Result<Vec<BankLine>> {
    access::office(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("settle lines", chosen))?;
    let work = async {
        let mut transaction = health.pool().begin().await?;
        let line_ids = Vec::from_iter(chosen.iter().map(|(id, _)| *id));
        let receipt_ids =
            Vec::from_iter(chosen.iter().filter_map(|(_, settlement)| settlement.receipt_id));
        let policy_ids = Vec::from_iter(
            chosen.iter().flat_map(|(_, settlement)| ShareInput::policy_ids(&settlement.shares)),
        );
        let (receipts, accounts) =
            receipt_rows::lock_all(&mut transaction, health, &receipt_ids, &policy_ids).await?;
        let lines = lines::lock(&mut transaction, &line_ids).await?;
        let mut batch = Batch { health, caller, receipts, accounts, plan: Plan::default() };
        let named =
            |line: &BankLine, error: Error| if names_lines { about(line, error) } else { error };
        for (id, settlement) in chosen {
            let line = lines.iter().find(|line| line.id == *id).ok_or_else(BankLine::not_found)?;
            batch
                .add(&mut transaction, line, settlement)
                .await
                .map_err(|error| named(line, error))?;
        }
        caller.confirm(&batch.plan.in_words(&lines))?;
        let tied = batch.carry_out(&mut transaction).await?;
        if let Some(line) = lines.iter().find(|line| !tied.contains(&line.id)) {
            return Err(named(
                line,
                Code::Conflict
                    .at("entry_id", "That entry has another sum, or another line shows it.")
                    .into(),
            ));
        }
        let events = lines
            .iter()
            .map(|line| journal::event(line.id, BookAction::BankLineSettled, line.amount));
        audit::record_all(&mut transaction, health, caller, events.collect()).await?;
        let settled = lines::load_all(&mut *transaction, &line_ids).await?;
        idempotency.commit(transaction, settled).await
    };
    idempotency.run(work).await
}

#[derive(Default)]
struct Plan {
    new: Vec<Arrival>,
    confirmed: Vec<Arrival>,
    drafts: Vec<Draft>,
    ties: Vec<Tie>,
    promised: BTreeMap<PolicyId, Money>,
}

impl Plan {
    fn in_words(&self, lines: &[BankLine]) -> String {
        let mut kinds: BTreeMap<LineKind, (i64, Money)> = BTreeMap::new();
        for tie in &self.ties {
            let (count, sum) = kinds.entry(tie.kind).or_default();
            *count += 1;
            *sum += lines
                .iter()
                .find(|line| line.id == tie.line_id)
                .map_or(Money::ZERO, |line| line.amount);
        }
        let mut words = Vec::from_iter(kinds.iter().map(|(kind, (count, sum))| {
            format!(
                "{}: {}, {}.",
                kind.label(),
                counted(*count, "line", "lines"),
                exact_rupees(*sum)
            )
        }));
        let unapplied: Money =
            self.new.iter().chain(&self.confirmed).map(Arrival::unapplied_amount).sum();
        words.extend(
            (unapplied > 0).then(|| format!("{} of it stays unapplied.", exact_rupees(unapplied))),
        );
        words.join("\n")
    }
}

struct Batch<'a> {
    health: &'a Health,
    caller: &'a Caller,
    receipts: Vec<Receipt>,
    accounts: Vec<Account>,
    plan: Plan,
}

impl Batch<'_> {
    async fn add(
        &mut self,
        transaction: &mut PgTransaction<'_>,
        line: &BankLine,
        settlement: &Settlement,
    ) -> Result<()> {
        line.check_fits(settlement)?;
        let (id, kind) = match settlement.kind {
            LineKind::Receipt => {
                (self.new_receipt(transaction, line, settlement).await?, LineKind::Receipt)
            }
            LineKind::Report => {
                (self.confirm_report(transaction, line, settlement).await?, LineKind::Report)
            }
            LineKind::Entered => (
                validate(|checks| checks.present("entry_id", settlement.entry_id))?,
                LineKind::Entered,
            ),
            LineKind::ReturnedCheque => {
                (self.return_cheque(transaction, line, settlement).await?, LineKind::ReturnedCheque)
            }
            LineKind::Deposit if settlement.receipt_id.is_some() => {
                let cheque = self.take_receipt(
                    settlement,
                    |receipt| {
                        receipt.method == PaymentMethod::Cheque && receipt.amount == line.amount
                    },
                    "That is not a cheque for this sum.",
                )?;
                let agent_id =
                    taking_back::place_of(transaction, &cheque).await?.party_id.map(UserId);
                // It may come back later in the same batch.
                self.receipts.push(cheque);
                self.voucher(transaction, line, &Settlement { agent_id, ..settlement.clone() })
                    .await?
            }
            _ => self.voucher(transaction, line, settlement).await?,
        };
        self.plan.ties.push(Tie { line_id: line.id, id, kind });
        Ok(())
    }

    /// Takes the receipt, so that two lines cannot both have it.
    fn take_receipt(
        &mut self,
        settlement: &Settlement,
        fits: impl Fn(&Receipt) -> bool,
        otherwise: &str,
    ) -> Result<Receipt> {
        let id = validate(|checks| checks.present("receipt_id", settlement.receipt_id))?;
        let place = self.receipts.iter().position(|receipt| receipt.id == id && fits(receipt));
        let receipt = self
            .receipts
            .swap_remove(place.ok_or_else(|| Code::Conflict.at("receipt_id", otherwise))?);
        self.receipts.retain(|other| other.id != id);
        Ok(receipt)
    }

    /// A number that another line has too, such as the payer's account, is not this payment's reference.
    /// With the same sum in another account it is, and the file was put in the wrong one.
    async fn reference_of(
        &self,
        transaction: &mut PgTransaction<'_>,
        line: &BankLine,
    ) -> Result<Option<String>> {
        let keys = line.narration().keys();
        let used = sqlx::query_scalar!(
            r#"SELECT key AS "key!" FROM bank_movements
               WHERE key = ANY ($1) AND line_id IS NOT NULL AND (bank_account_id = $2 OR amount <> $3)"#,
            &keys,
            line.bank_account_id as _,
            line.amount as _
        );
        let mut used = used.fetch_all(&mut **transaction).await?;
        used.extend(
            self.plan
                .new
                .iter()
                .filter_map(|arrival| Some(arrival.receipt.reference.as_ref()?.to_lowercase())),
        );
        Ok(keys.iter().find(|key| !used.contains(key)).map(|key| key.to_uppercase()))
    }

    async fn new_receipt(
        &mut self,
        transaction: &mut PgTransaction<'_>,
        line: &BankLine,
        settlement: &Settlement,
    ) -> Result<JournalId> {
        ShareInput::check_all(&settlement.shares, line.amount)?;
        let typed = validate(|checks| {
            Some(checks.optional("payer_name", &settlement.payer_name, text::name))
        })?;
        let from_the_bank =
            line.narration().names().into_iter().next().and_then(|name| text::name(&name).ok());
        let payer_name = typed.or(from_the_bank.filter(|_| settlement.shares.is_empty()));
        let method = if line.narration().says(&["upi"]) {
            PaymentMethod::Upi
        } else {
            PaymentMethod::BankTransfer
        };
        let payment = ReceivedPayment {
            amount: line.amount,
            reference: self.reference_of(transaction, line).await?,
            received_on: None,
        };
        let arrival = Arrival::new(
            line.dating(NewReceipt { payer_name, ..NewReceipt::new(new_id(), method, payment) }),
            &settlement.shares,
        );
        references::claim(transaction, &arrival, &self.accounts).await?;
        arrival.check_shares(
            &mut self.accounts,
            &mut self.plan.promised,
            self.health.clock().today(),
        )?;
        let id = arrival.receipt.id.0.into();
        self.plan.new.push(arrival);
        Ok(id)
    }

    /// The bank's sum and reference count. What came beyond the report stays unapplied.
    async fn confirm_report(
        &mut self,
        transaction: &mut PgTransaction<'_>,
        line: &BankLine,
        settlement: &Settlement,
    ) -> Result<JournalId> {
        let waiting = self.take_receipt(
            settlement,
            |receipt| receipt.state == ReceiptState::Reported,
            "That is not a reported transfer that waits.",
        )?;
        let correction = ReportCorrection {
            amount: Some(line.amount.min(waiting.amount)),
            reference: self.reference_of(transaction, line).await?,
        };
        let (receipt, shares) = correction.applied_to(&waiting)?;
        let arrival = Arrival::of_reported(
            line.dating(NewReceipt { amount: line.amount, ..receipt }),
            &shares,
        );
        references::free(transaction, waiting.id).await?;
        references::claim(transaction, &arrival, &self.accounts).await?;
        self.plan.confirmed.push(arrival);
        Ok(waiting.id.0.into())
    }

    /// The cheque comes back from the bank, and is reversed unless it has been already.
    async fn return_cheque(
        &mut self,
        transaction: &mut PgTransaction<'_>,
        line: &BankLine,
        settlement: &Settlement,
    ) -> Result<JournalId> {
        self.caller.require_admin()?;
        let fits = |receipt: &Receipt| {
            receipt.method == PaymentMethod::Cheque && receipt.amount == -line.amount
        };
        let cheque = self.take_receipt(settlement, fits, "That is not a cheque for this sum.")?;
        let place = taking_back::place_of(transaction, &cheque).await?;
        if cheque.standing_amount() > 0 {
            let taking = TakingBack::of(
                &cheque,
                cheque.standing_amount(),
                Reason::ChequeReturned.as_str(),
                line.day,
            );
            taking.carry_out(transaction, self.health, self.caller, &mut self.accounts).await?;
            ledger::save_all(transaction, self.health, &mut self.accounts).await?;
        }
        let draft = line.draft(
            new_id(),
            &Settlement { agent_id: place.party_id.map(UserId), ..settlement.clone() },
        )?;
        let id = draft.id;
        self.plan.drafts.push(draft.of_receipt(cheque.id));
        Ok(id)
    }

    /// If the office has entered just this already, the line shows that entry, and nothing is counted twice.
    async fn voucher(
        &mut self,
        transaction: &mut PgTransaction<'_>,
        line: &BankLine,
        settlement: &Settlement,
    ) -> Result<(JournalId, LineKind)> {
        let draft = line.draft(new_id(), settlement)?;
        let taken = Vec::from_iter(self.plan.ties.iter().map(|tie| tie.id));
        let found = sqlx::query!(
            r#"SELECT (
                   SELECT m.id FROM bank_movements m JOIN journal_entries e USING (id)
                   WHERE m.line_id IS NULL AND m.amount = $1 AND m.day BETWEEN $2::date - 31 AND $2::date + 31
                       AND e.kind = $3 AND m.id <> ALL ($4) AND $6::uuid IS NULL
                       AND ($5::uuid IS NULL OR EXISTS (SELECT FROM journal_postings WHERE entry_id = e.id AND party_id = $5))
                   ORDER BY abs(m.day - $2::date), e.number LIMIT 1) AS "entered: JournalId",
               $5 IS NULL OR EXISTS (SELECT FROM benefit_providers WHERE id = $5) AS "has_provider!",
               $6 IS NULL OR EXISTS (SELECT FROM users WHERE id = $6 AND role = 'agent') AS "has_agent!""#,
            line.amount as _,
            line.day,
            draft.kind.as_str(),
            &taken as _,
            settlement.provider_id as _,
            settlement.agent_id as _
        );
        let found = found.fetch_one(&mut **transaction).await?;
        if !found.has_provider || !found.has_agent {
            let field = if found.has_agent { "provider_id" } else { "agent_id" };
            return Err(Code::Validation
                .at(field, format!("There is no one with this {field}."))
                .into());
        }
        if let Some(id) = found.entered {
            return Ok((id, LineKind::Entered));
        }
        let id = draft.id;
        self.plan.drafts.push(draft);
        Ok((id, settlement.kind))
    }

    async fn carry_out(mut self, transaction: &mut PgTransaction<'_>) -> Result<Vec<BankLineId>> {
        let (health, caller, plan) = (self.health, self.caller, &self.plan);
        arrivals::take(
            transaction,
            health,
            caller,
            &mut self.accounts,
            (&plan.new, PremiumAction::PaymentRecorded),
        )
        .await?;
        reported::confirm(transaction, health, caller, &mut self.accounts, &plan.confirmed).await?;
        journal::post(transaction, health, caller, &plan.drafts).await?;
        matching::tie(transaction, health, caller, &plan.ties).await
    }
}

/// Takes back what settling a line entered.
pub async fn reopen(health: &Health, caller: &Caller, id: BankLineId) -> Result<BankLine> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(health, caller, &("reopen line", id))?;
    let work = async {
        let mut transaction = health.pool().begin().await?;
        let line =
            lines::lock(&mut transaction, &[id]).await?.pop().ok_or_else(BankLine::not_found)?;
        match line.settled_as.zip(line.entry_id) {
            None => return Err(Code::Conflict.because("This line is not settled.").into()),
            Some((LineKind::Receipt | LineKind::Report, _)) => {
                return Err(Code::Conflict.because("This line made a receipt. Reverse the receipt, which opens the line again.").into());
            }
            Some((LineKind::Entered, entry_id)) => {
                // Without its key, the next statement would tie the two again.
                sqlx::query!(
                    "WITH untied AS (UPDATE bank_movements SET line_id = NULL, key = NULL WHERE id = $2)
                     UPDATE bank_lines SET settled_as = NULL WHERE id = $1",
                    id as _,
                    entry_id as _
                )
                .execute(&mut *transaction)
                .await?;
            }
            Some((_, entry_id)) => {
                _ = vouchers::undo(
                    &mut transaction,
                    health,
                    caller,
                    entry_id,
                    "Its bank line was opened again",
                )
                .await?
            }
        }
        caller.confirm(&format!(
            "The line of {} is opened again, and what settling it entered is taken back.",
            line.name()
        ))?;
        journal::event(id, BookAction::BankLineReopened, line.amount)
            .record(&mut transaction, health, caller)
            .await?;
        let line = lines::load(&mut *transaction, id).await?;
        idempotency.commit(transaction, line).await
    };
    idempotency.run(work).await
}
