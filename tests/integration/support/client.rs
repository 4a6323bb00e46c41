use reqwest::Method;
use reqwest::header::HeaderMap;

use super::{Value, json, text};

/// Someone who talks to a server: with a token, a cookie or neither.
#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    pub base_url: String,
    headers: Vec<(&'static str, String)>,
}

pub struct Response {
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
    /// Its method and path.
    pub request: String,
}

impl Client {
    pub fn new(base_url: &str) -> Self {
        Self::trusting(base_url, None)
    }

    pub fn trusting(base_url: &str, authority: Option<reqwest::Certificate>) -> Self {
        upstream::install_tls();
        let http = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .tls_certs_only(authority)
            .no_proxy();
        let http = http.timeout(std::time::Duration::from_secs(90)).build().unwrap();
        Self { http, base_url: base_url.trim_end_matches('/').to_owned(), headers: Vec::new() }
    }

    pub fn header(&self, name: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.retain(|(other, _)| *other != name);
        client.headers.push((name, value.to_owned()));
        client
    }

    pub fn bearer(&self, token: &str) -> Self {
        self.header("authorization", &format!("Bearer {token}"))
    }

    /// The same caller, at another server.
    pub fn at(&self, base_url: &str) -> Self {
        Self { base_url: base_url.trim_end_matches('/').to_owned(), ..self.clone() }
    }

    /// A browser that holds the session which `response` started.
    pub fn with_session_from(&self, response: &Response) -> Self {
        let cookie = response
            .headers
            .get_all("set-cookie")
            .iter()
            .map(|value| value.to_str().unwrap())
            .find(|value| value.contains("session="));
        self.header("cookie", cookie.expect("a session cookie").split(';').next().unwrap())
            .header("origin", &self.base_url)
    }

    pub fn with_cookie(&self, cookie: &str) -> Self {
        let kept =
            self.headers.iter().find(|(name, _)| *name == "cookie").map_or("", |(_, value)| value);
        self.header("cookie", &format!("{kept}; {cookie}"))
    }

    pub async fn try_send(
        &self,
        method: Method,
        path: &str,
        content_type: &str,
        body: Vec<u8>,
    ) -> reqwest::Result<Response> {
        let url = if path.starts_with("http") {
            path.to_owned()
        } else {
            format!("{}{path}", self.base_url)
        };
        let mut request = self
            .http
            .request(method.clone(), url)
            .header("content-type", content_type)
            .body(body.clone());
        for (name, value) in &self.headers {
            request = request.header(*name, value);
        }
        let response = request.send().await?;
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let response = Response {
            status,
            headers,
            bytes: response.bytes().await?.to_vec(),
            request: format!("{method} {path}"),
        };
        super::reference::check(&response, &body);
        Ok(response)
    }

    pub async fn try_call(
        &self,
        method: Method,
        path: &str,
        body: &Value,
    ) -> reqwest::Result<Response> {
        let body = if body.is_null() { Vec::new() } else { body.to_string().into_bytes() };
        self.try_send(method, path, "application/json", body).await
    }

    pub async fn call(&self, method: Method, path: &str, body: Value) -> Response {
        self.try_call(method, path, &body).await.unwrap()
    }

    pub async fn get(&self, path: &str) -> Response {
        self.call(Method::GET, path, Value::Null).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Response {
        self.call(Method::POST, path, body).await
    }

    pub async fn put(&self, path: &str, body: Value) -> Response {
        self.call(Method::PUT, path, body).await
    }

    pub async fn patch(&self, path: &str, body: Value) -> Response {
        self.call(Method::PATCH, path, body).await
    }

    pub async fn delete(&self, path: &str) -> Response {
        self.call(Method::DELETE, path, Value::Null).await
    }

    pub async fn post_bytes(&self, path: &str, body: impl Into<Vec<u8>>) -> Response {
        self.try_send(Method::POST, path, "application/octet-stream", body.into()).await.unwrap()
    }

    /// Posts a form to `page`, as a browser without JavaScript does.
    pub async fn submit(&self, page: &str, action: &str, fields: &[(&str, &str)]) -> Response {
        let mut form = form_urlencoded::Serializer::new(String::new());
        form.append_pair("_action", &format!("/api/{action}"))
            .append_pair("_form", action)
            .extend_pairs(fields);
        let sent = self.try_send(
            Method::POST,
            page,
            "application/x-www-form-urlencoded",
            form.finish().into_bytes(),
        );
        self.see_form_again(sent.await.unwrap()).await
    }

    /// A form that comes back is at an address of its own.
    pub async fn see_form_again(&self, answer: Response) -> Response {
        match answer.header("location") {
            address if address.contains("?form=") || address.contains("&form=") => {
                self.get(address).await
            }
            _ => answer,
        }
    }

    /// Sends a form that must come back to be confirmed, and confirms it. Also gives what was asked.
    pub async fn confirm(
        &self,
        page: &str,
        action: &str,
        fields: &[(&str, &str)],
    ) -> (String, Response) {
        let asked = self.submit(page, action, fields).await.expect(200).text();
        assert!(asked.contains("callout-warning"), "{asked}");
        let shown = asked
            .split("name=\"_shown\" value=\"")
            .nth(1)
            .unwrap_or_else(|| panic!("nothing to confirm: {asked}"));
        let shown = shown[..16].to_owned();
        (asked, self.submit(page, action, &[fields, &[("_shown", &shown)]].concat()).await)
    }

    /// Opens a sign-in link, and presses its button.
    pub async fn follow_link(&self, url: &str) -> Response {
        let secret = url.rsplit('/').next().unwrap();
        let browser = self.header("origin", &self.base_url);
        browser
            .submit(&format!("/sign-in/link/{secret}"), "use_sign_in_link", &[("secret", secret)])
            .await
    }

    pub async fn token_for_key(&self, key: &str) -> Self {
        self.bearer(&text(
            &self.header("api-key", key).post("/auth/token", json!({})).await.ok()["access_token"],
        ))
    }
}

impl Response {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.bytes).unwrap_or(Value::Null)
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}: {}", self.request, self.text());
        self
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        self.expect(200).json()
    }

    #[track_caller]
    pub fn created(self) -> Value {
        self.expect(201).json()
    }

    /// The record alone, as it would be read back.
    #[track_caller]
    pub fn without_warnings(self, status: u16) -> Value {
        let mut record = self.expect(status).json();
        record.as_object_mut().unwrap().remove("warnings");
        record
    }

    /// Also checks that the answer is a whole problem document.
    #[track_caller]
    pub fn refused(self, status: u16, code: &str) -> Value {
        let response = self.expect(status);
        let problem = response.json();
        assert_eq!(response.header("content-type"), "application/problem+json");
        assert_eq!(
            (&problem["code"], &problem["status"]),
            (&json!(code), &json!(status)),
            "{}: {problem}",
            response.request
        );
        assert_eq!(problem["request_id"], response.header("x-request-id"));
        assert!(!text(&problem["title"]).is_empty() && !text(&problem["detail"]).is_empty());
        problem
    }

    #[track_caller]
    pub fn invalid(self, fields: &[&str]) {
        assert_eq!(super::column(&self.refused(400, "IP-1010")["errors"], "field"), json!(fields));
    }
}
