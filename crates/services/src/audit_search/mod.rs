//! The search of the audit log, which goes by the people and the policies that events are about.

mod mentions;

use domain::TextEnum;
use domain::operations::audit::{ActorKind, AuditEvent, AuditFilter, SubjectKind};
use domain::paging::{Page, PageQuery};
use platform::audit::EVENTS;
use platform::db::{Conditions, Filter, Found, List, Planning, Search, Sql};
use platform::{Caller, Platform, Result};

use self::mentions::Mentions;

/// Exact, however long that takes.
pub async fn search(
    platform: &Platform,
    caller: &Caller,
    filter: &AuditFilter,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    Ok(find(platform, caller, filter, query, true).await?.page)
}

/// For someone who is waiting, and can type more.
pub async fn search_quickly(
    platform: &Platform,
    caller: &Caller,
    filter: &AuditFilter,
    query: &PageQuery,
) -> Result<Found<AuditEvent>> {
    find(platform, caller, filter, query, false).await
}

async fn find(
    platform: &Platform,
    caller: &Caller,
    filter: &AuditFilter,
    query: &PageQuery,
    is_exact: bool,
) -> Result<Found<AuditEvent>> {
    caller.require_admin()?;
    let of_kind = |sql: &mut Sql| {
        sql.and("r.subject_kind =", filter.subject_kind.map(SubjectKind::as_str))
            .and("r.actor_kind =", filter.actor_kind.map(ActorKind::as_str));
    };
    let list = List { planning: Some(Planning::AfreshWithIndexes), ..EVENTS };
    let Some(search) = Search::parse(&filter.q)? else {
        return Ok(Found {
            page: list.page(platform, query, of_kind).await?,
            leaves_out_numbers: false,
        });
    };
    let mentions = Mentions::find(platform, &search).await?;
    let by_ids = |sql: &mut Sql| {
        of_kind(sql);
        mentions.push_ids(sql);
    };
    let by_text = |sql: &mut Sql| {
        of_kind(sql);
        mentions.push_text(sql);
    };
    let page = if mentions.is_complete() && !(is_exact && mentions.has_common_number()) {
        let planning = if mentions.names_only_policies() {
            Some(Planning::AfreshByIds)
        } else {
            list.planning
        };
        List { planning, ..list }.page(platform, query, by_ids).await?
    } else {
        let sample = (!mentions.is_complete()).then_some(&by_ids as &dyn Filter);
        List { sample, ..list }.page(platform, query, by_text).await?
    };
    Ok(Found { page, leaves_out_numbers: mentions.has_common_number() && !is_exact })
}
