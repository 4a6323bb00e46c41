//! The enrolment form as a PDF.

use domain::policies::{Application, Enrolment};
use uuid::Uuid;

use super::{previews, reading};
use crate::{Caller, Result, Services};

pub struct Pdf {
    pub file_name: String,
    pub bytes: Vec<u8>,
}

pub async fn preview(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<Pdf> {
    render(
        "enrollment_form_preview.pdf",
        previews::enrolment(services, caller, user_id, application).await?,
    )
    .await
}

pub async fn issued(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
) -> Result<Pdf> {
    render(
        "enrollment_form.pdf",
        reading::dossier(services, caller, user_id, policy_id).await?.enrolment,
    )
    .await
}

async fn render(file_name: &str, enrolment: Enrolment) -> Result<Pdf> {
    let bytes =
        tokio::task::spawn_blocking(move || documents::enrolment_form(&enrolment)).await??;
    Ok(Pdf { file_name: file_name.to_owned(), bytes })
}
