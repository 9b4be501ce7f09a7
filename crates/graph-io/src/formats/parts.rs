//! The files that hold one table: the parts in a folder, or a lone Parquet file.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lca_vicinity::label::natural_order;
use percent_encoding::percent_decode_str;

use super::lakes;
use super::text::extension;
use crate::Error;

/// Deeper than any partitioning, and so a circle of links.
const DEPTH: usize = 32;
/// Enough to recognise Parquet by.
pub(super) const HEAD_BYTES: u64 = 8;
/// How Hive, Spark and Arrow name the folder of the rows that have a null.
const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";

enum Place {
    Path(PathBuf),
    /// A stream was copied here, because Parquet is read from its end.
    Copy(File),
}

pub(crate) struct Part {
    place: Place,
    pub(super) name: String,
    pub(super) bytes: u64,
    /// The value of each of [`Parts::partition_names`] in this part's rows; empty for a null.
    pub(super) partition: Vec<String>,
}

impl Part {
    fn at(path: PathBuf, bytes: u64) -> Self {
        let name = path.display().to_string();
        Self { place: Place::Path(path), name, bytes, partition: Vec::new() }
    }

    pub(super) fn open(&self) -> io::Result<File> {
        match &self.place {
            Place::Path(path) => File::open(path),
            Place::Copy(file) => file.try_clone(),
        }
    }

    fn kind(&self) -> Result<Kind, Error> {
        let mut head = Vec::new();
        let read = self.open().and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
        read.map_err(|error| Error::io(&self.name, error))?;
        if is_parquet(&head) {
            return Ok(Kind::Parquet);
        }
        // `split` counts its parts in their extension: `aa`, `ab`, or `001`, `002`.
        let ending = extension(&self.name);
        let is_a_count = ending.len() <= 2 || !ending.starts_with(char::is_alphabetic);
        Ok(Kind::Text { ending: if is_a_count { String::new() } else { ending } })
    }
}

/// What all the parts of a table have in common.
#[derive(PartialEq)]
enum Kind {
    Parquet,
    Text { ending: String },
}

/// A label may start with `PAR1` too, but no control character follows it.
pub(super) fn is_parquet(head: &[u8]) -> bool {
    matches!(head, [b'P', b'A', b'R', b'1', next, ..] if *next < b' ' && !next.is_ascii_whitespace())
}

pub(crate) struct Parts {
    /// At least one.
    pub(super) files: Vec<Part>,
    pub(super) are_parquet: bool,
    /// The columns that are not in the files but in the names of their folders, as `day=2` is.
    pub(super) partition_names: Vec<String>,
}

impl Parts {
    /// The parts at `path`, unless it is one stream of text.
    pub(crate) fn at(path: &Path) -> Result<Option<Self>, Error> {
        let metadata = fs::metadata(path).map_err(|error| Error::io(path.display(), error))?;
        if metadata.is_dir() {
            return Self::in_folder(path).map(Some);
        }
        let part = Part::at(path.into(), metadata.len());
        let is_parquet = metadata.is_file() && part.kind()? == Kind::Parquet;
        Ok(is_parquet.then(|| Self::of_parquet_file(part)))
    }

    pub(super) fn copy_of_parquet(mut stream: impl Read, name: &str) -> Result<Self, Error> {
        let mut copy = tempfile::tempfile()
            .map_err(|error| Error::io(std::env::temp_dir().display(), error))?;
        let bytes = io::copy(&mut stream, &mut copy).map_err(|error| Error::io(name, error))?;
        let place = Place::Copy(copy);
        Ok(Self::of_parquet_file(Part { place, name: name.into(), bytes, partition: Vec::new() }))
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.files.iter().map(|part| part.bytes).sum()
    }

    fn of_parquet_file(part: Part) -> Self {
        Self { files: vec![part], are_parquet: true, partition_names: Vec::new() }
    }

    fn in_folder(folder: &Path) -> Result<Self, Error> {
        let refusal =
            |message| Error::Content { file: folder.display().to_string(), line: None, message };
        let mut paths = Vec::new();
        gather(folder, 0, &mut paths)?;
        let mut partition_names = Vec::new();
        let mut files = Vec::new();
        for path in paths {
            let metadata = fs::metadata(&path).map_err(|error| Error::io(path.display(), error))?;
            // An empty text part has no rows, but an empty Parquet part has been cut short.
            if metadata.len() > 0 || extension(&path.to_string_lossy()) == "parquet" {
                let below = path.strip_prefix(folder).ok().and_then(Path::parent);
                let partition = partition(below.unwrap_or(Path::new("")), &mut partition_names);
                files.push(Part { partition, ..Part::at(path, metadata.len()) });
            }
        }
        for part in &mut files {
            part.partition.resize(partition_names.len(), String::new());
        }

        let Some((first, others)) = files.split_first() else {
            return Err(refusal("the folder has no part with any data".into()));
        };
        let kind = first.kind()?;
        for other in others {
            if other.kind()? != kind {
                return Err(refusal(format!(
                    "a folder is read as the parts of one table, but {} and {} are different kinds \
                     of file; only names that start with . or _ are passed over",
                    first.name, other.name
                )));
            }
        }
        Ok(Self { files, are_parquet: kind == Kind::Parquet, partition_names })
    }
}

/// The values in folder names such as `day=2`, in the order of `names`, to which it adds new ones.
fn partition(folders: &Path, names: &mut Vec<String>) -> Vec<String> {
    let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let mut values = Vec::new();
    for folder in folders {
        let folder = folder.to_string_lossy();
        let Some((name, value)) = folder.split_once('=') else { continue };
        let name = decoded(name);
        let at = names.iter().position(|known| *known == name).unwrap_or(names.len());
        if at == names.len() {
            names.push(name);
        }
        values.resize(names.len(), String::new());
        if value != NULL_PARTITION {
            values[at] = decoded(value);
        }
    }
    values
}

/// Adds the files of `folder` and of its subfolders, in natural order.
fn gather(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<(), Error> {
    let failed = |error| Error::io(folder.display(), error);
    if depth > DEPTH {
        return Err(failed(io::Error::other(format!("folders are nested more than {DEPTH} deep"))));
    }
    let start = files.len();
    if let Some(current) = lakes::current_files(folder, depth == 0)? {
        files.extend(current);
    } else {
        for entry in fs::read_dir(folder).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            if is_passed_over(&entry.file_name().to_string_lossy()) {
                continue;
            }
            let path = entry.path();
            let metadata = fs::metadata(&path).map_err(|error| Error::io(path.display(), error))?;
            if metadata.is_dir() {
                gather(&path, depth + 1, files)?;
            } else if metadata.is_file() {
                files.push(path);
            }
        }
    }
    if depth == 0 {
        files[start..].sort_by(|a, b| natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    }
    Ok(())
}

/// Writers mark their own files so, but `_id=7` is a partition like any other.
fn is_passed_over(name: &str) -> bool {
    name.starts_with('.') || name.starts_with('_') && !name.contains('=')
}
