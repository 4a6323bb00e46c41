//! A member's export and erasure. Each takes in every area, in one transaction.

use accounts::locks::lock_member_without_timeout;
use accounts::{personal_data as own, users};
use chrono::{DateTime, NaiveDate, Utc};
use domain::accounts::{AccountAction, Erasure, end_of_retention};
use domain::calendar::written;
use domain::ids::UserId;
use domain::operations::events::{Audience, EventType};
use platform::messages::events::{self, NewEvent};
use platform::{Caller, Error, Result, organisation};
use serde_json::{Map, Value, json};
use sqlx::PgTransaction;

use crate::{Services, areas};

pub async fn export(
    services: &Services,
    caller: &Caller,
    user_id: UserId,
) -> Result<Map<String, Value>> {
    caller.require_member_access(services, user_id).await?;
    let mut transaction = services.pool().begin().await?;
    let mut data = areas::export(&mut transaction, user_id).await?;
    data.insert("exported_at".to_owned(), json!(services.clock().now()));
    own::record(
        &mut transaction,
        services.accounts(),
        caller,
        user_id,
        AccountAction::DataExported,
    )
    .await?;
    transaction.commit().await?;
    Ok(data)
}

/// A repeat changes nothing.
pub async fn erase(services: &Services, caller: &Caller, user_id: UserId) -> Result<Erasure> {
    caller.require_admin()?;
    caller.require_member_manager(services, user_id).await?;
    let (years, today) =
        (organisation::get(services).await?.retention_years, services.clock().today());
    let kept_until = |last_day: Option<NaiveDate>| end_of_retention(last_day?, years, today);

    let mut transaction = services.pool().begin().await?;
    lock_member_without_timeout(&mut transaction, user_id).await?;
    let user = users::load(&mut *transaction, user_id).await?;
    if let Some(erased_at) = user.erased_at {
        let kept_until = kept_until(own::retained_from(&mut transaction, user_id).await?);
        return Ok(Erasure { erased_at, kept_until });
    }
    let insured_until = areas::check_settled(&mut transaction, services, user_id).await?;
    let retained_from = insured_until.filter(|last_day| kept_until(Some(*last_day)).is_some());
    let kept = kept_until(retained_from).map_or_else(
        || "They were never insured, or too long ago, so no name is kept.".to_owned(),
        |day| format!("Who was insured, and what they paid, is kept until {}.", written(day)),
    );
    caller.confirm(&format!("{} is erased. This cannot be undone. {kept}", user.display_name()))?;
    let erased_at = blank(&mut transaction, services, user_id, retained_from).await?;
    own::record(&mut transaction, services.accounts(), caller, user_id, AccountAction::Erased)
        .await?;
    let told = NewEvent {
        event_type: EventType::MemberErased,
        audience: Audience::All,
        subject_id: user_id.0,
        user_id,
        provider_id: None,
        data: json!({ "user_id": user_id }),
    };
    told.record(&mut transaction, services).await?;
    transaction.commit().await?;
    Ok(Erasure { erased_at, kept_until: kept_until(retained_from) })
}

/// Erases the rest, for those whose policies have been kept long enough.
pub(crate) async fn end_retention(services: &Services) -> Result<()> {
    for user_id in own::past_retention(services.accounts()).await? {
        let mut transaction = services.pool().begin().await?;
        lock_member_without_timeout(&mut transaction, user_id).await?;
        blank(&mut transaction, services, user_id, None).await?;
        own::record(
            &mut transaction,
            services.accounts(),
            &Caller::system(),
            user_id,
            AccountAction::RetentionEnded,
        )
        .await?;
        transaction.commit().await?;
    }
    Ok(())
}

/// False if none was erased. One that has come to hold something since is left as it is.
pub(crate) async fn erase_discarded(services: &Services) -> Result<bool> {
    let mut has_erased = false;
    for user_id in own::discarded(services.accounts()).await? {
        match erase(services, &Caller::system(), user_id).await {
            Ok(_) => has_erased = true,
            Err(Error::Refused(_)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(has_erased)
}

async fn blank(
    transaction: &mut PgTransaction<'_>,
    services: &Services,
    user_id: UserId,
    retained_from: Option<NaiveDate>,
) -> Result<DateTime<Utc>> {
    let subjects = own::subjects(transaction, user_id).await?;
    let erased_at =
        own::mark_erased(transaction, services.accounts(), user_id, retained_from).await?;
    let kept = areas::erase(transaction, user_id, retained_from.is_some()).await?;
    own::erase(transaction, user_id, &subjects, &kept).await?;
    events::erase(transaction, user_id).await?;
    Ok(erased_at)
}
