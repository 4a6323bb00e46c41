//! Sends the requests in a file to a server on this machine, and checks every answer.
//!
//! `bench PORT FILE SECONDS [hang-up]` prints the number sent, the rate a second and the 99th percentile
//! in milliseconds. With `hang-up`, every fourth request's client disconnects before its answer is whole.

mod exchange;

use std::cell::Cell;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use futures::TryStreamExt;
use futures::stream::FuturesUnordered;

use crate::exchange::{Connection, Exchange};

const CONNECTIONS: usize = 16;
const WARM_UP: Duration = Duration::from_secs(2);

struct Run {
    port: u16,
    exchanges: Vec<Exchange>,
    sent: Cell<usize>,
    counts_from: Instant,
    ends_at: Instant,
    hangs_up: bool,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [port, file, seconds, options @ ..] = arguments.as_slice() else {
        bail!("usage: bench PORT FILE SECONDS [hang-up]");
    };
    let lines = std::fs::read_to_string(file).with_context(|| format!("could not read {file}"))?;
    let exchanges =
        lines.lines().map(Exchange::parse).collect::<anyhow::Result<Vec<Exchange>>>()?;
    ensure!(!exchanges.is_empty(), "{file} has no requests");
    let (counts_from, length) = (Instant::now() + WARM_UP, Duration::from_secs(seconds.parse()?));
    let run = Run {
        port: port.parse()?,
        exchanges,
        sent: Cell::new(0),
        counts_from,
        ends_at: counts_from + length,
        hangs_up: options == ["hang-up"],
    };

    let clients: FuturesUnordered<_> = (0..CONNECTIONS).map(|_| run.client()).collect();
    let mut times: Vec<Duration> = clients.try_concat().await?;
    times.sort_unstable();
    let slow = times.get(times.len() * 99 / 100).context("nothing was answered")?;
    println!(
        "{} {:.0} {:.1}",
        run.sent.get(),
        times.len() as f64 / length.as_secs_f64(),
        slow.as_secs_f64() * 1000.0
    );
    Ok(())
}

impl Run {
    /// Gives the time of each answer that came after the warm-up.
    async fn client(&self) -> anyhow::Result<Vec<Duration>> {
        let (mut connection, mut times) = (Connection::open(self.port).await?, Vec::new());
        loop {
            let (number, started_at) = (self.sent.replace(self.sent.get() + 1), Instant::now());
            let exchange = &self.exchanges[number % self.exchanges.len()];
            if self.hangs_up && number.is_multiple_of(4) {
                connection.abandon(exchange, number.is_multiple_of(8)).await?;
                connection = Connection::open(self.port).await?;
                continue;
            }
            connection.complete(exchange).await?;
            let now = Instant::now();
            if now > self.ends_at {
                return Ok(times);
            }
            if now > self.counts_from {
                times.push(now - started_at);
            }
        }
    }
}
