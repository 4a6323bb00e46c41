//! Files as answers. None is held in memory for as long as a slow client takes to read it.

use std::io::{Seek, Write};

use axum::body::Body;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_SECURITY_POLICY, CONTENT_TYPE,
};
use axum::response::{IntoResponse, Response};
use futures::{TryStreamExt, stream};
use platform::File;
use platform::uploads::Download;
use tokio_util::io::ReaderStream;

use super::bundle::KEPT_FOR_GOOD;

/// The socket's own buffer takes this much at once.
const MAX_HELD_BYTES: usize = 128 << 10;
const PIECE_BYTES: usize = 64 << 10;

pub fn file_response(file: File) -> Response {
    let is_shown = [".pdf", ".json"].iter().any(|ending| file.name.ends_with(ending));
    let headers = [
        (CONTENT_TYPE, file.media_type()),
        (CONTENT_DISPOSITION, &disposition(is_shown, &file.name)),
        (CONTENT_LENGTH, &file.bytes.len().to_string()),
        // A stricter policy would keep some browsers from showing the file.
        (CONTENT_SECURITY_POLICY, "frame-ancestors 'none'"),
    ];
    let body = if file.bytes.len() > MAX_HELD_BYTES {
        through_the_disk(file.bytes)
    } else {
        file.bytes.into()
    };
    (headers, body).into_response()
}

/// The temporary file has no name, so it goes with the answer.
fn through_the_disk(bytes: Vec<u8>) -> Body {
    let writing = tokio::task::spawn_blocking(move || {
        let mut file = tempfile::tempfile()?;
        file.write_all(&bytes)?;
        file.rewind()?;
        std::io::Result::Ok(ReaderStream::with_capacity(
            tokio::fs::File::from_std(file),
            PIECE_BYTES,
        ))
    });
    let written = async {
        writing.await?.inspect_err(
            |error| tracing::error!(%error, "a download could not be put in a temporary file"),
        )
    };
    Body::from_stream(stream::once(written).try_flatten())
}

/// A PDF can hold scripts, so it is saved and never opened as a page of this site.
pub(super) fn upload_response(file: Download) -> Response {
    let media_type = File::media_type_of(&file.name);
    let headers = [
        (CONTENT_TYPE, media_type),
        (CONTENT_DISPOSITION, &disposition(media_type.starts_with("image/"), &file.name)),
        (CONTENT_LENGTH, &file.length.to_string()),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox; frame-ancestors 'none'"),
        (CACHE_CONTROL, KEPT_FOR_GOOD),
    ];
    (headers, Body::from_stream(file.pieces)).into_response()
}

fn disposition(is_shown: bool, name: &str) -> String {
    format!("{}; filename=\"{name}\"", if is_shown { "inline" } else { "attachment" })
}
