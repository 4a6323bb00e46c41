use serde::{Deserialize, Serialize};

/// An answer, with what looks wrong about it but may be right. The pages ask about these first.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Warned<T> {
    #[serde(flatten)]
    pub record: T,
    /// What looks wrong, but was done as asked. Left out if there is nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

impl<T> Warned<T> {
    pub fn new(record: T, warnings: impl IntoIterator<Item = String>) -> Self {
        Self { record, warnings: warnings.into_iter().collect() }
    }
}
