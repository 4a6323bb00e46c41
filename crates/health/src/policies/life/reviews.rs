//! A change to someone who is covered shows on their policies at once, and may wait for an admin's look.

use accounts::{Accounts, PersonChange, family};
use domain::accounts::{Person, PersonInput};
use domain::ids::{DependantId, PolicyId, ReviewId};
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::paging::{Page, PageQuery};
use domain::policies::{Policy, PolicyAction, PolicyReview, PolicyStatus, ReviewKind};
use domain::{Code, TextEnum};
use platform::audit::Event;
use platform::db::{Conditions, List, Sql};
use platform::{Caller, Result, new_id};
use serde_json::json;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::policies::announcements::{Announcement, announce};
use crate::policies::rows::policies;
use crate::{Health, access};

const REVIEWS: List = List::new("records.policy_reviews", "records.policy_reviews");

pub(crate) async fn follow(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    change: &PersonChange<'_>,
) -> Result<()> {
    let PersonChange { user_id, id, before, after } = *change;
    let is_renamed = before.identity() != after.identity();
    let is_corrected =
        (before.date_of_birth, before.relationship) != (after.date_of_birth, after.relationship);
    let covering = sqlx::query_scalar!(
        "UPDATE insurance_policies p
         SET revision = revision + 1, last_modified_at = $3
         WHERE $4 AND primary_user_id = $1 AND is_open(status)
             AND EXISTS (SELECT FROM policy_members WHERE policy_id = p.id AND dependant_id = $2)
         RETURNING id",
        user_id as _,
        id as _,
        health.clock().now(),
        is_renamed || is_corrected
    );
    for policy_id in covering.fetch_all(&mut **transaction).await? {
        let policy = policies::load(&mut **transaction, policy_id).await?;
        let event = |action: PolicyAction| Event::new(SubjectKind::Policy, policy_id, action);
        if is_renamed {
            let named = |person: &Person| json!({ "name": person.identity() });
            event(PolicyAction::Renamed)
                .changing(&named(before), &named(after))
                .record(transaction, health, caller)
                .await?;
            let accepted = take(transaction, policy_id, change, ReviewKind::Renamed).await?;
            if !caller.is_admin()
                && policy.status != PolicyStatus::Pending
                && accepted.identity() != after.identity()
            {
                open(transaction, health, policy_id, id, ReviewKind::Renamed, &accepted).await?;
            }
        }
        if is_corrected {
            let note = after.full_name();
            event(PolicyAction::PersonCorrected)
                .changing(before, after)
                .with_note(Some(&note))
                .record(transaction, health, caller)
                .await?;
            check_plan(transaction, health, &policy, change).await?;
        }
        announce(
            transaction,
            health,
            &[Announcement::of_policy(policy_id, EventType::PolicyUpdated, None)],
        )
        .await?;
    }
    Ok(())
}

async fn check_plan(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    policy: &Policy,
    change: &PersonChange<'_>,
) -> Result<()> {
    let accepted = take(transaction, policy.id, change, ReviewKind::PlanMisfit).await?;
    let sold = policies::sold_details(&mut **transaction, policy.id).await?;
    let priced_on = policy
        .renewal_of
        .and(policy.start_date)
        .unwrap_or_else(|| health.clock().day_of(policy.created_at));
    if policy.fits_after_correcting(change.id, &accepted, &sold, priced_on) {
        return Ok(());
    }
    open(transaction, health, policy.id, change.id, ReviewKind::PlanMisfit, &accepted).await
}

/// Ends the review that waits, if any. Gives the person as the insurer knows them.
async fn take(
    transaction: &mut PgTransaction<'_>,
    policy_id: PolicyId,
    change: &PersonChange<'_>,
    kind: ReviewKind,
) -> Result<Person> {
    let waiting = sqlx::query_scalar!(
        r#"DELETE FROM policy_reviews
           WHERE policy_id = $1 AND dependant_id = $2 AND kind = $3
           RETURNING accepted AS "accepted: Json<Person>""#,
        policy_id as _,
        change.id as _,
        kind.as_str()
    );
    Ok(waiting
        .fetch_optional(&mut **transaction)
        .await?
        .map_or_else(|| change.before.clone(), |accepted| accepted.0))
}

async fn open(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    policy_id: PolicyId,
    dependant_id: DependantId,
    kind: ReviewKind,
    accepted: &Person,
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO policy_reviews (id, policy_id, dependant_id, kind, accepted, created_at)
         VALUES ($1, $2, $3, $4, $5, $6)",
        new_id(),
        policy_id as _,
        dependant_id as _,
        kind.as_str(),
        Json(accepted) as _,
        health.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// The longest waiting first.
pub async fn waiting(
    health: &Health,
    caller: &Caller,
    policy_id: Option<PolicyId>,
    query: &PageQuery,
) -> Result<Page<PolicyReview>> {
    access::admin(health, caller).await?;
    REVIEWS
        .oldest_first()
        .page(health, query, |sql: &mut Sql| _ = sql.and("r.policy_id =", policy_id))
        .await
}

async fn load(executor: impl PgExecutor<'_>, id: ReviewId) -> Result<PolicyReview> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<PolicyReview>" FROM records.policy_reviews r WHERE id = $1"#,
        id as _
    );
    let gone = || {
        Code::NotFound
            .because("This has been dealt with, or the person has been changed again. Look again.")
    };
    Ok(found.fetch_optional(executor).await?.ok_or_else(gone)?.0)
}

pub async fn accept(health: &Health, caller: &Caller, id: ReviewId) -> Result<PolicyReview> {
    access::admin(health, caller).await?;
    let mut transaction = health.pool().begin().await?;
    let policy_id = load(&mut *transaction, id).await?.policy_id;
    policies::lock_member_of(&mut transaction, policy_id).await?;
    let review = load(&mut *transaction, id).await?;
    sqlx::query!("DELETE FROM policy_reviews WHERE id = $1", id as _)
        .execute(&mut *transaction)
        .await?;
    let action = if review.kind == ReviewKind::Renamed {
        PolicyAction::NewNameAccepted
    } else {
        PolicyAction::PlanKept
    };
    Event::new(SubjectKind::Policy, policy_id, action)
        .with_note(Some(&review.present.full_name()))
        .record(&mut transaction, health, caller)
        .await?;
    transaction.commit().await?;
    Ok(review)
}

/// Gives the person back what the review is about, which ends it.
pub async fn undo(
    health: &Health,
    accounts: &Accounts,
    caller: &Caller,
    id: ReviewId,
) -> Result<PolicyReview> {
    access::admin(health, caller).await?;
    let review = load(health.pool(), id).await?;
    let (accepted, text) = (&review.accepted, |text: &str| Some(text.to_owned()));
    let input = match review.kind {
        ReviewKind::Renamed => PersonInput {
            salutation: text(accepted.salutation.as_str()),
            first_name: text(&accepted.first_name),
            last_name: text(&accepted.last_name),
            gender: text(accepted.gender.as_str()),
            ..PersonInput::default()
        },
        ReviewKind::PlanMisfit => PersonInput {
            date_of_birth: Some(accepted.date_of_birth.to_string()),
            relationship: text(accepted.relationship.as_str()),
            ..PersonInput::default()
        },
    };
    family::change(accounts, caller, review.user_id, review.dependant_id, &input).await?;
    Ok(review)
}
