//! Coverdesk's PDFs and spreadsheets. Rendering takes CPU time, so call it from a blocking thread.

pub mod activation_file;
pub mod bank_statement;
pub mod brand;
mod certificate;
mod coverage_report;
mod enrolment_form;
mod hand_in_slip;
mod journal;
pub mod letterhead;
pub mod member_file;
mod pdf;
mod premium_statement;
mod receipt;
pub mod spreadsheet;
pub mod table;
mod yearly_statement;

pub use certificate::certificate;
pub use coverage_report::{coverage_pdf, coverage_spreadsheet};
pub use enrolment_form::enrolment_form;
pub use hand_in_slip::hand_in_slip;
pub use journal::journal;
pub use premium_statement::{statement_json, statement_pdf, statement_spreadsheet};
pub use receipt::receipts;
pub use yearly_statement::yearly_statement;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the font {0} could not be read")]
    Font(&'static str),
    #[error("the document could not be written: {0}")]
    Write(#[from] std::io::Error),
    #[error("the workbook could not be written: {0}")]
    Workbook(#[from] rust_xlsxwriter::XlsxError),
    #[error("the mail could not be written: {0}")]
    Mail(#[from] askama::Error),
}
