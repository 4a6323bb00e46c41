//! A list of the console's as a spreadsheet, with the filters that are in its address.

use domain::Code;
use health::policies::exports::Export;

use crate::components::days_asked;
use crate::web::{Answer, Reply, Visit};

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
