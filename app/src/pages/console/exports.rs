//! A list of the console's as a spreadsheet, with the filters that are in its address.

use domain::Code;
use health::policies::exports::Export;
use leptos::prelude::*;

use super::policies::days_asked;
use crate::web::{Answer, Reply, Visit};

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
    Some(view! { <p class="hint">"Export all that match: "<a href=href("xlsx") download class="inline-block py-1">"for Excel"</a>" or "<a href=href("csv") download class="inline-block py-1">"as CSV"</a></p> }.into_any())
}

pub async fn download(visit: Visit) -> Answer {
    let ((services, caller), format, q) =
        (visit.context()?, visit.query_value("format"), visit.query_value("q"));
    let export = Export {
        health: services.health(),
        caller,
        format: format.as_deref(),
        period: days_asked(&visit)?,
    };
    Ok(Reply::File(match visit.path_value("list") {
        "members" => export.members(q).await?,
        "policies" => export.policies(&visit.query()?).await?,
        "orders" => export.orders(&visit.query()?, &q).await?,
        "takings" => export.takings(&visit.query()?).await?,
        _ => return Err(Code::NotFound.because("There is no such list.")),
    }))
}
