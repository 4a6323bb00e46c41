//! An agent or an admin uses a member's own pages for them. Each tab has its member in its address and its
//! forms, and a link inherits them from the page that it is on. A cookie stands in where there is no such page.

use accounts::users;
use axum::http::header::REFERER;
use axum::http::request::Parts;
use axum::http::{HeaderValue, Uri};
use domain::Problem;
use domain::accounts::Role;
use domain::ids::UserId;
use platform::Error;

use super::Visit;
use super::cookies::Jar;
use super::visit::{parameter, set_cookie, with_parameter};

pub const DESK: &str = "/desk";
pub const SERVED_FIELD: &str = "_served";
pub(super) const PARAMETER: &str = "for";
const NO_ONE: &str = "no-one";
const SERVING_SECONDS: i64 = 12 * 3600;
/// On these, they act for themselves.
const OWN_PAGES: [&str; 5] = ["/console", DESK, "/account", "/sign-", "/files/"];
/// On these, serving no one means enrolling someone new.
const SHOP_PAGES: [&str; 2] = ["/plans", "/buy/"];

fn is_own_page(path: &str) -> bool {
    path == "/" || OWN_PAGES.iter().any(|start| path.starts_with(start))
}

pub fn served_url(page: &str, member_id: UserId) -> String {
    with_parameter(page, PARAMETER, &member_id.to_string())
}

impl Visit {
    pub fn works_at_the_desk(&self) -> bool {
        matches!(self.role(), Some(Role::Agent | Role::Clerk | Role::Admin))
    }

    /// An admin who is not on a member's pages.
    pub fn is_in_the_console(&self) -> bool {
        self.role() == Some(Role::Admin) && self.served.is_none()
    }

    pub(super) async fn serving_as_asked(mut self, parts: &Parts) -> Result<Self, Problem> {
        if !self.works_at_the_desk() || is_own_page(self.uri.path()) {
            return Ok(self);
        }
        let referrer: Option<Uri> =
            parts.headers.get(REFERER).and_then(|value| value.to_str().ok()?.parse().ok());
        let inherited = referrer.and_then(|from| {
            parameter(&from, PARAMETER)
                .or_else(|| is_own_page(from.path()).then(|| NO_ONE.to_owned()))
        });
        let own = parameter(&parts.uri, PARAMETER);
        let lacks_it = own.is_none() && inherited.is_some();
        let asked = own.or(inherited).or_else(|| Jar::Served.read(&self.site, &parts.headers));
        self = self.serving(asked.as_deref()).await?;
        let address = parts.uri.path_and_query().map_or("/", |both| both.as_str());
        self.address_to_pin =
            Some(self.pinned(address)).filter(|pinned| lacks_it && pinned != address);
        Ok(self)
    }

    /// `address` is this page's.
    pub(super) fn pinned(&self, address: &str) -> String {
        match &self.served {
            Some(member) => served_url(address, member.id),
            None if self.works_at_the_desk()
                && SHOP_PAGES.iter().any(|start| address.starts_with(start)) =>
            {
                with_parameter(address, PARAMETER, NO_ONE)
            }
            None => address.to_owned(),
        }
    }

    /// Serves no one if `member_id` is not a member for whom the caller may act.
    pub(super) async fn serving(mut self, member_id: Option<&str>) -> Result<Self, Problem> {
        let is_own_page = is_own_page(self.uri.path());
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
