//! Sends mail over SMTP.

use std::time::Duration;

use lettre::message::header::ContentType;
use lettre::message::{Attachment, Mailbox, MultiPart};
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use uuid::Uuid;

use crate::http::is_about_certificate;
use crate::{CallError, install_tls};

/// For the whole conversation. Mail servers are slower than APIs.
const TIMEOUT: Duration = Duration::from_secs(25);

pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

pub struct Mail<'a> {
    /// The same on every try, so that a mail program can tell a repeat.
    pub id: Uuid,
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
    pub fn new(url: &str, from: &str) -> Result<Self, CallError> {
        install_tls();
        let builder =
            AsyncSmtpTransport::<Tokio1Executor>::from_url(url).map_err(|_| CallError::Settings)?;
        Ok(Self {
            transport: builder.build(),
            from: from.parse().map_err(|_| CallError::Settings)?,
        })
    }

    /// The error is safe to log: a server's own words can quote the address.
    pub async fn send(&self, mail: Mail<'_>) -> Result<(), String> {
        let message = self.compose(mail).ok_or("The address cannot be used in a mail.")?;
        in_time(self.transport.send(message)).await
    }

    /// Connects and signs in, but sends nothing.
    pub async fn check(&self) -> Result<(), String> {
        in_time(self.transport.test_connection()).await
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

async fn in_time<T>(
    conversation: impl Future<Output = Result<T, lettre::transport::smtp::Error>>,
) -> Result<(), String> {
    match tokio::time::timeout(TIMEOUT, conversation).await {
        Ok(Ok(_)) => Ok(()),
        Ok(Err(error)) if is_about_certificate(&error) => {
            Err(format!("The mail server failed: {}.", CallError::Certificate))
        }
        Ok(Err(error)) => Err(error.status().map_or_else(
            || "The mail server could not be reached, or the connection broke.".to_owned(),
            |code| format!("The mail server answered {code}."),
        )),
        Err(_) => Err("The mail server did not answer in time.".to_owned()),
    }
}
