//! Empties the outbox's lanes side by side, so that a receiver that hangs holds up no other.

use std::collections::BTreeSet;
use std::time::Duration;

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use tokio::time::sleep;
use uuid::Uuid;

use super::delivery;
use crate::{Background, Platform, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(500);

/// Until `is_stopping`, and then while the tries under way finish.
pub(crate) async fn keep_sending(
    platform: &Platform,
    background: &Background,
    is_stopping: &(impl Fn() -> bool + Sync),
) {
    let empty = async |lane: Uuid| {
        while !is_stopping() && logged(delivery::send_due(platform, background, lane).await) {}
        lane
    };
    let (mut started, mut under_way) = (BTreeSet::new(), FuturesUnordered::new());
    while !is_stopping() {
        let mut next_look = std::pin::pin!(async {
            sleep(POLL_INTERVAL).await;
            logged(delivery::busy_lanes(platform).await)
        });
        let busy: Vec<Uuid> = loop {
            tokio::select! {
                busy = &mut next_look => break busy,
                Some(lane) = under_way.next() => {
                    started.remove(&lane);
                }
            }
        };
        under_way.extend(busy.into_iter().filter(|lane| started.insert(*lane)).map(&empty));
    }
    under_way.count().await;
}

/// Sends all that is due, and waits for what other servers are sending.
pub(crate) async fn catch_up(platform: &Platform, background: &Background) -> Result<()> {
    for lane in delivery::busy_lanes(platform).await? {
        while delivery::send_due(platform, background, lane).await? {}
    }
    while delivery::is_any_under_way(platform).await? {
        sleep(Duration::from_millis(10)).await;
    }
    Ok(())
}

fn logged<T: Default>(outcome: Result<T>) -> T {
    outcome
        .inspect_err(|error| tracing::warn!(%error, "the outbox could not be read"))
        .unwrap_or_default()
}
