//! A member's own details.

use domain::accounts::{ProfileInput, User};
use domain::audit::SubjectKind;
use sqlx::PgTransaction;
use uuid::Uuid;

use super::{family, lock_member, users};
use crate::audit::Event;
use crate::idempotency::Idempotency;
use crate::{Caller, Result, Services};

/// Finishes onboarding the first time, and edits the profile after that.
pub async fn save(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    input: &ProfileInput,
) -> Result<User> {
    caller.require_member_access(services, user_id).await?;
    let idempotency = Idempotency::new(services, caller, &("save profile", user_id, input))?;
    idempotency
        .run(async {
            let mut transaction = services.pool().begin().await?;
            lock_member(&mut transaction, user_id).await?;
            let user = users::load(&mut *transaction, user_id).await?;
            let before = user.profile();
            let after = input.applied_to(before.as_ref(), services.clock().today())?;

            if before.as_ref() != Some(&after) {
                match user.self_dependant_id.zip(before.as_ref()) {
                    Some((id, before)) => {
                        family::rewrite(
                            &mut transaction,
                            caller,
                            user_id,
                            id,
                            &before.person,
                            &after.person,
                        )
                        .await?
                    }
                    None => {
                        _ = family::insert(
                            &mut transaction,
                            services,
                            user_id,
                            after.person.clone(),
                        )
                        .await?
                    }
                }
                sqlx::query("UPDATE users SET phone = $2, email = $3, address = $4 WHERE id = $1")
                    .bind(user_id)
                    .bind(&after.contact.phone)
                    .bind(&after.contact.email)
                    .bind(&after.contact.address)
                    .execute(&mut *transaction)
                    .await?;
                let action = if before.is_some() { "profile_changed" } else { "onboarded" };
                Event::new(SubjectKind::Account, user_id, action)
                    .changing(&before, &after)
                    .record(&mut transaction, services, caller)
                    .await?;
            }
            let user = refresh_search_text(&mut transaction, user_id).await?;
            idempotency.commit(transaction, user).await
        })
        .await
}

pub(super) async fn refresh_search_text(
    transaction: &mut PgTransaction<'_>,
    user_id: Uuid,
) -> Result<User> {
    let user = users::load(&mut **transaction, user_id).await?;
    let text = users::search_text(
        [&user.name, &user.phone, &user.sign_in_email, &user.email].map(Option::as_deref),
    );
    sqlx::query("UPDATE users SET search_text = $2 WHERE id = $1 AND search_text <> $2")
        .bind(user_id)
        .bind(text)
        .execute(&mut **transaction)
        .await?;
    Ok(user)
}
