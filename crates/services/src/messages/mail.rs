//! Writes a mail from the records as they are now, and sends it.

use domain::letters::{self, Letter, PolicyNews, Wording};
use upstream::mail::Mail;
use uuid::Uuid;

use super::delivery::{Leased, Outcome};
use crate::accounts::mailed_links::{self, Purpose};
use crate::lockouts::invitations;
use crate::policies::{forms, views};
use crate::{File, Result, Services};

pub(super) async fn send(services: &Services, message: &Leased) -> Result<Outcome> {
    let (Some(mailer), Some(to)) = (&services.config().mailer, &message.recipient) else {
        return Ok(Outcome::Failed("No mail server is set up.".to_owned()));
    };
    let link = async |purpose: Purpose,
                      write: fn(&str) -> Wording|
           -> Result<Option<(Wording, Option<File>)>> {
        Ok(Some((
            write(&mailed_links::issue(services, purpose, message.subject_id, to).await?),
            None,
        )))
    };
    let written = match serde_json::from_value(message.payload.clone())? {
        Letter::Policy(news) => about_policy(services, message.subject_id, &news).await?,
        Letter::VerifyAddress => link(Purpose::VerifyAddress, letters::verify_address).await?,
        Letter::ResetPassword => link(Purpose::ResetPassword, letters::reset_password).await?,
        Letter::Invitation => invitations::link_for_mail(services, message.subject_id)
            .await?
            .map(|(studio, link)| (letters::invitation(&studio, &link), None)),
    };
    let Some((Wording { subject, body }, file)) = written else {
        return Ok(Outcome::NotNeeded);
    };
    let mail =
        Mail { id: message.id, to, subject, body, pdf: file.map(|file| (file.name, file.bytes)) };
    Ok(mailer.send(mail).await.map_or_else(Outcome::Failed, |()| Outcome::Sent(None)))
}

async fn about_policy(
    services: &Services,
    id: Uuid,
    news: &PolicyNews,
) -> Result<Option<(Wording, Option<File>)>> {
    let policy_view = views::load(services, id).await?;
    let is_moot = *news == PolicyNews::RenewalDue && policy_view.renewal_id.is_some();
    let link = format!("{}my/policies/{id}", services.public_url());
    let Some(wording) =
        news.wording(&policy_view.details, services.clock().today(), &link).filter(|_| !is_moot)
    else {
        return Ok(None);
    };
    Ok(Some((
        wording,
        if news.carries_the_form() {
            Some(forms::render(policy_view.enrolment).await?)
        } else {
            None
        },
    )))
}
