//! What the console's lists filter by.

use domain::calendar::{self, parse_date};
use domain::paging::PageQuery;
use domain::studios::reports::Month;
use leptos::prelude::*;

use super::Options;
use crate::web::Visit;

const MONTHS_OFFERED: u32 = 36;

/// The `from` and `to` days of a filter form, both included, as the instants that lists take.
pub fn days_asked(visit: &Visit) -> Result<PageQuery, domain::Problem> {
    let start_of = |name: &str, days_later: i64| {
        let day = parse_date(&visit.query_value(name)?).ok()?;
        Some(visit.services().clock().start_of(calendar::plus_days(day, days_later)).to_rfc3339())
    };
    let (start_time, end_time) = (start_of("from", 0), start_of("to", 1));
    // While the two days are being typed they may be the wrong way round, which matches nothing.
    let end_time =
        end_time.map(|end| start_time.clone().filter(|start| *start > end).unwrap_or(end));
    Ok(PageQuery { start_time, end_time, ..visit.query()? })
}

pub fn month_options(this_month: Month, chosen: Month) -> Options {
    let mut months: Vec<Month> =
        (0..MONTHS_OFFERED).map(|back| this_month.earlier_by(back)).collect();
    if !months.contains(&chosen) {
        months.push(chosen);
    }
    months.into_iter().map(|month| (month.to_string(), month.written())).collect()
}

/// Goes with the list's results, so that it follows a filter that changes without a reload.
pub fn export_links(list: &'static str) -> Option<AnyView> {
    let pairs = Visit::current().ok().filter(Visit::is_in_the_console)?.query_pairs();
    let href = |format: &str| {
        let mut query = form_urlencoded::Serializer::new(String::new());
        format!(
            "/console/exports/{list}?{}",
            query
                .extend_pairs(pairs.iter().filter(|(name, _)| name != "format"))
                .append_pair("format", format)
                .finish()
        )
    };
    Some(
        view! {
            <p class="hint">
                "Export all that match: "<a href=href("xlsx") download class="inline-block py-1">
                    "for Excel"
                </a>" or "<a href=href("csv") download class="inline-block py-1">
                    "as CSV"
                </a>
            </p>
        }
        .into_any(),
    )
}
