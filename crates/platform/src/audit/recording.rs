use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use domain::operations::audit::{Action, ActorKind, Change, SubjectKind, changes};
use serde::Serialize;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use crate::{Caller, Platform, Result};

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
    pub fn new(
        subject_kind: SubjectKind,
        subject_id: impl Into<Uuid>,
        action: impl Action,
    ) -> Self {
        Self {
            subject_kind,
            subject_id: subject_id.into(),
            action: action.as_str(),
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
             created_at, via_id)
         SELECT id, subject_kind, subject_id, action, actor_kind, actor_id, changes, note,
             request_id, created_at, via_id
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
            "id": Uuid::now_v7(), "subject_kind": event.subject_kind, "subject_id": event.subject_id, "action": event.action,
            "actor_kind": actor_kind, "actor_id": actor_id, "via_id": caller.via_id().filter(|_| event.actor.is_none()),
            "changes": event.changes, "note": event.note,
            "request_id": caller.request_id, "created_at": event.at.unwrap_or_else(|| platform.clock().now()),
        })
    };
    Json(events.into_iter().map(row).collect())
}
