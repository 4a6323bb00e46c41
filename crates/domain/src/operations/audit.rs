//! The record of who changed what.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use language::t;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use crate::TextEnum;
use crate::accounts::AccountAction;
use crate::books::BookAction;
use crate::policies::PolicyAction;
use crate::premiums::PremiumAction;
use crate::studios::StudioAction;

/// What an event says has happened. Each area has its own, made with `actions!`.
pub trait Action: TextEnum {}

actions! {
    /// What can happen to any record, or to the installation.
    GeneralAction {
        Changed = "changed", "Changed";
        Created = "created", "Created";
        FileColumnsChosen = "file_columns_chosen", "File columns chosen";
        HoldReleased = "hold_released", "Hold released";
        Imported = "imported", t!("imported");
        LogoChanged = "logo_changed", "Logo changed";
        LogoRemoved = "logo_removed", "Logo removed";
        Removed = "removed", "Removed";
        SwitchedOff = "switched_off", "Switched off";
        SwitchedOn = "switched_on", "Switched on";
        Updated = "updated", "Updated";
        Withdrawn = "withdrawn", "Withdrawn";
    }
}

/// The words for a stored action.
pub fn action_label(action: &str) -> Option<&'static str> {
    fn of<A: Action>(action: &str) -> Option<&'static str> {
        A::ALL.iter().find(|one| one.as_str() == action).map(|one| one.label())
    }
    [
        of::<GeneralAction>,
        of::<AccountAction>,
        of::<PolicyAction>,
        of::<PremiumAction>,
        of::<BookAction>,
        of::<StudioAction>,
    ]
    .into_iter()
    .find_map(|label_in| label_in(action))
}

text_enum! {
    ActorKind as "snake_case" {
        Member = "member", t!("member");
        Partner = "partner", t!("partner");
        Provider = "provider", t!("provider");
        Agent = "agent", t!("agent");
        Clerk = "clerk", t!("clerk");
Staff = "staff", t!("staff");
        Admin = "admin", t!("admin");
        System = "system", "System";
    }
}

text_enum! {
    SubjectKind as "snake_case" {
        Account = "account", t!("account");
        Dependant = "dependant", "Family member";
        ApiKey = "api_key", "API key";
        Provider = "provider", t!("provider");
        Benefit = "benefit", "Product";
        Policy = "policy", t!("policy");
        Order = "order", t!("payment");
        Books = "books", "Books";
Location = "location", t!("location");
        Studio = "studio", t!("studio");
        Lockout = "lockout", "Lockout";
        Invitation = "invitation", "Invitation";
        Report = "report", "Report";
        WebhookEndpoint = "webhook_endpoint", "Webhook endpoint";
        Organisation = "organisation", "Organisation";
        Installation = "installation", "Installation";
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AuditEvent {
    pub id: Uuid,
    pub subject_kind: SubjectKind,
    pub subject_id: Uuid,
    /// Of a product, an insurer, a location, a studio or an API key.
    #[serde(default)]
    pub subject_name: Option<String>,
    /// What happened, such as `purchased` or `status_changed`.
    pub action: String,
    pub actor_kind: ActorKind,
    /// Shown to admins only.
    pub actor_id: Option<Uuid>,
    /// Shown to admins only.
    pub actor_name: Option<String>,
    /// The admin, agent or API key that signed the actor in. Shown to admins only, as is the name.
    pub via_id: Option<Uuid>,
    pub via_name: Option<String>,
    /// For each field that changed, its value before and after.
    pub changes: BTreeMap<String, Change>,
    pub note: Option<String>,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Change {
    pub from: Value,
    pub to: Value,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct AuditFilter {
    pub subject_kind: Option<SubjectKind>,
    pub actor_kind: Option<ActorKind>,
    /// A person's name, a policy number, an action, or the id of a record, an actor or a request.
    pub q: Option<String>,
}

/// The fields in which two records differ. `before` is `()` for a new record.
pub fn changes(before: &impl Serialize, after: &impl Serialize) -> BTreeMap<String, Change> {
    let before = serde_json::to_value(before).unwrap_or_default();
    let Ok(Value::Object(after)) = serde_json::to_value(after) else {
        return BTreeMap::new();
    };
    after
        .into_iter()
        .map(|(field, to)| {
            let from = before.get(&field).cloned().unwrap_or_default();
            (field, Change { from, to })
        })
        .filter(|(_, change)| change.from != change.to)
        .collect()
}
