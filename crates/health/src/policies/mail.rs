use accounts::addresses;
use domain::ids::PolicyId;
use domain::policies::{Circumstances, PolicyNews};
use language::t;
use platform::messages::mail::WrittenMail;
use platform::{Caller, Result};

use super::reading::{forms, proofs, views};
use crate::Health;
use crate::premiums::receipts;
use crate::premiums::rows::{entries, premium_accounts};

/// `None` if the news no longer applies.
pub async fn write(
    health: &Health,
    policy_id: PolicyId,
    news: &PolicyNews,
    recipient: &str,
) -> Result<Option<WrittenMail>> {
    let view = views::load(health, policy_id).await?;
    let may_be_cancelled =
        view.waiting.as_ref().is_some_and(|request| request.cancellation.is_some());
    let is_a_reminder = matches!(news, PolicyNews::RenewalDue | PolicyNews::PremiumDue);
    if (is_a_reminder && may_be_cancelled)
        || (*news == PolicyNews::RenewalDue && view.renewal.is_some())
    {
        return Ok(None);
    }
    let known = sqlx::query!(
        r#"SELECT status = 'active' AS "is_on_sale!",
               (SELECT write_to_name FROM deaths WHERE user_id = $2 AND is_holder) AS next_of_kin,
               EXISTS (
                   SELECT FROM users WHERE id = $2 AND sign_in_email IS NULL AND external_id IS NULL
               ) AS "awaits_handover!"
           FROM benefits
           WHERE id = $1"#,
        view.details.policy.benefit_id as _,
        view.details.policy.primary_user_id as _
    )
    .fetch_one(health.pool())
    .await?;
    let today = health.clock().today();
    let balance =
        premium_accounts::load(health.pool(), health.clock(), policy_id).await?.balance(today);
    let now = Circumstances {
        timeline: view.timeline(),
        due_amount: balance.due_amount,
        today,
        site: health.public_url().as_str(),
        is_on_sale: known.is_on_sale,
        next_of_kin: known.next_of_kin.as_deref(),
        awaits_handover: known.awaits_handover,
    };
    let Some(mut wording) = news.wording(&view.details, &now) else {
        return Ok(None);
    };
    if let PolicyNews::PaymentReceived { entry_id, .. } = news
        && entries::load(health.pool(), policy_id, *entry_id).await?.is_test
    {
        wording.subject = format!("[{}] {}", t!("test-no-money-moved"), wording.subject);
    }
    if !addresses::is_trusted(health.pool(), view.details.policy.primary_user_id, recipient).await?
    {
        return Ok(Some(
            news.withheld(wording, &view.details.policy.benefit_name, now.site).into(),
        ));
    }

    let mut pdfs = Vec::new();
    match news {
        PolicyNews::PaymentReceived { entry_id, .. } => {
            let user_id = view.details.policy.primary_user_id;
            pdfs.push(
                receipts::receipt(health, &Caller::system(), user_id, policy_id, *entry_id).await?,
            );
        }
        PolicyNews::Activated | PolicyNews::Changed => {
            if view.check_provable().is_ok() {
                pdfs.push(proofs::render(health, &view).await?);
            }
            let place = if *news == PolicyNews::Changed { 0 } else { pdfs.len() };
            pdfs.insert(place, forms::render(health, view.enrolment).await?);
        }
        _ => {}
    }
    Ok(Some(WrittenMail { pdfs, ..wording.into() }))
}
