use domain::letters::PolicyNews;
use uuid::Uuid;

use crate::Health;
use crate::policies::reading::{forms, views};
use crate::premiums::receipts;
use crate::rows::premium_accounts;
use platform::messages::mail::WrittenMail;
use platform::{Caller, Result};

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
    let pdf = match news {
        PolicyNews::PaymentReceived { entry_id, .. } => {
            let user_id = view.details.policy.primary_user_id;
            Some(receipts::receipt(health, &Caller::system(), user_id, policy_id, *entry_id).await?)
        }
        _ if news.carries_the_form() => Some(forms::render(view.enrolment).await?),
        _ => None,
    };
    Ok(Some(WrittenMail { wording, pdf }))
}
