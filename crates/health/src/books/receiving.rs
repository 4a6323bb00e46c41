//! Taking money at the desk: one receipt for several policies, or a meeting's cash.

use std::collections::{BTreeMap, BTreeSet};

use domain::Code;
use domain::books::{CollectionSheet, NewReceipt, Receipt, ReceiptInput, ShareInput, SheetInput};
use domain::ids::{SheetId, UserId};
use domain::money::{Money, rupees};
use domain::premiums::{Account, PaymentInput, PaymentMethod, PremiumAction, ReceivedPayment};
use language::t;
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use sqlx::PgTransaction;

use super::arrivals::{self, Arrival};
use super::{bank, receipt_rows, references};
use crate::premiums::{ledger, reported};
use crate::{Health, access};

/// Checks the caller, and that an agent looks after each policy's member. Gives that agent.
async fn admit(health: &Health, caller: &Caller, shares: &[ShareInput]) -> Result<Option<UserId>> {
    let agent_id = caller.agent_unless_office()?;
    access::checked_elsewhere(health, caller).await?;
    let reached = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!"
           FROM insurance_policies p
           JOIN users u ON u.id = p.primary_user_id
           WHERE p.id = ANY ($1) AND ($2::uuid IS NULL OR (u.agent_id = $2 AND u.active))"#,
        &ShareInput::policy_ids(shares) as _,
        agent_id as _
    );
    let wanted = BTreeSet::from_iter(ShareInput::policy_ids(shares)).len();
    match (reached.fetch_one(health.pool()).await? == wanted as i64, agent_id) {
        (true, _) => Ok(agent_id),
        (false, Some(_)) => Err(Code::Forbidden.because(t!("member-forbidden")).into()),
        (false, None) => {
            Err(Code::Validation.at("shares", "A share names a policy that does not exist.").into())
        }
    }
}

pub async fn receive(health: &Health, caller: &Caller, input: &ReceiptInput) -> Result<Receipt> {
    let agent_id = admit(health, caller, &input.shares).await?;
    let idempotency = Idempotency::new(health, caller, &("receive", input))?;
    let work = async {
        let today = health.clock().today();
        let receipt = NewReceipt { agent_id, ..input.parse(new_id(), today)? };
        if agent_id.is_some() && input.shares.is_empty() {
            return Err(Code::Validation.at("shares", t!("shares-none")).into());
        }
        let mut transaction = health.pool().begin().await?;
        bank::accounts::check(&mut *transaction, receipt.bank_account_id).await?;
        let mut accounts =
            ledger::open_all(&mut transaction, health, &ShareInput::policy_ids(&input.shares))
                .await?;
        let (id, arrival) = (receipt.id, Arrival::new(receipt, &input.shares));
        claim(&mut transaction, &accounts, &arrival).await?;
        arrival.check_shares(&mut accounts, &mut BTreeMap::new(), today)?;
        if let rest @ Money(1..) = arrival.unapplied_amount() {
            caller.confirm(&t!(
                "receipt-confirm-unapplied",
                amount = rupees(arrival.receipt.amount),
                rest = rupees(rest)
            ))?;
        }
        record(&mut transaction, health, caller, &mut accounts, arrival).await?;
        let receipt = receipt_rows::load(&mut *transaction, id).await?;
        idempotency.commit(transaction, receipt).await
    };
    idempotency.run(work).await
}

/// Before the sums are checked, since a repeated reference is the likelier cause of both refusals.
pub(crate) async fn claim(
    transaction: &mut PgTransaction<'_>,
    accounts: &[Account],
    arrival: &Arrival,
) -> Result<()> {
    for account in accounts {
        account.cover.check_paid_on(arrival.receipt.received_on)?;
    }
    references::claim(transaction, arrival, accounts).await
}

/// A transfer counts at once only on the office's word.
pub(crate) async fn record(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    accounts: &mut [Account],
    arrival: Arrival,
) -> Result<()> {
    if arrival.receipt.method.can_be_reported() && !caller.is_in_the_office() {
        return reported::store(
            transaction,
            health,
            caller,
            accounts,
            arrival,
            PremiumAction::PaymentReported,
        )
        .await;
    }
    arrivals::take(
        transaction,
        health,
        caller,
        accounts,
        (&[arrival], PremiumAction::PaymentRecorded),
    )
    .await
}

/// Gives each family a receipt for its cash, or none to anyone.
pub async fn take_sheet(
    health: &Health,
    caller: &Caller,
    input: &SheetInput,
) -> Result<CollectionSheet> {
    let agent_id = admit(health, caller, &input.cash.shares).await?;
    let idempotency = Idempotency::new(health, caller, &("take sheet", input))?;
    let work = async {
        let (id, today, shares) =
            (new_id::<SheetId>(), health.clock().today(), input.cash.parse()?);
        let amount = ShareInput::total(shares);
        let whole = PaymentInput {
            amount: Some(amount),
            received_on: input.received_on.clone(),
            ..PaymentInput::default()
        };
        let received_on = whole.received(PaymentMethod::Cash, today)?.received_on;
        let mut transaction = health.pool().begin().await?;
        let mut accounts =
            ledger::open_all(&mut transaction, health, &ShareInput::policy_ids(shares)).await?;
        let mut families: BTreeMap<UserId, Vec<ShareInput>> = BTreeMap::new();
        for share in shares {
            let account = ledger::account_of(&mut accounts, share.policy_id)?;
            account.cover.check_paid_on(received_on)?;
            families.entry(account.user_id).or_default().push(*share);
        }
        let mut all = Vec::new();
        for own in families.values() {
            let cash =
                ReceivedPayment { amount: ShareInput::total(own), reference: None, received_on };
            let arrival = Arrival::new(
                NewReceipt {
                    agent_id,
                    sheet_id: Some(id),
                    ..NewReceipt::new(new_id(), PaymentMethod::Cash, cash)
                },
                own,
            );
            arrival.check_shares(&mut accounts, &mut BTreeMap::new(), today)?;
            all.push(arrival);
        }
        caller.confirm(&t!("sheet-confirm", amount = rupees(amount), count = all.len()))?;
        arrivals::take(
            &mut transaction,
            health,
            caller,
            &mut accounts,
            (&all, PremiumAction::PaymentRecorded),
        )
        .await?;
        let ids = Vec::from_iter(all.iter().map(|arrival| arrival.receipt.id));
        let receipts = receipt_rows::load_all(&mut *transaction, &ids).await?;
        idempotency.commit(transaction, CollectionSheet { id, amount, receipts }).await
    };
    idempotency.run(work).await
}
