//! What the file system says of a database. None of its files is opened here: closing one would
//! drop every lock that this process holds on it.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};

/// Which file a path named at some moment, and how that file was.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FileState {
    /// Its device and inode.
    identity: (u64, u64),
    bytes: u64,
    modified: Option<SystemTime>,
}

impl FileState {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let file = fs::metadata(path)?;
        Ok(Self { identity: identity(&file), bytes: file.len(), modified: file.modified().ok() })
    }

    pub(super) fn is_same_file(self, other: Self) -> bool {
        self.identity == other.identity
    }

    pub(super) fn is_shorter(self, other: Self) -> bool {
        self.bytes < other.bytes
    }
}

/// The `-wal` and `-shm` files beside a database in WAL mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Log {
    /// All that was committed is in the database itself.
    Empty,
    /// Both are there, for readers to join.
    Shared,
    /// There may be commits in `-wal`, and there is no `-shm` to find them by.
    Unindexed,
}

impl Log {
    pub(super) fn of(database: &Path) -> Self {
        match fs::metadata(beside(database, "-wal")) {
            Ok(_) if beside(database, "-shm").exists() => Self::Shared,
            Ok(log) if log.len() > 0 => Self::Unindexed,
            _ => Self::Empty,
        }
    }
}

fn beside(database: &Path, suffix: &str) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// `mode` is `ro` or `rw`.
pub(super) fn uri(path: &Path, mode: &str) -> String {
    let path = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    format!("file:{}?mode={mode}", path.to_string().replace("%2F", "/").replace("%2E", "."))
}

/// Whether this process can make `-wal` and `-shm` files that the database's owner can write.
/// They get the database's permissions, and from root also its owner.
#[cfg(unix)]
pub(super) fn may_make_log(database: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    use rustix::fs::{Access, access};

    const OWNER_MAY_WRITE: u32 = 0o200;
    let user = rustix::process::geteuid();
    let is_ours = |file: Metadata| {
        (user.is_root() || user.as_raw() == file.uid()) && file.mode() & OWNER_MAY_WRITE != 0
    };
    fs::metadata(database).is_ok_and(is_ours)
        && database.parent().is_some_and(|folder| access(folder, Access::WRITE_OK).is_ok())
}

#[cfg(not(unix))]
pub(super) fn may_make_log(_: &Path) -> bool {
    true
}

#[cfg(unix)]
fn identity(file: &Metadata) -> (u64, u64) {
    use std::os::unix::fs::MetadataExt;
    (file.dev(), file.ino())
}

/// Elsewhere an open database cannot be replaced.
#[cfg(not(unix))]
fn identity(_: &Metadata) -> (u64, u64) {
    (0, 0)
}
