//! Counts the SQL statements that a test's server runs. A test and its server share one thread.

use std::cell::Cell;
use std::sync::Once;

use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::TestWriter;
use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::prelude::*;

thread_local! {
    static STATEMENTS: Cell<usize> = const { Cell::new(0) };
}

struct Counter;

impl<S: Subscriber> Layer<S> for Counter {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        if event.metadata().target() == "sqlx::query" {
            STATEMENTS.set(STATEMENTS.get() + 1);
        }
    }
}

pub fn start() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let warnings = tracing_subscriber::fmt::layer()
            .with_writer(TestWriter::new().with_max_level(Level::WARN));
        let levels =
            Targets::new().with_default(Level::WARN).with_target("sqlx::query", Level::DEBUG);
        tracing_subscriber::registry().with(Counter).with(warnings).with(levels).init();
    });
}

pub async fn statements_during(work: impl Future) -> usize {
    let before = STATEMENTS.get();
    work.await;
    STATEMENTS.get() - before
}
