//! Files to upload, and the ways to send them.

use reqwest::Method;

use super::{Client, Response};

pub const LOGO: &[u8] = include_bytes!("../../../src/demo/logo.png");
pub const WORDING: &[u8] = b"%PDF-1.4\n% A policy wording\n%%EOF\n";

impl Client {
    pub async fn put_bytes(&self, path: &str, body: &[u8]) -> Response {
        self.try_send(Method::PUT, path, "application/octet-stream", body.into()).await.unwrap()
    }

    /// As a page's form does.
    pub async fn post_file(&self, path: &str, kind: Option<&str>, content: &[u8]) -> Response {
        let part = "--edge\r\nContent-Disposition: form-data; name=";
        let field =
            kind.map(|kind| format!("{part}\"kind\"\r\n\r\n{kind}\r\n")).unwrap_or_default();
        let start = format!("{field}{part}\"file\"; filename=\"answer.csv\"\r\n\r\n");
        let body = [start.as_bytes(), content, b"\r\n--edge--\r\n"].concat();
        let sent = self.try_send(Method::POST, path, "multipart/form-data; boundary=edge", body);
        self.see_form_again(sent.await.unwrap()).await
    }
}
