use futures::future::BoxFuture;
use platform::Result;
use sqlx::PgTransaction;
use uuid::Uuid;

/// The one question that this crate has for health cover, which it cannot import.
pub trait OpenPolicies: Send + Sync {
    /// Whether an open policy of the member covers this person, or has them as its nominee. The
    /// transaction holds the member's lock.
    fn involve<'a>(
        &'a self,
        transaction: &'a mut PgTransaction<'_>,
        user_id: Uuid,
        dependant_id: Uuid,
    ) -> BoxFuture<'a, Result<bool>>;
}
