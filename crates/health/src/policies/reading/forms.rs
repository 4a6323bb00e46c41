//! The enrolment form as a PDF.

use domain::ids::{PolicyId, UserId};
use domain::policies::Enrolment;
use platform::{Caller, File, Result, organisation};

use super::views;
use crate::Health;

pub async fn issued(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
) -> Result<File> {
    render(health, views::own(health, caller, user_id, policy_id).await?.enrolment).await
}

pub(crate) async fn render(health: &Health, enrolment: Enrolment) -> Result<File> {
    let brand = organisation::brand(health).await?;
    File::render_short("enrollment_form.pdf", move || documents::enrolment_form(&enrolment, &brand))
        .await
}
