use domain::operations::letters::Wording;
use language::Language;
use uuid::Uuid;

use crate::{File, Platform, Result};

pub struct WrittenMail {
    pub wording: Wording,
    pub pdfs: Vec<File>,
    pub language: Language,
}

impl From<Wording> for WrittenMail {
    fn from(wording: Wording) -> Self {
        Self { wording, pdfs: Vec::new(), language: Language::current() }
    }
}

/// The reader's choice as it is when the mail is sent.
pub(super) async fn language_of(platform: &Platform, subject_id: Uuid) -> Result<Language> {
    let chosen = sqlx::query_scalar!(
        "SELECT language FROM records.mail_languages WHERE id = $1",
        subject_id
    );
    let tag = chosen.fetch_optional(platform.pool()).await?.flatten();
    match tag.as_deref().and_then(Language::parse) {
        Some(wanted) => crate::organisation::language_for(platform, wanted).await,
        None => Ok(Language::ENGLISH),
    }
}
