//! Activates the policies in an insurer's file: all of them, or none.

use std::sync::atomic::{AtomicU8, Ordering};

use documents::activation_file::ActivationFile;
use domain::ids::PolicyId;
use domain::imports::{Choices, RowError};
use domain::policies::{ImportCounts, ImportOptions, ImportReport};
use platform::{Caller, Result};

use super::columns;
use super::plan::{MOST_LISTED, Plan, follow_deaths, look_up};
use crate::policies::life::transitions::{self};
use crate::policies::reading::doubts;
use crate::policies::rows::policies;
use crate::premiums::rows::covers;
use crate::{Health, access};

const BATCH: usize = 1000;

pub async fn import(
    health: &Health,
    caller: &Caller,
    file: Vec<u8>,
    options: &ImportOptions,
) -> Result<ImportReport> {
    access::admin(health, caller).await?;
    let _alone = health.0.import_lock.lock().await;
    let mut report = run(health, caller, file, options, None, &AtomicU8::new(0)).await?;
    report.errors.truncate(MOST_LISTED);
    report.changes.truncate(MOST_LISTED);
    report.notes.truncate(MOST_LISTED);
    Ok(report)
}

/// How a file was read for its preview, and what that showed.
pub(super) struct Previewed {
    pub choices: Choices,
    pub digest: Option<i64>,
}

/// For an admin, with the import lock held.
pub(super) async fn run(
    health: &Health,
    caller: &Caller,
    file: Vec<u8>,
    options: &ImportOptions,
    previewed: Option<Previewed>,
    percent: &AtomicU8,
) -> Result<ImportReport> {
    let applies = options.dry_run != Some(true);
    let (choices, digest) = previewed.map(|preview| (preview.choices, preview.digest)).unzip();
    let (ActivationFile { rows, errors, notes, .. }, layout) =
        columns::read(health, file, options, choices).await?;
    let (mut done, total) = (0, rows.len().max(1) * if applies { 4 } else { 1 });
    let mut progress = |weight: usize| {
        done += weight;
        percent.store((done * 100 / total) as u8, Ordering::Relaxed);
    };

    let mut transaction = health.pool().begin().await?;
    if applies {
        policies::lock_members_of(
            &mut transaction,
            &rows.iter().map(|row| row.policy_id).collect::<Vec<PolicyId>>(),
        )
        .await?;
    }
    let mut plan = Plan::new(
        ImportReport { errors, notes, layout, ..ImportReport::default() },
        options.allow_unusual_dates == Some(true),
    );
    for batch in rows.chunks(BATCH) {
        let ids: Vec<PolicyId> = batch.iter().map(|row| row.policy_id).collect();
        let taken = covers::taken_terms(&mut *transaction, health.clock(), &ids).await?;
        for ((row, found), taken) in
            batch.iter().zip(look_up(&mut transaction, batch).await?).zip(taken)
        {
            if let Err(problem) = plan.add(health, row, found, &taken) {
                let message = problem.message().to_owned();
                plan.report.errors.push(RowError { place: row.place.clone(), message });
            }
        }
        if !applies && plan.report.notes.len() < MOST_LISTED {
            let doubted = batch.iter().zip(doubts::of_all(&mut *transaction, health, &ids).await?);
            let notes = (doubted.filter(|(row, doubts)| row.is_issued() && !doubts.is_empty()))
                .map(|(row, doubts)| RowError {
                    place: row.place.clone(),
                    message: doubts.join(" "),
                });
            plan.report.notes.extend(notes);
        }
        progress(batch.len());
    }
    let Plan { mut report, transitions: planned, .. } = plan;
    report.errors.sort_by(|a, b| (&a.place.sheet, a.place.row).cmp(&(&b.place.sheet, b.place.row)));
    let is_sound = report.errors.is_empty();
    report.counts = ImportCounts {
        applied: if is_sound { planned.len() } else { 0 },
        error_count: report.errors.len(),
        ..report.counts
    };
    report.counts.has_moved =
        is_sound && digest.flatten().is_some_and(|shown| shown != report.digest());
    if applies && is_sound && !report.counts.has_moved {
        for batch in planned.chunks(BATCH) {
            transitions::store(&mut transaction, health, caller, batch).await?;
            progress(3 * batch.len());
        }
        follow_deaths(&mut transaction, health, caller, &report.changes).await?;
        transaction.commit().await?;
    }
    Ok(report)
}
