use domain::operations::letters::{Letter, Wording};
use language::Language;
use uuid::Uuid;

use crate::{File, Platform, Result};

pub struct WrittenMail {
    pub wording: Wording,
    pub pdfs: Vec<File>,
}

impl From<Wording> for WrittenMail {
    fn from(wording: Wording) -> Self {
        Self { wording, pdfs: Vec::new() }
    }
}

/// The reader's choice as it is when the mail is sent.
pub(super) async fn language_of(
    platform: &Platform,
    letter: &Letter,
    subject_id: Uuid,
) -> Result<Language> {
    if matches!(letter, Letter::Lockout(news) if news.is_for_staff()) {
        return Ok(Language::ENGLISH);
    }
    let chosen = sqlx::query_scalar!(
        "SELECT language FROM records.mail_languages WHERE id = $1",
        subject_id
    );
    let tag = chosen.fetch_optional(platform.pool()).await?.flatten();
    Ok(tag.as_deref().and_then(Language::parse).unwrap_or(Language::ENGLISH))
}
