//! What an insurer's file would do, or has done.

use domain::TextEnum;
use domain::calendar::written;
use domain::ids::UploadId;
use domain::imports::Answers;
use domain::money::rupees;
use domain::paging::Page;
use domain::policies::{ImportCounts, RowChange, UploadLine, UploadStage};
use domain::text::counted;
use health::policies::bulk::uploads;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::{BULK, policy_url};
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let ((services, caller), id) = (visit.context()?, visit.id("upload_id")?);
    let upload = uploads::get(services.health(), caller, id).await?;
    let lines = uploads::lines(services.health(), caller, id, &visit.query()?).await?;
    Ok(Screen::wide(upload.file_name.clone(), move || {
        let content = match (upload.stage, upload.counts) {
            (stage @ (UploadStage::Checked | UploadStage::Applied), Some(counts)) => {
                let layout = upload.layout.filter(|_| stage == UploadStage::Checked);
                let is_asking = layout.as_ref().is_some_and(|layout| layout.has_open_questions()); let chooser = layout.and_then(|layout| mapping_form(ChooseColumns::PATH, id, layout));
                (verdict(id, stage, counts, is_asking), chooser, line_table(lines, stage)).into_any()
            }
            (UploadStage::Interrupted, _) => {
                view! {
                    <p class="callout callout-warning">
                        "The work on this file was interrupted. A file is applied whole or not at all, so upload it again to see which."
                    </p>
                }.into_any()
            }
            (stage, _) => view! {
                <meta http-equiv="refresh" content="2" />
                <div class="card field">
                    <label for="progress">
                        {format!("{}: {}%", stage.label(), upload.percent)}
                    </label>
                    <progress id="progress" max="100" value=upload.percent.to_string()></progress>
                    <p class="hint">"It goes on if you leave this page."</p>
                </div>
            }
            .into_any(),
        };
        view! {
            <Heading title=upload.file_name back=(BULK.to_owned(), "Upload another file") />
            {content}
        }
    }))
}

fn verdict(
    id: UploadId,
    stage: UploadStage,
    counts: ImportCounts,
    has_open_questions: bool,
) -> AnyView {
    let count = |number: usize, one: &str, many: &str| counted(number as i64, one, many);
    let policies = |number: usize| count(number, "policy", "policies");
    let deed = |activate: &str, reject: &str| match (
        counts.applied.saturating_sub(counts.declined),
        counts.declined,
    ) {
        (activated, 0) => format!("{activate} {}", policies(activated)),
        (0, declined) => format!("{} {}", domain::text::capitalised(reject), policies(declined)),
        (activated, declined) => {
            format!("{activate} {} and {reject} {declined}", policies(activated))
        }
    };
    let same = count(counts.unchanged, "row changes", "rows change");
    let warning = |number: usize, words: String| {
        (number > 0).then(|| view! { <p class="callout callout-warning">{words}</p> })
    };
    let warnings = [
warning(usize::from(counts.has_moved), "Nothing was changed, since the file would no longer do what its preview showed. This is the preview as it is now.".to_owned()),
warning(counts.dearer, format!("{} more than was quoted, because of the dates. Check those below.", count(counts.dearer, "policy costs", "policies cost"))),
        warning(
            counts.unpaid,
            format!(
                "{} unpaid, so the insurer would carry the risk before it has the premium.",
                count(counts.unpaid, "policy is", "policies are")
            ),
        ),
        warning(
            counts.with_default_dates,
            format!(
                "{} a start or end date, so it is filled in. Check those below.",
                count(counts.with_default_dates, "row lacks", "rows lack")
            ),
        ),
    ];
    let button = deed("Activate", "reject");
    match (counts.error_count, counts.applied) {
        (errors @ 1.., _) => view! {
            <p class="callout callout-danger">
                {format!(
                    "The file has {}, so nothing has been changed. {}",
                    count(errors, "error", "errors"),
                    next_step(has_open_questions),
                )}
            </p>
        }.into_any(),
        (_, 0) => view! { <p class="card">{format!("There is nothing to do: {same} nothing.")}</p> }.into_any(),
        _ if stage == UploadStage::Applied => view! { <p class="callout callout-success">{format!("{}.", deed("Activated", "rejected"))}</p> }.into_any(),
        _ => view! {
            <Form action=ApplyUpload::PATH class="card grid gap-4">
                {hidden("upload_id", &id)}
                <p>
                    {format!(
                        "The file has no errors. {}",
                        if counts.unchanged > 0 {
                            format!("{same} nothing.")
                        } else {
                            String::new()
                        },
                    )}
                </p>
                {warnings}
                <Submit>{button}</Submit>
            </Form>
        }
        .into_any(),
    }
}

fn line_table(lines: Page<(UploadLine, Option<String>)>, stage: UploadStage) -> Option<AnyView> {
    let row = |(line, name): (UploadLine, Option<String>)| {
        let (place, member, result) = match line {
            UploadLine::Error(error) => (
                error.place,
                ().into_any(),
                (badge(Tone::Bad, "Error"), " ", error.message).into_any(),
            ),
            UploadLine::Note { note } => (
                note.place,
                ().into_any(),
                (badge(Tone::Neutral, "Note"), " ", note.message).into_any(),
            ),
            UploadLine::Change(change) => (
                change.place.clone(),
                link(policy_url(change.policy_id), name.unwrap_or_default()),
                effect(change, stage),
            ),
        };
        [place.to_string().replacen(' ', "\u{A0}", 1).into_any(), member, result]
    };
    (lines.total > 0).then(|| {
        view! {
            <div class="card">
                {results(
                    lines,
                    "There are no more rows.",
                    |lines| table(["Where", "Member", "Result"], lines.into_iter().map(row)),
                )}
            </div>
        }
        .into_any()
    })
}

fn effect(change: RowChange, stage: UploadStage) -> AnyView {
    let is_done = stage == UploadStage::Applied;
    if change.is_declined {
        return if is_done { "Rejected" } else { "Will be rejected. Whatever was paid goes back" }
            .into_any();
    }
    let dates = change
        .start_date
        .zip(change.end_date)
        .map(|(start, end)| format!("{} to {}", written(start), written(end)));
    let becomes = if is_done { "Active" } else { "Will be active" };
    let filled_in = match (change.has_default_start, change.has_default_end) {
        (true, true) => Some("The file gives no dates, so these are filled in"),
        (true, false) => Some("The file gives no start date, so it is filled in"),
        (false, true) => Some("The file gives no end date, so it is filled in"),
        (false, false) => None,
    };
    let hints = [
        filled_in.map(str::to_owned),
        (change.added_cost_amount > 0).then(|| {
            format!("With these dates it costs {} more", rupees(change.added_cost_amount))
        }),
        (change.due_amount > 0).then(|| format!("{} is unpaid", rupees(change.due_amount))),
    ];
    (
        format!(
            "{becomes} as {}, {}",
            change.external_policy_id.unwrap_or_default(),
            dates.unwrap_or_default()
        ),
        hints.map(|hint| hint.map(|hint| view! { <span class="hint block">{hint}</span> })),
    )
        .into_any()
}

#[server(input = Json, endpoint = "choose_columns")]
async fn choose_columns(
    upload_id: UploadId,
    #[server(default)] answers: Answers,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;

    uploads::answer(visit.services().health(), visit.caller()?, upload_id, &answers).await?;
    Ok(Next::go(format!("{BULK}/{upload_id}")))
}

#[server(input = Json, endpoint = "apply_upload")]
async fn apply_upload(upload_id: UploadId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    uploads::apply(visit.services().health(), visit.caller()?, upload_id).await?;
    Ok(Next::go(format!("{BULK}/{upload_id}")))
}
