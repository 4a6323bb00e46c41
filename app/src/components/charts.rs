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

fn chart(title: &str, bars: &[Bar], height: f64, marks: AnyView, table: AnyView) -> AnyView {
    let title = title.to_owned();
    let summary = bars
        .iter()
        .map(|bar| format!("{}: {}", bar.label, bar.written))
        .collect::<Vec<String>>()
        .join("; ");
    if bars.iter().all(|bar| bar.value == 0.0) {
        return view! { <Card title>{empty("There is nothing to show yet.")}</Card> }.into_any();
    }
    let label = format!("{title}. {summary}");
    view! {
        <Card title>
            <svg
                viewBox=format!("0 0 {WIDTH} {height}")
                role="img"
                aria-label=label
                class="w-full text-[13px] max-sm:text-[15px]"
            >
                {marks}
            </svg>
            <Disclosure summary="Show as a table">{table}</Disclosure>
        </Card>
    }
    .into_any()
}

/// What is measured, and how a value on its axis is written.
#[derive(Clone, Copy)]
pub struct Axis<'a> {
    pub label: &'a str,
    pub write: &'a dyn Fn(f64) -> String,
}

/// Round whole values, from zero to the largest bar or just past it.
fn ticks(bars: &[Bar], most_steps: f64) -> Vec<f64> {
    let largest = bars.iter().map(|bar| bar.value).fold(1.0, f64::max);
    let magnitude = 10_f64.powf((largest / most_steps).log10().floor()).max(1.0);
    let step = [1.0, 2.0, 5.0]
        .map(|round| round * magnitude)
        .into_iter()
        .find(|step| step * most_steps >= largest)
        .unwrap_or(10.0 * magnitude);
    (0..=(largest / step).ceil() as u32).map(|index| f64::from(index) * step).collect()
}

/// A tick of money needs no paise or cents.
fn tick_text(axis: Axis<'_>, value: f64) -> String {
    (axis.write)(value).trim_end_matches(".00").to_owned()
}

/// For values by month.
pub fn column_chart(title: &str, axis: Axis<'_>, bars: &[Bar], table: AnyView) -> AnyView {
    const TOP: f64 = 34.0;
    const BASE: f64 = 174.0;
    const LETTER_WIDTH: f64 = 10.0;
    let ticks = ticks(bars, 4.0);
    let highest = ticks.last().copied().unwrap_or(1.0);
    let left = tick_text(axis, highest).chars().count() as f64 * LETTER_WIDTH + 10.0;
    let (step, scale) = ((WIDTH - left) / bars.len().max(1) as f64, (BASE - TOP) / highest);
    let gridline = |value: &f64| {
        let y = (BASE - value * scale).round();
        view! {
            <line
                x1=left
                x2=WIDTH
                y1=y
                y2=y
                class=if *value == 0.0 { "stroke-edge" } else { "stroke-line" }
            />
            <text x=left - 6.0 y=y + 4.0 text-anchor="end" class="fill-muted">
                {tick_text(axis, *value)}
            </text>
        }
    };
    let column = |(index, bar): (usize, &Bar)| {
        let (middle, height) = (left + (index as f64 + 0.5) * step, bar.value.max(0.0) * scale);
        // Every other month, ending with the last, so that the names never touch.
        let name = ((bars.len() - index) % 2 == 1).then(|| bar.tick.clone());
        view! {
            <rect
                x=format!("{:.1}", middle - step * 0.32)
                y=format!("{:.1}", BASE - height)
                width=format!("{:.1}", step * 0.64)
                height=format!("{height:.1}")
                rx="2"
                class="fill-accent"
            />
            <text x=format!("{middle:.1}") y=BASE + 18.0 text-anchor="middle" class="fill-muted">
                {name}
            </text>
        }
    };
    let span = bars
        .first()
        .zip(bars.last())
        .map(|(first, last)| format!("{} to {}", first.label, last.label));
    let marks = view! {
        <text x="0" y="14" class="fill-muted">
            {axis.label.to_owned()}
        </text>
        {ticks.iter().map(gridline).collect_view()}
        {bars.iter().enumerate().map(column).collect_view()}
        <text x=(left + WIDTH) / 2.0 y=BASE + 38.0 text-anchor="middle" class="fill-muted">
            {span}
        </text>
    };
    chart(title, bars, BASE + 44.0, marks.into_any(), table)
}

/// For the parts of a whole.
pub fn bar_chart(title: &str, axis: Axis<'_>, bars: &[Bar], table: AnyView) -> AnyView {
    const ROW: f64 = 46.0;
    let ticks = ticks(bars, 3.0);
    let highest = ticks.last().copied().unwrap_or(1.0);
    let (scale, base) = (WIDTH / highest, bars.len() as f64 * ROW);
    let row = |(index, bar): (usize, &Bar)| {
        let top = index as f64 * ROW;
        view! {
            <text x="0" y=top + 14.0 class="fill-ink">
                {bar.tick.chars().take(36).collect::<String>()}
            </text>
            <text x=WIDTH y=top + 14.0 text-anchor="end" class="fill-muted">
                {bar.written.clone()}
            </text>
            <rect
                x="0"
                y=top + 21.0
                width=format!("{:.1}", bar.value * scale)
                height="14"
                rx="2"
                class="fill-accent"
            />
        }
    };
    let tick = |value: &f64| {
        let x = (value * scale).round().clamp(0.5, WIDTH - 0.5);
        let anchor = if *value == 0.0 {
            "start"
        } else if *value == highest {
            "end"
        } else {
            "middle"
        };
        view! {
            <line x1=x x2=x y1=base y2=base + 5.0 class="stroke-edge" />
            <text x=x y=base + 20.0 text-anchor=anchor class="fill-muted">
                {tick_text(axis, *value)}
            </text>
        }
    };
    let marks = view! {
        {bars.iter().enumerate().map(row).collect_view()}
        <line x1="0" x2=WIDTH y1=base y2=base class="stroke-edge" />
        {ticks.iter().map(tick).collect_view()}
        <text x=WIDTH / 2.0 y=base + 40.0 text-anchor="middle" class="fill-muted">
            {axis.label.to_owned()}
        </text>
    };
    chart(title, bars, base + 46.0, marks.into_any(), table)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_has_round_whole_ticks_that_hold_the_largest_bar() {
        let up_to = |value: f64| {
            ticks(
                &[Bar { tick: String::new(), label: String::new(), value, written: String::new() }],
                4.0,
            )
        };
        assert_eq!(up_to(2.0), [0.0, 1.0, 2.0]);
        assert_eq!(up_to(100.0), [0.0, 50.0, 100.0]);
        assert_eq!(up_to(14_200.0), [0.0, 5000.0, 10_000.0, 15_000.0]);
    }
}
