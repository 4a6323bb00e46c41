use domain::catalogue::{Mrn, MrnFilter};
use domain::paging::{Page, PageQuery};
use platform::db::{Conditions, List, Sql};
use platform::{Caller, Result};

use crate::Health;

const MRNS: List = List::new("mrns", "mrns");

/// A member sees their own family's. An admin sees all.
pub async fn list(
    health: &Health,
    caller: &Caller,
    filter: &MrnFilter,
    query: &PageQuery,
) -> Result<Page<Mrn>> {
    let member_id = caller.member_unless_admin()?;
    let matches = |sql: &mut Sql| {
        sql.and("r.dependant_id =", filter.dependant_id)
            .and("r.benefit_provider_id =", filter.benefit_provider_id);
        if let Some(member_id) = member_id {
            sql.push(" AND r.dependant_id IN (SELECT id FROM dependants WHERE user_id = ")
                .push_bind(member_id)
                .push(")");
        }
    };
    MRNS.page(health, query, matches).await
}
