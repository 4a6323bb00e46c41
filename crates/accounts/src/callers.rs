//! Whom a token or a cookie stands for. Each is checked against the database on every request.

use std::sync::LazyLock;

use domain::accounts::{Role, SessionKind};
use domain::ids::{ApiKeyId, ProviderId, SessionId, UserId};
use domain::{Code, Problem, TextEnum};
use jsonwebtoken::Validation;
use language::{Language, t};
use platform::db::Lookup;
use platform::{Actor, Caller, Result, Via, organisation, secrets};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::sessions::{ALGORITHM, Claims, ISSUER};
use crate::{Accounts, external_identity};

static OWN_TOKENS: LazyLock<Validation> = LazyLock::new(|| {
    let mut validation = Validation::new(ALGORITHM);
    validation.set_issuer(&[ISSUER]);
    validation.leeway = 0;
    validation
});

/// Someone who is signed in, but may have to set up a second factor before anything else.
#[derive(Clone)]
pub struct SignedIn {
    caller: Caller,
    lacks_second_factor: bool,
    token_hash: Option<Vec<u8>>,
}

impl SignedIn {
    pub async fn admit(self, accounts: &Accounts) -> Result<Caller> {
        if self.lacks_second_factor
            && Box::pin(organisation::requires_second_factor(accounts)).await?
        {
            return Err(Code::SecondFactorRequired.because(t!("second-factor-required")).into());
        }
        Ok(self.caller)
    }

    /// Only for setting one up, and for signing out.
    pub fn before_second_factor(self) -> Caller {
        self.caller
    }
}

pub async fn for_token(accounts: &Accounts, token: &str) -> Result<SignedIn> {
    let key = &accounts.secret().checking_key;
    let found = match jsonwebtoken::decode::<Claims>(token, key, &OWN_TOKENS) {
        Ok(own) => {
            let hash = secrets::hash(&own.claims.jti);
            let session = accounts.0.tokens.find(own.claims.sid).await?;
            session.filter(|session| session.token_hash.as_deref() == Some(&hash))
        }
        Err(_) => Box::pin(external_identity::caller_for_token(accounts, token))
            .await?
            .map(|caller| SignedIn { caller, lacks_second_factor: false, token_hash: None }),
    };
    Ok(found.ok_or_else(not_valid)?)
}

fn not_valid() -> Problem {
    Code::Unauthenticated
        .because("The token is not valid, has expired or was revoked. Get a new one.")
}

pub async fn for_cookie(accounts: &Accounts, cookie: &str) -> Result<Option<SignedIn>> {
    accounts.0.cookies.find(secrets::hash(cookie).to_vec()).await
}

/// Every field is null if there is no live session.
struct CallerRow {
    session_id: Option<SessionId>,
    user_id: Option<UserId>,
    /// `None` for a user who is switched off.
    role: Option<String>,
    api_key_id: Option<ApiKeyId>,
    partner_id: Option<ApiKeyId>,
    provider_ids: Option<Vec<ProviderId>>,
    language: Option<String>,
    kind: Option<String>,
    token_hash: Option<Vec<u8>>,
    issued_by: Option<Uuid>,
    has_second_factor: Option<bool>,
}

impl CallerRow {
    fn into_caller(self) -> Option<SignedIn> {
        let actor = match (self.user_id, self.partner_id) {
            (Some(id), _) => Actor::User { id, role: Role::parse(&self.role?)? },
            (None, Some(partner_id)) => Actor::Partner { key_id: self.api_key_id?, partner_id },
            (None, None) => {
                Actor::Provider { key_id: self.api_key_id?, provider_ids: self.provider_ids? }
            }
        };
        let language = self.language.as_deref().and_then(Language::parse);
        let via = match self.kind.as_deref().and_then(SessionKind::parse)? {
            SessionKind::Token => self.user_id.and(self.api_key_id).map(Via::Key),
            SessionKind::Browser => {
                self.issued_by.or(self.api_key_id.map(Uuid::from)).map(Via::Link)
            }
        };
        let caller = Caller { session_id: self.session_id, via, language, ..Caller::new(actor) };
        let is_colleague = caller.role().is_some_and(|role| role != Role::Member);
        let lacks_second_factor =
            is_colleague && via.is_none() && self.has_second_factor != Some(true);
        Some(SignedIn { caller, lacks_second_factor, token_hash: self.token_hash })
    }
}

pub(crate) struct ByToken;

impl Lookup for ByToken {
    /// The session's id.
    type Key = SessionId;
    type Found = Option<SignedIn>;

    async fn fetch(
        connection: &mut PgConnection,
        ids: &[SessionId],
    ) -> sqlx::Result<Vec<Self::Found>> {
        sqlx::query_as!(
            CallerRow,
            "SELECT c.session_id, c.user_id, c.role, c.api_key_id, c.partner_id, c.provider_ids,
                 c.language, c.kind, c.token_hash, c.issued_by, c.has_second_factor
             FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY asked (id, place)
             LEFT JOIN LATERAL (
                 SELECT *
                 FROM records.callers
                 WHERE kind = 'token' AND session_id = asked.id OFFSET 0) c
                 ON true
             ORDER BY place",
            ids as _
        )
        .map(CallerRow::into_caller)
        .fetch_all(connection)
        .await
    }
}

pub(crate) struct ByCookie;

impl Lookup for ByCookie {
    /// The cookie's hash.
    type Key = Vec<u8>;
    type Found = Option<SignedIn>;

    async fn fetch(
        connection: &mut PgConnection,
        hashes: &[Vec<u8>],
    ) -> sqlx::Result<Vec<Self::Found>> {
        sqlx::query_as!(
            CallerRow,
            "SELECT c.session_id, c.user_id, c.role, c.api_key_id, c.partner_id, c.provider_ids,
                 c.language, c.kind, c.token_hash, c.issued_by, c.has_second_factor
             FROM unnest((SELECT $1::bytea[])) WITH ORDINALITY asked (hash, place)
             LEFT JOIN LATERAL (
                 SELECT * FROM records.callers WHERE cookie_hash = asked.hash OFFSET 0) c
                 ON true
             ORDER BY place",
            hashes
        )
        .map(CallerRow::into_caller)
        .fetch_all(connection)
        .await
    }
}
