//! Paying into an account: from the wallet, or with money that an admin has received.

use domain::audit::SubjectKind;
use domain::money::rupees;
use domain::premiums::{Entry, Line, PaymentInput, PaymentMethod, reference_key};
use domain::{Code, TextEnum};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use serde_json::json;
use uuid::Uuid;

use super::{ledger, placing, settlement};
use crate::rows::entries::{self, NewEntry};
use crate::{Health, access};

pub async fn pay(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
    input: &PaymentInput,
) -> Result<Entry> {
    access::member(health, caller, user_id).await?;
    let idempotency = &Idempotency::new(health, caller, &("pay", policy_id, input))?;
    let payment = Payment { health, caller, user_id, policy_id, input, idempotency };
    match input.method()? {
        PaymentMethod::Wallet => idempotency.run(payment.take_from_wallet()).await,
        method => {
            caller.require_admin()?;
            idempotency.run(payment.record(method)).await
        }
    }
}

struct Payment<'a> {
    health: &'a Health,
    caller: &'a Caller,
    user_id: Uuid,
    policy_id: Uuid,
    input: &'a PaymentInput,
    idempotency: &'a Idempotency<'a>,
}

impl Payment<'_> {
    async fn take_from_wallet(&self) -> Result<Entry> {
        let Self { health, caller, policy_id, .. } = *self;
        let (mut transaction, mut account) = ledger::open(health, self.user_id, policy_id).await?;
        let debit = account.debit_of_all_due(health.clock().today())?;
        if self.input.amount.is_some_and(|expected| expected != debit.amount) {
            let detail = format!(
                "The amount due is now {}. Nothing was taken. Check it, then pay.",
                rupees(debit.amount)
            );
            return Err(Code::PriceChanged.because(detail).into());
        }
        let id = placing::record(&mut transaction, health, caller, &mut account, debit).await?;
        ledger::save(&mut transaction, health, &mut account).await?;
        let pending = entries::load(&mut *transaction, policy_id, id).await?;
        self.idempotency.commit(transaction, pending).await?;
        settlement::settle(health, caller, id).await?;
        self.idempotency.revise(entries::load(health.pool(), policy_id, id).await?).await
    }

    async fn record(&self, method: PaymentMethod) -> Result<Entry> {
        let Self { health, caller, policy_id, .. } = *self;
        let today = health.clock().today();
        let received = self.input.received(method, today)?;
        let (mut transaction, mut account) = ledger::open(health, self.user_id, policy_id).await?;
        received.check_day(&account.cover)?;
        let (id, unpaid) = (new_id(), account.balance(today).unpaid_amount());
        let entry = NewEntry {
            reference: received.reference.clone(),
            received_on: received.received_on,
            ..Line::payment(id, method, received.amount).into()
        };
        ledger::add(&mut transaction, health, caller, &mut account, vec![entry]).await?;
        // Before the amount is checked, since a repeated reference is the likelier cause of both refusals.
        if let Some(reference) = &received.reference {
            sqlx::query!(
                "INSERT INTO payment_references (method, reference_key, entry_id) VALUES ($1, $2, $3)",
                method.as_str(),
                reference_key(reference),
                id
            )
            .execute(&mut *transaction)
            .await?;
        }
        if received.amount > unpaid {
            let detail = match unpaid {
                0 => "This policy is paid in full.".to_owned(),
                _ => format!("Only {} of this policy is unpaid.", rupees(unpaid)),
            };
            return Err(Code::Validation.at("amount", detail).into());
        }
        Event::new(SubjectKind::Policy, policy_id, "payment_recorded")
            .changing(&(), &json!({ "amount": received.amount, "method": method.label() }))
            .record(&mut transaction, health, caller)
            .await?;
        ledger::save(&mut transaction, health, &mut account).await?;
        let entry = entries::load(&mut *transaction, policy_id, id).await?;
        self.idempotency.commit(transaction, entry).await
    }
}
