//! Starting, listing and ending browser sessions and bearer tokens.

use chrono::{TimeDelta, Utc};
use language::t;

use domain::accounts::{AccessToken, Role, Session, SessionKind};
use domain::paging::{Page, PageQuery};
use domain::{Code, TextEnum};
use jsonwebtoken::{Algorithm, Header};
use serde::{Deserialize, Serialize};

use sqlx::PgTransaction;
use uuid::Uuid;

use crate::Accounts;

use platform::db::{Conditions, List, Sql};
use platform::{Caller, Error, Result, new_id, secrets};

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
    pub sid: Uuid,
    iat: i64,
    exp: i64,
}

/// Someone whose identity has been proved. They are given a token or a cookie, whichever their door uses.
pub struct Authenticated {
    pub(crate) user: Option<(Uuid, Role)>,
    pub(crate) api_key_id: Option<Uuid>,
    /// The hash that was checked. If the password has changed since, no session starts.
    pub(crate) password_hash: Option<String>,
}

pub struct BrowserSession {
    pub cookie: String,
    pub lifetime: TimeDelta,
    pub role: Role,
}

impl Authenticated {
    pub(crate) fn as_user(id: Uuid, role: Role) -> Self {
        Self { user: Some((id, role)), api_key_id: None, password_hash: None }
    }

    pub fn user_id(&self) -> Option<Uuid> {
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
        let sid = self.start(accounts, None, lifetime).await?;
        let user_id = self.user_id();
        let iat = Utc::now().timestamp();
        let claims = Claims {
            iss: ISSUER.to_owned(),
            sub: user_id.or(self.api_key_id).unwrap_or_default(),
            sid,
            iat,
            exp: iat + lifetime.num_seconds(),
        };
        let access_token =
            jsonwebtoken::encode(&Header::new(ALGORITHM), &claims, &accounts.secret().signing_key)
                .map_err(|_| Error::Internal("a token could not be signed".to_owned()))?;
        Ok(AccessToken {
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
        let lifetime =
            if role == Role::Member { MEMBER_SESSION_LIFETIME } else { STAFF_SESSION_LIFETIME };
        let cookie = secrets::random_text();
        self.start(accounts, Some(secrets::hash(&cookie)), lifetime).await?;
        Ok(BrowserSession { cookie, lifetime, role })
    }

    async fn start(
        &self,
        accounts: &Accounts,
        cookie_hash: Option<[u8; 32]>,
        lifetime: TimeDelta,
    ) -> Result<Uuid> {
        let kind = if cookie_hash.is_some() { SessionKind::Browser } else { SessionKind::Token };
        let id: Option<Uuid> = sqlx::query_scalar!(
            "INSERT INTO sessions (
                 id, kind, user_id, api_key_id, cookie_hash, created_at, expires_at)
             SELECT $1, $2, $3::uuid, $4, $5, now(), now() + $6
             WHERE $3::uuid IS NULL
                 OR EXISTS (
                     SELECT FROM users
                     WHERE id = $3 AND active AND ($7::text IS NULL OR password_hash = $7) FOR SHARE
                 )
             RETURNING id",
            new_id(),
            kind.as_str(),
            self.user_id(),
            self.api_key_id,
            cookie_hash.as_ref().map(|hash| &hash[..]),
            lifetime as _,
            self.password_hash
        )
        .fetch_optional(accounts.pool())
        .await?;
        Ok(id.ok_or_else(|| Code::WrongCredentials.because(t!("this-account-is-switched-off")))?)
    }
}

pub async fn sign_out(accounts: &Accounts, caller: &Caller) -> Result<()> {
    let id = caller.session_id.ok_or_else(|| {
        Code::Conflict
            .because("This token is from the identity provider, so it lasts until it expires.")
    })?;
    sqlx::query!("DELETE FROM sessions WHERE id = $1", id).execute(accounts.pool()).await?;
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

pub async fn revoke(accounts: &Accounts, caller: &Caller, session_id: Uuid) -> Result<()> {
    let deleted = sqlx::query!(
        "DELETE FROM sessions WHERE id = $1 AND user_id = $2",
        session_id,
        caller.user_id()?
    )
    .execute(accounts.pool())
    .await?;
    if deleted.rows_affected() == 0 {
        return Err(Code::NotFound.because(t!("you-have-no-such-session")).into());
    }
    Ok(())
}

pub async fn revoke_others(accounts: &Accounts, caller: &Caller) -> Result<()> {
    let user_id = caller.user_id()?;
    let mut transaction = accounts.pool().begin().await?;
    end_all(&mut transaction, user_id, caller.session_id).await?;
    Ok(transaction.commit().await?)
}

/// Unused sign-in links end too.
pub(crate) async fn end_all(
    transaction: &mut PgTransaction<'_>,
    user_id: Uuid,
    except: Option<Uuid>,
) -> Result<()> {
    sqlx::query!(
        "WITH links AS (DELETE FROM sign_in_links WHERE user_id = $1)
         DELETE FROM sessions
         WHERE user_id = $1 AND id IS DISTINCT FROM $2",
        user_id,
        except
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
