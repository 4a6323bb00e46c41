//! The `coverdesk` binary as a process of its own.

use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::NamedTempFile;

use super::{Client, Value};

/// With none of the settings that the machine's environment may hold.
pub fn coverdesk(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_coverdesk"));
    command
        .args(arguments)
        .env_clear()
        .envs(std::env::vars().filter(|(name, _)| ["PATH", "HOME"].contains(&name.as_str())));
    command
}

/// Where `scripts/setup` puts the Python packages.
pub fn python_packages() -> String {
    let cache = std::env::var("XDG_CACHE_HOME")
        .unwrap_or_else(|_| std::env::var("HOME").unwrap() + "/.cache");
    format!("{cache}/coverdesk/python")
}

/// Runs a command to its end, while the test's own server keeps answering.
pub async fn finish(mut command: Command, input: &'static str) -> Output {
    let run = move || {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap()
    };
    tokio::task::spawn_blocking(run).await.unwrap()
}

/// What a command that must succeed prints.
pub async fn output_of(arguments: &[&str]) -> String {
    let output = finish(coverdesk(arguments), "").await;
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// The error message of a command that must fail.
pub async fn failure_of(command: Command) -> String {
    let output = finish(command, "").await;
    assert!(!output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

pub async fn eventually<T>(what: &str, mut check: impl AsyncFnMut() -> Option<T>) -> T {
    let give_up_at = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(value) = check().await {
            return value;
        }
        assert!(Instant::now() < give_up_at, "gave up waiting for {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

/// Killed when dropped.
pub struct Process {
    child: Child,
    output: NamedTempFile,
}

impl Process {
    /// Waits for the line that holds `mark`, and gives a client for the address on it.
    async fn start(command: Command, mark: &str) -> (Self, Client) {
        let (process, line) = Self::until(command, mark).await;
        (
            process,
            Client::new(line[line.find("http://").unwrap()..].split(['"', '\n']).next().unwrap()),
        )
    }

    /// Waits for the line that holds `mark`, and gives it.
    pub async fn until(mut command: Command, mark: &str) -> (Self, String) {
        let output = NamedTempFile::new().unwrap();
        let log = || std::fs::File::options().append(true).open(output.path()).unwrap();
        let child = command.stdin(Stdio::null()).stdout(log()).stderr(log()).spawn().unwrap();
        let mut process = Self { child, output };
        let line = eventually("the server", async || {
            assert!(
                process.child.try_wait().unwrap().is_none(),
                "it stopped: {}",
                process.output()
            );
            let output = process.output();
            let line = output
                .split_inclusive('\n')
                .find(|line| line.contains(mark) && line.ends_with('\n'))?;
            Some(line.to_owned())
        })
        .await;
        (process, line)
    }

    pub async fn serve(settings: &[(&str, &str)]) -> (Self, Client) {
        let mut command = coverdesk(&["serve"]);
        if settings.iter().any(|(name, _)| *name == "DATABASE_URL") {
            command.env("COVERDESK_SECRET_KEY", super::SECRET_KEY);
        }
        command.env("COVERDESK_LISTEN", "127.0.0.1:0").envs(settings.iter().copied());
        Self::start(command, "listening").await
    }

    /// Also gives the contents of demo.json.
    pub async fn demo(
        data_dir: &Path,
        flags: &[&str],
        settings: &[(&str, &str)],
    ) -> (Self, Client, Value) {
        let mut command = coverdesk(&[
            "demo",
            "--listen",
            "127.0.0.1:0",
            "--data-dir",
            data_dir.to_str().unwrap(),
        ]);
        command.args(flags).envs(settings.iter().copied());
        let (process, client) = Self::start(command, "is running at").await;
        (
            process,
            client,
            serde_json::from_slice(&std::fs::read(data_dir.join("demo.json")).unwrap()).unwrap(),
        )
    }

    /// It must have been started with `COVERDESK_METRICS_LISTEN`.
    pub async fn metrics(&self) -> String {
        let log = self.output();
        let line: Value = serde_json::from_str(
            log.lines().find(|line| line.contains("serving metrics")).unwrap(),
        )
        .unwrap();
        Client::new(&super::text(line.get("address").unwrap_or(&line["fields"]["address"])))
            .get("/metrics")
            .await
            .text()
    }

    /// As Linux counts it.
    pub fn peak_memory(&self) -> String {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        Vec::from_iter(
            status.lines().find(|line| line.starts_with("VmHWM")).unwrap().split_whitespace(),
        )
        .join(" ")
    }

    pub fn output(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.output.path()).unwrap()).into_owned()
    }

    pub async fn stop_with(&mut self, signal: Signal) -> ExitStatus {
        kill(Pid::from_raw(self.child.id().cast_signed()), signal).unwrap();
        eventually("the process to end", async || self.child.try_wait().unwrap()).await
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
