//! PostgreSQL's own folder, and the user that runs it. PostgreSQL refuses to run as root.

use std::fs;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Context;
use nix::fcntl::OFlag;
use nix::sys::stat::Mode;
use nix::unistd::{Uid, User};
use tempfile::TempDir;

pub struct Home {
    path: PathBuf,
    inner_path: PathBuf,
    /// `Some` when Coverdesk runs as root.
    user: Option<User>,
    _handle: Option<OwnedFd>,
}

impl Home {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        fs::DirBuilder::new().recursive(true).mode(0o700).create(path)?;
        let mut home =
            Self { path: path.to_owned(), inner_path: path.to_owned(), user: None, _handle: None };
        if Uid::effective().is_root() {
            home.user = Some(user_for(path)?);
            home.hand_over(path)?;
            // That user may be unable to pass through the folders above, such as /root. An
            // inherited handle leads past them without opening them to anyone.
            if cfg!(target_os = "linux") {
                let handle =
                    nix::fcntl::open(path, OFlag::O_RDONLY | OFlag::O_DIRECTORY, Mode::empty())?;
                home.inner_path = format!("/proc/self/fd/{}", handle.as_raw_fd()).into();
                home._handle = Some(handle);
            }
        }
        Ok(home)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The folder's path for the programs that [`Self::command`] runs.
    pub fn inner_path(&self) -> &Path {
        &self.inner_path
    }

    pub fn temporary_folder(&self) -> anyhow::Result<TempDir> {
        let folder = tempfile::Builder::new()
            .prefix("coverdesk-")
            .permissions(fs::Permissions::from_mode(0o700))
            .tempdir_in("/tmp")?;
        self.hand_over(folder.path())?;
        Ok(folder)
    }

    fn hand_over(&self, path: &Path) -> std::io::Result<()> {
        self.user
            .as_ref()
            .map_or(Ok(()), |user| chown(path, Some(user.uid.as_raw()), Some(user.gid.as_raw())))
    }

    /// The program gets none of Coverdesk's environment, and is told to stop if the thread that starts it dies.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        // In a process group of its own, Ctrl-C does not reach it before requests have finished.
        command
            .env_clear()
            .env("LC_ALL", "C")
            .current_dir("/")
            .stdin(Stdio::null())
            .process_group(0);
        if let Some(user) = &self.user {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        #[cfg(target_os = "linux")]
        #[expect(
            unsafe_code,
            reason = "the hook makes one system call, which is safe between fork and exec"
        )]
        unsafe {
            command
                .pre_exec(|| Ok(nix::sys::prctl::set_pdeathsig(nix::sys::signal::Signal::SIGINT)?));
        }
        command
    }
}

/// A folder that another user's server made is left to that user, who could not use it after root.
fn user_for(path: &Path) -> anyhow::Result<User> {
    let owner = Uid::from_raw(fs::metadata(path)?.uid());
    let mut users =
        ["postgres", "nobody"].into_iter().filter_map(|name| User::from_name(name).ok()?);
    if owner.is_root() {
        let lacking =
            "as root, Coverdesk needs a user named postgres or nobody to run PostgreSQL as";
        return users.next().context(lacking);
    }
    users.find(|user| user.uid == owner).with_context(|| {
        let name =
            User::from_uid(owner).ok().flatten().map_or(format!("#{owner}"), |user| user.name);
        format!(
            "{} belongs to another user. Run this command with sudo -u '{name}'",
            path.display()
        )
    })
}
