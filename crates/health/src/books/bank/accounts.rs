//! The organisation's bank accounts.

use domain::books::{BankAccount, BankAccountInput, BookAction};
use domain::ids::BankAccountId;
use domain::operations::audit::SubjectKind;
use domain::validation::validate;
use domain::{Code, text};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result, db, new_id};
use serde_json::json;
use sqlx::PgExecutor;
use sqlx::types::Json;

use crate::Health;

/// The main one first.
pub async fn all(health: &Health, caller: &Caller) -> Result<Vec<BankAccount>> {
    caller.require_office()?;
    load(health.pool(), None).await
}

async fn load(
    executor: impl PgExecutor<'_>,
    id: Option<BankAccountId>,
) -> Result<Vec<BankAccount>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<BankAccount>"
           FROM (
               SELECT a.*, last.day AS stated_on, last.balance AS stated_amount,
                   (SELECT coalesce(sum(amount), 0) FROM bank_lines
                    WHERE settled_as IS NULL AND bank_account_id = a.id) AS unmatched_amount,
                   (SELECT coalesce(sum(m.amount), 0) FROM bank_movements m JOIN journal_entries USING (id)
                    WHERE line_id IS NULL AND bank_account_id = a.id) AS awaited_amount
               FROM bank_accounts a
               LEFT JOIN LATERAL (
                   SELECT day, balance FROM bank_lines WHERE bank_account_id = a.id
                   ORDER BY day DESC, position DESC LIMIT 1) last ON true
               WHERE coalesce(a.id = $1, true)) r
           ORDER BY created_at, id"#,
        id as _
    );
    Ok(db::records(found.fetch_all(executor).await?))
}

pub(crate) async fn check(executor: impl PgExecutor<'_>, id: Option<BankAccountId>) -> Result<()> {
    if id.is_some() { chosen(executor, id).await.map(drop) } else { Ok(()) }
}

/// That one, or the only one.
pub(super) async fn chosen(
    executor: impl PgExecutor<'_>,
    id: Option<BankAccountId>,
) -> Result<BankAccountId> {
    let found = sqlx::query_scalar!(
        "SELECT id FROM bank_accounts WHERE coalesce(id = $1, true) LIMIT 2",
        id as _
    );
    match found.fetch_all(executor).await?.as_slice() {
        [only] => Ok(*only),
        [] => Err(BankAccount::unknown().into()),
        _ => Err(Code::Validation
            .at("bank_account_id", "There are several bank accounts. Say whose statement this is.")
            .into()),
    }
}

/// Adds one, or renames it.
pub async fn save(
    health: &Health,
    caller: &Caller,
    id: Option<BankAccountId>,
    input: &BankAccountInput,
) -> Result<BankAccount> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(health, caller, &("save bank account", id, input))?;
    let work = async {
        let name = validate(|checks| checks.required("name", &input.name, text::name))?;
        let mut transaction = health.pool().begin().await?;
        check(&mut *transaction, id).await?;
        let action = if id.is_some() {
            BookAction::BankAccountRenamed
        } else {
            BookAction::BankAccountAdded
        };
        let id = id.unwrap_or_else(new_id);
        sqlx::query!(
            "INSERT INTO bank_accounts (id, name, created_at) VALUES ($1, $2, $3) ON CONFLICT (id) DO UPDATE SET name = $2",
            id as _,
            name,
            health.clock().now()
        )
        .execute(&mut *transaction)
        .await?;
        Event::new(SubjectKind::Books, id, action)
            .changing(&(), &json!({ "name": name }))
            .record(&mut transaction, health, caller)
            .await?;
        let account =
            load(&mut *transaction, Some(id)).await?.pop().ok_or_else(BankAccount::unknown)?;
        idempotency.commit(transaction, account).await
    };
    idempotency.run(work).await
}
