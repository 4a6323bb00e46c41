//! Writes and reads the record of changes.

use std::collections::BTreeMap;

use domain::TextEnum;
use domain::audit::{ActorKind, AuditEvent, Change, SubjectKind, changes};
use domain::paging::{Page, PageQuery};
use serde::Serialize;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use crate::records::{Conditions, Source, Sql};
use crate::{Caller, Result, Services, new_id};

const EVENTS: Source = Source {
    table: "audit_events",
    json: "to_jsonb(r) || jsonb_build_object('actor_name', coalesce(
        (SELECT coalesce(u.staff_name, u.sign_in_email) FROM users u WHERE u.id = r.actor_id),
        (SELECT k.name FROM api_keys k WHERE k.id = r.actor_id)))",
};

pub(crate) struct Event<'a> {
    subject_kind: SubjectKind,
    subject_id: Uuid,
    action: &'static str,
    changes: BTreeMap<String, Change>,
    note: Option<&'a str>,
    actor: Option<(ActorKind, Option<Uuid>)>,
}

impl<'a> Event<'a> {
    pub fn new(subject_kind: SubjectKind, subject_id: Uuid, action: &'static str) -> Self {
        Self { subject_kind, subject_id, action, changes: BTreeMap::new(), note: None, actor: None }
    }

    pub fn changing(self, before: &impl Serialize, after: &impl Serialize) -> Self {
        Self { changes: changes(before, after), ..self }
    }

    /// For a change that someone other than the caller asked for earlier.
    pub fn by(self, kind: ActorKind, id: Option<Uuid>) -> Self {
        Self { actor: Some((kind, id)), ..self }
    }

    pub fn with_note(self, note: Option<&'a str>) -> Self {
        Self { note, ..self }
    }

    /// It takes a transaction so that a change and its record stand or fall together.
    pub async fn record(
        self,
        transaction: &mut PgTransaction<'_>,
        services: &Services,
        caller: &Caller,
    ) -> Result<()> {
        let (actor_kind, actor_id) = self.actor.unwrap_or((caller.kind(), caller.id()));
        sqlx::query(
            "INSERT INTO audit_events (id, subject_kind, subject_id, action, actor_kind, actor_id, changes, note, request_id, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
        )
        .bind(new_id())
        .bind(self.subject_kind.as_str())
        .bind(self.subject_id)
        .bind(self.action)
        .bind(actor_kind.as_str())
        .bind(actor_id)
        .bind(Json(self.changes))
        .bind(self.note)
        .bind(&caller.request_id)
        .bind(services.clock().now())
        .execute(&mut **transaction)
        .await?;
        Ok(())
    }
}

/// The history of a subject that the caller has been allowed to see.
pub(crate) async fn events_of(
    services: &Services,
    caller: &Caller,
    subject_id: Uuid,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    let of_subject = |sql: &mut Sql| _ = sql.and("r.subject_id =", Some(subject_id));
    let mut page: Page<AuditEvent> = EVENTS.page(services.pool(), query, of_subject).await?;
    if !caller.is_admin() && caller.kind() != ActorKind::Staff {
        for event in &mut page.data {
            (event.actor_id, event.actor_name) = (None, None);
        }
    }
    Ok(page)
}

/// The history of any account, benefit or provider.
pub async fn history(
    services: &Services,
    caller: &Caller,
    subject_id: Uuid,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    caller.require_admin()?;
    events_of(services, caller, subject_id, query).await
}
