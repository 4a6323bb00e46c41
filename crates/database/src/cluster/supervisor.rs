//! Keeps the `postgres` process running for exactly as long as Coverdesk is.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::ensure;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::home::Home;

const CHECK_INTERVAL: Duration = Duration::from_millis(200);
/// The first start is tried this often: the processes of a killed PostgreSQL take a moment to leave.
const FIRST_START_TRIES: u32 = 15;
/// A process that has run this long started properly, and is restarted without limit.
const SETTLED: Duration = Duration::from_secs(1);
/// To PostgreSQL this means: end the sessions, write a checkpoint and stop.
const FAST_SHUTDOWN: Signal = Signal::SIGINT;

pub struct Supervisor {
    stop: mpsc::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Supervisor {
    pub fn start(command: Command, home: Home) -> Self {
        let (stop, stop_asked) = mpsc::channel();
        let thread = thread::spawn(move || {
            supervise(command, &stop_asked);
            drop(home);
        });
        Self { stop, thread: Some(thread) }
    }

    pub fn has_given_up(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn supervise(mut command: Command, stop_asked: &mpsc::Receiver<()>) {
    let mut tries_left = FIRST_START_TRIES;
    while tries_left > 0 {
        let Ok(mut child) = command
            .spawn()
            .inspect_err(|error| tracing::error!(%error, "PostgreSQL could not be run"))
        else {
            return;
        };
        let started_at = Instant::now();
        while matches!(child.try_wait(), Ok(None)) {
            if stop_asked.recv_timeout(CHECK_INTERVAL) != Err(RecvTimeoutError::Timeout) {
                let _ = kill(Pid::from_raw(child.id().cast_signed()), FAST_SHUTDOWN);
                let _ = child.wait();
                return;
            }
        }
        tries_left = if started_at.elapsed() > SETTLED { u32::MAX } else { tries_left - 1 };
        tracing::warn!("the private PostgreSQL has stopped, and is being started again");
    }
}

/// Waits for the PostgreSQL of a killed Coverdesk to go, and clears what it left behind.
pub async fn stop_leftover(cluster: &Path) -> anyhow::Result<()> {
    let pid_file = cluster.join("postmaster.pid");
    let Some(pid) = fs::read_to_string(&pid_file)
        .ok()
        .and_then(|text| text.lines().next()?.parse::<i32>().ok())
        .filter(|pid| *pid > 1)
    else {
        return Ok(());
    };
    if is_postgres_of(pid, cluster) {
        let _ = kill(Pid::from_raw(pid), FAST_SHUTDOWN);
    }
    let give_up_at = Instant::now() + Duration::from_secs(60);
    while is_postgres_of(pid, cluster) {
        ensure!(
            Instant::now() < give_up_at,
            "the PostgreSQL of an earlier run (process {pid}) does not stop"
        );
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
    let _ = fs::remove_file(pid_file);
    Ok(())
}

/// The number in the file may by now belong to another process, which must be left alone.
fn is_postgres_of(pid: i32, cluster: &Path) -> bool {
    if cfg!(target_os = "linux") {
        return match fs::read_link(format!("/proc/{pid}/cwd")) {
            Ok(folder) => folder == cluster,
            // Root in a container may not look into another user's process. A dead one has no command line.
            Err(_) => fs::read_to_string(format!("/proc/{pid}/cmdline"))
                .is_ok_and(|line| line.contains("postgres\0-D\0/proc/self/fd/")),
        };
    }
    let listing = Command::new("ps").args(["-o", "command=", "-p", &pid.to_string()]).output();
    listing.is_ok_and(|listing| {
        String::from_utf8_lossy(&listing.stdout).contains(&*cluster.to_string_lossy())
    })
}
