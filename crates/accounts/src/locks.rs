use domain::Code;
use domain::ids::UserId;
use platform::Result;
use sqlx::PgTransaction;

/// Changes to a member's family and policies take turns, so that no one is removed or made younger
/// between being priced and being covered.
///
/// The wait is short, because an import can hold thousands of members, and requests that queue
/// behind it would use up the connections.
pub async fn lock_member(transaction: &mut PgTransaction<'_>, user_id: UserId) -> Result<()> {
    let is_erased = sqlx::query_scalar!(
        r#"SELECT erased_at IS NOT NULL AS "is_erased!"
           FROM users
           WHERE id = $1 AND set_config('lock_timeout', '5s', true) IS NOT NULL FOR NO KEY UPDATE"#,
        user_id as _
    );
    refuse_erased(is_erased.fetch_optional(&mut **transaction).await?)
}

pub fn refuse_erased(is_erased: Option<bool>) -> Result<()> {
    if is_erased == Some(true) {
        return Err(Code::Conflict
            .because("This member has been erased, so their records cannot change.")
            .into());
    }
    Ok(())
}

/// For recording money that has moved, which is worth any wait.
pub async fn lock_member_without_timeout(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
) -> Result<()> {
    sqlx::query!("SELECT FROM users WHERE id = $1 FOR NO KEY UPDATE", user_id as _)
        .execute(&mut **transaction)
        .await?;
    Ok(())
}
