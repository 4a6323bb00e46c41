//! A form with a file, which is too large to go through a server function.

use std::time::Duration;

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::Request;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use domain::{Code, Problem};
use futures::{TryStreamExt, future};
use multer::{Constraints, Multipart, SizeLimit};

use super::FormData;

/// Room for the other fields, and for the form's own framing.
const FRAMING_BYTES: usize = 64 * 1024;

const DISCARDING_TIME: Duration = Duration::from_secs(30);

/// A browser reads the refusal only once it has sent everything, and shows its own error if it cannot.
async fn discard(body: Body) {
    let all = body.into_data_stream().try_for_each(|_| future::ok(()));
    _ = tokio::time::timeout(DISCARDING_TIME, all).await;
}

#[derive(Default)]
pub struct PostedFile {
    pub name: String,
    pub bytes: Bytes,
    fields: Vec<(String, String)>,
}

impl PostedFile {
    pub async fn read(request: Request, limit: usize, too_large: &str) -> Result<Self, Problem> {
        Self::read_form(request, limit, too_large)
            .await
            .and_then(|posted| posted.check().map(|()| posted))
    }

    pub fn check(&self) -> Result<(), Problem> {
        if self.bytes.is_empty() {
            Err(Code::Validation.because("Choose a file that is not empty."))
        } else {
            Ok(())
        }
    }

    /// The other fields.
    pub fn typed(&self) -> FormData {
        FormData::of(self.fields.clone())
    }

    /// With or without a file.
    pub async fn read_form(
        request: Request,
        limit: usize,
        too_large: &str,
    ) -> Result<Self, Problem> {
        let (head, body) = request.into_parts();
        let header =
            |name| head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
        let unreadable = || Code::Validation.because("The upload could not be read. Try again.");
        let refusal = |error: multer::Error| match error {
            multer::Error::FieldSizeExceeded { .. } => Code::TooLarge.because(too_large),
            _ => unreadable(),
        };
        let length: Option<usize> = header(CONTENT_LENGTH).parse().ok();
        if length.is_some_and(|length| length > limit + FRAMING_BYTES) {
            tokio::spawn(discard(body));
            return Err(Code::TooLarge.because(too_large));
        }
        let boundary = multer::parse_boundary(header(CONTENT_TYPE)).map_err(refusal)?;
        // Read first: multer calls a form incomplete if all of it arrives between its first two polls.
        let whole = to_bytes(body, limit + FRAMING_BYTES).await.map_err(|_| match length {
            Some(_) => unreadable(),
            None => Code::TooLarge.because(too_large),
        })?;
        let limits = Constraints::new().size_limit(SizeLimit::new().per_field(limit as u64));
        let mut parts =
            Multipart::with_constraints(Body::from(whole).into_data_stream(), boundary, limits);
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
        Ok(posted)
    }

    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.iter().rfind(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}

#[cfg(test)]
mod tests {
    use futures::stream;

    use super::*;

    #[tokio::test]
    async fn a_file_that_is_too_large_is_refused_at_once_and_can_still_be_sent_to_its_end() {
        let (mut browser, body) = futures::channel::mpsc::channel::<std::io::Result<&str>>(0);
        let request = Request::post("/").header(CONTENT_LENGTH, 1 << 20);
        let request = request.body(Body::from_stream(body)).unwrap();
        assert!(PostedFile::read(request, 100, "Too large.").await.is_err());
        for _ in 0..3 {
            futures::SinkExt::send(&mut browser, Ok("more")).await.unwrap();
        }
    }

    #[tokio::test]
    async fn a_form_that_arrives_just_after_its_headers_is_read() {
        let form = "--edge\r\nContent-Disposition: form-data; name=\"file\"; filename=\"book.csv\"\r\n\r\n\
                    a,b\r\n--edge--\r\n";
        let late = stream::once(async move {
            tokio::task::yield_now().await;
            std::io::Result::Ok(form)
        });
        let request = Request::post("/")
            .header(CONTENT_TYPE, "multipart/form-data; boundary=edge")
            .body(Body::from_stream(late))
            .unwrap();
        let posted = PostedFile::read(request, 100, "Too large.").await.unwrap();
        assert_eq!((posted.name.as_str(), &posted.bytes[..]), ("book.csv", &b"a,b"[..]));
    }
}
