//! The journal by day, or one account of it with its running balance.

use chrono::NaiveDate;
use domain::TextEnum;
use domain::books::{
    BookAccount, JournalDays, JournalEntry, JournalFilter, JournalFormat, JournalKind,
};
use domain::calendar::{plus_days, written};
use domain::ids::JournalId;
use domain::money::exact_rupees;
use domain::premiums::ReversalInput;
use health::books::{day_book, vouchers};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::parts::hint;
use crate::Refusal;
use crate::addresses::{BOOKS, receipt_url, statement_url};
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub const DAY_BOOK: &str = "/console/books/entries";

pub fn account_url(account: BookAccount) -> String {
    let party = account.party_id.map(|id| format!("&party_id={id}")).unwrap_or_default();
    format!("{DAY_BOOK}?ledger={}{party}", account.ledger.as_str())
}

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    caller.require_office()?;
    let (shown, today, is_admin) =
        (report_rows(&visit), services.clock().today(), caller.is_admin());
    let (filter, mut days) = (
        JournalFilter { offset: Some(shown.start), ..visit.query()? },
        visit.query::<JournalDays>()?,
    );
    let last = days.parse(NaiveDate::MAX).map(|days| days.end.min(today))?;
    days.from.get_or_insert_with(|| {
        plus_days(last, if filter.ledger.is_some() { -31 } else { 0 }).to_string()
    });
    days.to.get_or_insert_with(|| last.to_string());
    let book = day_book::list(services.health(), caller, &days, &filter).await?;
    let accounts = day_book::account_names(services.health(), caller).await?;
    let name_of = move |account: BookAccount| {
        let found = accounts.iter().find(|(other, _)| {
            (other.ledger, other.party_id) == (account.ledger, account.party_id)
        });
        found.map_or(account.ledger.label().to_owned(), |(_, name)| name.clone())
    };
    let title = filter.ledger.map_or("Day book".to_owned(), |ledger| {
        name_of(BookAccount { party_id: filter.party_id, ..ledger.into() })
    });
    Ok(Screen::wide(title.clone(), move || {
        let (from, to) = (days.from.unwrap_or_default(), days.to.unwrap_or_default());
        let rows =
            Vec::from_iter(book.running(&filter).into_iter().map(|(entry, change, balance)| {
                let what = (
                    described(entry),
                    (is_admin && entry.kind.stands_alone() && !entry.is_reversed)
                        .then(|| reversal_form(entry.id)),
                )
                    .into_any();
                let side = |is_debit: bool| {
                    let own =
                        entry.postings.iter().filter(|posting| (posting.amount > 0) == is_debit);
                    own.map(|posting| {
                        view! {
                            <span class="block whitespace-normal">
                                {format!(
                                    "{} {}",
                                    name_of(posting.account),
                                    exact_rupees(posting.amount.abs()),
                                )}
                            </span>
                        }
                    })
                    .collect_view()
                    .into_any()
                };
                match filter.ledger {
                    Some(_) => [
                        unbroken(written(entry.day)),
                        what,
                        exact_rupees(change).into_any(),
                        exact_rupees(balance).into_any(),
                    ],
                    None => [unbroken(written(entry.day)), what, side(true), side(false)],
                }
            }));
        let headings = if filter.ledger.is_some() {
            ["Day", "Entry", "Change>", "Balance>"]
        } else {
            ["Day", "Entry", "Debit>", "Credit>"]
        };
        let kept = visit
            .query_pairs()
            .into_iter()
            .filter(|(name, _)| name == "ledger" || name == "party_id");
        let exports = JournalFormat::ALL
            .iter()
            .filter(|_| is_admin)
            .map(|format| {
                let query = form_urlencoded::Serializer::new(String::new())
                    .extend_pairs([
                        ("from", from.as_str()),
                        ("to", &to),
                        ("format", format.as_str()),
                    ])
                    .finish();
                view! {
                    <a href=format!("{BOOKS}/journal?{query}") download class="button button-quiet">
                        {format!("All accounts for {}", format.label())}
                    </a>
                }
            })
            .collect_view();
        view! {
            <Heading title />
            <form method="get" action=DAY_BOOK class="filters">
                {kept
                    .map(|(name, value)| view! { <input type="hidden" name=name value=value /> })
                    .collect_view()}
                <Field name="from" label="From" kind="date" value=from />
                <Field name="to" label="To" kind="date" value=to />
                <button class="button button-quiet">"Show"</button>
            </form>
            <div class="card grid gap-4">
                {book
                    .opening_amount
                    .map(|amount| {
                        view! { <p>{format!("Brought forward: {}", exact_rupees(amount))}</p> }
                    })}
                {results(
                    report_page(rows, &shown, book.total),
                    "Nothing moved on these days.",
                    |rows| table(headings, rows),
                )} <div class="flex flex-wrap gap-3">{exports}</div>
            </div>
        }
    }))
}

fn described(entry: &JournalEntry) -> AnyView {
    let href = match (
        entry.kind,
        entry.receipt_id,
        entry.postings.iter().find_map(|posting| posting.account.policy_id),
    ) {
        (JournalKind::HandedIn, ..) => Some(format!("/desk/slips/{}", entry.id)),
        (_, Some(id), _) => Some(receipt_url(id)),
        (.., policy_id) => policy_id.map(statement_url),
    };
    let late =
        (entry.entered_on != entry.day).then(|| format!("entered {}", written(entry.entered_on)));
    let details = [
        Some(entry.written_number()),
        entry.entered_by_name.clone(),
        late,
        entry.is_reversed.then(|| "reversed".to_owned()),
    ];
    let words = entry.narration();
    (
        href.map_or(words.clone().into_any(), |href| link(href, words)),
        hint(Vec::from_iter(details.into_iter().flatten()).join(" · ")),
    )
        .into_any()
}

fn reversal_form(id: JournalId) -> AnyView {
    view! {
        <Disclosure summary="Reverse">
            <Form action=ReverseJournalEntry::PATH id=format!("reverse-{id}")>
                {hidden("entry_id", &id)}
                <Field name="reason" label="Why it is reversed" />
                <Submit class="button button-danger">"Reverse it"</Submit>
            </Form>
        </Disclosure>
    }
    .into_any()
}

pub async fn download(visit: Visit) -> Answer {
    Ok(Reply::File(
        day_book::export(
            visit.services().health(),
            visit.caller()?,
            &visit.query()?,
            &visit.query()?,
        )
        .await?,
    ))
}

#[server(input = Json, endpoint = "reverse_journal_entry")]
async fn reverse_journal_entry(
    entry_id: JournalId,
    reason: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let opposite = vouchers::reverse(
        visit.services().health(),
        visit.caller()?,
        entry_id,
        &ReversalInput { reason, amount: None },
    )
    .await?;
    Ok(Next::announce(
        "The entry has been reversed.",
        format!("{DAY_BOOK}?from={0}&to={0}", opposite.day),
    ))
}
