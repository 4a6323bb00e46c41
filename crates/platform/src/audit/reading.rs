use domain::operations::audit::{ActorKind, AuditEvent};
use domain::paging::{Page, PageQuery};
use uuid::Uuid;

use crate::db::{Conditions, List, Sql};
use crate::{Caller, Platform, Result};

pub const EVENTS: List = List::new("audit_events", "records.audit_events");

/// The history of a subject that the caller has been allowed to see.
pub async fn events_of(
    platform: &Platform,
    caller: &Caller,
    subject_id: impl Into<Uuid>,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    let subject_id: Uuid = subject_id.into();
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
    subject_id: impl Into<Uuid>,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    caller.require_admin()?;
    events_of(platform, caller, subject_id, query).await
}
