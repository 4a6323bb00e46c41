//! The enrolment form as a PDF.

use domain::policies::{Application, Enrolment};
use uuid::Uuid;

use super::{previews, views};
use crate::{Caller, File, Result, Services};

pub async fn preview(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<File> {
    let enrolment = previews::enrolment(services, caller, user_id, application).await?;
    File::render_short("enrollment_form_preview.pdf", move || documents::enrolment_form(&enrolment))
        .await
}

pub async fn issued(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
) -> Result<File> {
    render(views::own(services, caller, user_id, policy_id).await?.enrolment).await
}

pub(crate) async fn render(enrolment: Enrolment) -> Result<File> {
    File::render_short("enrollment_form.pdf", move || documents::enrolment_form(&enrolment)).await
}
