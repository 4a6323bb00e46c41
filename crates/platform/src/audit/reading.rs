use domain::TextEnum;
use domain::operations::audit::{ActorKind, AuditEvent, AuditFilter, SubjectKind};
use domain::paging::{Page, PageQuery};
use uuid::Uuid;

use super::mentions::Mentions;
use crate::db::{Conditions, Filter, Found, List, Planning, Search, Sql};
use crate::{Caller, Platform, Result};

const EVENTS: List = List::new("audit_events", "records.audit_events");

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

/// The history of a subject that the caller has been allowed to see.
pub async fn events_of(
    platform: &Platform,
    caller: &Caller,
    subject_id: Uuid,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    let of_subject = |sql: &mut Sql| _ = sql.and("r.subject_id =", Some(subject_id));
    let page: Page<AuditEvent> = EVENTS.page(platform, query, of_subject).await?;
    Ok(page.map(|event| as_seen_by(caller, event)))
}

/// Only staff and admins learn who exactly acted.
fn as_seen_by(caller: &Caller, event: AuditEvent) -> AuditEvent {
    if caller.is_admin() || caller.kind() == ActorKind::Staff {
        event
    } else {
        AuditEvent { actor_id: None, actor_name: None, via_id: None, via_name: None, ..event }
    }
}

/// The history of any account, benefit or provider.
pub async fn history(
    platform: &Platform,
    caller: &Caller,
    subject_id: Uuid,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    caller.require_admin()?;
    events_of(platform, caller, subject_id, query).await
}
