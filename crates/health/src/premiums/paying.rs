//! Paying into an account. Each way of paying starts here.

use domain::TextEnum;
use domain::ids::{PolicyId, UserId};
use domain::operations::audit::SubjectKind;
use domain::premiums::{Entry, Line, PaymentInput, PaymentMethod, PremiumAction};
use language::Language;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use serde_json::json;

use super::rows::entries::NewEntry;
use super::rows::{entries, references};
use super::{ledger, online, ordering, reported, settlement};
use crate::policies::announcements::{Announcement, announce};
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
        method if method.can_be_reported() && !caller.works_at_the_desk() => {
            idempotency.run(reported::report(&payment, method)).await
        }
        method => {
            caller.agent_unless_admin()?;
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
        let received = self.input.received(method, today)?;
        let (mut transaction, mut account) = ledger::open(health, self.user_id, policy_id).await?;
        received.check_day(&account.cover)?;
        let id = new_id();
        // Before the amount is checked, since a repeated reference is the likelier cause of both refusals.
        if let Some(reference) = &received.reference {
            references::claim(&mut transaction, method, reference, id).await?;
        }
        received.check_amount(&account.balance(today))?;
        let entry = NewEntry {
            reference: received.reference,
            received_on: received.received_on,
            ..Line::payment(id, method, received.amount).into()
        };
        let news = ledger::receive(&mut transaction, health, caller, &mut account, entry).await?;
        announce(&mut transaction, health, &[Announcement::by_mail(policy_id, news)]).await?;
        Event::new(SubjectKind::Policy, policy_id, PremiumAction::PaymentRecorded)
            .changing(&(), &json!({ "amount": received.amount, "method": Language::ENGLISH.during(|| method.label()) }))
            .record(&mut transaction, health, caller)
            .await?;
        ledger::save(&mut transaction, health, &mut account).await?;
        let entry = entries::load(&mut *transaction, policy_id, id).await?;
        self.idempotency.commit(transaction, entry).await
    }
}
