use domain::letters::Wording;

use crate::File;

pub struct WrittenMail {
    pub wording: Wording,
    pub pdf: Option<File>,
}

impl From<Wording> for WrittenMail {
    fn from(wording: Wording) -> Self {
        Self { wording, pdf: None }
    }
}
