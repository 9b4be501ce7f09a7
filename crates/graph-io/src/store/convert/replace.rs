//! What becomes of the file that an output replaces.

use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader, Seek};
use std::path::{Path, PathBuf};

/// The file that writing to `path` would write, as a shell finds it: through symbolic links, also
/// one whose target is not there yet.
pub(crate) fn destination(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    loop {
        match fs::canonicalize(&path) {
            // A circle of links is another error, so this ends.
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            found => return found,
        }
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
}

/// A rename asks only for the folder's permission, so the file's own is tested here.
pub(super) fn require_writable(path: &Path, old: &Metadata) -> io::Result<()> {
    if old.permissions().readonly() {
        let advice = "the file is read-only; remove it first, or choose another name";
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, advice));
    }
    #[cfg(unix)]
    rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?;
    #[cfg(not(unix))]
    let _ = path;
    Ok(())
}

/// Gives `new` the owner, group and permissions of `old`. Returns whether the system allowed it all.
pub(super) fn inherit(new: &File, old: &Metadata) -> io::Result<bool> {
    #[cfg(unix)]
    let is_same = {
        use std::os::unix::fs::{MetadataExt, fchown};
        // A member of the group may set that, where only root may set the owner.
        let _ = (fchown(new, None, Some(old.gid())), fchown(new, Some(old.uid()), None));
        let now = new.metadata()?;
        (now.uid(), now.gid()) == (old.uid(), old.gid())
    };
    #[cfg(not(unix))]
    let is_same = true;
    new.set_permissions(old.permissions())?;
    Ok(is_same)
}

/// Whether `out` may be a second input that a shell's `*` put in the output's place: it has the
/// folder and the extension of `input`, or lies in `input`.
pub(super) fn is_fellow(input: &Path, out: &Path) -> bool {
    let folder = |path: &Path| fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok();
    let extension = |path: &Path| path.extension().map(|end| end.to_ascii_lowercase());
    let Ok(real) = fs::canonicalize(input) else { return false };
    if real.is_dir() {
        return folder(out).is_some_and(|folder| folder.starts_with(real));
    }
    extension(input) == extension(out)
        && [folder(input), folder(&real)].contains(&folder(out))
        && fs::canonicalize(out).is_ok_and(|out| out != real)
}

/// Gives the file at `path` an unused name beside it, unless it is empty or the same as `new`.
pub(super) fn set_aside(path: &Path, new: &File) -> io::Result<Option<PathBuf>> {
    if fs::metadata(path).is_ok_and(|old| old.len() == 0) || !path.exists() {
        return Ok(None);
    }
    // What cannot be compared is kept.
    if File::open(path).and_then(|old| is_equal(&old, new)).unwrap_or(false) {
        return Ok(None);
    }
    let name = |count: u64| match count {
        1 => path.with_added_extension("old"),
        _ => path.with_added_extension(format!("old{count}")),
    };
    for aside in (1..).map(name).filter(|name| fs::symlink_metadata(name).is_err()) {
        // A link never replaces a file, and leaves the old name in place until the new is ready.
        match fs::hard_link(path, &aside) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
            Err(_) => fs::rename(path, &aside)?,
            Ok(()) => {}
        }
        return Ok(Some(aside));
    }
    unreachable!("no folder holds 2^64 files")
}

fn is_equal(old: &File, mut new: &File) -> io::Result<bool> {
    if old.metadata()?.len() != new.metadata()?.len() {
        return Ok(false);
    }
    new.rewind()?;
    let [mut old, mut new] = [old, new].map(|file| BufReader::with_capacity(1 << 16, file));
    loop {
        let (left, right) = (old.fill_buf()?, new.fill_buf()?);
        let count = left.len().min(right.len());
        if count == 0 || left[..count] != right[..count] {
            return Ok(left.is_empty() && right.is_empty());
        }
        old.consume(count);
        new.consume(count);
    }
}
