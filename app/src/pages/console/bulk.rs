//! Bulk activation: the export for the insurer, and the upload of its answer.

use axum::extract::Request;
use domain::TextEnum;
use domain::calendar::written;
use domain::money::rupees;
use domain::paging::Page;
use domain::policies::{
    IMPORT_TOO_LARGE, ImportCounts, MAX_IMPORT_BYTES, Upload, UploadLine, UploadStage,
};
use domain::text::counted;
use domain::typed_date::DateOrder;
use health::catalogue::providers;
use health::policies::bulk::{export, uploads};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use uuid::Uuid;

use super::policies::policy_url;
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, PostedFile, Reply, Screen, Visit};

pub const BULK: &str = "/console/bulk";

pub async fn start(visit: Visit) -> Answer {
    let insurers: Options = providers::all(visit.services().health(), visit.caller()?)
        .await?
        .into_iter()
        .map(|provider| (provider.id.to_string(), provider.settings.name))
        .collect();
    let recent = uploads::recent(visit.services().health(), visit.caller()?).await?;
    Ok(Screen::narrow("Activate from a file", move || {
        let row = |upload: Upload| {
            [
                link(format!("{BULK}/{}", upload.id), upload.file_name),
                upload.stage.label().into_any(),
            ]
        };
        let recent = (!recent.is_empty()).then(|| view! { <Card title="Recent files">{table(["File", "Stage"], recent.into_iter().map(row))}</Card> });
        view! {
            <Heading title="Activate from a file" lead="Send the waiting policies to their insurer, then upload the file that comes back." />
            <Card title="1. Export">
                <form method="get" action=format!("{BULK}/export") class="grid gap-5">
                    <Select name="provider_id" label="Insurer" options=insurers hint="Each insurer gets only its own members" />
                    <div class="flex flex-wrap gap-3">
                        <button name="format" value="xlsx" class="button button-quiet">"Download for Excel"</button>
                        <button name="format" value="csv" class="button button-quiet">"Download as CSV"</button>
                    </div>
                </form>
            </Card>
            <Card title="2. Upload">
                <form method="post" action=BULK enctype="multipart/form-data" class="grid gap-5">
                    <div class="field">
                        <label for="file">"The insurer’s file"</label>
                        <p class="hint" id="file-hint">"CSV or XLSX, with external_policy_id filled in. Blank dates mean one year from today, or a renewal’s own term."</p>
                        <input type="file" id="file" name="file" required aria-describedby="file-hint" class="control file:mr-3 file:font-semibold file:text-accent" />
                    </div>
                    <Choices name="date_order" label="Dates written with slashes" options={all_options::<DateOrder>()} value="dmy" />
                    <Checkbox name="allow_unusual_dates" label="Allow unusual dates" checked=false
                        hint="A term that ended before the purchase, starts over a year ahead, or lasts over three years." />
                    <Submit>"Check the file"</Submit>
                    <p class="hint">"Nothing changes until you have seen the preview."</p>
                </form>
            </Card>
            {recent}
        }
    }))
}

pub async fn download(visit: Visit) -> Answer {
    Ok(Reply::File(
        export::pending(visit.services().health(), visit.caller()?, &visit.query()?).await?,
    ))
}

pub async fn receive(visit: Visit, request: Request) -> Answer {
    visit.caller()?.require_admin()?;
    let file = PostedFile::read(request, MAX_IMPORT_BYTES, IMPORT_TOO_LARGE).await?;
    let order = file.field("date_order").and_then(DateOrder::parse).unwrap_or(DateOrder::Dmy);
    Ok(Reply::Go(format!(
        "{BULK}/{}",
        uploads::receive(
            visit.services().health(),
            visit.caller()?,
            &file.name,
            &file.bytes,
            order,
            file.field("allow_unusual_dates:json") == Some("true")
        )
        .await?
    )))
}

pub async fn one(visit: Visit) -> Answer {
    let ((services, caller), id) = (visit.context()?, visit.id("upload_id")?);
    let upload = uploads::get(services.health(), caller, id).await?;
    let lines = uploads::lines(services.health(), caller, id, &visit.query()?).await?;
    Ok(Screen::wide(upload.file_name.clone(), move || {
        let content = match (upload.stage, upload.counts) {
            (stage @ (UploadStage::Checked | UploadStage::Applied), Some(counts)) => (verdict(id, stage, counts), line_table(lines, stage)).into_any(),
            (UploadStage::Interrupted, _) => {
                view! { <p class="callout callout-warning">"The work on this file was interrupted. A file is applied whole or not at all, so upload it again to see which."</p> }.into_any()
            }
            (stage, _) => view! {
                <meta http-equiv="refresh" content="2" />
                <div class="card field">
                    <label for="progress">{format!("{}: {}%", stage.label(), upload.percent)}</label>
                    <progress id="progress" max="100" value=upload.percent.to_string()></progress>
                    <p class="hint">"It goes on if you leave this page."</p>
                </div>
            }
            .into_any(),
        };
        view! { <Heading title=upload.file_name back=(BULK.to_owned(), "Upload another file") />{content} }
    }))
}

fn verdict(id: Uuid, stage: UploadStage, counts: ImportCounts) -> AnyView {
    let count = |number: usize, one: &str, many: &str| counted(number as i64, one, many);
    let (policies, same) = (
        count(counts.applied, "policy", "policies"),
        count(counts.unchanged, "row changes", "rows change"),
    );
    match (counts.error_count, counts.applied) {
        (errors @ 1.., _) => view! { <p class="callout callout-danger">{format!("{} an error, so nothing has been changed. Correct the file, and upload it again.", count(errors, "row has", "rows have"))}</p> }.into_any(),
        (_, 0) => view! { <p class="card">{format!("There is nothing to do: {same} nothing.")}</p> }.into_any(),
        _ if stage == UploadStage::Applied => view! { <p class="callout callout-success">{format!("Activated {policies}.")}</p> }.into_any(),
        _ => view! {
            <Form action=ApplyUpload::PATH class="card grid gap-4">
                {hidden("upload_id", &id)}
                <p>{format!("The file has no errors. {}", if counts.unchanged > 0 { format!("{same} nothing.") } else { String::new() })}</p>
                {(counts.unpaid > 0).then(|| view! {
                    <p class="callout callout-warning">{format!("{} unpaid, so the insurer would carry the risk before it has the premium.", count(counts.unpaid, "policy is", "policies are"))}</p>
                })}
                <Submit>{format!("Activate {policies}")}</Submit>
            </Form>
        }
        .into_any(),
    }
}

fn line_table(lines: Page<(UploadLine, Option<String>)>, stage: UploadStage) -> Option<AnyView> {
    let becomes = if stage == UploadStage::Applied { "Active" } else { "Will be active" };
    let row = |(line, name): (UploadLine, Option<String>)| match line {
        UploadLine::Error(error) => [
            format!("Row\u{A0}{}", error.row).into_any(),
            ().into_any(),
            (badge(Tone::Bad, "Error"), " ", error.message).into_any(),
        ],
        UploadLine::Change(change) => {
            let dates = change
                .start_date
                .zip(change.end_date)
                .map(|(start, end)| format!("{} to {}", written(start), written(end)))
                .unwrap_or_default();
            let effect =
                format!("{becomes} as {}, {dates}", change.external_policy_id.unwrap_or_default());
            [
                format!("Row\u{A0}{}", change.row).into_any(),
                link(policy_url(change.policy_id), name.unwrap_or_default()),
                (effect, (change.due_amount > 0).then(|| view! { <span class="hint block">{format!("{} is unpaid", rupees(change.due_amount))}</span> })).into_any(),
            ]
        }
    };
    (lines.total > 0).then(|| view! { <div class="card">{results(lines, "There are no more rows.", |lines| table(["Where", "Member", "Result"], lines.into_iter().map(row)))}</div> }.into_any())
}

#[server(input = Json, endpoint = "apply_upload")]
async fn apply_upload(upload_id: Uuid) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    uploads::apply(visit.services().health(), visit.caller()?, upload_id).await?;
    Ok(Next::go(format!("{BULK}/{upload_id}")))
}
