//! The admins' console.

mod access;
pub mod agents;
mod api_keys;
mod arrears;
mod audit;
mod backups;
mod benefit_editor;
mod bulk;
mod bulk_preview;
mod catalogue;
mod checklist;
mod dashboard;
mod deaths;
mod differences;
mod exports;
mod health_dashboard;
pub mod hold;
mod jobs;
mod locations;
mod lockouts;
mod lost_rentals;
mod member_import;
mod members;
mod messages;
mod organisation;
mod personal_data;
mod policies;
mod policy;
mod policy_forms;
mod premiums;
mod product_documents;
mod product_translations;
mod rent;
mod report_filing;
mod reported;
mod reports;
mod reviews;
mod staff;
mod statements;
pub mod takings;
mod troubles;
mod ways_to_pay;

pub use reported::report_decision;

use crate::web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .page("/console", policies::to_do)
        .page("/console/policies", policies::search)
        .page("/console/policies/{policy_id}", policy::policy)
        .page("/console/policies/{policy_id}/form.pdf", policy::form)
        .page_with_upload(bulk::BULK, bulk::start, bulk::receive)
        .page("/console/bulk/export", bulk::download)
        .page("/console/bulk/{upload_id}", bulk_preview::page)
        .page("/console/orders", premiums::list)
        .page(reported::REPORTED, reported::queue)
        .page(takings::TAKINGS, takings::page)
        .page(ways_to_pay::WAYS_TO_PAY, ways_to_pay::page)
        .page("/console/arrears", arrears::due)
        .page("/console/refunds", arrears::refunds)
        .page("/console/health", health_dashboard::page)
        .page("/console/agents", agents::page)
        .page("/console/statements", statements::page)
        .page("/console/statements/download", statements::download)
        .page("/console/members", members::list)
        .page_with_upload(member_import::IMPORT, member_import::start, member_import::receive)
        .page("/console/members/import/template", member_import::template)
        .page("/console/members/import/{member_upload_id}", member_import::preview)
        .page("/console/exports/{list}", exports::download)
        .page("/console/members/{user_id}", members::one)
        .page("/console/members/{user_id}/profile", members::profile)
        .page("/console/members/{user_id}/data.json", personal_data::download)
        .page("/console/members/{user_id}/death", deaths::page)
        .page("/console/members/{user_id}/family/new", members::new_relative)
        .page("/console/members/{user_id}/family/{dependant_id}", members::relative)
        .page("/console/benefits", catalogue::list)
        .page("/console/benefits/new", benefit_editor::new)
        .page("/console/benefits/{benefit_id}", benefit_editor::edit)
        .page("/console/benefits/providers/new", catalogue::new_provider)
        .page("/console/benefits/providers/{provider_id}", catalogue::edit_provider)
        .page_with_upload(
            "/console/benefits/{benefit_id}/documents",
            product_documents::page,
            product_documents::receive,
        )
        .page(organisation::ORGANISATION, organisation::page)
        .page_with_upload(organisation::LOGO, organisation::page, organisation::receive_logo)
        .page("/console/lockouts", lockouts::list)
        .page("/console/to-do", rent::to_do)
        .page("/console/locations", locations::list)
        .page("/console/locations/{location_id}", locations::one)
        .page("/console/dashboard", dashboard::page)
        .page("/console/reports", reports::page)
        .page("/console/reports/download", reports::download)
        .page("/console/reports/filings/{filing_id}", report_filing::filed_pdf)
        .page("/console/staff", staff::list)
        .page("/console/staff/{user_id}", staff::one)
        .page("/console/api-keys", api_keys::list)
        .page("/console/webhooks", messages::webhooks)
        .page("/console/messages", messages::log)
        .page("/console/audit", audit::log)
        .page(hold::HOLD, hold::page)
        .page(backups::BACKUPS, backups::page)
        .page(differences::DIFFERENCES, differences::page)
        .page(lost_rentals::LOST_RENTALS, lost_rentals::page)
}
