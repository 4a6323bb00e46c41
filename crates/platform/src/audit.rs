//! Writes and reads the record of changes.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use domain::TextEnum;
use domain::audit::{ActorKind, AuditEvent, AuditFilter, Change, SubjectKind, changes};
use domain::paging::{Page, PageQuery};
use serde::Serialize;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use crate::db::{Conditions, Search, Source, Sql};
use crate::{Caller, Platform, Result, new_id};

pub const EVENTS: Source = Source {
    table: "audit_events",
    json: "(SELECT to_json(event) FROM (SELECT r.*, coalesce(
        (SELECT coalesce(u.staff_name, u.sign_in_email) FROM users u WHERE u.id = r.actor_id),
        (SELECT k.name FROM api_keys k WHERE k.id = r.actor_id)) AS actor_name) event)",
};

pub struct Event<'a> {
    subject_kind: SubjectKind,
    subject_id: Uuid,
    action: &'static str,
    changes: BTreeMap<String, Change>,
    note: Option<&'a str>,
    actor: Option<(ActorKind, Option<Uuid>)>,
    at: Option<DateTime<Utc>>,
}

impl<'a> Event<'a> {
    pub fn new(subject_kind: SubjectKind, subject_id: Uuid, action: &'static str) -> Self {
        Self {
            subject_kind,
            subject_id,
            action,
            changes: BTreeMap::new(),
            note: None,
            actor: None,
            at: None,
        }
    }

    /// For a change that took effect before now.
    pub fn at(self, time: DateTime<Utc>) -> Self {
        Self { at: Some(time), ..self }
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
        platform: &Platform,
        caller: &Caller,
    ) -> Result<()> {
        record_all(transaction, platform, caller, vec![self]).await
    }
}

pub async fn record_all(
    transaction: &mut PgTransaction<'_>,
    platform: &Platform,
    caller: &Caller,
    events: Vec<Event<'_>>,
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO audit_events (
             id, subject_kind, subject_id, action, actor_kind, actor_id, changes, note, request_id,
             created_at)
         SELECT id, subject_kind, subject_id, action, actor_kind, actor_id, changes, note,
             request_id, created_at
         FROM jsonb_populate_recordset(NULL::audit_events, $1)",
        rows(platform, caller, events) as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

fn rows(
    platform: &Platform,
    caller: &Caller,
    events: Vec<Event<'_>>,
) -> Json<Vec<serde_json::Value>> {
    let row = |event: Event| {
        let (actor_kind, actor_id) = event.actor.unwrap_or((caller.kind(), caller.id()));
        serde_json::json!({
            "id": new_id(), "subject_kind": event.subject_kind, "subject_id": event.subject_id, "action": event.action,
            "actor_kind": actor_kind, "actor_id": actor_id, "changes": event.changes, "note": event.note,
            "request_id": caller.request_id, "created_at": event.at.unwrap_or_else(|| platform.clock().now()),
        })
    };
    Json(events.into_iter().map(row).collect())
}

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
    Ok(Page {
        data: page.data.into_iter().map(|event| as_seen_by(caller, event)).collect(),
        ..page
    })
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
