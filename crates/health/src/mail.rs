use domain::letters::PolicyNews;
use uuid::Uuid;

use crate::Health;
use crate::policies::reading::{forms, views};
use crate::rows::premium_accounts;
use platform::Result;
use platform::messages::mail::WrittenMail;

/// `None` if the news no longer applies.
pub async fn write(
    health: &Health,
    policy_id: Uuid,
    news: &PolicyNews,
) -> Result<Option<WrittenMail>> {
    let view = views::load(health, policy_id).await?;
    if *news == PolicyNews::RenewalDue && view.renewal_id.is_some() {
        return Ok(None);
    }
    let link = format!("{}my/policies/{policy_id}", health.public_url());
    let today = health.clock().today();
    let balance =
        premium_accounts::load(health.pool(), health.clock(), policy_id).await?.balance(today);
    let Some(wording) = news.wording(&view.details, balance.due_amount, today, &link) else {
        return Ok(None);
    };
    let pdf =
        if news.carries_the_form() { Some(forms::render(view.enrolment).await?) } else { None };
    Ok(Some(WrittenMail { wording, pdf }))
}
