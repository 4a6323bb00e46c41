use domain::{Code, Problem};
use language::t;
use upstream::razorpay::RazorpayFailure;
use upstream::stripe::StripeFailure;

use crate::{constraints, disk};

const LOCK_TIMED_OUT: &str = "55P03";

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Problem),
    #[error("database: {}", describe(.0))]
    Database(sqlx::Error),
    /// The text is logged, so it must not name a person.
    #[error("{0}")]
    Internal(String),
}

impl Error {
    /// What the caller is told. A fault of ours is logged here, and its cause is kept from them.
    pub fn into_problem(self) -> Problem {
        match self {
            Self::Refused(problem) => problem,
            Self::Database(ref cause) if is_outage(cause) && disk::is_full() => {
                tracing::error!(error = %self, "the database's disk is full");
                disk_full()
            }
            Self::Database(ref cause) if is_outage(cause) => {
                tracing::error!(error = %self, "the database is unavailable");
                Code::Unavailable.because(t!("error-database-down")).retry_after(2)
            }
            _ => {
                tracing::error!(error = %self, "a request failed");
                Problem::internal()
            }
        }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        error.into_problem()
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let refusal = error.as_database_error().and_then(|error| match error.code().as_deref() {
            Some(LOCK_TIMED_OUT) => {
                Some(Code::Unavailable.because(t!("error-record-locked")).retry_after(5))
            }
            Some(disk::FULL) => {
                disk::note_refusal();
                None
            }
            _ => constraints::refusal(error.constraint()?),
        });
        match refusal {
            Some(problem) => Self::Refused(problem),
            None => Self::Database(error),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Internal(format!("JSON: {:?} error at column {}", error.classify(), error.column()))
    }
}

impl From<documents::Error> for Error {
    fn from(error: documents::Error) -> Self {
        Self::Internal(error.to_string())
    }
}

impl From<StripeFailure> for Error {
    fn from(failure: StripeFailure) -> Self {
        let cause = match &failure {
            StripeFailure::Declined => {
                return Code::CardDeclined.because(t!("error-card-declined")).into();
            }
            StripeFailure::NeedsAuthentication => t!("outage-needs-authentication").to_owned(),
            StripeFailure::Missing => t!("outage-missing").to_owned(),
            StripeFailure::Refused { status, cause } => {
                t!("outage-refused-with", code = format!("HTTP {status}, {cause}"))
            }
            StripeFailure::Unknown(cause) => cause.in_words(),
        };
        tracing::warn!(%failure, "a call to Stripe failed");
        Code::StripeFailed.because(t!("error-stripe-failed", failure = cause)).into()
    }
}

impl From<RazorpayFailure> for Error {
    fn from(failure: RazorpayFailure) -> Self {
        tracing::warn!(%failure, "a call to Razorpay failed");
        let cause = match failure {
            RazorpayFailure::Refused(_) => t!("outage-refused").to_owned(),
            RazorpayFailure::Unknown(cause) => cause.in_words(),
        };
        Code::UpstreamFailed.because(t!("error-razorpay-failed", failure = cause)).into()
    }
}

impl From<tokio::task::JoinError> for Error {
    fn from(_: tokio::task::JoinError) -> Self {
        Self::Internal("a background task did not finish".to_owned())
    }
}

pub(crate) fn disk_full() -> Problem {
    Code::Unavailable.because(t!("error-disk-full")).retry_after(60)
}

fn is_outage(error: &sqlx::Error) -> bool {
    match error {
        sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut | sqlx::Error::PoolClosed => true,
        sqlx::Error::Database(error) => error
            .code()
            .is_some_and(|code| ["08", "53", "57"].iter().any(|class| code.starts_with(class))),
        _ => false,
    }
}

/// Messages about data can quote it, so for those only the kind of error is given.
fn describe(error: &sqlx::Error) -> String {
    match error {
        sqlx::Error::Database(error) => match error.code() {
            Some(code) if code.starts_with("22") => format!("SQLSTATE {code}"),
            _ => error.message().to_owned(),
        },
        sqlx::Error::ColumnDecode { index, .. } => format!("column {index} could not be decoded"),
        other => other.to_string(),
    }
}
