//! Starting, listing and ending browser sessions and bearer tokens.

use chrono::{TimeDelta, Utc};
use domain::accounts::{AccessToken, AccountAction, Role, Session, SessionKind, TokenKind};
use domain::ids::{ApiKeyId, SessionId, UserId};
use domain::operations::audit::SubjectKind;
use domain::paging::{Page, PageQuery};
use domain::{Code, TextEnum};
use jsonwebtoken::{Algorithm, Header};
use language::t;
use platform::audit::Event;
use platform::db::{Conditions, List, Sql};
use platform::{Actor, Caller, Error, Result, Via, new_id, secrets};
use serde::{Deserialize, Serialize};
use sqlx::PgTransaction;
use uuid::Uuid;

use crate::Accounts;

pub(crate) const ALGORITHM: Algorithm = Algorithm::HS256;
pub(crate) const ISSUER: &str = "coverdesk";
const TOKEN_LIFETIME: TimeDelta = TimeDelta::hours(1);
const MEMBER_SESSION_LIFETIME: TimeDelta = TimeDelta::days(14);
const STAFF_SESSION_LIFETIME: TimeDelta = TimeDelta::hours(12);

const SESSIONS: List = List::new("sessions", "records.sessions");

#[derive(Serialize, Deserialize)]
pub(crate) struct Claims {
    iss: String,
    /// The user, or the API key.
    sub: Uuid,
    /// The session.
    pub sid: SessionId,
    /// Random. The session keeps its hash, so that a copy of the database is not enough to make a token.
    pub jti: String,
    iat: i64,
    exp: i64,
}

/// Someone whose identity has been proved. They are given a token or a cookie, whichever their door uses.
#[derive(Default)]
pub struct Authenticated {
    pub(crate) user: Option<(UserId, Role)>,
    pub(crate) api_key_id: Option<ApiKeyId>,
    pub(crate) is_partner_key: bool,
    /// The hash that was checked. If the password has changed since, no session starts.
    pub(crate) password_hash: Option<String>,
    /// The admin or agent who made the sign-in link.
    pub(crate) issued_by: Option<Uuid>,
    /// For the audit log, of a sign-in that it records.
    pub(crate) request_id: Option<String>,
}

pub struct BrowserSession {
    pub cookie: String,
    pub lifetime: TimeDelta,
    pub role: Role,
}

impl Authenticated {
    pub(crate) fn as_user(id: UserId, role: Role) -> Self {
        Self { user: Some((id, role)), ..Self::default() }
    }

    pub fn user_id(&self) -> Option<UserId> {
        self.user.map(|(id, _)| id)
    }

    pub async fn into_token(self, accounts: &Accounts) -> Result<AccessToken> {
        self.into_token_lasting(accounts, TOKEN_LIFETIME).await
    }

    pub async fn into_token_lasting(
        self,
        accounts: &Accounts,
        lifetime: TimeDelta,
    ) -> Result<AccessToken> {
        let jti = secrets::random_text();
        let sid = self.start(accounts, SessionKind::Token, &jti, lifetime).await?;
        let user_id = self.user_id();
        let iat = Utc::now().timestamp();
        let claims = Claims {
            iss: ISSUER.to_owned(),
            sub: user_id.map(Uuid::from).or(self.api_key_id.map(Uuid::from)).unwrap_or_default(),
            sid,
            jti,
            iat,
            exp: iat + lifetime.num_seconds(),
        };
        let access_token =
            jsonwebtoken::encode(&Header::new(ALGORITHM), &claims, &accounts.secret().signing_key)
                .map_err(|_| Error::Internal("a token could not be signed".to_owned()))?;
        let key_kind = if self.is_partner_key { TokenKind::Partner } else { TokenKind::Provider };
        Ok(AccessToken {
            kind: self.user.map_or(key_kind, |(_, role)| role.into()),
            user_id,
            access_token,
            token_type: "Bearer".to_owned(),
            expires_in: lifetime.num_seconds(),
        })
    }

    pub async fn into_browser_session(self, accounts: &Accounts) -> Result<BrowserSession> {
        let (_, role) = self
            .user
            .ok_or_else(|| Code::Forbidden.because("An API key cannot open the pages."))?;
        let lifetime = if role == Role::Member && self.issued_by.is_none() {
            MEMBER_SESSION_LIFETIME
        } else {
            STAFF_SESSION_LIFETIME
        };
        let cookie = secrets::random_text();
        self.start(accounts, SessionKind::Browser, &cookie, lifetime).await?;
        Ok(BrowserSession { cookie, lifetime, role })
    }

    async fn start(
        &self,
        accounts: &Accounts,
        kind: SessionKind,
        secret: &str,
        lifetime: TimeDelta,
    ) -> Result<SessionId> {
        let mut transaction = accounts.pool().begin().await?;
        let id: Option<SessionId> = sqlx::query_scalar!(
            "INSERT INTO sessions (
                 id, kind, user_id, api_key_id, cookie_hash, token_hash, issued_by, created_at,
                 expires_at)
             SELECT $1, $2::text, $3::uuid, $4, CASE $2 WHEN 'browser' THEN $5::bytea END,
                 CASE $2 WHEN 'token' THEN $5 END, $8::uuid, now(), now() + $6
             WHERE ($3 IS NULL OR EXISTS (
                     SELECT FROM users
                     WHERE id = $3 AND active AND ($7::text IS NULL OR password_hash = $7)
                         FOR SHARE))
                 AND ($8 IS NULL OR EXISTS (SELECT FROM users WHERE id = $8 AND active FOR SHARE))
             RETURNING id",
            new_id(),
            kind.as_str(),
            self.user_id() as _,
            self.api_key_id as _,
            &secrets::hash(secret)[..],
            lifetime as _,
            self.password_hash,
            self.issued_by
        )
        .fetch_optional(&mut *transaction)
        .await?;
        let id = id.ok_or_else(|| Code::WrongCredentials.because(t!("sign-in-switched-off")))?;
        if let Some((user_id, role)) = self.user
            && (self.issued_by.is_some() || (role != Role::Member && self.password_hash.is_some()))
        {
            let caller = Caller {
                via: self.issued_by.map(Via::Link),
                request_id: self.request_id.clone(),
                ..Caller::new(Actor::User { id: user_id, role })
            };
            Event::new(SubjectKind::Account, user_id, AccountAction::SignedIn)
                .record(&mut transaction, accounts, &caller)
                .await?;
        }
        transaction.commit().await?;
        Ok(id)
    }
}

pub async fn sign_out(accounts: &Accounts, caller: &Caller) -> Result<()> {
    let id = caller.session_id.ok_or_else(|| {
        Code::Conflict
            .because("This token is from the identity provider, so it lasts until it expires.")
    })?;
    sqlx::query!("DELETE FROM sessions WHERE id = $1", id as _).execute(accounts.pool()).await?;
    Ok(())
}

pub async fn list(
    accounts: &Accounts,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<Session>> {
    let user_id = caller.user_id()?;
    let live = |sql: &mut Sql| _ = sql.and("r.expires_at > now() AND r.user_id =", Some(user_id));
    let mut page: Page<Session> = SESSIONS.page(accounts, query, live).await?;
    for session in &mut page.data {
        session.current = Some(session.id) == caller.session_id;
    }
    Ok(page)
}

pub async fn revoke(accounts: &Accounts, caller: &Caller, session_id: SessionId) -> Result<()> {
    let deleted = sqlx::query!(
        "DELETE FROM sessions WHERE id = $1 AND user_id = $2",
        session_id as _,
        caller.user_id()? as _
    )
    .execute(accounts.pool())
    .await?;
    if deleted.rows_affected() == 0 {
        return Err(Code::NotFound.because(t!("sign-in-session-not-found")).into());
    }
    Ok(())
}

pub async fn revoke_others(accounts: &Accounts, caller: &Caller) -> Result<()> {
    let user_id = caller.user_id()?;
    let mut transaction = accounts.pool().begin().await?;
    end_all(&mut transaction, user_id, caller.session_id).await?;
    Ok(transaction.commit().await?)
}

/// So do their unused sign-in links, and the links and sessions that they gave to members.
pub(crate) async fn end_all(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
    except: Option<SessionId>,
) -> Result<()> {
    sqlx::query!(
        "WITH links AS (DELETE FROM sign_in_links WHERE $1 IN (user_id, issued_by)),
         challenge AS (UPDATE second_factors SET challenge_hash = NULL WHERE user_id = $1)
         DELETE FROM sessions
         WHERE (user_id = $1 OR issued_by = $1) AND id IS DISTINCT FROM $2",
        user_id as _,
        except as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// For a member who leaves their agent.
pub(crate) async fn end_those_issued_by(
    transaction: &mut PgTransaction<'_>,
    member_id: UserId,
    issuer_id: Option<Uuid>,
) -> Result<()> {
    sqlx::query!(
        "WITH links AS (DELETE FROM sign_in_links WHERE user_id = $1 AND issued_by = $2),
             slip AS (DELETE FROM handover_links WHERE user_id = $1 AND issued_by = $2)
         DELETE FROM sessions WHERE user_id = $1 AND issued_by = $2",
        member_id as _,
        issuer_id
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
