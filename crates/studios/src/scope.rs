use domain::Code;
use domain::accounts::Role;
use domain::ids::LocationId;
use platform::db::Sql;
use platform::{Caller, Result};

use crate::Studios;
use crate::lockouts::locations;

/// The locations that a member of staff or an admin looks after. `None` is all of them.
pub(crate) struct Scope(pub Option<Vec<LocationId>>);

impl Scope {
    pub async fn of(studios: &Studios, caller: &Caller) -> Result<Self> {
        if caller.is_admin() {
            return Ok(Self(None));
        }
        if caller.role() != Some(Role::Staff) {
            return Err(Code::Forbidden.because("Only staff and admins may do this.").into());
        }
        Ok(Self(
            sqlx::query_scalar!("SELECT location_ids FROM users WHERE id = $1", caller.id())
                .fetch_one(studios.pool())
                .await?,
        ))
    }

    /// With no location, a report would say that nothing is insured.
    pub async fn for_figures(studios: &Studios, caller: &Caller) -> Result<Self> {
        let scope = Self::of(studios, caller).await?;
        if scope.0.as_ref().is_some_and(Vec::is_empty) {
            return Err(Code::Forbidden
                .because("You have no location yet. Ask an admin to give you yours.")
                .into());
        }
        Ok(scope)
    }

    pub fn includes(&self, location_id: LocationId) -> bool {
        self.0.as_ref().is_none_or(|ids| ids.contains(&location_id))
    }

    pub fn require(&self, location_id: LocationId) -> Result<()> {
        if self.includes(location_id) {
            Ok(())
        } else {
            Err(Code::Forbidden.because("This is not one of your locations.").into())
        }
    }

    /// The caller's one location if it is given, or else all of theirs.
    pub async fn asked_by(
        studios: &Studios,
        caller: &Caller,
        location_id: Option<LocationId>,
    ) -> Result<Self> {
        let Some(id) = location_id else { return Self::for_figures(studios, caller).await };
        locations::get_managed(studios, caller, id).await?;
        Ok(Self(Some(vec![id])))
    }

    /// Adds ` AND <location>` is in scope.
    pub fn push(&self, sql: &mut Sql, location: &'static str) {
        if let Some(ids) = &self.0 {
            sql.push(" AND ").push(location).push(" = ANY (").push_bind(ids).push(")");
        }
    }
}
