use domain::{Code, Problem};
use leptos::server_fn::codec::JsonEncoding;
use leptos::server_fn::error::{FromServerFnError, ServerFnErrorErr};
use serde::{Deserialize, Serialize};

/// A [`Problem`] on its way out of a door: a server function or a REST handler.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Refusal(pub Problem);

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self(problem)
    }
}

impl FromServerFnError for Refusal {
    type Encoder = JsonEncoding;

    #[cfg(feature = "ssr")]
    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        use language::t;
        Self(match error {
            ServerFnErrorErr::Args(_)
            | ServerFnErrorErr::MissingArg(_)
            | ServerFnErrorErr::Deserialization(_) => {
                Code::Validation.because(t!("form-unreadable"))
            }
            _ => Problem::internal(),
        })
    }

    /// The browser has no catalogue, so an island brings its own words for a failure.
    #[cfg(not(feature = "ssr"))]
    fn from_server_fn_error(_: ServerFnErrorErr) -> Self {
        Self(Code::Unavailable.because(""))
    }
}

#[cfg(feature = "ssr")]
impl From<platform::Error> for Refusal {
    fn from(error: platform::Error) -> Self {
        Self(error.into_problem())
    }
}

/// The server's outermost layer writes the body, because it knows the request id.
#[cfg(feature = "ssr")]
impl axum::response::IntoResponse for Refusal {
    fn into_response(self) -> axum::response::Response {
        (crate::web::status_of(&self.0), axum::Extension(self.0)).into_response()
    }
}
