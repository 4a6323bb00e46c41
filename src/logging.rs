use std::io::IsTerminal;

use anyhow::Context;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

/// One JSON object a line on standard error, or plain lines when that is a terminal.
pub fn start() -> anyhow::Result<()> {
    let levels = std::env::var("COVERDESK_LOG")
        .unwrap_or_else(|_| "warn,coverdesk=info,services=info".to_owned());
    // Alone, any other word would be read as a module's name, and silence everything else.
    let is_plain =
        levels.split(',').all(|part| part.contains('=') || part.parse::<LevelFilter>().is_ok());
    let levels: Targets = levels.parse().ok().filter(|_| is_plain).context(
        "COVERDESK_LOG must be a level, such as `info`, or pairs such as `warn,coverdesk=info`",
    )?;
    let levels = with_areas(levels);
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr);
    let lines = if std::io::stderr().is_terminal() {
        lines.compact().with_target(false).boxed()
    } else {
        lines.json().flatten_event(true).with_span_list(false).boxed()
    };
    // The filter is global. On the layer, it would drop the event that follows each of sqlx's `enabled!` checks.
    tracing_subscriber::registry().with(lines).with(levels).init();
    Ok(())
}

/// In the setting, `services` stands for all the crates with use cases. A level of a crate's own comes first.
fn with_areas(levels: Targets) -> Targets {
    let Some((_, level)) = levels.iter().find(|(target, _)| *target == "services") else {
        return levels;
    };
    let areas = ["platform", "accounts", "health", "studios"].map(|area| (area, level));
    Targets::new()
        .with_targets(areas)
        .with_targets(levels.clone())
        .with_default(levels.default_level().unwrap_or(LevelFilter::OFF))
}
