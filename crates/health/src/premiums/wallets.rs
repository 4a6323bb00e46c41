//! The link between a member and their account at the wallet service.

use std::time::Duration;

use accounts::locks::lock_member;
use domain::Code;
use domain::catalogue::CURRENCY;
use domain::ids::UserId;
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::premiums::{PremiumAction, Wallet, WalletLink};
use language::t;
use platform::audit::Event;
use platform::{Actor, Caller, Result};
use serde_json::json;
use sqlx::PgExecutor;
use upstream::CallError;
use upstream::wallet::WalletClient;

use super::rows::premium_accounts;
use crate::Health;

/// A page would rather go without the balance than wait longer.
const PAGE_BALANCE_TIMEOUT: Duration = Duration::from_millis(1500);

pub(crate) fn client(health: &Health) -> Result<&WalletClient> {
    let off = || Code::NotSetUp.because(t!("wallet-not-set-up"));
    Ok(health.0.wallet.as_deref().ok_or_else(off)?)
}

pub(crate) async fn account_of(
    executor: impl PgExecutor<'_>,
    user_id: UserId,
) -> Result<Option<String>> {
    Ok(sqlx::query_scalar!("SELECT wallet_account_id FROM users WHERE id = $1", user_id as _)
        .fetch_one(executor)
        .await?)
}

/// The member may not: they could name someone else's account.
pub async fn link(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    input: &WalletLink,
) -> Result<WalletLink> {
    caller.require_member_manager(health, user_id).await?;
    let account_id = input.parse()?;
    if let Some(wallet) = &health.0.wallet
        && wallet.rejects_id(&account_id).await
    {
        let cause =
            "The wallet service does not accept this as an account id. Check that it is whole.";
        return Err(Code::Validation.at("account_id", cause).into());
    }
    check_sharing(health.pool(), caller, user_id, &account_id).await?;
    super::wallet_check::before_linking(health, user_id, &account_id).await?;
    let mut transaction = health.pool().begin().await?;
    lock_member(&mut transaction, user_id).await?;
    let is_shared = check_sharing(&mut *transaction, caller, user_id, &account_id).await?;
    let before = account_of(&mut *transaction, user_id).await?;
    if before.as_ref() != Some(&account_id) {
        if is_shared && input.shared != Some(true) {
            let words = "Another member has this wallet. Both will be able to spend from it.";
            if caller.shown.is_none() {
                return Err(Code::Conflict
                    .at("shared", format!("{words} If that is meant, send shared: true."))
                    .into());
            }
            caller.confirm(words)?;
        }
        // Of two first links at once, the constraint lets one through.
        sqlx::query!(
            "UPDATE users SET wallet_account_id = $2, shares_wallet = $3 WHERE id = $1",
            user_id as _,
            &account_id,
            is_shared
        )
        .execute(&mut *transaction)
        .await?;
        let event = Event::new(SubjectKind::Account, user_id, PremiumAction::WalletLinked);
        event
            .changing(&json!({ "wallet": before }), &json!({ "wallet": account_id }))
            .record(&mut transaction, health, caller)
            .await?;
    }
    transaction.commit().await?;
    Ok(WalletLink { account_id: Some(account_id), shared: Some(is_shared) })
}

/// Autopay stops. An order under way, and a refund of what this wallet paid, still go to it.
pub async fn unlink(health: &Health, caller: &Caller, user_id: UserId) -> Result<()> {
    caller.require_member_manager(health, user_id).await?;
    let mut transaction = health.pool().begin().await?;
    lock_member(&mut transaction, user_id).await?;
    let Some(before) = account_of(&mut *transaction, user_id).await? else { return Ok(()) };
    caller.confirm("Nothing more can be paid from this wallet, and autopay stops.")?;
    sqlx::query!(
        "UPDATE users SET wallet_account_id = NULL, shares_wallet = false WHERE id = $1",
        user_id as _
    )
    .execute(&mut *transaction)
    .await?;
    let accounts = premium_accounts::of_member(&mut transaction, health.clock(), user_id).await?;
    for mut account in accounts.into_iter().filter(|account| account.autopay) {
        account.set_autopay(false)?;
        Event::new(SubjectKind::Policy, account.policy_id, PremiumAction::AutopaySwitchedOff)
            .record(&mut transaction, health, caller)
            .await?;
        super::ledger::save(&mut transaction, health, &mut account).await?;
    }
    Event::new(SubjectKind::Account, user_id, PremiumAction::WalletUnlinked)
        .changing(&json!({ "wallet": before }), &json!({ "wallet": null }))
        .record(&mut transaction, health, caller)
        .await?;
    Ok(transaction.commit().await?)
}

/// Says whether another member has it.
async fn check_sharing(
    executor: impl PgExecutor<'_>,
    caller: &Caller,
    user_id: UserId,
    account_id: &str,
) -> Result<bool> {
    let manager_id = match caller.actor {
        Actor::Partner { partner_id, .. } => Some(partner_id.0),
        _ => caller.agent_id().map(|id| id.0),
    };
    let others = sqlx::query!(
        r#"SELECT count(*) > 0 AS "exist!",
               coalesce(bool_or(($2 IN (partner_id, agent_id)) IS NOT TRUE), false)
                   AS "are_strangers!"
           FROM users
           WHERE wallet_account_id = $1 AND id <> $3"#,
        account_id,
        manager_id,
        user_id as _
    )
    .fetch_one(executor)
    .await?;
    if others.are_strangers && !caller.is_in_the_office() {
        return Err(Code::Conflict
            .at("account_id", "This account is linked to a member who is not yours.")
            .into());
    }
    Ok(others.exist)
}

pub async fn get(health: &Health, caller: &Caller, user_id: UserId) -> Result<Wallet> {
    caller.require_member_access(health, user_id).await?;
    let account_id = account_of(health.pool(), user_id).await?.ok_or_else(Wallet::not_linked)?;
    let balance = client(health)?.balance(&account_id).await.map_err(|cause| match cause {
        CallError::Status(400 | 404) => Code::NoWallet.because(t!("wallet-account-unknown")),
        cause => {
            Code::UpstreamFailed.because(t!("wallet-service-failed", cause = cause.in_words()))
        }
    })?;
    Ok(Wallet { account_id, balance, currency: CURRENCY.to_owned() })
}

pub enum Balance {
    /// No wallet service is set up.
    Off,
    NotLinked,
    Unknown,
    Known(Money),
}

/// For a page, which shows the rest whatever becomes of this.
pub(crate) async fn balance_for_page(health: &Health, account_id: Option<&str>) -> Balance {
    let Ok(client) = client(health) else { return Balance::Off };
    let Some(account_id) = account_id else { return Balance::NotLinked };
    match tokio::time::timeout(PAGE_BALANCE_TIMEOUT, client.balance(account_id)).await {
        Ok(Ok(balance)) => Balance::Known(balance),
        _ => Balance::Unknown,
    }
}
