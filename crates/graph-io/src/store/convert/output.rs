//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use super::replace;
use crate::Error;
use crate::store::scratch::Scratch;

/// A file being written beside its destination. Dropping it leaves the destination as it was.
pub(crate) struct Output {
    pub(crate) file: File,
    /// The destination as the user gave it.
    pub(crate) name: String,
    pub(super) directory: PathBuf,
    destination: PathBuf,
    /// Absent where the system can keep a file nameless until it is complete.
    temporary: Option<TempPath>,
    keeps_old: bool,
    notes: Vec<String>,
}

impl Output {
    pub(crate) fn create(path: &Path) -> Result<Self, Error> {
        Self::try_create(path).map_err(|error| Error::io(path.display(), error))
    }

    /// A file that is only a step on the way, and is never committed.
    pub(super) fn interim(scratch: &Scratch) -> Result<Self, Error> {
        let (file, name, directory) = (scratch.file()?, scratch.name(), scratch.0.clone());
        let (destination, temporary, keeps_old, notes) = Default::default();
        Ok(Self { file, name, directory, destination, temporary, keeps_old, notes })
    }

    fn try_create(path: &Path) -> io::Result<Self> {
        let destination = replace::destination(path)?;
        let old = fs::metadata(&destination).ok();
        let directory = destination.parent().filter(|_| old.as_ref().is_none_or(|m| m.is_file()));
        let directory = directory.ok_or_else(|| io::Error::other("not a regular file"))?.to_owned();
        old.iter().try_for_each(|old| replace::require_writable(&destination, old))?;
        let (file, temporary) = match nameless::create(&directory) {
            Some(file) => (file, None),
            None => {
                let create = |path: &Path| File::create_new(path);
                let (file, path) = hidden().make_in(&directory, create)?.into_parts();
                (file, Some(path))
            }
        };
        let (name, mut notes) = (path.display().to_string(), Vec::new());
        if let Some(old) = old
            && !replace::inherit(&file, &old)?
        {
            notes.push(format!("{name} has a new owner or group: only root could keep the old"));
        }
        Ok(Self { file, name, directory, destination, temporary, keeps_old: false, notes })
    }

    /// Keeps the old file, which the user named `out`, if they may have meant it as an input.
    pub(super) fn sparing_fellows_of(self, input: &Path, out: &Path) -> Self {
        Self { keeps_old: replace::is_fellow(input, out), ..self }
    }

    pub(super) fn replaces(&self, file: &Path) -> bool {
        fs::canonicalize(file).is_ok_and(|file| file == self.destination)
    }

    /// Fails at once, rather than after filling the disk, if `bytes` cannot fit.
    pub(super) fn require_room(&self, bytes: u64) -> Result<(), Error> {
        match free_bytes(&self.file).filter(|&free| free < bytes) {
            None => Ok(()),
            Some(free) => {
                let message = format!(
                    "no space: the graph needs at least {} MB, and the disk has {} MB free",
                    bytes.div_ceil(1_000_000),
                    free / 1_000_000
                );
                Err(Error::io(&self.name, io::Error::new(io::ErrorKind::StorageFull, message)))
            }
        }
    }

    /// Makes the content durable, and only then gives it the destination's name. Returns notes.
    pub(crate) fn commit(self) -> Result<Vec<String>, Error> {
        let Self { file, name, directory, destination, temporary, keeps_old, mut notes } = self;
        let commit = || {
            file.sync_all()?;
            let temporary = match temporary {
                Some(path) => path,
                None => hidden()
                    .make_in(&directory, |path| nameless::link(&file, path))?
                    .into_temp_path(),
            };
            if keeps_old && let Some(aside) = replace::set_aside(&destination, &file)? {
                notes.push(format!(
                    "{name} was the output, but looked like a second input, so its old content \
                     is now in {}",
                    aside.display()
                ));
            }
            temporary.persist(&destination).map_err(|failure| failure.error)
        };
        commit().map_err(|error| Error::io(name, error))?;
        // Not every system can sync a directory, and the file is whole either way.
        let _ = File::open(&directory).and_then(|directory| directory.sync_all());
        Ok(notes)
    }
}

fn hidden() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".lca-").suffix(".part");
    builder
}

#[cfg(unix)]
fn free_bytes(file: &File) -> Option<u64> {
    // Some network and user-space file systems report no blocks at all.
    let disk = rustix::fs::fstatvfs(file).ok().filter(|disk| disk.f_blocks > 0)?;
    Some(disk.f_bfree.saturating_mul(disk.f_frsize))
}

#[cfg(not(unix))]
fn free_bytes(_: &File) -> Option<u64> {
    None
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, io};

    pub(super) fn create(directory: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = rustix::fs::open(directory, flags, Mode::from(0o666)).ok()?.into();
        Some(file).filter(|file| alias(file).exists())
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, alias(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn alias(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
