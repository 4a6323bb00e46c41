//! What surrounds every page.

use domain::Code;
use domain::accounts::Role;
use language::t;
use leptos::prelude::*;

use super::languages::language_switch;
use super::navigation::{Section, navigation};
use crate::components::*;
use crate::islands::copy_button::copy_button;
use crate::pages::accounts::sign_in::SignOut;
use crate::web::{DESK, Link, Outcome, Screen, Submission, Visit};

pub fn document(visit: &Visit, screen: Screen) -> String {
    // The body is rendered first, so that the error summary can link only to fields that are there.
    let body = (screen.body)().to_html();
    let errors =
        visit.submission.as_deref().and_then(|submission| error_summary(submission, &body));
    let title = format!("{} · {}", screen.title, visit.organisation.shown_name());
    let title = match visit.submission.as_deref().and_then(Submission::problem) {
        Some(problem) if problem.code == Code::NeedsConfirmation => {
            t!("confirm-title", title = title)
        }
        Some(_) => t!("error-title", title = title),
        None => title,
    };

    let scripts = visit
        .site
        .bundle()
        .cloned()
        .filter(|_| body.contains("<leptos-island") || revealed(visit).is_some());
    view! {
        <!DOCTYPE html>
        <html lang=visit.language.tag() dir=t!("language-direction")>
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <meta name="color-scheme" content="light dark" />
                <title inner_html=escaped(&title)></title>
                <link
                    rel="icon"
                    href=visit
                        .organisation
                        .logo_id
                        .map_or_else(|| "/assets/icon.svg".to_owned(), file_url)
                />
                {visit
                    .uri
                    .path()
                    .starts_with("/verify/")
                    .then(|| view! { <meta name="robots" content="noindex" /> })}
                <link rel="stylesheet" href=visit.site.stylesheet_url().to_owned() />
                {accent_style(&visit.organisation)}
                {visit.site.watcher().cloned().map(|options| view! { <AutoReload options /> })}
                {scripts.map(|options| view! { <HydrationScripts options islands=true /> })}
            </head>
            <body>
                {header(visit)} {serving_banner(visit)}
                <main id="main" class=if screen.is_narrow { "page max-w-xl" } else { "page" }>
                    {visit
                        .notice
                        .clone()
                        .map(|notice| {
                            view! {
                                <p role="status" class="callout callout-success">
                                    {notice}
                                </p>
                            }
                        })}
                    {visit
                        .warning
                        .clone()
                        .map(|warning| {
                            view! {
                                <p role="alert" class="callout callout-danger">
                                    {warning}
                                </p>
                            }
                        })}
                    {revealed(visit).map(secret_once)}
                    {errors}
                    <div class="contents" inner_html=body></div>
                </main> {footer(&visit.organisation)}
            </body>
        </html>
    }
    .to_html()
}

fn header(visit: &Visit) -> impl IntoView + use<> {
    let sections = navigation(visit);
    let path = if visit.uri.path().starts_with("/buy/") { "/plans" } else { visit.uri.path() };
    let addresses = sections.iter().flat_map(|(_, links)| links.iter().map(|link| link.href));
    let here = addresses.filter(|href| path.starts_with(href)).max_by_key(|href| href.len());
    let is_here = |(_, links): &Section| links.iter().any(|link| Some(link.href) == here);
    let tab = |section: &Section| {
        view! {
            <li>
                <a
                    href=section.1[0].href
                    class="tab"
                    aria-current=is_here(section).then_some("true")
                >
                    {section.0}
                </a>
            </li>
        }
    };
    let subtab = |Link { href, label, .. }: &Link| {
        view! {
            <li>
                <a href=*href class="subtab" aria-current=(Some(*href) == here).then_some("page")>
                    {*label}
                </a>
            </li>
        }
    };
    let pages = sections
        .iter()
        .find(|section| is_here(section) && section.1.len() > 1)
        .map(|(_, links)| links.iter().map(subtab).collect_view());
    let account = match visit.caller_before_second_factor().ok() {
        Some(_) => view! {
            <a href="/account" class="header-link">
                {t!("account")}
            </a>
            <Form action=SignOut::PATH page="/" class="contents">
                <button class="header-link">{t!("sign-out")}</button>
            </Form>
        }
        .into_any(),
        None => view! {
            <a href="/sign-in" class="header-link">
                {t!("sign-in")}
            </a>
        }
        .into_any(),
    };
    let is_console = matches!(visit.role(), Some(Role::Staff | Role::Clerk | Role::Admin));
    view! {
        <header class="border-b border-line bg-surface print:hidden">
            <a href="#main" class="skip-link">
                {t!("skip-to-the-content")}
            </a>
            {visit
                .site
                .demo
                .is_some()
                .then(|| {
                    view! {
                        <p class="bg-warning-soft px-4 py-1.5 text-center text-sm text-warning">
                            {t!("banner-demo")}" "
                            {visit
                                .services()
                                .inbox_url()
                                .map(|url| {
                                    view! {
                                        <a href=url.to_string() class="text-warning">
                                            {t!("open-the-inbox")}
                                        </a>
                                    }
                                })}
                        </p>
                    }
                })}
            {notices(visit)}
            <div class="mx-auto flex max-w-5xl flex-wrap items-center gap-x-1 px-4 py-2">
                <a
                    href="/"
                    class="mr-auto flex max-w-max grow basis-44 items-center gap-2 py-1.5 leading-tight font-semibold tracking-tight text-ink no-underline sm:text-lg"
                >
                    {logo(&visit.organisation)}
                    {visit.organisation.shown_name().to_owned()}
                    {is_console
                        .then(|| {
                            view! { <span class="badge hidden sm:inline-block">"Console"</span> }
                        })}
                </a>
                <div class="-mx-2.5 flex flex-wrap items-center sm:gap-1">
                    {language_switch(visit)}{account}
                </div>
            </div>
            {(!sections.is_empty())
                .then(|| {
                    view! {
                        <nav aria-label=t!("main") class="mx-auto max-w-5xl px-2 max-sm:text-sm">
                            <ul class="flex flex-wrap">
                                {sections.iter().map(tab).collect_view()}
                            </ul>
                            {pages
                                .map(|pages| {
                                    view! {
                                        <ul class="flex flex-wrap border-t border-line py-1 sm:gap-1 sm:py-2">
                                            {pages}
                                        </ul>
                                    }
                                })}
                        </nav>
                    }
                })}
        </header>
    }
}

fn serving_banner(visit: &Visit) -> Option<AnyView> {
    let name = visit.served.as_ref()?.display_name().to_owned();
    Some(
        view! {
            <aside
                aria-label=t!("for-whom-you-act")
                class="sticky top-0 z-10 bg-warning-soft text-warning print:hidden"
            >
                <p class="mx-auto flex max-w-5xl items-center justify-between gap-4 px-4 py-2">
                    <span>
                        {with_part(
                            t!("banner-acting-for", name = PART),
                            view! {
                                <strong>
                                    <bdi>{name}</bdi>
                                </strong>
                            },
                        )}
                    </span>
                    <a href=DESK class="shrink-0 py-1 font-medium text-warning">
                        {t!("finish")}
                    </a>
                </p>
            </aside>
        }
        .into_any(),
    )
}

fn revealed(visit: &Visit) -> Option<(String, String)> {
    match &visit.submission.as_ref()?.outcome {
        Outcome::Revealed { label, secret } => Some((label.clone(), secret.clone())),
        _ => None,
    }
}

fn secret_once((label, secret): (String, String)) -> impl IntoView {
    view! {
        <div role="status" class="callout callout-success grid justify-items-start gap-3">
            <p class="font-semibold">{label}</p>
            <code class="rounded-lg bg-surface px-3 py-2 whitespace-pre-line text-ink select-all">
                {secret.clone()}
            </code>
            {copy_button(secret)}
        </div>
    }
}

fn notices(visit: &Visit) -> AnyView {
    const NOTICE: &str = "bg-warning-soft px-4 py-1.5 text-center text-sm text-warning";
    let services = visit.services();
    let test = (!services.test_keys().is_empty())
        .then(|| view! { <p class=NOTICE>{t!("banner-test-mode")}</p> });
    let hold = (visit.role() == Some(Role::Admin) && services.is_on_hold()).then(|| {
        view! {
            <p class=NOTICE>
                "Payments and mail are on hold. "<a href="/console/hold" class="text-warning">
                    "See why"
                </a>
            </p>
        }
    });
    view! {
        {test}
        {hold}
    }
    .into_any()
}
