use domain::TextEnum;
use domain::ids::EntryId;
use domain::premiums::{Instalment, Order};
use platform::Result;
use platform::db::List;
use sqlx::PgExecutor;
use sqlx::types::Json;

pub const ORDERS: List = List::new("orders", "records.orders");

pub async fn load(executor: impl PgExecutor<'_>, id: EntryId) -> Result<Order> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Order>" FROM records.orders r WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(Order::not_found)?.0)
}

/// The latest order for the same policy and period.
pub async fn of_instalment(
    executor: impl PgExecutor<'_>,
    instalment: &Instalment,
) -> Result<Option<Order>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Order>"
           FROM records.orders r
           WHERE policy_id = $1 AND premium_period = $2 AND for_date IS NOT DISTINCT FROM $3
           ORDER BY created_at DESC, id DESC LIMIT 1"#,
        instalment.policy_id as _,
        instalment.period.as_str(),
        instalment.for_date
    );
    Ok(found.fetch_optional(executor).await?.map(|order| order.0))
}
