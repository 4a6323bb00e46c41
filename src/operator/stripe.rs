//! The commands around Stripe and the carrier report.

use std::path::PathBuf;

use anstream::println;
use anyhow::Context;
use clap::{Args, Subcommand};
use domain::TextEnum;
use domain::studios::reports::{Format, Month, ReportQuery};
use indicatif::{ProgressBar, ProgressStyle};
use platform::Caller;
use studios::lockouts::prices;
use studios::reports::coverage;
use studios::reports::mirror::{self, Reach};

use super::Installation;

pub async fn sync_tiers(installation: Installation) -> anyhow::Result<()> {
    let (database, services) = installation.open().await?;
    let count = prices::sync_tiers(services.studios(), &Caller::system()).await?;
    database.close().await;
    println!("Prices with a tier: {}.", count.with_tier);
    for id in count.without_tier {
        println!(
            "{id} has no tier, so it is not on sale. Give it the metadata coverage_limit_cents and deductible_cents in Stripe."
        );
    }
    Ok(())
}

pub async fn sync_invoices(installation: Installation) -> anyhow::Result<()> {
    let (database, services) = installation.open().await?;
    // Stripe does not say how many invoices there are, so the bar measures time, back to the first lockout.
    let (now, first) =
        (services.clock().now(), mirror::first_lockout_at(services.studios()).await?);
    let bar = ProgressBar::new(first.map_or(0, |first| (now - first).num_hours().unsigned_abs()));
    bar.set_style(ProgressStyle::with_template("{bar:40} {msg}")?);
    let (mut read, mut changed) = (0, 0);
    loop {
        let step = mirror::step(services.studios(), &Caller::system(), Reach::Everything)
            .await
            .context("the sync stopped. Run it again to go on from there")?;
        (read, changed) = (read + step.read, changed + step.changed);
        if let Some(reached) = step.reached {
            bar.set_position((now - reached).num_hours().max(0).unsigned_abs());
            bar.set_message(format!("{read} invoices, back to {}", reached.date_naive()));
        }
        if step.is_last {
            break;
        }
    }
    bar.finish_and_clear();
    database.close().await;
    println!("Invoices read: {read}. New or changed: {changed}.");
    Ok(())
}

#[derive(Subcommand)]
pub enum Report {
    /// Write the monthly report for the insurance carrier, as a PDF
    Coverage(Coverage),
}

#[derive(Args)]
pub struct Coverage {
    /// As YYYY-MM
    #[arg(long, value_parser = |text: &str| Month::parse(text).map_err(|fault| format!("the month {fault}")))]
    month: Month,
    /// By default insurance-coverage/YYYY-MM/coverage-report-YYYY-MM.pdf
    #[arg(long, short, alias = "out")]
    output: Option<PathBuf>,
    #[command(flatten)]
    installation: Installation,
}

pub async fn report(Report::Coverage(options): Report) -> anyhow::Result<()> {
    let (database, services) = options.installation.open().await?;
    let (system, month) = (Caller::system(), options.month);
    let query = ReportQuery {
        month: Some(month.to_string()),
        format: Some(Format::Pdf.as_str().to_owned()),
        location_id: None,
    };
    let file = coverage::export(services.studios(), &system, &query).await?;
    database.close().await;

    let path = options
        .output
        .unwrap_or_else(|| ["insurance-coverage", &month.to_string(), &file.name].iter().collect());
    let write = || {
        std::fs::create_dir_all(path.parent().unwrap_or(&path))
            .and_then(|()| std::fs::write(&path, &file.bytes))
    };
    write().with_context(|| format!("could not write {}", path.display()))?;
    println!("{}", path.display());
    Ok(())
}
