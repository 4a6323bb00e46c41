//! Coverdesk's PDFs. Rendering takes CPU time, so call it from a blocking thread.

mod enrolment_form;
mod pdf;
mod receipt;

pub use enrolment_form::enrolment_form;
pub use receipt::receipt;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the font {0} could not be read")]
    Font(&'static str),
    #[error("the document could not be written: {0}")]
    Write(#[from] std::io::Error),
}
