//! Importing members from a spreadsheet: the template, the upload and its preview.

use axum::extract::Request;
use domain::TextEnum;
use domain::calendar::written;
use domain::ids::UploadId;
use domain::imports::{Answers, IMPORT_TOO_LARGE, MAX_IMPORT_BYTES, RowError};
use domain::money::rupees;
use domain::policies::member_import::{
    MemberImportOptions, MemberImportReport, MemberUpload, SampledFamily,
};
use domain::text::{counted, grouped};
use domain::typed_date::DateOrder;
use health::catalogue::benefits;
use health::policies::member_import;
use health::policies::member_import::uploads;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::{IMPORT, IMPORTS};
use crate::components::*;
use crate::web::{Answer, Next, PostedFile, Reply, Screen, Visit};

pub async fn start(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    caller.require_admin()?;
    let on_sale = benefits::on_sale(services.health(), caller).await?;
    let products: Options =
        on_sale.into_iter().map(|benefit| (benefit.id.to_string(), benefit.name)).collect();
    Ok(Screen::narrow("Import members", move || {
        view! {
            <Heading
                title="Import members"
                lead="Enrol a group, or bring the policies that you already look after."
            />
            <Card title="1. Fill in the template">
                <ul class="grid list-disc gap-1 pl-5">
                    <li>"Give each person a row, and everyone in a family the same family_id."</li>
                    <li>
                        "The policyholder’s relationship is self, and their row needs a phone number."
                    </li>
                    <li>
                        "For a running policy, add its number, its dates and the rupees paid so far to that row."
                    </li>
                </ul>
                <div class="flex flex-wrap gap-3">
                    <a
                        href=format!("{IMPORT}/template?format=xlsx")
                        download
                        class="button button-quiet"
                    >
                        "Template for Excel"
                    </a>
                    <a
                        href=format!("{IMPORT}/template?format=csv")
                        download
                        class="button button-quiet"
                    >
                        "Template as CSV"
                    </a>
                </div>
            </Card>
            <Card title="2. Upload">
                <form method="post" action=IMPORT enctype="multipart/form-data" class="grid gap-5">
                    {file_field(
                        "members",
                        "The file",
                        "CSV, Excel or OpenDocument, with at most 100,000 people.",
                        ".csv,.tsv,.txt,.xlsx,.xls,.ods",
                        None,
                    )}
                    <Select
                        name="benefit_id"
                        label="Product"
                        blank="None: only the people"
                        options=products
                        hint="Each family gets a policy: running if it has a number, and otherwise waiting for the insurer"
                    />
                    <Choices
                        name="date_order"
                        label="Dates written with slashes"
                        options={all_options::<DateOrder>()}
                        value="dmy"
                    />
                    <Submit>"Check the file"</Submit>
                    <p class="hint">"Nothing changes until you have seen the preview."</p>
                </form>
            </Card>
            <p>
                <a href=IMPORTS>"Earlier imports, and undoing one"</a>
            </p>
        }
    }))
}

pub async fn template(visit: Visit) -> Answer {
    Ok(Reply::File(
        member_import::template(visit.caller()?, visit.query_value("format").as_deref()).await?,
    ))
}

pub async fn receive(visit: Visit, request: Request) -> Answer {
    let (services, caller) = visit.context()?;
    caller.require_admin()?;
    let file = PostedFile::read(request, MAX_IMPORT_BYTES, IMPORT_TOO_LARGE).await?;
    let options = MemberImportOptions {
        benefit_id: file.field("benefit_id").and_then(|id| id.parse().ok()),
        date_order: file.field("date_order").and_then(DateOrder::parse),
        dry_run: None,
        ignore_columns: None,
    };
    let id = uploads::check(services.health(), caller, &file.name, &file.bytes, &options).await?;
    Ok(Reply::Go(format!("{IMPORT}/{id}")))
}

pub async fn preview(visit: Visit) -> Answer {
    let ((services, caller), id) = (visit.context()?, visit.id("member_upload_id")?);
    let MemberUpload { file_name, is_imported, options, report, layout } =
        uploads::get(services.health(), caller, id).await?;
    let mut product = None;
    if let Some(benefit_id) = options.benefit_id {
        product = Some(benefits::get(services.health(), caller, benefit_id).await?.name);
    }
    Ok(Screen::wide(file_name.clone(), move || {
        let verdict = verdict(id, is_imported, &report, product, layout.has_open_questions());
        let sample = (report.error_count == 0).then(|| {
            table(
                ["Family", "People", "Policy", "Paid>", "Due>"],
                report.sample.into_iter().map(family_row),
            )
        });
        view! {
            <Heading title=file_name back=(IMPORT.to_owned(), "Upload another file") />
            <div class="card grid gap-4">{verdict}</div>
            {(!is_imported).then(|| mapping_form(ChooseMemberColumns::PATH, id, layout))}
            {remarks("To correct", report.errors)}
            {remarks("Passed over, or filled in", report.notes)}
            {sample
                .map(|rows| {
                    view! { <Card title="The first families, as they were read">{rows}</Card> }
                })}
        }
    }))
}

fn verdict(
    id: UploadId,
    is_imported: bool,
    report: &MemberImportReport,
    product: Option<String>,
    has_open_questions: bool,
) -> AnyView {
    if report.error_count > 0 {
        let words = format!(
            "Nothing has been imported. The file has {}. {}",
            counted(report.error_count as i64, "error", "errors"),
            next_step(has_open_questions)
        );
        return view! { <p class="callout callout-danger">{words}</p> }.into_any();
    }
    let count = |number: usize| Some(grouped(number as i64));
    let of_policies = |figure: Option<String>| figure.filter(|_| report.policies() > 0);
    let doubled = (report.already_insured > 0 && !is_imported).then(|| {
let families = counted(report.already_insured as i64, "family", "families");
view! {
    <p class="callout callout-warning">
        {format!(
            "This gives a second policy to {families} with one of another product, and counts what they paid again. If the product was wrong before, ",
        )}<a href=IMPORTS>"undo that import"</a>" first."
    </p>
}
});
    let shown = Some(report.in_words());
    let figures = facts([
        ("New families", count(report.families)),
        ("New people", count(report.people)),
        ("Left out", count(report.left_out).filter(|_| report.left_out > 0)),
        ("Imported before", count(report.unchanged).filter(|_| report.unchanged > 0)),
        ("Product", product.clone()),
        ("Running policies", of_policies(count(report.running_policies))),
        ("Waiting for the insurer", of_policies(count(report.pending_policies))),
        ("Paid before", of_policies(Some(rupees(report.paid_amount)))),
        ("Due", of_policies(Some(rupees(report.due_amount)))),
    ]);
    let next = match report.families + report.policies() {
        _ if is_imported => view! {
            <p class="callout callout-success">
                "The file has been imported. "<a href="/console/members">"See the members"</a>
                ", or "<a href=IMPORTS>"undo it"</a>
            </p>
        }
        .into_any(),
        0 => view! { <p class="callout callout-success">"All of this file is here already."</p> }
            .into_any(),
        _ => view! {
            <Form action=ImportMembers::PATH shown class="grid gap-2">
                {hidden("upload_id", &id)}
                <Submit>"Import them"</Submit>
                <p class="hint">
                    "No mail is sent and no money moves. A large file takes a while."
                </p>
            </Form>
        }
        .into_any(),
    };
    (figures, doubled, next).into_any()
}

fn remarks(title: &'static str, remarks: Vec<RowError>) -> Option<AnyView> {
    let row = |remark: RowError| [remark.place.to_string().into_any(), remark.message.into_any()];
    let rows =
        (!remarks.is_empty()).then(|| table(["Where", "What"], remarks.into_iter().map(row)))?;
    Some(view! { <Card title>{rows}</Card> }.into_any())
}

fn family_row(family: SampledFamily) -> [AnyView; 5] {
    let term = family
        .start_date
        .zip(family.end_date)
        .map(|(start, end)| format!("{} to {}", written(start), written(end)));
    let lines = |lines: Vec<String>| {
        view! { <span class="whitespace-pre-line">{lines.join("\n")}</span> }.into_any()
    };
    [
        family.family_id.into_any(),
        lines(family.people.into_iter().chain([family.phone]).chain(family.email).collect()),
        lines([family.plan_code, family.policy_number, term].into_iter().flatten().collect()),
        rupees(family.paid_amount).into_any(),
        rupees(family.due_amount).into_any(),
    ]
}

#[server(input = Json, endpoint = "import_members")]
async fn import_members(upload_id: UploadId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    uploads::apply(visit.services().health(), visit.caller()?, upload_id).await?;
    Ok(Next::go(format!("{IMPORT}/{upload_id}")))
}

#[server(input = Json, endpoint = "choose_member_columns")]
async fn choose_member_columns(
    upload_id: UploadId,
    #[server(default)] answers: Answers,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    uploads::answer(visit.services().health(), visit.caller()?, upload_id, &answers).await?;
    Ok(Next::go(format!("{IMPORT}/{upload_id}")))
}
