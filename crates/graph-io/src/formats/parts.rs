//! The files that hold one table: the parts in a folder, or a lone Parquet file.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lca_vicinity::label::natural_order;

use super::text::extension;
use crate::Error;

/// Deeper than any partitioning, and so a circle of links.
const DEPTH: usize = 32;

enum Place {
    Path(PathBuf),
    /// A stream was copied here, because Parquet is read from its end.
    Copy(File),
}

pub(crate) struct Part {
    place: Place,
    pub(super) name: String,
    pub(super) bytes: u64,
}

impl Part {
    pub(super) fn open(&self) -> io::Result<File> {
        match &self.place {
            Place::Path(path) => File::open(path),
            Place::Copy(file) => file.try_clone(),
        }
    }

    fn is_parquet(&self) -> Result<bool, Error> {
        let mut head = Vec::new();
        let read = self.open().and_then(|file| file.take(8).read_to_end(&mut head));
        read.map(|_| is_parquet(&head)).map_err(|error| Error::io(&self.name, error))
    }
}

/// A label may start with `PAR1` too, but no control character follows it.
pub(super) fn is_parquet(head: &[u8]) -> bool {
    matches!(head, [b'P', b'A', b'R', b'1', next, ..] if *next < b' ' && !next.is_ascii_whitespace())
}

pub(crate) struct Parts {
    /// At least one.
    pub(super) files: Vec<Part>,
    pub(super) are_parquet: bool,
    pub(super) notes: Vec<String>,
}

impl Parts {
    /// The parts at `path`, unless it is one stream of text.
    pub(crate) fn at(path: &Path) -> Result<Option<Self>, Error> {
        let (name, mut files, mut notes) = (path.display().to_string(), Vec::new(), Vec::new());
        let metadata = fs::metadata(path).map_err(|error| Error::io(&name, error))?;
        if !metadata.is_dir() {
            let part = Part { place: Place::Path(path.into()), name, bytes: metadata.len() };
            let are_parquet = metadata.is_file() && part.is_parquet()?;
            return Ok(are_parquet.then(|| Self { files: vec![part], are_parquet, notes }));
        }
        gather(path, 0, &mut files)?;
        files.sort_by(|a, b| natural_order(&a.name, &b.name));
        let refusal = |message| Error::Content { file: name.clone(), line: None, message };
        let Some(first) = files.first() else {
            return Err(refusal("the folder has no part with any data".into()));
        };
        let kind = |part: &Part| -> Result<_, Error> {
            // `split` counts its parts in their extension.
            let ending = Some(extension(&part.name))
                .filter(|end| end.len() > 2 && end.starts_with(char::is_alphabetic));
            Ok(if part.is_parquet()? { (true, None) } else { (false, ending) })
        };
        let first_kind = kind(first)?;
        for other in &files[1..] {
            if kind(other)? != first_kind {
                return Err(refusal(format!(
                    "a folder is read as the parts of one table, but {} and {} are different kinds \
                     of file; only names that start with . or _ are passed over",
                    first.name, other.name
                )));
            }
        }
        if path.join("_delta_log").is_dir() {
            notes.push("the folder is a Delta table, whose log was not read; rows that it has deleted may be in the graph".into());
        }
        Ok(Some(Self { files, are_parquet: first_kind.0, notes }))
    }

    pub(super) fn copy_of_parquet(mut stream: impl Read, name: &str) -> Result<Self, Error> {
        let mut copy = tempfile::tempfile()
            .map_err(|error| Error::io(std::env::temp_dir().display(), error))?;
        let bytes = io::copy(&mut stream, &mut copy).map_err(|error| Error::io(name, error))?;
        let files = vec![Part { place: Place::Copy(copy), name: name.into(), bytes }];
        Ok(Self { files, are_parquet: true, notes: Vec::new() })
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.files.iter().map(|part| part.bytes).sum()
    }
}

fn gather(folder: &Path, depth: usize, files: &mut Vec<Part>) -> Result<(), Error> {
    let failed = |error| Error::io(folder.display(), error);
    if depth > DEPTH {
        return Err(failed(io::Error::other(format!("folders are nested more than {DEPTH} deep"))));
    }
    for entry in fs::read_dir(folder).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        if matches!(entry.file_name().as_encoded_bytes(), [b'.' | b'_', ..]) {
            continue;
        }
        let (path, name) = (entry.path(), entry.path().display().to_string());
        let metadata = fs::metadata(&path).map_err(|error| Error::io(&name, error))?;
        if metadata.is_dir() {
            gather(&path, depth + 1, files)?;
        } else if metadata.is_file() && (metadata.len() > 0 || extension(&name) == "parquet") {
            files.push(Part { place: Place::Path(path), name, bytes: metadata.len() });
        }
    }
    Ok(())
}
