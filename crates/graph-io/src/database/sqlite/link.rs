//! One read-only connection, which leaves nothing behind that could hinder the database's owner.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::driver::{Connection, Driver};
use super::files::{self, Log, Stamp};
use super::sql::{self, BUSY, Fault, IO_ERROR};
use crate::Error;
use crate::database::listing::Listing;

/// A connection, and what it knows of the version of the data that it last saw.
pub(super) struct Link {
    pub(super) db: Box<dyn Connection>,
    pub(super) listing: Option<Arc<Listing>>,
    /// Whether each key column holds any text, once that has been asked.
    pub(super) has_text: [Option<bool>; 2],
    /// With no symbolic links, as SQLite names the log.
    file: PathBuf,
    stamp: Stamp,
    manner: Manner,
    version: i64,
    is_mapped: bool,
}

/// SQLite makes a log for any reader of a WAL database, and a reader never removes it. A guest is
/// a process that cannot make one, or whose log the owner could not write.
enum Manner {
    /// Ours is as good as the owner's, or we hold the owner's open.
    Plain,
    /// A guest, in a database with a rollback journal. Any write may turn that into a log.
    Journaled,
    /// A guest, in a WAL database that has no log. The file is read as immutable. The lock keeps a
    /// writer from moving its log into the file when it closes.
    AtRest { _lock: Box<dyn Connection> },
}

impl Link {
    /// Connects, and begins a transaction.
    pub(super) fn open(driver: &dyn Driver, path: &Path) -> Result<Self, Fault> {
        let failed = |error| Error::io(path.display(), error);
        let file = path.canonicalize().map_err(failed)?;
        let uri = files::uri(&file, "ro");
        let is_guest = !files::may_make_log(&file);
        let lock = if is_guest { lock_if_wal(driver, &uri)? } else { None };
        let stamp = Stamp::of(&file).map_err(failed)?;
        // The lock on a shared log is needed until the first read has joined it.
        let (manner, uri, _lock) = match (lock, Log::of(&file)) {
            (None, _) if is_guest => (Manner::Journaled, uri, None),
            (lock @ None, _) | (lock, Log::Shared) => (Manner::Plain, uri, lock),
            (Some(_lock), Log::Empty) => (Manner::AtRest { _lock }, uri + "&immutable=1", None),
            (Some(_), Log::Unindexed) => {
                return Err(Fault::Content(
                    "the database has a -wal file but no -shm file, which only its owner can \
                     make; open it once as its owner, in a folder that can be written"
                        .into(),
                ));
            }
        };
        let db = driver.connect(&uri)?;
        let link = Self {
            db,
            listing: None,
            has_text: [None; 2],
            file,
            stamp,
            manner,
            version: 0,
            is_mapped: false,
        }
        .begin()?;
        if !Stamp::of(path).is_ok_and(|now| now.is_same_file(stamp)) {
            return Err(Fault::Sql(BUSY, "the database is being replaced".into()));
        }
        Ok(link)
    }

    /// Whether a new connection to `path` would see what this one sees.
    pub(super) fn is_current(&mut self, path: &Path) -> bool {
        let Ok(now) = Stamp::of(path) else { return false };
        let then = std::mem::replace(&mut self.stamp, now);
        match self.manner {
            // A file that was cut behind SQLite's back must not be read through its old mapping.
            Manner::Plain => now.is_same_file(then) && !(self.is_mapped && now.is_shorter(then)),
            Manner::Journaled => now == then,
            Manner::AtRest { .. } => now == then && Log::of(&self.file) == Log::Empty,
        }
    }

    /// Lets SQLite map the file, which saves copying a page for each look-up. Few reads gain
    /// nothing, and a scan would count all of the file as this process's memory.
    pub(super) fn expect_many_lookups(&mut self) -> Result<(), Fault> {
        if !std::mem::replace(&mut self.is_mapped, true) {
            // SQLite lowers this to its own limit.
            sql::execute(&*self.db, "PRAGMA mmap_size = 1099511627776")?;
        }
        Ok(())
    }

    /// Fails if what has been read may come from two states of the data.
    pub(super) fn confirm(&self) -> Result<(), Fault> {
        let is_torn = |now: Stamp| now.is_same_file(self.stamp) && now != self.stamp;
        if matches!(self.manner, Manner::AtRest { .. }) && Stamp::of(&self.file).is_ok_and(is_torn)
        {
            let torn = "a writer opened and checkpointed the database during the read; ask again";
            return Err(Fault::Content(torn.into()));
        }
        Ok(())
    }

    pub(super) fn begin(mut self) -> Result<Self, Fault> {
        sql::execute(&*self.db, "BEGIN")?;
        // It is the first read, not BEGIN, that fixes what a transaction sees.
        let read = sql::collect(&*self.db, "PRAGMA data_version", &[], |it| sql::integer(it, 0))?;
        let version = read.first().copied().unwrap_or_default();
        if std::mem::replace(&mut self.version, version) != version {
            (self.listing, self.has_text) = Default::default();
        }
        Ok(self)
    }

    pub(super) fn end(self) -> Result<Self, Fault> {
        sql::execute(&*self.db, "COMMIT").map(|()| self)
    }
}

/// If the database is in WAL mode, a connection that holds its shared lock and has made no file.
///
/// In exclusive mode SQLite asks for the write lock before it opens a log. A read-only descriptor
/// cannot have that, and in this mode the shared lock is never given back.
fn lock_if_wal(driver: &dyn Driver, uri: &str) -> Result<Option<Box<dyn Connection>>, Fault> {
    let db = driver.connect(uri)?;
    sql::execute(&*db, "PRAGMA locking_mode = EXCLUSIVE")?;
    match sql::execute(&*db, "PRAGMA data_version") {
        Ok(()) => Ok(None),
        Err(Fault::Sql(IO_ERROR, _)) => Ok(Some(db)),
        Err(fault) => Err(fault),
    }
}
