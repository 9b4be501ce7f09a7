//! Delta, Iceberg and Hudi tables. Their folders keep the files of earlier versions, so reading
//! every file would bring deleted rows back.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Error;

const DELTA_LOG: &str = "_delta_log";
const EXPORT: &str = "export its current rows to plain Parquet, or pass them as a data frame";

/// The current files in `folder` if it is a Delta table, or `None` if it is an ordinary folder.
/// With `may_be_inside`, it may also be a subfolder of such a table.
pub(super) fn current_files(
    folder: &Path,
    may_be_inside: bool,
) -> Result<Option<Vec<PathBuf>>, Error> {
    let unsupported =
        |format| Error::Unsupported { file: folder.display().to_string(), format, advice: EXPORT };
    let absolute = folder.canonicalize().map_err(|error| Error::io(folder.display(), error))?;
    for root in absolute.ancestors().take(if may_be_inside { usize::MAX } else { 1 }) {
        let within = absolute.strip_prefix(root).unwrap_or(Path::new(""));
        if root.join(".hoodie").is_dir() {
            return Err(unsupported("a Hudi table"));
        }
        if (root == absolute || within.starts_with("data")) && is_iceberg(root) {
            return Err(unsupported("an Iceberg table"));
        }
        if root.join(DELTA_LOG).is_dir() {
            let files = delta::current_files(&root.join(DELTA_LOG))?.map_err(unsupported)?;
            let inside = files.iter().filter_map(|file| file.strip_prefix(within).ok());
            return Ok(Some(inside.map(|file| folder.join(file)).collect()));
        }
    }
    Ok(None)
}

fn is_iceberg(root: &Path) -> bool {
    let entries = fs::read_dir(root.join("metadata")).into_iter().flatten().flatten();
    entries.into_iter().any(|entry| entry.file_name().to_string_lossy().contains(".metadata.json"))
}

/// What kind of table it is, if that is one that cannot be read.
type Unreadable = &'static str;

#[cfg(feature = "parquet")]
mod delta {
    use std::collections::BTreeSet;
    use std::path::Component;

    use percent_encoding::percent_decode_str;
    use serde_json::Value;

    use super::*;

    /// The features that a reader may ignore, or that show in a way that is checked for below.
    const HARMLESS_FEATURES: [&str; 6] = [
        "columnMapping",
        "deletionVectors",
        "timestampNtz",
        "v2Checkpoint",
        "vacuumProtocolCheck",
        "variantType",
    ];

    /// Replays the log: a file for each commit, named by its number, with an action on each line.
    /// The paths are relative to the table.
    pub(super) fn current_files(
        log: &Path,
    ) -> Result<Result<BTreeSet<PathBuf>, Unreadable>, Error> {
        let mut commits = Vec::new();
        for entry in fs::read_dir(log).map_err(|error| Error::io(log.display(), error))? {
            let path = entry.map_err(|error| Error::io(log.display(), error))?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if let Some(number) = name.strip_suffix(".json").and_then(|it| it.parse::<u64>().ok()) {
                commits.push((number, path));
            }
        }
        commits.sort();
        if commits.is_empty() || !commits.iter().map(|it| it.0).eq(0..commits.len() as u64) {
            return Ok(Err("a Delta table whose log lacks some of its commits"));
        }
        let mut files = BTreeSet::new();
        for (_, path) in commits {
            let text =
                fs::read_to_string(&path).map_err(|error| Error::io(path.display(), error))?;
            if let Err(unreadable) = apply(&text, &mut files) {
                return Ok(Err(unreadable));
            }
        }
        Ok(Ok(files))
    }

    fn apply(commit: &str, files: &mut BTreeSet<PathBuf>) -> Result<(), Unreadable> {
        let mut added = Vec::new();
        for line in commit.lines().filter(|line| !line.trim().is_empty()) {
            let action: Value =
                serde_json::from_str(line).map_err(|_| "a Delta table with a damaged log")?;
            check(&action)?;
            if let Some(path) = action["add"]["path"].as_str() {
                added.push(local_path(path)?);
            }
            if let Some(path) = action["remove"]["path"].as_str() {
                files.remove(&local_path(path)?);
            }
        }
        files.extend(added);
        Ok(())
    }

    fn check(action: &Value) -> Result<(), Unreadable> {
        if !action["add"]["deletionVector"].is_null() {
            return Err("a Delta table with deletion vectors");
        }
        let mapping = &action["metaData"]["configuration"]["delta.columnMapping.mode"];
        if mapping.as_str().is_some_and(|mode| mode != "none") {
            return Err("a Delta table with column mapping");
        }
        let mut features = action["protocol"]["readerFeatures"].as_array().into_iter().flatten();
        if features.any(|name| !HARMLESS_FEATURES.contains(&name.as_str().unwrap_or_default())) {
            return Err("a Delta table that needs a newer reader");
        }
        // Those values are read from the names of the folders, where writers usually put them too.
        let path = action["add"]["path"].as_str().unwrap_or_default();
        let partition = action["add"]["partitionValues"].as_object();
        if partition.is_some_and(|values| values.len() > path.matches('/').count())
            || partition.is_some_and(|values| !values.is_empty() && !decoded(path).contains('='))
        {
            return Err("a Delta table whose partitions are not in the names of its folders");
        }
        Ok(())
    }

    fn decoded(uri: &str) -> String {
        percent_decode_str(uri).decode_utf8_lossy().into_owned()
    }

    fn local_path(uri: &str) -> Result<PathBuf, Unreadable> {
        let path = PathBuf::from(decoded(uri));
        if uri.contains(":/") || !path.components().all(|it| matches!(it, Component::Normal(_))) {
            return Err("a Delta table with files outside its folder");
        }
        Ok(path)
    }
}

#[cfg(not(feature = "parquet"))]
mod delta {
    use super::*;

    pub(super) fn current_files(_: &Path) -> Result<Result<Vec<PathBuf>, Unreadable>, Error> {
        Ok(Err("a Delta table"))
    }
}
