//! An SMTP server that keeps what it is sent, and the inbox that shows it.

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{Html, IntoResponse};
use axum::routing::get;
use axum::{Json, Router};
use mail_parser::{MessageParser, MimeHeaders};
use serde::Serialize;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

use crate::faults::{Fault, HANG, Service};
use crate::html::{escaped, page};
use crate::{Refusal, Sandbox};

const MAX_CONVERSATION_BYTES: u64 = 16 << 20;
const SHOWN: i64 = 200;

pub fn routes() -> Router<Sandbox> {
    Router::new()
        .route("/inbox", get(inbox))
        .route("/inbox/{id}/attachment", get(attachment))
        .route("/control/mail", get(list))
}

struct StoredMail {
    id: i64,
    raw: Vec<u8>,
}

impl Sandbox {
    /// It never ends.
    pub async fn receive_mail(self, listener: TcpListener) {
        while let Ok((stream, _)) = listener.accept().await {
            tokio::spawn(self.clone().converse(stream));
        }
    }

    async fn converse(self, mut stream: TcpStream) -> std::io::Result<()> {
        stream.set_nodelay(true)?;
        let (reader, mut writer) = stream.split();
        let mut lines = BufReader::new(reader.take(MAX_CONVERSATION_BYTES)).lines();
        writer.write_all(b"220 sandbox\r\n").await?;
        while let Some(line) = lines.next_line().await? {
            let answer = match line.get(..4).unwrap_or_default().to_ascii_uppercase().as_str() {
                "EHLO" => "250-sandbox\r\n250-8BITMIME\r\n250 SMTPUTF8",
                "HELO" | "MAIL" | "RCPT" | "RSET" | "NOOP" => "250 OK",
                "QUIT" => return writer.write_all(b"221 Bye\r\n").await,
                "DATA" => {
                    writer.write_all(b"354 Go on\r\n").await?;
                    let mut raw = String::new();
                    loop {
                        match lines.next_line().await?.as_deref() {
                            None => return Ok(()),
                            Some(".") => break,
                            Some(line) => {
                                raw.extend([line.strip_prefix('.').unwrap_or(line), "\r\n"])
                            }
                        }
                    }
                    let Some(answer) = self.accept(raw).await else { return Ok(()) };
                    answer
                }
                _ => "502 Not implemented",
            };
            writer.write_all(format!("{answer}\r\n").as_bytes()).await?;
        }
        Ok(())
    }

    /// `None` closes the connection without an answer.
    async fn accept(&self, raw: String) -> Option<&'static str> {
        let keep = async || {
            sqlx::query!("INSERT INTO sandbox.mails (raw) VALUES ($1)", raw.as_bytes())
                .execute(&self.pool)
                .await
                .ok()
        };
        match self.faults.for_next_call(Service::Mail) {
            None | Some(Fault::Slow) => keep().await.map(|_| "250 Kept"),
            Some(Fault::Error) => Some("451 A simulated fault"),
            Some(Fault::LateError) => keep().await.map(|_| "451 A simulated fault"),
            Some(Fault::DropReply) => keep().await.and(None),
            Some(Fault::Hang) => {
                tokio::time::sleep(HANG).await;
                None
            }
        }
    }

    /// Newest first.
    async fn mails(&self) -> Result<Vec<Mail>, Refusal> {
        let rows: Vec<StoredMail> = sqlx::query_as!(
            StoredMail,
            "SELECT id, raw FROM sandbox.mails ORDER BY id DESC LIMIT $1",
            SHOWN
        )
        .fetch_all(&self.pool)
        .await?;
        let read = |StoredMail { id, raw }: &StoredMail| {
            let message = MessageParser::default().parse(raw)?;
            Some(Mail {
                message_id: message.message_id()?.to_owned(),
                to: message.to()?.first()?.address()?.to_owned(),
                subject: message.subject()?.to_owned(),
                text: message.body_text(0)?.replace("\r\n", "\n"),
                html: message.body_html(0).map(Into::into),
                sender_name: message.from()?.first()?.name().map(str::to_owned),
                attachment_names: message
                    .attachments()
                    .filter_map(|part| part.attachment_name())
                    .map(str::to_owned)
                    .collect(),
                attachment_name: message
                    .attachment(0)
                    .and_then(|part| part.attachment_name())
                    .map(str::to_owned),
                attachment_path: message.attachment(0).map(|_| format!("/inbox/{id}/attachment")),
            })
        };
        Ok(rows.iter().filter_map(read).collect())
    }
}

#[derive(Serialize)]
struct Mail {
    message_id: String,
    to: String,
    subject: String,
    text: String,
    html: Option<String>,
    sender_name: Option<String>,
    attachment_names: Vec<String>,
    /// Of the first, as is the path.
    attachment_name: Option<String>,
    attachment_path: Option<String>,
}

async fn list(State(sandbox): State<Sandbox>) -> Result<Json<Vec<Mail>>, Refusal> {
    sandbox.mails().await.map(Json)
}

async fn inbox(State(sandbox): State<Sandbox>) -> Result<Html<String>, Refusal> {
    let linked = |word: &str| {
        let safe = escaped(word.trim_end());
        if word.starts_with("http://127.") || word.starts_with("http://[::1]") {
            format!("<a href=\"{safe}\">{safe}</a>{}", &word[word.trim_end().len()..])
        } else {
            escaped(word)
        }
    };
    let entry = |mail: &Mail| {
        let text: String =
            mail.text.trim_end().split_inclusive(char::is_whitespace).map(linked).collect();
        let attached = mail
            .attachment_path
            .as_ref()
            .zip(mail.attachment_name.as_ref())
            .map(|(path, name)| format!("<p><a href=\"{path}\">{}</a></p>", escaped(name)));
        format!(
            "<details><summary><b>{}</b> to {}</summary><p class=\"letter\">{text}</p>{}</details>",
            escaped(&mail.subject),
            escaped(&mail.to),
            attached.unwrap_or_default()
        )
    };
    let entries: String = sandbox.mails().await?.iter().map(entry).collect();
    Ok(page(
        "Demo inbox",
        &format!(
            "<p>The newest mail that the demo has sent, to anyone. None of it leaves this computer.</p>{entries}"
        ),
    ))
}

async fn attachment(
    State(sandbox): State<Sandbox>,
    Path(id): Path<i64>,
) -> Result<impl IntoResponse, Refusal> {
    let raw: Option<Vec<u8>> =
        sqlx::query_scalar!("SELECT raw FROM sandbox.mails WHERE id = $1", id)
            .fetch_optional(&sandbox.pool)
            .await?;
    let content = raw.and_then(|raw| {
        Some(MessageParser::default().parse(&raw)?.attachment(0)?.contents().to_vec())
    });
    let content = content.ok_or_else(|| {
        Refusal(StatusCode::NOT_FOUND, "NotFound", "There is no such attachment".to_owned())
    })?;
    Ok(([(CONTENT_TYPE, "application/pdf")], content))
}
