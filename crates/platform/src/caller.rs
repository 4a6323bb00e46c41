//! Who is asking, and the checks that the use cases start with.

use domain::accounts::Role;
use domain::ids::{ApiKeyId, ProviderId, SessionId, UserId};
use domain::operations::audit::ActorKind;
use domain::{Code, Problem};
use language::{Language, t};
use uuid::Uuid;

#[derive(Clone, Debug, PartialEq)]
pub enum Actor {
    User {
        id: UserId,
        role: Role,
    },
    Partner {
        key_id: ApiKeyId,
        partner_id: ApiKeyId,
    },
    Provider {
        key_id: ApiKeyId,
        provider_ids: Vec<ProviderId>,
    },
    /// An operator's command, or a job.
    System,
}

/// Who let a user in, if they did not sign in themselves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Via {
    /// An app holds a token from this API key.
    Key(ApiKeyId),
    /// A sign-in link from this admin, agent or API key.
    Link(Uuid),
}

/// What is known of a request before it is authenticated.
#[derive(Clone, Debug)]
pub struct RequestInfo {
    pub id: String,
    pub address: std::net::IpAddr,
    pub idempotency_key: Option<String>,
    /// It is of a kind that changes nothing.
    pub only_reads: bool,
    /// For a form: the [`fingerprint`] of what its page said would happen, or nothing if it is blank.
    pub shown: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Caller {
    pub actor: Actor,
    pub session_id: Option<SessionId>,
    pub via: Option<Via>,
    /// What the user has chosen.
    pub language: Option<Language>,
    pub request_id: Option<String>,
    pub idempotency_key: Option<String>,
    /// As in [`RequestInfo`].
    pub only_reads: bool,
    pub shown: Option<String>,
}

/// Stands for words that a page has shown, in its form.
pub fn fingerprint(words: &str) -> String {
    crate::secrets::hash(words).iter().take(8).map(|byte| format!("{byte:02x}")).collect()
}

impl Caller {
    pub fn new(actor: Actor) -> Self {
        Self {
            actor,
            session_id: None,
            via: None,
            language: None,
            request_id: None,
            idempotency_key: None,
            only_reads: false,
            shown: None,
        }
    }

    pub fn system() -> Self {
        Self::new(Actor::System)
    }

    pub fn making(self, request: &RequestInfo) -> Self {
        Self {
            request_id: Some(request.id.clone()),
            idempotency_key: request.idempotency_key.clone(),
            only_reads: request.only_reads,
            shown: request.shown.clone(),
            ..self
        }
    }

    /// A use case calls this once before it commits, with what it is about to do. A form that has not shown
    /// those very words comes back with them. An app is not asked: it has previews and warnings.
    pub fn confirm(&self, words: &str) -> Result<(), Problem> {
        match &self.shown {
            Some(shown) if *shown != fingerprint(words) => {
                Err(Code::NeedsConfirmation.because(words))
            }
            _ => Ok(()),
        }
    }

    pub fn role(&self) -> Option<Role> {
        match self.actor {
            Actor::User { role, .. } => Some(role),
            _ => None,
        }
    }

    pub fn is_admin(&self) -> bool {
        self.role() == Some(Role::Admin) || self.actor == Actor::System
    }

    pub fn agent_id(&self) -> Option<UserId> {
        self.user_id().ok().filter(|_| self.role() == Some(Role::Agent))
    }

    pub fn is_clerk(&self) -> bool {
        self.role() == Some(Role::Clerk)
    }

    /// Admins and clerks keep the books, and act for every member.
    pub fn is_in_the_office(&self) -> bool {
        self.is_admin() || self.is_clerk()
    }

    pub fn require_office(&self) -> Result<(), Problem> {
        if self.is_in_the_office() {
            Ok(())
        } else {
            Err(Code::Forbidden.because(t!("access-office-only")))
        }
    }

    /// The office and agents enrol members, and record their payments.
    pub fn works_at_the_desk(&self) -> bool {
        self.is_in_the_office() || self.agent_id().is_some()
    }

    /// The agent to whose members the caller is kept. The office is kept to none.
    pub fn agent_unless_office(&self) -> Result<Option<UserId>, Problem> {
        if self.works_at_the_desk() {
            Ok(self.agent_id())
        } else {
            Err(Code::Forbidden.because(t!("access-desk-only")))
        }
    }

    pub fn user_id(&self) -> Result<UserId, Problem> {
        match self.actor {
            Actor::User { id, .. } => Ok(id),
            _ => Err(Code::Forbidden.because("This needs a signed-in user, not an API key.")),
        }
    }

    pub fn member_id(&self) -> Result<UserId, Problem> {
        match self.actor {
            Actor::User { id, role: Role::Member } => Ok(id),
            _ => Err(Code::Forbidden.because(t!("access-members-only"))),
        }
    }

    /// The member to whose records the caller is kept. An admin is kept to none.
    pub fn member_unless_admin(&self) -> Result<Option<UserId>, Problem> {
        if self.is_admin() { Ok(None) } else { self.member_id().map(Some) }
    }

    pub fn require_admin(&self) -> Result<(), Problem> {
        if self.is_admin() {
            Ok(())
        } else {
            Err(Code::Forbidden.because(t!("access-admins-only")))
        }
    }

    /// For what would give an admin key's holder a way in that outlasts the key.
    pub fn refuse_key(&self, what: &str) -> Result<(), Problem> {
        match self.key_id() {
            Some(_) => {
                Err(Code::Forbidden.because(format!("An API key cannot {what}. Sign in to do it.")))
            }
            None => Ok(()),
        }
    }

    /// For what only a member may decide.
    pub fn refuse_admin(&self, why: &str) -> Result<(), Problem> {
        if self.is_admin() { Err(Code::Forbidden.because(why)) } else { Ok(()) }
    }

    pub fn kind(&self) -> ActorKind {
        match self.actor {
            Actor::User { role: Role::Member, .. } => ActorKind::Member,
            Actor::User { role: Role::Agent, .. } => ActorKind::Agent,
            Actor::User { role: Role::Clerk, .. } => ActorKind::Clerk,
            Actor::User { role: Role::Staff, .. } => ActorKind::Staff,
            Actor::User { role: Role::Admin, .. } => ActorKind::Admin,
            Actor::Partner { .. } => ActorKind::Partner,
            Actor::Provider { .. } => ActorKind::Provider,
            Actor::System => ActorKind::System,
        }
    }

    pub fn via_id(&self) -> Option<Uuid> {
        self.via.map(|(Via::Key(ApiKeyId(id)) | Via::Link(id))| id)
    }

    /// The API key that the token came from.
    pub fn key_id(&self) -> Option<ApiKeyId> {
        match (&self.actor, self.via) {
            (Actor::Partner { key_id, .. } | Actor::Provider { key_id, .. }, _) => Some(*key_id),
            (_, Some(Via::Key(id))) => Some(id),
            _ => None,
        }
    }

    /// The user's id, or the API key's.
    pub fn id(&self) -> Option<Uuid> {
        match self.actor {
            Actor::User { id: UserId(id), .. }
            | Actor::Partner { key_id: ApiKeyId(id), .. }
            | Actor::Provider { key_id: ApiKeyId(id), .. } => Some(id),
            Actor::System => None,
        }
    }
}
