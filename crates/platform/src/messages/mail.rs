use domain::letters::Wording;

use crate::File;

pub struct WrittenMail {
    pub wording: Wording,
    pub pdfs: Vec<File>,
}

impl From<Wording> for WrittenMail {
    fn from(wording: Wording) -> Self {
        Self { wording, pdfs: Vec::new() }
    }
}
