//! Adding a bank's statement, and the accounts that statements are of.

use axum::extract::Request;
use domain::TextEnum;
use domain::books::{BankAccount, BankAccountInput, BankStatementOptions};
use domain::calendar::written;
use domain::ids::{BankAccountId, UploadId};
use domain::imports::{Answers, IMPORT_TOO_LARGE, MAX_IMPORT_BYTES};
use domain::money::exact_rupees;
use domain::text::{counted, grouped};
use domain::typed_date::DateOrder;
use health::books::bank::{accounts, uploads};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::parts::{bank_choice, hint};
use crate::Refusal;
use crate::addresses::BANK;
use crate::components::*;
use crate::web::{Answer, Next, PostedFile, Reply, Screen, Visit};

pub const STATEMENTS: &str = "/console/bank/statements";

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (accounts, is_admin) = (accounts::all(services.health(), caller).await?, caller.is_admin());
    Ok(Screen::narrow("Statements", move || {
        let bank = bank_choice(&accounts);
        let names: Options = accounts
            .iter()
            .map(|account| (account.id.to_string(), format!("Rename {}", account.name)))
            .collect();
        let naming = is_admin.then(|| {
            view! {
                <Disclosure summary="Add or rename an account">
                    <Form action=SaveBankAccount::PATH>
                        <Select
                            name="bank_account_id:id"
                            label="What to do"
                            blank="Add an account"
                            options=names
                        />
                        <Field name="name" label="The account’s name" />
                        <Submit>"Save the account"</Submit>
                    </Form>
                </Disclosure>
            }
        });
        let row = |account: BankAccount| {
            let stated = account
                .stated_on
                .zip(account.stated_amount)
                .map(|(day, amount)| (exact_rupees(amount), hint(format!("On {}", written(day)))));
            [
                account.name.into_any(),
                stated.map_or("None yet".into_any(), IntoAny::into_any),
                exact_rupees(account.unmatched_amount).into_any(),
                exact_rupees(account.awaited_amount).into_any(),
            ]
        };
        view! {
            <Heading
                title="Statements"
                lead="Upload the file as the bank gives it. Lines that are known already are not added again."
            />
            <Card title="Add a statement">
                <form
                    method="post"
                    action=STATEMENTS
                    enctype="multipart/form-data"
                    class="grid gap-5"
                >
                    {file_field(
                        "statement",
                        "The bank’s file",
                        "CSV, text or Excel, without a password. A PDF cannot be read.",
                        ".csv,.tsv,.txt,.xlsx,.xls,.ods",
                        None,
                    )}
                    {bank}
                    <Select
                        name="date_order"
                        label="Its dates"
                        blank="As the bank wrote them"
                        options={all_options::<DateOrder>()}
                    />
                    <Submit>"Check the file"</Submit>
                </form>
            </Card>
            <Card title="Bank accounts">
                {table(
                    ["Account", "Last stated balance>", "To settle>", "Entered, not yet stated>"],
                    accounts.into_iter().map(row),
                )} {naming}
            </Card>
        }
    }))
}

pub async fn receive(visit: Visit, request: Request) -> Answer {
    let (services, caller) = visit.context()?;
    caller.require_office()?;
    let file = PostedFile::read(request, MAX_IMPORT_BYTES, IMPORT_TOO_LARGE).await?;
    let options = BankStatementOptions {
        bank_account_id: file.field("bank_account_id:id").and_then(|id| id.parse().ok()),
        date_order: file.field("date_order").and_then(DateOrder::parse),
        ..BankStatementOptions::default()
    };
    Ok(Reply::Go(format!(
        "{STATEMENTS}/{}",
        uploads::keep(services.health(), caller, &file.bytes, &options).await?
    )))
}

pub async fn preview(visit: Visit) -> Answer {
    let ((services, caller), id) = (visit.context()?, visit.id("statement_upload_id")?);
    let report = uploads::preview(services.health(), caller, id).await?;
    Ok(Screen::wide("Check the statement", move || {
        let lead = match report.first_day.zip(report.last_day) {
            Some((first, last)) => format!(
                "It runs from {} to {}, and its balance adds up on every line.",
                written(first),
                written(last)
            ),
            None => format!("Nothing was added. {}", next_step(report.layout.has_open_questions())),
        };
        let count = |label: &str, count: i64| (label.to_owned(), grouped(count));
        let outcome = match report.errors.is_empty() {
            true => view! {
                {figures([
                    count("New lines", report.added),
                    count("Known already", report.known),
                    count("Settled by their reference", report.matched),
                    count("Left to settle", report.unmatched),
                ])}
                {report.gap.map(|gap| view! { <p class="callout callout-warning">{gap}</p> })}
                <Form action=AddStatement::PATH>
                    {hidden("upload_id", &id)}<Submit>"Add the lines"</Submit>
                </Form>
            }
            .into_any(),
            false => table(
                ["Where", "What is wrong"],
                report
                    .errors
                    .into_iter()
                    .map(|error| [error.place.to_string().into_any(), error.message.into_any()]),
            ),
        };
        view! {
            <Heading title="Check the statement" lead back=(STATEMENTS.to_owned(), "Statements") />
            <div class="card grid gap-4">{outcome}</div>
            {mapping_form(ChooseStatementColumns::PATH, id, report.layout)}
        }
    }))
}

#[server(input = Json, endpoint = "add_statement")]
async fn add_statement(upload_id: UploadId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let report = uploads::apply(visit.services().health(), visit.caller()?, upload_id).await?;
    Ok(Next::announce(
        format!(
            "Added {}. Their references settled {}.",
            counted(report.added, "line", "lines"),
            grouped(report.matched)
        ),
        BANK,
    ))
}

#[server(input = Json, endpoint = "choose_statement_columns")]
async fn choose_statement_columns(
    upload_id: UploadId,
    #[server(default)] answers: Answers,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    uploads::answer(visit.services().health(), visit.caller()?, upload_id, &answers).await?;
    Ok(Next::go(format!("{STATEMENTS}/{upload_id}")))
}

#[server(input = Json, endpoint = "save_bank_account")]
async fn save_bank_account(
    bank_account_id: Option<BankAccountId>,
    name: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    accounts::save(
        visit.services().health(),
        visit.caller()?,
        bank_account_id,
        &BankAccountInput { name },
    )
    .await?;
    Ok(Next::announce("The account has been saved.", STATEMENTS))
}
