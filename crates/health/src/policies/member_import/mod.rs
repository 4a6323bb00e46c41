//! Imports the members in a spreadsheet, with their policies: all of them, or none.

mod plan;
mod policies;
mod registration;
pub mod undoing;
pub mod uploads;

use accounts::imported::{self, NewMember};
use documents::member_file;
use documents::spreadsheet::Kind;
use documents::table::mapping::Mapping;
use domain::Code;
use domain::catalogue::Benefit;
use domain::ids::ImportId;
use domain::imports::{Choices, FileLayout};
use domain::policies::member_import::{MemberImportOptions, MemberImportReport, families_of};
use domain::typed_date::DateOrder;
use platform::{Caller, File, Result, import_choices, jobs};
use sqlx::PgTransaction;

use self::plan::{Arrival, Planner};
pub use self::registration::register_next;
use crate::catalogue::{benefits, providers};
use crate::policies::background::RegisterImported;
use crate::{Health, access};

const CHOICES_SCOPE: &str = "members";
const FAMILIES_AT_ONCE: usize = 500;

pub async fn template(caller: &Caller, format: Option<&str>) -> Result<File> {
    caller.require_admin()?;
    let kind = Kind::asked(format)?;
    File::render_short(format!("members.{}", kind.ending()), move || member_file::template(kind))
        .await
}

pub async fn import(
    health: &Health,
    caller: &Caller,
    file: Vec<u8>,
    options: &MemberImportOptions,
) -> Result<MemberImportReport> {
    access::admin(health, caller).await?;
    let _alone = health.0.import_lock.lock().await;
    run(health, caller, file, options, import_choices::remembered(health, CHOICES_SCOPE).await?)
        .await
}

/// For an admin, with the import lock held.
async fn run(
    health: &Health,
    caller: &Caller,
    file: Vec<u8>,
    options: &MemberImportOptions,
    choices: Choices,
) -> Result<MemberImportReport> {
    let benefit = product(health, caller, options).await?;
    let registers_patients = match &benefit {
        Some(benefit) => {
            providers::get(health, caller, benefit.provider_id).await?.settings.registers_patients
        }
        None => false,
    };

    let (order, today) = (options.date_order.unwrap_or(DateOrder::Dmy), health.clock().today());
    let mapping = Mapping::new(choices.clone(), options.ignore_columns.as_deref());
    let read = move || {
        let (rows, mut report) = member_file::read(&file, order, today, &mapping)?;
        report.layout = FileLayout {
            scope: Some(CHOICES_SCOPE.to_owned()),
            questions: mapping.into_questions(),
            choices,
        };
        // A family that lacks a row would only bring errors that follow from that one.
        let families = if report.errors.is_empty() {
            families_of(rows, today, &mut report)
        } else {
            Vec::new()
        };
        Ok::<_, domain::Problem>((families, report))
    };
    let (families, report) = tokio::task::spawn_blocking(read).await??;

    // The tables grow as it goes. A plan that was made while one was empty would read all of it for each row.
    let mut transaction =
        health.pool().begin_with("BEGIN; SET LOCAL enable_seqscan = off; DISCARD PLANS").await?;
    // Two servers must not both find that a family is new.
    sqlx::query!("SELECT FROM pg_advisory_xact_lock(hashtext('import members'))")
        .execute(&mut *transaction)
        .await?;
    let applies = options.dry_run != Some(true);
    let import_id: ImportId = platform::new_id();
    let mut planner = Planner::new(health, benefit.as_ref(), registers_patients, report);
    for batch in families.chunks(FAMILIES_AT_ONCE) {
        let arrivals = planner.plan(&mut transaction, batch).await?;
        if applies && planner.report.errors.is_empty() {
            store(&mut transaction, health, caller, benefit.as_ref(), &arrivals).await?;
            undoing::note_records(&mut transaction, import_id, &arrivals).await?;
        }
    }
    let mut report = planner.report;
    report.sort();
    if applies && report.errors.is_empty() {
        if report.families + report.policies() > 0 {
            caller.confirm(&report.in_words())?;
            undoing::note_import(&mut transaction, health, import_id, options.benefit_id, &report)
                .await?;
            report.import_id = Some(import_id);
        }
        jobs::queue(&mut transaction, health, RegisterImported).await?;
        transaction.commit().await?;
    }
    Ok(report)
}

async fn product(
    health: &Health,
    caller: &Caller,
    options: &MemberImportOptions,
) -> Result<Option<Benefit>> {
    let Some(id) = options.benefit_id else { return Ok(None) };
    let benefit = benefits::get(health, caller, id).await?;
    benefit.check_on_sale()?;
    if benefit.needs_missing_registry {
        let advice = "This product’s insurer registers patients, but no patient registry is set up. Set one up, or turn that off for the insurer.";
        return Err(Code::Validation.at("benefit_id", advice).into());
    }
    Ok(Some(benefit))
}

async fn store(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    benefit: Option<&Benefit>,
    arrivals: &[Arrival<'_>],
) -> Result<()> {
    let members: Vec<NewMember> = (arrivals.iter().filter(|arrival| arrival.is_new))
        .map(|arrival| NewMember {
            id: arrival.user_id,
            family: arrival.family,
            people: &arrival.people,
        })
        .collect();
    imported::store(transaction, health, caller, &members).await?;
    let Some(benefit) = benefit else { return Ok(()) };
    let planned: Vec<&policies::NewPolicy> =
        arrivals.iter().filter_map(|arrival| arrival.policy.as_ref()).collect();
    policies::store(transaction, health, caller, benefit, &planned).await
}
