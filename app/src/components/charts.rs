//! Charts, drawn on the server. Each has its figures in a table behind it.

use leptos::prelude::*;

use super::{Card, Disclosure, empty};

pub struct Bar {
    /// Short, for the axis.
    pub tick: String,
    pub label: String,
    pub value: f64,
    pub written: String,
}

const WIDTH: f64 = 420.0;

fn chart(
    title: &'static str,
    bars: &[Bar],
    height: f64,
    marks: AnyView,
    table: AnyView,
) -> AnyView {
    let summary = bars
        .iter()
        .map(|bar| format!("{}: {}", bar.label, bar.written))
        .collect::<Vec<String>>()
        .join("; ");
    if bars.iter().all(|bar| bar.value == 0.0) {
        return view! { <Card title>{empty("There is nothing to show yet.")}</Card> }.into_any();
    }
    view! {
        <Card title>
            <svg viewBox=format!("0 0 {WIDTH} {height}") role="img" aria-label=format!("{title}. {summary}") class="w-full text-[13px] max-sm:text-[15px]">{marks}</svg>
            <Disclosure summary="Show as a table">{table}</Disclosure>
        </Card>
    }
    .into_any()
}

fn largest(bars: &[Bar]) -> f64 {
    bars.iter().map(|bar| bar.value).fold(f64::MIN_POSITIVE, f64::max)
}

/// For values over time. The top line is the largest of them.
pub fn column_chart(title: &'static str, bars: &[Bar], table: AnyView) -> AnyView {
    const TOP: f64 = 24.0;
    const BASE: f64 = 164.0;
    let (step, scale) = (WIDTH / bars.len().max(1) as f64, (BASE - TOP) / largest(bars));
    let peak = bars
        .iter()
        .max_by(|left, right| left.value.total_cmp(&right.value))
        .map(|bar| bar.written.clone());
    let column = |(index, bar): (usize, &Bar)| {
        let (middle, height) = ((index as f64 + 0.5) * step, bar.value.max(0.0) * scale);
        view! {
            <rect x=format!("{:.1}", middle - step * 0.32) y=format!("{:.1}", BASE - height) width=format!("{:.1}", step * 0.64) height=format!("{height:.1}") rx="3" class="fill-accent" />
            <text x=format!("{middle:.1}") y=BASE + 18.0 text-anchor="middle" class="fill-muted">{bar.tick.clone()}</text>
        }
    };
    let marks = view! {
        <text x="0" y=TOP - 8.0 class="fill-muted">{peak}</text>
        {[TOP, (TOP + BASE) / 2.0, BASE].map(|y| view! { <line x1="0" x2=WIDTH y1=y y2=y class="stroke-line" /> })}
        {bars.iter().enumerate().map(column).collect_view()}
    };
    chart(title, bars, BASE + 24.0, marks.into_any(), table)
}

/// For the parts of a whole.
pub fn bar_chart(title: &'static str, bars: &[Bar], table: AnyView) -> AnyView {
    const ROW: f64 = 46.0;
    let scale = WIDTH / largest(bars);
    let row = |(index, bar): (usize, &Bar)| {
        let top = index as f64 * ROW;
        view! {
            <text x="0" y=top + 14.0 class="fill-ink">{bar.tick.chars().take(36).collect::<String>()}</text>
            <text x=WIDTH y=top + 14.0 text-anchor="end" class="fill-muted">{bar.written.clone()}</text>
            <rect x="0" y=top + 21.0 width=format!("{:.1}", bar.value * scale) height="14" rx="3" class="fill-accent" />
        }
    };
    chart(
        title,
        bars,
        bars.len() as f64 * ROW,
        bars.iter().enumerate().map(row).collect_view().into_any(),
        table,
    )
}
