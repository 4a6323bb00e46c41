//! Who may act for a member.

use domain::ids::{ApiKeyId, UserId};
use domain::{Code, Problem};
use language::t;
use serde::Deserialize;

use crate::{Actor, Caller, Platform, Result};

/// A row of `records.memberships`.
#[derive(Debug, Deserialize)]
pub struct Membership {
    partner_id: Option<ApiKeyId>,
    agent_id: Option<UserId>,
    active: bool,
    has_died: bool,
}

impl Caller {
    /// Passes the member, their partner, their agent, and admins.
    pub async fn require_member_access(&self, platform: &Platform, user_id: UserId) -> Result<()> {
        if self.member_id() == Ok(user_id) {
            return Ok(());
        }
        self.require_member_manager(platform, user_id).await
    }

    /// [`Self::require_member_access`], for a use case that reads the membership together with its own data.
    pub fn check_member_access(
        &self,
        user_id: UserId,
        membership: Option<&Membership>,
    ) -> Result<(), Problem> {
        if self.member_id() == Ok(user_id) { Ok(()) } else { self.check_manages(membership) }
    }

    /// Whose membership [`Self::check_member_access`] needs. Members need none to reach their own data.
    pub fn membership_to_read(&self, user_id: UserId) -> Option<UserId> {
        (self.member_id() != Ok(user_id)).then_some(user_id)
    }

    /// Passes the member's partner and agent, and admins.
    pub async fn require_member_manager(&self, platform: &Platform, user_id: UserId) -> Result<()> {
        if !self.works_at_the_desk() && !matches!(self.actor, Actor::Partner { .. }) {
            return Ok(self.check_manages(None)?);
        }
        let found = sqlx::query_as!(
            Membership,
            r#"SELECT partner_id, agent_id, active AS "active!", has_died AS "has_died!"
               FROM records.memberships
               WHERE id = $1"#,
            user_id as _
        );
        Ok(self.check_manages(found.fetch_optional(platform.pool()).await?.as_ref())?)
    }

    /// Only the office learns whether an id exists. After a member's death, the others can still read.
    fn check_manages(&self, membership: Option<&Membership>) -> Result<(), Problem> {
        let looks_after = |member: &Membership| match &self.actor {
            Actor::Partner { partner_id, .. } => member.partner_id == Some(*partner_id),
            _ => self.is_clerk() || self.agent_id().is_some_and(|id| member.agent_id == Some(id)),
        };
        match membership {
            Some(_) if self.is_admin() => Ok(()),
            None if self.is_in_the_office() => Err(Code::NotFound.because(t!("member-not-found"))),
            Some(member)
                if looks_after(member)
                    && (member.active || (member.has_died && self.only_reads)) =>
            {
                Ok(())
            }
            Some(member) if looks_after(member) && member.has_died => {
                Err(Code::Forbidden.because(t!("member-has-died")))
            }
            _ => Err(Code::Forbidden.because(t!("member-forbidden"))),
        }
    }
}
