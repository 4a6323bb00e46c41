//! A form with a file, which is too large to go through a server function.

use axum::extract::Request;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use domain::{Code, Problem};
use multer::{Constraints, Multipart, SizeLimit};

/// Room for the other fields, and for the form's own framing.
const FRAMING_BYTES: usize = 16 * 1024;

#[derive(Default)]
pub struct PostedFile {
    pub name: String,
    pub bytes: axum::body::Bytes,
    fields: Vec<(String, String)>,
}

impl PostedFile {
    pub async fn read(request: Request, limit: usize, too_large: &str) -> Result<Self, Problem> {
        let (head, body) = request.into_parts();
        let header =
            |name| head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
        let refusal = |error: multer::Error| match error {
            multer::Error::StreamSizeExceeded { .. } | multer::Error::FieldSizeExceeded { .. } => {
                Code::TooLarge.because(too_large)
            }
            _ => Code::Validation.because("The upload could not be read. Try again."),
        };
        if header(CONTENT_LENGTH)
            .parse::<usize>()
            .is_ok_and(|length| length > limit + FRAMING_BYTES)
        {
            return Err(Code::TooLarge.because(too_large));
        }
        let boundary = multer::parse_boundary(header(CONTENT_TYPE)).map_err(refusal)?;
        let limits = Constraints::new().size_limit(
            SizeLimit::new().whole_stream((limit + FRAMING_BYTES) as u64).per_field(limit as u64),
        );
        let mut parts = Multipart::with_constraints(body.into_data_stream(), boundary, limits);
        let mut posted = Self::default();
        while let Some(part) = parts.next_field().await.map_err(refusal)? {
            match part.file_name().map(str::to_owned) {
                Some(name) => {
                    (posted.name, posted.bytes) = (name, part.bytes().await.map_err(refusal)?)
                }
                None => posted.fields.push((
                    part.name().unwrap_or_default().to_owned(),
                    part.text().await.map_err(refusal)?,
                )),
            }
        }
        if posted.bytes.is_empty() {
            Err(Code::Validation.because("Choose a file that is not empty."))
        } else {
            Ok(posted)
        }
    }

    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.iter().rfind(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}
