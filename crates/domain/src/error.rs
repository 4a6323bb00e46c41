//! Every way in which a request can be refused. Codes are part of the public API and never change.

use language::t;
use serde::{Deserialize, Serialize};

macro_rules! codes {
    ($($name:ident = $code:literal, $status:literal, $title:literal;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Code {
            $(#[serde(rename = $code)] $name,)+
        }

        impl Code {
            pub const ALL: &'static [Self] = &[$(Self::$name,)+];

            pub fn as_str(self) -> &'static str {
                match self { $(Self::$name => $code,)+ }
            }

            pub fn status(self) -> u16 {
                match self { $(Self::$name => $status,)+ }
            }

            pub fn title(self) -> &'static str {
                match self { $(Self::$name => $title,)+ }
            }
        }
    };
}

codes! {
    Internal = "IP-1000", 500, "Something went wrong on our side";
    PolicyNotFound = "IP-1001", 404, "Policy not found";
    BenefitNotFound = "IP-1002", 404, "Benefit not found or inactive";
    NotInsurance = "IP-1003", 400, "The benefit is not insurance";
    BenefitHasNoPlans = "IP-1004", 400, "The benefit has no plans";
    DependantNotFound = "IP-1005", 404, "Dependant not found or inactive";
    DependantNotOwned = "IP-1006", 400, "The dependant is in another family";
    NomineeNotFound = "IP-1007", 404, "Nominee not found or inactive";
    PolicyAlreadyOpen = "IP-1008", 409, "A policy for this benefit is already open";
    PlanNotAvailable = "IP-1009", 400, "No plan covers these people";
    Validation = "IP-1010", 400, "Invalid input";
    InvalidId = "IP-1011", 400, "Invalid id";
    Forbidden = "IP-1012", 403, "Not allowed";
    GenderNotAccepted = "IP-1013", 400, "The provider cannot register this gender";
    RegistryFailed = "IP-1014", 502, "Patient registration failed";
    NomineeRequired = "IP-1015", 400, "This plan needs a nominee";
    StatusChangeNotAllowed = "IP-1016", 409, "The policy's status does not allow this";
    PriceChanged = "IP-1017", 409, "The price has changed";

    OrderInternal = "BPO-1000", 500, "Something went wrong on our side";
    OrderNotFound = "BPO-1001", 404, "Order not found";
    OrderPolicyNotFound = "BPO-1002", 404, "Policy not found";
    OrderInvalid = "BPO-1003", 400, "Invalid input";
    OrderForbidden = "BPO-1004", 403, "Not allowed";
    PolicyClosed = "BPO-1005", 409, "The policy has ended";
    NoWallet = "BPO-1006", 409, "No wallet is linked";
    PaidByOtherPeriod = "BPO-1007", 409, "The policy is paid by the other period";
    NothingDue = "BPO-1008", 409, "Nothing is due";

    LockoutInternal = "AO-1000", 500, "Something went wrong on our side";
    LockoutNotFound = "AO-1001", 404, "Not found";
    LockoutInvalid = "AO-1002", 400, "Invalid input";
    LockoutForbidden = "AO-1003", 403, "Not allowed";
    PriceNotUsable = "AO-1004", 400, "This price cannot be used";
    InsuranceUnavailable = "AO-1005", 400, "The location has no insurance";
    AlreadyInsured = "AO-1006", 400, "The lockout already has insurance";
    BillingNotStarted = "AO-1007", 400, "Billing has not started";
    CardDeclined = "AO-1008", 402, "The card was declined";
    StudioTaken = "AO-1009", 409, "The studio is taken";
    QuoteExpired = "AO-1010", 409, "The quote has expired";
    LockoutNotActive = "AO-1011", 409, "The lockout is not active";
    StripeFailed = "AO-1012", 502, "Stripe failed";
    HasSchedule = "AO-1013", 409, "A schedule at Stripe manages the subscription";
    OutcomeUnknown = "AO-1014", 502, "Stripe has not said whether it was done";
    RentOwed = "AO-1015", 409, "Earlier rent has to be paid first";

    Unauthenticated = "CD-1001", 401, "Sign in first";
    WrongCredentials = "CD-1002", 401, "Wrong credentials";
    TooManyAttempts = "CD-1003", 429, "Too many attempts";
    NotFound = "CD-1004", 404, "Not found";
    MethodNotAllowed = "CD-1005", 405, "Method not allowed";
    TooLarge = "CD-1006", 413, "The request is too large";
    IdempotencyKeyReused = "CD-1007", 422, "The idempotency key was used for another request";
    Conflict = "CD-1008", 409, "This conflicts with existing data";
    ChangedMeanwhile = "CD-1009", 409, "Someone else changed this first";
    Unavailable = "CD-1010", 503, "Temporarily unavailable";
    NotSetUp = "CD-1011", 503, "This feature is not set up";
    UpstreamFailed = "CD-1012", 502, "An outside service failed";
    NeedsConfirmation = "CD-1013", 409, "Check this before you confirm it";
    CodeNeeded = "CD-1014", 401, "A code from the second factor is needed";
    SecondFactorRequired = "CD-1015", 403, "Set up a second factor first";
    OnHold = "CD-1016", 503, "Paused until an admin has checked";
    CursorExpired = "CD-1017", 410, "Events after this cursor are gone";
}

impl Code {
    /// The order routes have codes of their own for the common refusals.
    pub fn for_orders(self) -> Self {
        match self {
            Self::Internal => Self::OrderInternal,
            Self::PolicyNotFound => Self::OrderPolicyNotFound,
            Self::Validation | Self::InvalidId => Self::OrderInvalid,
            Self::Forbidden => Self::OrderForbidden,
            other => other,
        }
    }
    /// So do the routes of locations, lockouts and reports.
    pub fn for_lockouts(self) -> Self {
        match self {
            Self::Internal => Self::LockoutInternal,
            Self::NotFound => Self::LockoutNotFound,
            Self::Validation | Self::InvalidId => Self::LockoutInvalid,
            Self::Forbidden => Self::LockoutForbidden,
            other => other,
        }
    }

    pub fn because(self, detail: impl Into<String>) -> Problem {
        Problem { code: self, detail: detail.into(), errors: Vec::new(), retry_after_seconds: None }
    }

    /// A refusal that one input field caused.
    pub fn at(self, field: &str, message: impl Into<String>) -> Problem {
        self.with_errors(vec![FieldError { field: field.to_owned(), message: message.into() }])
    }

    pub fn with_errors(self, errors: Vec<FieldError>) -> Problem {
        let causes: Vec<String> =
            errors.iter().map(|error| format!("{}: {}", error.field, error.message)).collect();
        Problem { errors, ..self.because(causes.join(" ")) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct FieldError {
    /// The path to the field, such as `nominee_details.name`.
    pub field: String,
    pub message: String,
}

/// A refusal that is safe to show to the caller. It may name people, so it is never logged.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Problem {
    pub code: Code,
    pub detail: String,
    #[serde(default)]
    pub errors: Vec<FieldError>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub retry_after_seconds: Option<u32>,
}

impl Problem {
    pub fn internal() -> Self {
        Code::Internal.because(t!("error-internal"))
    }

    pub fn retry_after(self, seconds: u32) -> Self {
        Self { retry_after_seconds: Some(seconds), ..self }
    }

    /// The cause in words for a page, without the field names that `detail` carries.
    pub fn message(&self) -> &str {
        self.errors.first().map_or(&self.detail, |error| &error.message)
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.detail)
    }
}

impl std::error::Error for Problem {}
