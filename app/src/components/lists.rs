//! Tables, and the paging and filters around them.

use std::ops::Range;

use domain::paging::Page;
use domain::text::grouped;
use language::t;
use leptos::prelude::*;

use crate::islands::instant_filters::{InstantFilters, RESULTS};
use crate::web::Visit;

/// A column's heading, and whether it is set to the right, as figures are.
#[derive(Clone, Copy)]
pub struct Column(&'static str, bool);

/// Words that end in `>` are set to the right.
impl From<&'static str> for Column {
    fn from(words: &'static str) -> Self {
        Self(words.trim_end_matches('>'), words.ends_with('>'))
    }
}

pub fn left(words: &'static str) -> Column {
    Column(words, false)
}

pub fn right(words: &'static str) -> Column {
    Column(words, true)
}

/// On a phone each row becomes a small card.
pub fn table<const N: usize>(
    headings: [impl Into<Column>; N],
    rows: impl IntoIterator<Item = [AnyView; N]>,
) -> AnyView {
    let headings: [Column; N] = headings.map(Into::into);
    let heading = |Column(words, is_right): Column| {
        view! {
            <th scope="col" class=is_right.then_some("figure")>
                {words}
            </th>
        }
    };
    let cell = |(Column(words, is_right), content): (Column, AnyView)| {
        view! {
            <td data-label=words class=is_right.then_some("figure")>
                <div>{content}</div>
            </td>
        }
    };
    let row = |cells: [AnyView; N]| view! { <tr>{headings.into_iter().zip(cells).map(cell).collect_view()}</tr> };
    let rows: Vec<_> = rows.into_iter().map(row).collect();
    view! {
        <table class="data-table">
            <thead>
                <tr>{headings.map(heading)}</tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
    }
    .into_any()
}

/// For a short cell that must not be split over two lines.
pub fn unbroken(words: String) -> AnyView {
    view! { <span class="whitespace-nowrap">{words}</span> }.into_any()
}

pub fn empty(advice: &'static str) -> AnyView {
    view! {
        <p class="rounded-xl border border-dashed border-edge px-5 py-8 text-center text-muted">
            {advice}
        </p>
    }
    .into_any()
}

/// One page of a list, with its count and the links to other pages.
pub fn results<T>(
    page: Page<T>,
    if_empty: &'static str,
    show: impl FnOnce(Vec<T>) -> AnyView,
) -> AnyView {
    let (path, pairs) = Visit::current()
        .map(|visit| (visit.uri.path().to_owned(), visit.query_pairs()))
        .unwrap_or_default();
    let is_first = !pairs.iter().any(|(name, _)| name == "cursor");
    let at = |cursor: Option<&str>| {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query
            .extend_pairs(pairs.iter().filter(|(name, _)| name != "cursor"))
            .extend_pairs(cursor.map(|cursor| ("cursor", cursor)));
        format!("{path}?{}", query.finish())
    };
    let first = (!is_first).then(|| {
        view! {
            <a href=at(None) class="button button-quiet">
                {t!("first-page")}
            </a>
        }
    });
    let next = page.next_cursor.as_deref().map(|cursor| {
        view! {
            <a href=at(Some(cursor)) rel="next" class="button button-quiet">
                {t!("next-page")}
            </a>
        }
    });
    let count = match (page.data.len(), grouped(page.total)) {
        (shown, total) if page.total_is_estimate => {
            t!("list-estimated-count", shown = shown, total = total)
        }
        (shown, total) => t!("showing-shown-of-total", shown = shown, total = total),
    };
    let has_rows = !page.data.is_empty();
    // A screen reader still hears how many a filter has left.
    let is_all = is_first && next.is_none();
    view! {
        <div id=RESULTS class="grid gap-4">
            {if has_rows { show(page.data) } else { empty(if_empty) }}
            <div class="flex flex-wrap items-center gap-3 empty:hidden">
                {has_rows
                    .then(|| {
                        view! {
                            <p role="status" class=if is_all { "sr-only" } else { "hint mr-auto" }>
                                {count}
                            </p>
                        }
                    })} {first} {next}
            </div>
        </div>
    }
    .into_any()
}

/// Filters that live in the URL.
#[component]
pub fn Filters(action: &'static str, children: Children) -> impl IntoView {
    let fields = children();
    view! {
        <InstantFilters>
            <form method="get" action=action role="search" class="filters">
                {fields}
                <button class="button button-quiet until-hydrated">{t!("search")}</button>
            </form>
        </InstantFilters>
    }
}

/// Choices whose result the server works out, to be shown by [`outcome_of_choice`].
#[component]
pub fn Choosing(action: String, button: &'static str, children: Children) -> impl IntoView {
    let fields = children();
    view! {
        <InstantFilters>
            <form method="get" action=action class="choosing grid gap-5">
                {fields}
                <div class="until-hydrated">
                    <button class="button button-quiet">{button}</button>
                </div>
            </form>
        </InstantFilters>
    }
}

pub fn outcome_of_choice(outcome: Result<AnyView, domain::Problem>) -> impl IntoView {
    let refusal = |problem: domain::Problem| {
        view! {
            <p class="callout callout-danger">
                {domain::catalogue::PlanCode::removed_from(problem.message())}
            </p>
        }
        .into_any()
    };
    view! {
        <div id=RESULTS aria-live="polite" class="outcome">
            <p class="if-outdated callout callout-warning">{t!("list-choice-outdated")}</p>
            {outcome.unwrap_or_else(refusal)}
        </div>
    }
}

const REPORT_ROWS: i64 = 100;

/// Which rows of a report to show. Its rows never move, so the cursor is a row's number.
pub fn report_rows(visit: &Visit) -> Range<i64> {
    let first = visit.query_value("cursor").and_then(|first| first.parse::<u32>().ok());
    let first = first.map_or(0, i64::from);
    first..first + REPORT_ROWS
}

pub fn report_page<T>(data: Vec<T>, rows: &Range<i64>, total: i64) -> Page<T> {
    let next_cursor = (rows.end < total).then(|| rows.end.to_string());
    Page {
        data,
        total,
        total_is_estimate: false,
        limit: REPORT_ROWS,
        offset: rows.start,
        next_cursor,
    }
}
