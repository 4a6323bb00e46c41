use std::net::Ipv4Addr;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

const ANSWER_TIMEOUT: Duration = Duration::from_secs(60);

/// A request, and what its answer must be.
pub struct Exchange {
    request: String,
    status: u16,
    contents: Vec<String>,
}

impl Exchange {
    /// Tabs part the fields: method and path, headers parted by `|`, body, status, and any texts that
    /// the answer must contain.
    pub fn parse(line: &str) -> anyhow::Result<Self> {
        let fields: Vec<&str> = line.split('\t').collect();
        let [target, headers, body, status, contents @ ..] = fields.as_slice() else {
            bail!("a request has too few fields: {line}");
        };
        let headers = headers.replace('|', "\r\n");
        Ok(Self {
            request: format!(
                "{target} HTTP/1.1\r\nHost: localhost\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            ),
            status: status.parse()?,
            contents: contents.iter().map(|text| (*text).to_owned()).collect(),
        })
    }

    fn check(&self, status: Option<u16>, body: &[u8]) -> anyhow::Result<()> {
        let lacking =
            self.contents.iter().find(|text| memchr::memmem::find(body, text.as_bytes()).is_none());
        ensure!(
            status == Some(self.status) && lacking.is_none(),
            "{} gave {status:?}, lacking {lacking:?}: {:.600}",
            self.request.lines().next().unwrap_or_default(),
            String::from_utf8_lossy(body),
        );
        Ok(())
    }
}

pub struct Connection {
    stream: TcpStream,
    received: Vec<u8>,
}

impl Connection {
    pub async fn open(port: u16) -> anyhow::Result<Self> {
        let stream = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).await?;
        stream.set_nodelay(true)?;
        Ok(Self { stream, received: Vec::with_capacity(1 << 17) })
    }

    pub async fn complete(&mut self, exchange: &Exchange) -> anyhow::Result<()> {
        self.stream.write_all(exchange.request.as_bytes()).await?;
        self.received.clear();
        loop {
            let count =
                tokio::time::timeout(ANSWER_TIMEOUT, self.stream.read_buf(&mut self.received))
                    .await??;
            ensure!(count > 0, "the server closed the connection");
            let mut headers = [httparse::EMPTY_HEADER; 32];
            let mut head = httparse::Response::new(&mut headers);
            let httparse::Status::Complete(start) = head.parse(&self.received)? else { continue };
            let length = head
                .headers
                .iter()
                .find(|header| header.name.eq_ignore_ascii_case("content-length"));
            let length: usize =
                str::from_utf8(length.context("an answer has no length")?.value)?.parse()?;
            if let Some(body) = self.received.get(start..start + length) {
                return exchange.check(head.code, body);
            }
        }
    }

    /// Resets the connection while the server works, or else after the answer's first byte.
    pub async fn abandon(mut self, exchange: &Exchange, is_early: bool) -> anyhow::Result<()> {
        self.stream.set_zero_linger()?;
        self.stream.write_all(exchange.request.as_bytes()).await?;
        if is_early {
            tokio::time::sleep(Duration::from_millis(1)).await;
        } else {
            tokio::time::timeout(ANSWER_TIMEOUT, self.stream.read_u8()).await??;
        }
        Ok(())
    }
}
