//! The logo and insurers' documents. Each is public, never changes, and is kept for as long as the database.

use domain::Code;
use domain::ids::FileId;
use futures::StreamExt;
use futures::stream::{self, BoxStream};
use language::t;
use sqlx::PgExecutor;

use crate::{File, Platform, Result, new_id};

pub const MAX_LOGO_BYTES: usize = 12 << 20;
pub const LOGO_TOO_LARGE: &str = "A logo can be at most 12 MiB.";
pub const MAX_PDF_BYTES: usize = 10 << 20;
pub const PDF_TOO_LARGE: &str = "A document can be at most 10 MiB.";
/// A PDF's closing mark lies this near its end.
const TRAILER_BYTES: usize = 2048;
const PIECE_BYTES: i32 = 64 << 10;

pub fn check_pdf(bytes: &[u8]) -> Result<()> {
    let trailer = &bytes[bytes.len().saturating_sub(TRAILER_BYTES)..];
    if bytes.starts_with(b"%PDF-") && trailer.windows(5).any(|mark| mark == b"%%EOF") {
        return Ok(());
    }
    Err(Code::Validation
        .at("file", "This is not a whole PDF. Save the document as a PDF, and try again.")
        .into())
}

/// `name` must be ours, since it goes into a header. The same file again gets the same id.
pub async fn store(
    executor: impl PgExecutor<'_>,
    name: &'static str,
    bytes: &[u8],
) -> Result<FileId> {
    let stored = sqlx::query_scalar!(
        "INSERT INTO uploaded_files (id, name, content, content_hash)
         VALUES ($1, $2, $3, sha256($3))
         ON CONFLICT (name, content_hash) DO UPDATE SET name = $2
         RETURNING id",
        new_id(),
        name,
        bytes
    );
    Ok(stored.fetch_one(executor).await?)
}

/// A file that is read as it is sent, so that a slow reader holds only a piece of it.
pub struct Download {
    pub name: String,
    pub length: u32,
    pub pieces: BoxStream<'static, sqlx::Result<Vec<u8>>>,
}

pub async fn download(platform: &Platform, id: FileId) -> Result<Download> {
    let found = sqlx::query!(
        r#"SELECT name, length(content) AS "length!" FROM uploaded_files WHERE id = $1"#,
        id as _
    );
    let file = found.fetch_optional(platform.pool()).await?.ok_or_else(not_found)?;
    let pool = platform.pool().clone();
    let piece = move |start: i32| {
        let pool = pool.clone();
        async move {
            sqlx::query_scalar!(
                r#"SELECT substr(content, $2, $3) AS "piece!" FROM uploaded_files WHERE id = $1"#,
                id as _,
                start,
                PIECE_BYTES
            )
            .fetch_one(&pool)
            .await
        }
    };
    let starts = (1..=file.length).step_by(PIECE_BYTES as usize);
    Ok(Download {
        name: file.name,
        length: file.length.unsigned_abs(),
        pieces: stream::iter(starts).then(piece).boxed(),
    })
}

fn not_found() -> domain::Problem {
    Code::NotFound.because(t!("file-not-found"))
}

pub(crate) async fn get(platform: &Platform, id: FileId) -> Result<File> {
    let found = sqlx::query_as!(
        File,
        "SELECT name, content AS bytes FROM uploaded_files WHERE id = $1",
        id as _
    );
    Ok(found.fetch_optional(platform.pool()).await?.ok_or_else(not_found)?)
}
