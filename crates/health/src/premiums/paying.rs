//! Paying into an account. Each way of paying starts here.

use domain::books::{NewReceipt, ShareInput};
use domain::ids::{EntryId, PolicyId, UserId};
use domain::premiums::{Entry, PaymentInput, PaymentMethod};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};

use super::rows::entries;
use super::{ledger, online, ordering, settlement};
use crate::books::arrivals::Arrival;
use crate::books::receiving;
use crate::{Health, access};

pub async fn pay(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    input: &PaymentInput,
) -> Result<Entry> {
    access::member(health, caller, user_id).await?;
    let idempotency = &Idempotency::new(health, caller, &("pay", policy_id, input))?;
    let payment = Payment { health, caller, user_id, policy_id, input, idempotency };
    match input.method()? {
        PaymentMethod::Wallet => idempotency.run(payment.take_from_wallet()).await,
        PaymentMethod::Online => {
            caller.refuse_admin("Only the member, or their partner, can pay online.")?;
            idempotency.run(online::start(&payment)).await
        }
        method => {
            if !method.can_be_reported() {
                caller.agent_unless_office()?;
            }
            idempotency.run(payment.record(method)).await
        }
    }
}

pub(super) struct Payment<'a> {
    pub health: &'a Health,
    pub caller: &'a Caller,
    pub user_id: UserId,
    pub policy_id: PolicyId,
    pub input: &'a PaymentInput,
    pub idempotency: &'a Idempotency<'a>,
}

impl Payment<'_> {
    async fn take_from_wallet(&self) -> Result<Entry> {
        let Self { health, caller, policy_id, .. } = *self;
        let (mut transaction, mut account) = ledger::open(health, self.user_id, policy_id).await?;
        let debit = account.debit_of_all_due(health.clock().today())?;
        self.input.check_expected(debit.amount)?;
        let id = ordering::record(&mut transaction, health, caller, &mut account, debit).await?;
        ledger::save(&mut transaction, health, &mut account).await?;
        let pending = entries::load(&mut *transaction, policy_id, id).await?;
        self.idempotency.commit(transaction, pending).await?;
        settlement::settle(health, caller, id).await?;
        self.idempotency.revise(entries::load(health.pool(), policy_id, id).await?).await
    }

    async fn record(&self, method: PaymentMethod) -> Result<Entry> {
        let Self { health, caller, policy_id, .. } = *self;
        let today = health.clock().today();
        let (id, received) = (new_id::<EntryId>(), self.input.received(method, today)?);
        let share = ShareInput { policy_id, amount: received.amount };
        let receipt = NewReceipt {
            agent_id: caller.agent_id(),
            ..NewReceipt::new(id.0.into(), method, received)
        };
        let (mut transaction, account) = ledger::open(health, self.user_id, policy_id).await?;
        let (balance, mut accounts, arrival) =
            (account.balance(today), [account], Arrival::new(receipt, &[share]));
        receiving::claim(&mut transaction, &accounts, &arrival).await?;
        balance.check_payment(share.amount)?;
        receiving::record(&mut transaction, health, caller, &mut accounts, arrival).await?;
        let entry = entries::load(&mut *transaction, policy_id, id).await?;
        self.idempotency.commit(transaction, entry).await
    }
}
