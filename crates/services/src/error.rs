use domain::{Code, Problem};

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
            Self::Database(ref cause) if is_outage(cause) => {
                tracing::error!(error = %self, "the database is unavailable");
                Code::Unavailable
                    .because("The database is not answering. Try again in a moment.")
                    .retry_after(2)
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
            Some(LOCK_TIMED_OUT) => Some(
                Code::Unavailable
                    .because("Another change to this is still under way. Try again in a moment.")
                    .retry_after(5),
            ),
            _ => broken_rule(error.constraint()?),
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

impl From<tokio::task::JoinError> for Error {
    fn from(_: tokio::task::JoinError) -> Self {
        Self::Internal("a background task did not finish".to_owned())
    }
}

pub(crate) fn already_open() -> Problem {
    Code::PolicyAlreadyOpen.because("There is already an open policy for this benefit, and a member can have only one at a time.")
}

pub(crate) fn already_renewed() -> Problem {
    Code::PolicyAlreadyOpen.because("This policy has already been renewed.")
}

pub(crate) fn studio_taken() -> Problem {
    Code::StudioTaken.because("This studio has been taken. Choose another.")
}

/// The rules that races could break are constraints. This gives each its refusal.
fn broken_rule(constraint: &str) -> Option<Problem> {
    Some(match constraint {
        "one_account_per_email" => {
            Code::Conflict.at("email", "There is already an account with this email address.")
        }
        "benefit_has_provider" => {
            Code::Validation.at("provider_id", "There is no provider with this id.")
        }
        "sold_by_its_provider" => Code::Conflict
            .at("provider_id", "A benefit cannot move to another provider once it is being sold."),
        "one_live_lockout" => studio_taken(),
        "one_open_policy" => already_open(),
        "one_renewal" => already_renewed(),
        "endpoint_has_key" => {
            Code::Validation.at("api_key_id", "There is no API key with this id.")
        }
        "one_open_policy_per_number" => Code::Validation.at(
            "external_policy_id",
            "Another open policy of this provider already has this policy number.",
        ),
        _ => return None,
    })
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
