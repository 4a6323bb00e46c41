use accounts::{OpenPolicies, PersonChange};
use domain::accounts::Dependant;
use domain::ids::{DependantId, PolicyId, UserId};
use futures::future::BoxFuture;
use platform::{Caller, Result};
use sqlx::PgTransaction;

use super::life::{reviews, transitions};
use crate::Health;
use crate::policies::life::mistaken_deaths;

impl OpenPolicies for Health {
    fn involve<'a>(
        &'a self,
        transaction: &'a mut PgTransaction<'_>,
        user_id: UserId,
        dependant_id: DependantId,
    ) -> BoxFuture<'a, Result<bool>> {
        Box::pin(async move {
            // A policy that has run out holds no one, even if the job is late.
            let overdue: Vec<PolicyId> = sqlx::query_scalar!(
                "SELECT id
                 FROM insurance_policies
                 WHERE primary_user_id = $1 AND status_changes_on <= $2",
                user_id as _,
                self.clock().today()
            )
            .fetch_all(&mut **transaction)
            .await?;
            if !overdue.is_empty() {
                transitions::bring_up_to_date(transaction, self, &overdue).await?;
            }
            is_on_open_policy(transaction, user_id, dependant_id).await
        })
    }

    fn follow<'a>(
        &'a self,
        transaction: &'a mut PgTransaction<'_>,
        caller: &'a Caller,
        change: PersonChange<'a>,
    ) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move { reviews::follow(transaction, self, caller, &change).await })
    }

    fn take_back_death<'a>(
        &'a self,
        transaction: &'a mut PgTransaction<'_>,
        caller: &'a Caller,
        person: &'a Dependant,
    ) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            let consequences = mistaken_deaths::forget(transaction, self, caller, person)
                .await?
                .unwrap_or_default();
            Ok(caller.confirm(&format!(
                "This takes back the record of their death.\n{}",
                consequences.join("\n")
            ))?)
        })
    }
}

async fn is_on_open_policy(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
    id: DependantId,
) -> Result<bool> {
    Ok(sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM insurance_policies p
               WHERE p.primary_user_id = $1 AND is_open(p.status)
                   AND (
                       p.nominee_details ->> 'dependant_id' = $2::uuid::text
                       OR EXISTS (
                           SELECT FROM policy_members m
                           WHERE m.policy_id = p.id AND m.dependant_id = $2))) AS "exists!""#,
        user_id as _,
        id as _
    )
    .fetch_one(&mut **transaction)
    .await?)
}
