use domain::accounts::{Dependant, Person};
use domain::ids::{DependantId, UserId};
use futures::future::BoxFuture;
use platform::{Caller, Result};
use sqlx::PgTransaction;

pub struct PersonChange<'a> {
    pub user_id: UserId,
    pub id: DependantId,
    pub before: &'a Person,
    pub after: &'a Person,
}

/// What this crate needs of health cover, which it cannot import.
pub trait OpenPolicies: Send + Sync {
    /// Whether an open policy of the member covers this person, or has them as its nominee. The
    /// transaction holds the member's lock.
    fn involve<'a>(
        &'a self,
        transaction: &'a mut PgTransaction<'_>,
        user_id: UserId,
        dependant_id: DependantId,
    ) -> BoxFuture<'a, Result<bool>>;

    /// Tells the policies that cover someone of a change to them, which has been stored.
    fn follow<'a>(
        &'a self,
        transaction: &'a mut PgTransaction<'_>,
        caller: &'a Caller,
        change: PersonChange<'a>,
    ) -> BoxFuture<'a, Result<()>>;

    /// Forgets that this person has died, and lets their policies follow.
    fn take_back_death<'a>(
        &'a self,
        transaction: &'a mut PgTransaction<'_>,
        caller: &'a Caller,
        person: &'a Dependant,
    ) -> BoxFuture<'a, Result<()>>;
}
