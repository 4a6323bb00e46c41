//! The pending queue as a file for the insurer, with empty columns for its answer.

use documents::spreadsheet::{self, Field, Kind};
use domain::TextEnum;
use domain::ids::PolicyId;
use domain::imports::MAX_IMPORT_ROWS;
use domain::policies::{EXPORT_HEADINGS, Enrolment, ExportOptions};
use language::t;
use platform::{Caller, File, LargeFile, Result};

use crate::policies::reading::views;
use crate::policies::reading::views::PolicyView;
use crate::{Health, access};

const BATCH: usize = 500;
const NUMBER_COLUMN: u16 = 1;

struct Pending {
    view: PolicyView,
    renewed_number: Option<String>,
}

/// The longest waiting, and no more than one import takes.
pub async fn pending(health: &Health, caller: &Caller, options: &ExportOptions) -> Result<File> {
    access::admin(health, caller).await?;
    let kind = Kind::asked(options.format.as_deref())?;
    let ending = kind.ending();
    let ids: Vec<PolicyId> = sqlx::query_scalar!(
        "SELECT id
         FROM insurance_policies
         WHERE status = 'pending' AND provider_id = coalesce($1, provider_id)
         ORDER BY created_at, id LIMIT $2",
        options.provider_id as _,
        MAX_IMPORT_ROWS as i64
    )
    .fetch_all(health.pool())
    .await?;
    let (sender, mut receiver) = tokio::sync::mpsc::channel::<Vec<Pending>>(2);
    let write = LargeFile::wait(caller).await.render(
        format!("pending-policies-{}.{ending}", health.clock().today()),
        move || {
            let rows = std::iter::from_fn(|| receiver.blocking_recv()).flatten().map(fields);
            spreadsheet::write(kind, &EXPORT_HEADINGS, &[NUMBER_COLUMN], rows)
        },
    );
    let read = async move {
        for batch in ids.chunks(BATCH) {
            _ = sender.send(load(health, batch).await?).await;
        }
        Ok(())
    };
    Ok(tokio::try_join!(write, read)?.0)
}

async fn load(health: &Health, ids: &[PolicyId]) -> Result<Vec<Pending>> {
    let numbers = sqlx::query_scalar!(
        "SELECT (
             SELECT o.external_policy_id
             FROM insurance_policies p JOIN insurance_policies o ON o.id = p.renewal_of
             WHERE p.id = asked.id)
         FROM unnest($1::uuid[]) WITH ORDINALITY asked (id, place)
         ORDER BY place",
        ids as _
    )
    .fetch_all(health.pool())
    .await?;
    let pending = views::load_all(health, ids).await?.into_iter().zip(numbers);
    Ok(pending.map(|(view, renewed_number)| Pending { view, renewed_number }).collect())
}

fn fields(pending: Pending) -> Vec<Field> {
    let Pending { view: PolicyView { details, enrolment, .. }, renewed_number } = pending;
    let (policy, Enrolment { provider_name: insurer, contact, nominee, timeline, today, .. }) =
        (details.policy, enrolment);
    let holder = if timeline.has_lost_its_holder() {
        t!("the-late-name", name = policy.holder_name())
    } else {
        policy.holder_name()
    };
    let members: Vec<String> = (timeline.named(today).map(|one| &one.covered.person))
        .map(|person| {
            format!(
                "{} ({}, {}, born {})",
                person.full_name(),
                person.relationship.as_str(),
                person.gender.as_str(),
                person.date_of_birth
            )
        })
        .collect();
    vec![
        policy.id.to_string().into(),
        Field::Empty,
        Field::Empty,
        Field::Empty,
        insurer.into(),
        policy.benefit_name.clone().into(),
        policy.plan_code.to_string().into(),
        holder.into(),
        contact.phone.into(),
        contact.email.into(),
        contact.address.as_deref().map(domain::text::on_one_line).into(),
        members.join(" / ").into(),
        nominee.as_ref().map(|nominee| nominee.name.clone()).into(),
        nominee.as_ref().map(|nominee| nominee.relationship.as_str().to_owned()).into(),
        nominee.map(|nominee| nominee.date_of_birth).into(),
        Field::Amount(policy.premium_amounts.annual),
        Field::Amount(policy.premium_amounts.daily),
        renewed_number.into(),
        policy.renewal_of.and(policy.start_date).into(),
    ]
}
