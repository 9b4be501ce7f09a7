//! One read-only connection, which leaves nothing behind that could hinder the database's owner.
//!
//! A database in WAL mode has a *log*, in two files beside it. SQLite makes them for any reader, and a
//! reader never removes them. If they belonged to another user, the owner could no longer write. So a
//! *guest*, a process that cannot make them as the owner would, must read without making them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::driver::{Connection, Driver};
use super::files::{self, FileState, Log};
use super::sql::{self, BUSY, Fault, IO_ERROR};
use crate::Error;
use crate::database::listing::Listing;

/// As much of the file as may be mapped. SQLite lowers this to its own limit.
const MAPPED_BYTES: u64 = 1 << 40;

/// A connection, and what it knows of the version of the data that it last saw.
pub(super) struct Reader {
    pub(super) db: Box<dyn Connection>,
    pub(super) listing: Option<Arc<Listing>>,
    /// Whether the column of each end holds any text, once that has been asked.
    pub(super) has_text: [Option<bool>; 2],
    /// With no symbolic links, as SQLite names the log.
    file: PathBuf,
    file_state: FileState,
    access: Access,
    /// SQLite's count of the commits of other connections.
    data_version: i64,
    is_mapped: bool,
}

enum Access {
    /// SQLite's usual way. We are no guest, or we have joined the owner's log.
    Usual,
    /// As a guest, in a database with a rollback journal. Any write may switch it to WAL mode.
    GuestWithJournal,
    /// As a guest, in a WAL database that has no log now. The file is read as immutable. The lock
    /// keeps a writer from moving its log into the file when it closes.
    GuestWithoutLog { _lock: Box<dyn Connection> },
}

impl Reader {
    /// Connects, and begins a transaction.
    pub(super) fn open(driver: &dyn Driver, path: &Path) -> Result<Self, Fault> {
        let failed = |error| Error::io(path.display(), error);
        let file = path.canonicalize().map_err(failed)?;
        let mut uri = files::uri(&file, "ro");
        let is_guest = !files::may_make_log(&file);
        let lock = if is_guest { lock_if_wal(driver, &uri)? } else { None };
        let file_state = FileState::of(&file).map_err(failed)?;

        // This keeps the owner's log in place until our first read has joined it.
        let _lock_on_log;
        let access = match (lock, Log::of(&file)) {
            (None, _) if is_guest => Access::GuestWithJournal,
            (None, _) => Access::Usual,
            (Some(lock), Log::Shared) => {
                _lock_on_log = lock;
                Access::Usual
            }
            (Some(lock), Log::Empty) => {
                uri += "&immutable=1";
                Access::GuestWithoutLog { _lock: lock }
            }
            (Some(_), Log::Unindexed) => {
                return Err(Fault::Content(
                    "the database has a -wal file but no -shm file, which only its owner can \
                     make; open it once as its owner, in a folder that can be written"
                        .into(),
                ));
            }
        };
        let reader = Self {
            db: driver.connect(&uri)?,
            listing: None,
            has_text: [None; 2],
            file,
            file_state,
            access,
            data_version: 0,
            is_mapped: false,
        };
        let reader = reader.begin()?;
        if !FileState::of(path).is_ok_and(|now| now.is_same_file(file_state)) {
            return Err(Fault::Sql(BUSY, "the database is being replaced".into()));
        }
        Ok(reader)
    }

    /// Whether a new connection to `path` would see what this one sees.
    pub(super) fn is_current(&mut self, path: &Path) -> bool {
        let Ok(now) = FileState::of(path) else { return false };
        let before = std::mem::replace(&mut self.file_state, now);
        match self.access {
            // A file that was cut behind SQLite's back must not be read through its old mapping.
            Access::Usual => {
                now.is_same_file(before) && !(self.is_mapped && now.is_shorter(before))
            }
            Access::GuestWithJournal => now == before,
            Access::GuestWithoutLog { .. } => now == before && Log::of(&self.file) == Log::Empty,
        }
    }

    /// Lets SQLite map the file, which saves copying a page for each look-up. Few reads gain
    /// nothing, and a scan would count all of the file as this process's memory.
    pub(super) fn expect_many_lookups(&mut self) -> Result<(), Fault> {
        if !self.is_mapped {
            self.is_mapped = true;
            sql::execute(&*self.db, &format!("PRAGMA mmap_size = {MAPPED_BYTES}"))?;
        }
        Ok(())
    }

    /// Fails if what has been read may come from two states of the data. That can only happen when
    /// the file is read as immutable, and has changed all the same.
    pub(super) fn check_consistent(&self) -> Result<(), Fault> {
        let has_changed =
            |now: FileState| now.is_same_file(self.file_state) && now != self.file_state;
        if matches!(self.access, Access::GuestWithoutLog { .. })
            && FileState::of(&self.file).is_ok_and(has_changed)
        {
            let fault = "a writer opened and checkpointed the database during the read; ask again";
            return Err(Fault::Content(fault.into()));
        }
        Ok(())
    }

    pub(super) fn begin(mut self) -> Result<Self, Fault> {
        sql::execute(&*self.db, "BEGIN")?;
        // It is the first read, not BEGIN, that fixes what a transaction sees.
        let rows = sql::collect(&*self.db, "PRAGMA data_version", &[], |row| sql::integer(row, 0))?;
        let data_version = rows.first().copied().unwrap_or_default();
        if data_version != self.data_version {
            self.data_version = data_version;
            self.listing = None;
            self.has_text = [None; 2];
        }
        Ok(self)
    }

    pub(super) fn end(self) -> Result<Self, Fault> {
        sql::execute(&*self.db, "COMMIT")?;
        Ok(self)
    }
}

/// If the database is in WAL mode, a connection that holds its shared lock and has made no file.
///
/// In exclusive mode SQLite asks for the write lock before it opens a log. A read-only descriptor
/// cannot have that, so the read fails. And in this mode the shared lock is never given back.
fn lock_if_wal(driver: &dyn Driver, uri: &str) -> Result<Option<Box<dyn Connection>>, Fault> {
    let db = driver.connect(uri)?;
    sql::execute(&*db, "PRAGMA locking_mode = EXCLUSIVE")?;
    match sql::execute(&*db, "PRAGMA data_version") {
        Ok(()) => Ok(None),
        Err(Fault::Sql(IO_ERROR, _)) => Ok(Some(db)),
        Err(fault) => Err(fault),
    }
}
