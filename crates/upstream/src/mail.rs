//! Sends mail over SMTP.

use std::time::Duration;

use domain::ids::MessageId;
use lettre::message::header::ContentType;
use lettre::message::{Attachment, Mailbox, MultiPart};
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use url::Url;

use crate::http::is_about_certificate;
use crate::{CallError, Undelivered, install_tls, is_on_this_machine};

/// For the whole conversation. Mail servers are slower than APIs.
const TIMEOUT: Duration = Duration::from_secs(25);

/// These are about signing in. Once the settings are mended, the same mail goes through.
const SIGN_IN_REFUSALS: [u16; 4] = [530, 534, 535, 538];

/// It quotes no part of the address, which holds a password.
#[derive(Debug, thiserror::Error)]
pub enum SettingsFault {
    #[error(
        "the address must look like smtps://user:password@host. In the password, write / as %2F, ? as %3F, # as %23 and % as %25"
    )]
    Server,
    #[error("the sender must be an email address")]
    Sender,
}

pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

pub struct Mail<'a> {
    /// The same on every try, so that a mail program can tell a repeat.
    pub id: MessageId,
    pub to: &'a str,
    pub subject: String,
    /// For an address that was set up with no name of its own.
    pub sender_name: Option<String>,
    pub reply_to: Option<&'a str>,
    pub text: String,
    pub html: String,
    /// Each a file name and its content.
    pub pdfs: Vec<(String, Vec<u8>)>,
}

impl Mailer {
    pub fn new(url: &str, from: &str) -> Result<Self, SettingsFault> {
        install_tls();
        let url = safe_address(url).ok_or(SettingsFault::Server)?;
        let builder = AsyncSmtpTransport::<Tokio1Executor>::from_url(url.as_str())
            .map_err(|_| SettingsFault::Server)?;
        Ok(Self {
            transport: builder.build(),
            from: from.parse().map_err(|_| SettingsFault::Sender)?,
        })
    }

    /// The error is safe to log: a server's own words can quote the address.
    pub async fn send(&self, mail: Mail<'_>) -> Result<(), Undelivered> {
        let unusable = || Undelivered::ForGood("The address cannot be used in a mail.".to_owned());
        let message = self.compose(mail).ok_or_else(unusable)?;
        in_time(self.transport.send(message)).await
    }

    /// Connects and signs in, but sends nothing.
    pub async fn check(&self) -> Result<(), String> {
        in_time(self.transport.test_connection()).await.map_err(|failure| failure.to_string())
    }

    fn compose(&self, mail: Mail) -> Option<Message> {
        let mut builder = Message::builder()
            .from(Mailbox::new(
                self.from.name.clone().or(mail.sender_name),
                self.from.email.clone(),
            ))
            .to(Mailbox::new(None, mail.to.parse().ok()?))
            .subject(mail.subject)
            .message_id(Some(format!("<{}@{}>", mail.id, self.from.email.domain())));
        if let Some(address) = mail.reply_to.and_then(|address| address.parse().ok()) {
            builder = builder.reply_to(Mailbox::new(None, address));
        }
        let mut content = MultiPart::alternative_plain_html(mail.text, mail.html);
        if !mail.pdfs.is_empty() {
            content = MultiPart::mixed().multipart(content);
        }
        for (name, bytes) in mail.pdfs {
            content = content.singlepart(
                Attachment::new(name).body(bytes, ContentType::parse("application/pdf").ok()?),
            );
        }
        builder.multipart(content).ok()
    }
}

/// A password goes to another machine only over TLS.
fn safe_address(text: &str) -> Option<Url> {
    let mut url = Url::parse(text).ok()?;
    // An unescaped password has ended the host's part too early.
    if url[url::Position::BeforePath..].contains('@') {
        return None;
    }
    if url.scheme() == "smtp" && url.password().is_some() && !is_on_this_machine(&url) {
        if url.query().is_none() && url.port().is_none() {
            // The port that it would have had without TLS.
            url.set_port(Some(25)).ok()?;
        }
        url.set_query(Some("tls=required"));
    }
    Some(url)
}

async fn in_time<T>(
    conversation: impl Future<Output = Result<T, lettre::transport::smtp::Error>>,
) -> Result<(), Undelivered> {
    match tokio::time::timeout(TIMEOUT, conversation).await {
        Ok(answer) => answer.map(drop).map_err(|error| explained(&error)),
        Err(_) => Err(Undelivered::ForNow("The mail server did not answer in time.".to_owned())),
    }
}

fn explained(error: &lettre::transport::smtp::Error) -> Undelivered {
    // The library tells its own refusals apart only by their words.
    let is_about = |words: &str| error.is_client() && error.to_string().contains(words);
    Undelivered::ForNow(match error.status().map(u16::from) {
        Some(code) if SIGN_IN_REFUSALS.contains(&code) => format!("The mail server answered {code}. Check the user name and the password."),
        Some(code @ 500..) => return Undelivered::ForGood(format!("The mail server answered {code}.")),
        Some(code) => format!("The mail server answered {code}."),
        None if is_about_certificate(error) => format!("The mail server failed: {}.", CallError::Certificate),
        None if is_about("authentication mechanism") => "The mail server offers neither PLAIN nor LOGIN for signing in. It may offer them only over TLS.".to_owned(),
        None if is_about("STARTTLS") => "The mail server does not offer STARTTLS, so nothing was sent to it.".to_owned(),
        None => "The mail server could not be reached, or the connection broke.".to_owned(),
    })
}

#[cfg(test)]
mod tests {
    use super::safe_address;

    #[test]
    fn a_password_leaves_the_machine_only_over_tls() {
        for (given, used) in [
            ("smtp://u:p@mail.example.com", "smtp://u:p@mail.example.com:25?tls=required"),
            ("smtp://u:p@mail.example.com:2525", "smtp://u:p@mail.example.com:2525?tls=required"),
            (
                "smtp://u:p@mail.example.com?tls=opportunistic",
                "smtp://u:p@mail.example.com?tls=required",
            ),
            ("smtps://u:p@mail.example.com", "smtps://u:p@mail.example.com"),
            ("smtp://u:p@localhost:2525", "smtp://u:p@localhost:2525"),
            ("smtp://mail.example.com", "smtp://mail.example.com"),
        ] {
            assert_eq!(safe_address(given).unwrap().as_str(), used);
        }
    }

    #[test]
    fn an_unescaped_password_is_never_taken_for_a_host() {
        for password in ["a/b", "12/b", "12?b", "12#b", "/b"] {
            assert_eq!(safe_address(&format!("smtps://user:{password}@mail.example.com")), None);
        }
    }
}
