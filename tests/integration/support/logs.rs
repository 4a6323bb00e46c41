//! Counts the SQL statements that a test's server runs. A test and its server share one thread.

use std::cell::Cell;
use std::sync::Once;

use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::TestWriter;
use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

thread_local! {
    static STATEMENTS: Cell<usize> = const { Cell::new(0) };
    static REFRESHES: Cell<usize> = const { Cell::new(0) };
}

struct Counter;

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Counter {
    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        if event.metadata().target() == "sqlx::query" {
            // The time decides which request refreshes the organisation, so that has its own count.
            let is_refresh =
                context.event_span(event).is_some_and(|span| span.name() == "refresh_organisation");
            let count = if is_refresh { &REFRESHES } else { &STATEMENTS };
            count.set(count.get() + 1);
        }
    }
}

pub fn start() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let warnings = tracing_subscriber::fmt::layer()
            .with_writer(TestWriter::new().with_max_level(Level::WARN));
        let levels = Targets::new()
            .with_default(Level::WARN)
            .with_target("sqlx::query", Level::DEBUG)
            .with_target("platform::organisation", Level::DEBUG);
        tracing_subscriber::registry().with(Counter).with(warnings).with(levels).init();
    });
}

pub async fn statements_during(work: impl Future) -> usize {
    let before = STATEMENTS.get();
    work.await;
    STATEMENTS.get() - before
}

pub async fn refreshes_during(work: impl Future) -> usize {
    let before = REFRESHES.get();
    work.await;
    REFRESHES.get() - before
}
