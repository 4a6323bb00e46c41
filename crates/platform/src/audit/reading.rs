use domain::TextEnum;
use domain::audit::{ActorKind, AuditEvent, AuditFilter, SubjectKind};
use domain::paging::{Page, PageQuery};
use uuid::Uuid;

use crate::db::{Conditions, List, Search, Sql};
use crate::{Caller, Platform, Result};

const EVENTS: List = List::new("audit_events", "records.audit_events");

pub async fn search(
    platform: &Platform,
    caller: &Caller,
    filter: &AuditFilter,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    caller.require_admin()?;
    let search = Search::parse(&filter.q)?;
    let matches = |sql: &mut Sql| {
        sql.and("r.subject_kind =", filter.subject_kind.map(SubjectKind::as_str))
            .and("r.actor_kind =", filter.actor_kind.map(ActorKind::as_str));
        let Some(search) = &search else { return };
        let people = |sql: &mut Sql| {
            search
                .push_words(sql.push("(SELECT u.id FROM users u WHERE true"), "u.search_text LIKE");
            sql.push(")");
        };
        sql.push(" AND (")
            .push_bind(search.id)
            .push(" IN (r.subject_id, r.actor_id) OR r.request_id LIKE ")
            .push_bind(search.whole.clone());
        sql.push(" OR replace(r.action, '_', ' ') ILIKE ").push_bind(search.whole.clone());
        people(sql.push(" OR r.actor_id IN "));
        people(sql.push(" OR r.subject_id IN "));
        people(sql.push(" OR r.subject_id IN (SELECT p.id FROM insurance_policies p WHERE p.primary_user_id IN "));
        sql.push(
            " UNION ALL SELECT p.id FROM insurance_policies p WHERE p.external_policy_id ILIKE ",
        )
        .push_bind(search.whole.clone())
        .push("))");
    };
    EVENTS.page(platform, query, matches).await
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
pub fn as_seen_by(caller: &Caller, event: AuditEvent) -> AuditEvent {
    if caller.is_admin() || caller.kind() == ActorKind::Staff {
        event
    } else {
        AuditEvent { actor_id: None, actor_name: None, ..event }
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
