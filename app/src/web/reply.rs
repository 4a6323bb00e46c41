//! A page is an async function that loads its data, and then describes what to show. Rendering is
//! synchronous, so a visitor who disconnects leaves nothing half-rendered behind.

use std::sync::Arc;

use accounts::sessions::Authenticated;
use axum::Router;
use axum::extract::Request;
use axum::http::header::{CONTENT_SECURITY_POLICY, SET_COOKIE};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{MethodRouter, get};
use domain::ids::UserId;
use domain::{Code, Problem};
use futures::future::BoxFuture;
use hydration_context::SsrSharedContext;
use language::t;
use leptos::nonce::Nonce;
use leptos::prelude::*;
use platform::File;
use platform::uploads::Download;
use services::Services;

use super::cookies::Jar;
use super::downloads::{file_response, upload_response};
use super::forms::{self, Posted};
use super::{
    DESK, DrawnFields, FormData, Outcome, SECOND_FACTOR, SigningIn, Site, Submission, Visit,
    local_path, served_url,
};

pub type Answer = Result<Reply, Problem>;

pub enum Reply {
    Screen(Screen),
    Go(String),
    File(File),
    /// One that an admin has uploaded.
    Upload(Download),
    /// Starts a session, then goes to this page.
    SignIn(Authenticated, String),
    /// Goes to the identity provider. The address must come from it, never from a visitor.
    SignInAt(String, SigningIn),
    /// Goes to a page of this member’s, and acts for them from then on.
    Serve(UserId, String),
    /// Goes back to a page from which a file was sent, with what was typed there and any refusal of the file.
    Resume(String, FormData, Option<Problem>),
}

/// A page's function.
pub(super) type Loader = Arc<dyn Fn(Visit) -> BoxFuture<'static, Answer> + Send + Sync>;

impl Reply {
    /// For a visitor who has chosen something. They come back to this page with an account.
    pub fn sign_up_first(visit: &Visit) -> Self {
        Self::Go(format!("/sign-up?next={}", way_back(visit)))
    }
}

fn way_back(visit: &Visit) -> String {
    form_urlencoded::byte_serialize(visit.path_and_query().as_bytes()).collect()
}

/// What a page shows. (`Page` is a part of a list.)
pub struct Screen {
    pub title: String,
    pub is_narrow: bool,
    pub body: Box<dyn FnOnce() -> AnyView + Send>,
}

impl Screen {
    pub fn wide<V: IntoView + 'static>(
        title: impl Into<String>,
        body: impl FnOnce() -> V + Send + 'static,
    ) -> Reply {
        Reply::Screen(Self {
            title: title.into(),
            is_narrow: false,
            body: Box::new(|| body().into_any()),
        })
    }

    /// For a page that is one form.
    pub fn narrow<V: IntoView + 'static>(
        title: impl Into<String>,
        body: impl FnOnce() -> V + Send + 'static,
    ) -> Reply {
        Reply::Screen(Self {
            title: title.into(),
            is_narrow: true,
            body: Box::new(|| body().into_any()),
        })
    }
}

#[derive(Default)]
pub struct Routes(Router<Arc<Site>>);

impl Routes {
    /// A GET shows the page. A POST is one of its forms.
    pub fn page<Load>(self, path: &str, load: fn(Visit) -> Load) -> Self
    where
        Load: Future<Output = Answer> + Send + 'static,
    {
        self.page_of(path, Arc::new(move |visit: Visit| Box::pin(load(visit))))
    }

    fn page_of(self, path: &str, page: Loader) -> Self {
        let methods = showing(page.clone()).post(move |mut visit: Visit, request: Request| {
            visit.language.scope(async move {
                let posted = forms::submit(&mut visit, request, &page).await;
                answer_post(visit, &page, posted).await
            })
        });
        Self(self.0.route(path, methods))
    }

    /// For a page whose form has a file. If `receive` refuses, the page is shown again with the cause.
    pub fn page_with_upload<Load, Receive>(
        self,
        path: &str,
        load: fn(Visit) -> Load,
        receive: fn(Visit, Request) -> Receive,
    ) -> Self
    where
        Load: Future<Output = Answer> + Send + 'static,
        Receive: Future<Output = Answer> + Send + 'static,
    {
        let page: Loader = Arc::new(move |visit: Visit| Box::pin(load(visit)));
        let methods = showing(page.clone()).post(move |visit: Visit, request: Request| {
            visit.language.scope(async move {
                let (way_back, data, refusal) = match receive(visit.clone(), request).await {
                    Ok(Reply::Resume(way_back, data, refusal)) => (way_back, data, refusal),
                    Err(problem) if matches!(problem.code, Code::Validation | Code::TooLarge) => {
                        (visit.path_and_query().to_owned(), FormData::of(Vec::new()), Some(problem))
                    }
                    answer => return respond(&visit, answer).await,
                };
                let submission =
                    Submission::new(data, refusal.map_or(Outcome::Unsent, Outcome::Refused));
                let posted = forms::resume(&visit, local_path(&way_back), submission).await;
                answer_post(visit, &page, posted).await
            })
        });
        Self(self.0.route(path, methods))
    }

    pub fn merge(self, other: Self) -> Self {
        Self(self.0.merge(other.0))
    }

    pub(super) fn into_router(self) -> Router<Arc<Site>> {
        self.0
    }
}

fn showing(page: Loader) -> MethodRouter<Arc<Site>> {
    get(move |visit: Visit| {
        visit.language.scope(async move {
            match &visit.address_to_pin {
                Some(address) => redirect(address, None),
                None => respond(&visit, page(visit.clone()).await).await,
            }
        })
    })
}

async fn answer_post(visit: Visit, page: &Loader, posted: Result<Posted, Problem>) -> Response {
    match posted {
        Ok(Posted::Done(response)) => response,
        Ok(Posted::ShowAgain(submission)) => {
            let visit = Visit { submission: Some(Arc::new(submission)), ..visit };
            respond(&visit, page(visit.clone()).await).await
        }
        Err(problem) => respond(&visit, Err(problem)).await,
    }
}

/// Those that the page would have now. It has none if it cannot be shown.
pub(super) async fn drawn_fields(visit: &Visit, page: &Loader) -> DrawnFields {
    match page(visit.clone()).await {
        Ok(Reply::Screen(screen)) => draw(visit, &Nonce::new(), || {
            drop((screen.body)());
            use_context().unwrap_or_default()
        }),
        _ => DrawnFields::default(),
    }
}

fn draw<T>(visit: &Visit, nonce: &Nonce, drawing: impl FnOnce() -> T) -> T {
    let owner = Owner::new_root(Some(Arc::new(SsrSharedContext::new_islands())));
    let drawn = owner.with(|| {
        provide_context(visit.clone());
        provide_context(nonce.clone());
        provide_context(DrawnFields::default());
        drawing()
    });
    owner.unset();
    drawn
}

pub fn status_of(problem: &Problem) -> StatusCode {
    StatusCode::from_u16(problem.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

pub(super) fn redirect(to: &str, cookies: impl IntoIterator<Item = HeaderValue>) -> Response {
    let mut response = Redirect::to(local_path(to)).into_response();
    for cookie in cookies {
        response.headers_mut().append(SET_COOKIE, cookie);
    }
    response
}

pub(super) async fn respond(visit: &Visit, answer: Answer) -> Response {
    let problem = match answer {
        Ok(Reply::Screen(screen)) => return render(visit, screen, StatusCode::OK),
        Ok(Reply::Go(to)) => {
            // A refused form's page may no longer apply. The refusal then goes along to the next one.
            let refusal = visit.submission.as_ref().and_then(|submission| submission.problem());
            return redirect(
                &to,
                refusal.and_then(|problem| {
                    Jar::Warning
                        .flash(&visit.site, &t!("page-form-refused", message = problem.message()))
                }),
            );
        }
        Ok(Reply::Serve(member_id, to)) => {
            return redirect(&served_url(&to, member_id), visit.serving_cookie(member_id));
        }
        Ok(Reply::Resume(to, ..)) => return redirect(&to, None),
        Ok(Reply::File(file)) => return file_response(file),
        Ok(Reply::Upload(file)) => return upload_response(file),
        Ok(Reply::SignInAt(url, signing_in)) => {
            let cookie = signing_in.cookie(&visit.site).map(|cookie| [(SET_COOKIE, cookie)]);
            return (cookie, Redirect::to(&url)).into_response();
        }
        Ok(Reply::SignIn(authenticated, to)) => match visit.new_session(authenticated).await {
            Ok(cookie) => return redirect(&to, cookie),
            Err(problem) => problem,
        },
        Err(problem) => problem,
    };
    if problem.code == Code::SecondFactorRequired {
        return redirect(SECOND_FACTOR, None);
    }
    if problem.code == Code::Unauthenticated {
        let loss = t!("page-signed-out-meanwhile");
        let told = (visit.method == Method::POST).then(|| Jar::Warning.flash(&visit.site, loss));
        return redirect(&format!("/sign-in?next={}", way_back(visit)), told.flatten());
    }
    let visit = Visit { submission: None, ..visit.clone() };
    render(&visit, (visit.site.pages.error_page)(&problem, &visit.request.id), status_of(&problem))
}

fn render(visit: &Visit, screen: Screen, status: StatusCode) -> Response {
    let nonce = Nonce::new();
    let html = draw(visit, &nonce, || (visit.site.pages.document)(visit, screen));

    let gateways = gateway_origins(visit.services());
    let reloads = visit
        .site
        .watcher()
        .map(|options| format!(" ws://*:{}", options.reload_port))
        .unwrap_or_default();
    let policy = format!(
        "default-src 'none'; script-src 'self' 'nonce-{nonce}' 'wasm-unsafe-eval'; style-src 'self' 'nonce-{nonce}'; img-src 'self' data:; \
         connect-src 'self'{reloads}; form-action 'self' {gateways}; base-uri 'none'; frame-ancestors 'none'"
    );
    let mut response = (status, [(CONTENT_SECURITY_POLICY, policy)], Html(html)).into_response();
    let is_back_at_work =
        visit.works_at_the_desk() && [DESK, "/console"].contains(&visit.uri.path());
    if let Some(cookie) = is_back_at_work.then(|| Jar::Served.clear(&visit.site)).flatten() {
        response.headers_mut().append(SET_COOKIE, cookie);
    }
    for (jar, shown) in [(Jar::Notice, &visit.notice), (Jar::Warning, &visit.warning)] {
        if let Some(cookie) = shown.as_ref().and_then(|_| jar.clear(&visit.site)) {
            response.headers_mut().append(SET_COOKIE, cookie);
        }
    }
    response
}

/// Browsers apply `form-action` to the redirect that follows a form, and a gateway's pages can be on any
/// HTTPS host. A sandbox serves its own, perhaps over HTTP.
fn gateway_origins(services: &Services) -> String {
    let razorpay = services.health().razorpay().map(|settings| settings.base_url.as_ref());
    let mut origins: Vec<String> = Vec::new();
    for stand_in in [Some(services.studios().stripe_stand_in()), razorpay].into_iter().flatten() {
        origins.push("https:".to_owned());
        origins.extend(stand_in.map(|url| url.origin().ascii_serialization()));
    }
    origins.sort();
    origins.dedup();
    origins.join(" ")
}

/// For the pages of a line of business that is switched off.
pub fn check_offered(is_offered: bool) -> Result<(), Problem> {
    if is_offered { Ok(()) } else { Err(Code::NotFound.because(t!("page-not-offered"))) }
}
