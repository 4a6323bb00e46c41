use domain::money::Money;
use language::t;
use leptos::prelude::*;

use crate::web::DrawnFields;

/// The page's title, with its main action as children.
#[component]
pub fn Heading(
    #[prop(into)] title: String,
    #[prop(optional, into)] lead: Option<String>,
    /// The address and the words of a link back.
    #[prop(optional)]
    back: Option<(String, &'static str)>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    view! {
        <div>
            {back
                .map(|(href, words)| {
                    view! {
                        <a href=href class="mb-2 inline-block py-1 text-sm">
                            <span aria-hidden="true">"← "</span>
                            {words}
                        </a>
                    }
                })} <div class="flex flex-wrap items-center justify-between gap-3">
                <h1>{title}</h1>
                {children.map(|children| children())}
            </div>
            {lead
                .map(|lead| {
                    view! { <p class="mt-1.5 max-w-2xl whitespace-pre-line text-muted">{lead}</p> }
                })}
        </div>
    }
}

#[component]
pub fn Card(
    #[prop(into)] title: String,
    /// The address of a Change link.
    #[prop(default = None)]
    change: Option<String>,
    children: Children,
) -> impl IntoView {
    let change = change.map(|href| {
        view! {
            <a href=href class="py-1" aria-label=t!("change-what", what = title.to_lowercase())>
                {t!("change")}
            </a>
        }
    });
    view! {
        <section class="card grid content-start gap-4">
            <div class="flex items-baseline justify-between gap-4">
                <h2>{title}</h2>
                {change}
            </div>
            {children()}
        </section>
    }
}

/// Labelled values. Those with no value are left out.
pub fn facts<const N: usize>(rows: [(&'static str, Option<String>); N]) -> impl IntoView {
    let row = |(label, value): (&'static str, Option<String>)| {
        Some(view! {
            <div>
                <dt>{label}</dt>
                <dd>
                    <bdi>{value?}</bdi>
                </dd>
            </div>
        })
    };
    view! { <dl class="facts">{rows.into_iter().filter_map(row).collect_view()}</dl> }
}

/// Amounts, each with what it is for, and the one that matters most below them.
pub fn sums<Lines: IntoIterator<Item = (String, String)>>(
    lines: Lines,
    main: (String, String),
) -> impl IntoView + use<Lines> {
    let line = |(label, amount): (String, String), class: &'static str| {
        view! {
            <div class=class>
                <dt>{label}</dt>
                <dd class="shrink-0">{amount}</dd>
            </div>
        }
    };
    let lines =
        lines.into_iter().map(|pair| line(pair, "flex justify-between gap-4")).collect_view();
    view! {
        <dl class="grid gap-2">
            {lines}
            {line(
                main,
                "flex justify-between gap-4 border-t border-edge pt-2 text-lg font-semibold",
            )}
        </dl>
    }
}

/// A row of headline figures, each a label and a value.
pub fn figures<const N: usize>(figures: [(String, String); N]) -> impl IntoView {
    let figure = |(label, value): (String, String)| {
        view! {
            <div>
                <dt class="hint">{label}</dt>
                <dd class="text-xl font-semibold">{value}</dd>
            </div>
        }
    };
    view! {
        <dl class="grid grid-cols-2 gap-4 pb-2 md:auto-cols-fr md:grid-flow-col md:grid-cols-none">
            {figures.map(figure)}
        </dl>
    }
}

#[derive(Clone, Copy)]
pub enum Tone {
    Good,
    Waiting,
    Bad,
    Neutral,
}

pub fn badge(tone: Tone, words: &str) -> impl IntoView + use<> {
    let class = match tone {
        Tone::Good => "badge bg-success-soft text-success",
        Tone::Waiting => "badge bg-warning-soft text-warning",
        Tone::Bad => "badge bg-danger-soft text-danger",
        Tone::Neutral => "badge",
    };
    view! { <span class=class>{words}</span> }
}

/// Keeps a rare or drastic action one step away. It is open if its form has come back.
#[component]
pub fn Disclosure(
    #[prop(into)] summary: String,
    #[prop(optional)] open: bool,
    children: Children,
) -> impl IntoView {
    let has_returned_form = || with_context(DrawnFields::has_returned_form) == Some(true);
    let (was_drawn, content) = (has_returned_form(), children());
    let open = open || (has_returned_form() && !was_drawn);
    view! {
        <details class="disclosure" open=open>
            <summary>{summary}</summary>
            <div class="grid gap-4 pt-3">{content}</div>
        </details>
    }
}

pub fn link(href: String, words: impl Into<String>) -> AnyView {
    view! {
        <a href=href class="font-medium">
            <bdi>{words.into()}</bdi>
        </a>
    }
    .into_any()
}

/// The argument of a message that marks where [`with_part`] puts a link or a figure.
pub const PART: &str = "\u{FFFC}";

pub fn around_part(sentence: &str) -> (String, String) {
    let (before, after) = sentence.split_once(PART).unwrap_or((sentence, ""));
    (before.to_owned(), after.to_owned())
}

pub fn with_part(sentence: String, part: impl IntoView + 'static) -> AnyView {
    let (before, after) = around_part(&sentence);
    let text = |words: String| (!words.is_empty()).then_some(words);
    (text(before), part, text(after)).into_any()
}

/// A year’s premium, with the figure set large.
pub fn yearly(paise: Money) -> AnyView {
    with_part(t!("amount-a-year", amount = PART), large(paise))
}

pub fn large(paise: Money) -> impl IntoView {
    view! { <span class="text-3xl font-semibold tracking-tight">{domain::money::rupees(paise)}</span> }
}

pub fn stat(href: String, label: &'static str, count: i64) -> impl IntoView {
    let count = if count > domain::paging::EXACT_TOTAL_LIMIT {
        "10,000+".to_owned()
    } else {
        domain::text::grouped(count)
    };
    view! {
        <li class="grid">
            <a href=href class="stat">
                <strong>{count}</strong>
                {label}
            </a>
        </li>
    }
}
