//! Bulk activation: the export for the insurer, and the upload of its answer.

use axum::extract::Request;
use domain::TextEnum;
use domain::imports::{IMPORT_TOO_LARGE, MAX_IMPORT_BYTES};
use domain::policies::Upload;
use domain::typed_date::DateOrder;
use health::catalogue::providers;
use health::policies::bulk::{export, uploads};
use leptos::prelude::*;

use crate::addresses::BULK;
use crate::components::*;
use crate::web::{Answer, PostedFile, Reply, Screen, Visit};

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
            <Heading
                title="Activate from a file"
                lead="Send the waiting policies to their insurer, then upload the file that comes back."
            />
            <Card title="1. Export">
                <form method="get" action=format!("{BULK}/export") class="grid gap-5">
                    <Select
                        name="provider_id"
                        label="Insurer"
                        options=insurers
                        hint="Each insurer gets only its own members"
                    />
                    <div class="flex flex-wrap gap-3">
                        <button name="format" value="xlsx" class="button button-quiet">
                            "Download for Excel"
                        </button>
                        <button name="format" value="csv" class="button button-quiet">
                            "Download as CSV"
                        </button>
                    </div>
                </form>
            </Card>
            <Card title="2. Upload">
                <form method="post" action=BULK enctype="multipart/form-data" class="grid gap-5">
                    <div class="field">
                        <label for="file">"The insurer’s file"</label>
                        <p class="hint" id="file-hint">
                            "CSV, Excel or OpenDocument, with the policy numbers filled in. A column named status can decline or hold a row. Blank dates mean one year from today, or a renewal’s own term."
                        </p>
                        <input
                            type="file"
                            id="file"
                            name="file"
                            required
                            aria-describedby="file-hint"
                            class="control file:mr-3 file:font-semibold file:text-accent"
                        />
                    </div>
                    <Choices
                        name="date_order"
                        label="Dates written with slashes"
                        options={all_options::<DateOrder>()}
                        value="dmy"
                    />
                    <Checkbox
                        name="allow_unusual_dates"
                        label="Allow unusual dates"
                        checked=false
                        hint="A term that ended before the purchase, starts over a year ahead, or lasts over three years."
                    />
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
