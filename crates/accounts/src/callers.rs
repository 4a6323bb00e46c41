//! Whom a token or a cookie stands for. Each is checked against the database on every request.

use std::sync::LazyLock;

use domain::accounts::Role;
use domain::{Code, TextEnum};
use jsonwebtoken::Validation;
use language::Language;
use platform::db::Lookup;
use platform::{Actor, Caller, Result, secrets};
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

pub async fn for_token(accounts: &Accounts, token: &str) -> Result<Caller> {
    let key = &accounts.secret().checking_key;
    let caller = match jsonwebtoken::decode::<Claims>(token, key, &OWN_TOKENS) {
        Ok(own) => accounts.0.tokens.find(own.claims.sid).await?,
        Err(_) => Box::pin(external_identity::caller_for_token(accounts, token)).await?,
    };
    Ok(caller.ok_or_else(|| {
        Code::Unauthenticated
            .because("The token is not valid, has expired or was revoked. Get a new one.")
    })?)
}

pub async fn for_cookie(accounts: &Accounts, cookie: &str) -> Result<Option<Caller>> {
    accounts.0.cookies.find(secrets::hash(cookie).to_vec()).await
}

/// Every field is null if there is no live session.
struct CallerRow {
    session_id: Option<Uuid>,
    user_id: Option<Uuid>,
    /// `None` for a user who is switched off.
    role: Option<String>,
    api_key_id: Option<Uuid>,
    partner_id: Option<Uuid>,
    provider_ids: Option<Vec<Uuid>>,
    language: Option<String>,
}

impl CallerRow {
    fn into_caller(self) -> Option<Caller> {
        let actor = match (self.user_id, self.partner_id) {
            (Some(id), _) => Actor::User { id, role: Role::parse(&self.role?)? },
            (None, Some(partner_id)) => Actor::Partner { key_id: self.api_key_id?, partner_id },
            (None, None) => {
                Actor::Provider { key_id: self.api_key_id?, provider_ids: self.provider_ids? }
            }
        };
        let language = self.language.as_deref().and_then(Language::parse);
        Some(Caller { session_id: self.session_id, language, ..Caller::new(actor) })
    }
}

pub(crate) struct ByToken;

impl Lookup for ByToken {
    /// The session's id.
    type Key = Uuid;
    type Found = Option<Caller>;

    async fn fetch(connection: &mut PgConnection, ids: &[Uuid]) -> sqlx::Result<Vec<Self::Found>> {
        sqlx::query_as!(
            CallerRow,
            "SELECT c.session_id, c.user_id, c.role, c.api_key_id, c.partner_id, c.provider_ids,
                 c.language
             FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY asked (id, place)
             LEFT JOIN LATERAL (
                 SELECT *
                 FROM records.callers
                 WHERE kind = 'token' AND session_id = asked.id OFFSET 0) c
                 ON true
             ORDER BY place",
            ids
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
    type Found = Option<Caller>;

    async fn fetch(
        connection: &mut PgConnection,
        hashes: &[Vec<u8>],
    ) -> sqlx::Result<Vec<Self::Found>> {
        sqlx::query_as!(
            CallerRow,
            "SELECT c.session_id, c.user_id, c.role, c.api_key_id, c.partner_id, c.provider_ids,
                 c.language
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
