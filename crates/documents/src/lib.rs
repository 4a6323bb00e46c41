//! Coverdesk's PDFs. Rendering takes CPU time, so call it from a blocking thread.

mod enrolment_form;
mod pdf;

pub use enrolment_form::enrolment_form;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the font {0} could not be read")]
    Font(&'static str),
    #[error("the document could not be written: {0}")]
    Write(#[from] std::io::Error),
}
