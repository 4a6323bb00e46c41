//! An agent or an admin uses a member's own pages for them. A cookie says for whom. So does every
//! form, which therefore stays with its member when another tab has moved on to the next one.

use accounts::users;
use axum::http::HeaderValue;
use domain::Problem;
use domain::accounts::Role;
use domain::ids::UserId;
use platform::Error;

use super::Visit;
use super::cookies::Jar;
use super::visit::set_cookie;

pub const DESK: &str = "/desk";
pub const SERVED_FIELD: &str = "_served";
const SERVING_SECONDS: i64 = 12 * 3600;
/// On these, they act for themselves.
const OWN_PAGES: [&str; 4] = ["/console", DESK, "/account", "/sign-"];

impl Visit {
    pub fn works_at_the_desk(&self) -> bool {
        matches!(self.role(), Some(Role::Agent | Role::Admin))
    }

    /// An admin who is not on a member's pages.
    pub fn is_in_the_console(&self) -> bool {
        self.role() == Some(Role::Admin) && self.served.is_none()
    }

    /// Serves no one if `member_id` is not a member for whom the caller may act.
    pub(super) async fn serving(mut self, member_id: Option<&str>) -> Result<Self, Problem> {
        let is_own_page = self.uri.path() == "/"
            || OWN_PAGES.iter().any(|start| self.uri.path().starts_with(start));
        self.served = None;
        if let Some(id) = member_id
            .filter(|_| self.works_at_the_desk() && !is_own_page)
            .and_then(|id| id.parse().ok())
        {
            self.served = match users::get(self.services().accounts(), self.caller()?, id).await {
                Ok(user) => Some(user).filter(|user| user.role == Role::Member).map(Into::into),
                Err(Error::Refused(_)) => None,
                Err(error) => return Err(error.into()),
            };
        }
        Ok(self)
    }

    pub(super) fn serving_cookie(&self, member_id: UserId) -> Option<HeaderValue> {
        Jar::Served.set(&self.site, &member_id.to_string(), SERVING_SECONDS)
    }

    /// From a server function.
    pub fn start_serving(&self, member_id: UserId) -> Result<(), Problem> {
        set_cookie(self.serving_cookie(member_id))
    }
}
