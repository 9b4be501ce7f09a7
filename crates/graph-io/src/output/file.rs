//! A file of answers, in the format that its name asks for.

use std::any::Any;
use std::path::Path;
use std::{fmt, io};

use lca_vicinity::Graph;
use lca_vicinity::rows::{Row, Schema, Sink};

use super::csv::Csv;
use super::json::Records;
use super::text_file::TextFile;
use super::tsv::Tsv;
use crate::store::convert::output::Output;
use crate::store::convert::replace;
use crate::{Error, IdType};

/// A sink that fills a file. Each format implements this.
pub(super) trait FileFormat: Sink + Send {
    /// Writes what is left. Returns a note for the user, if there is one.
    fn finish(&mut self) -> io::Result<Option<&'static str>>;
}

/// A file with the columns `vertex` and `answer`, or `source`, `target` and `answer`.
///
/// It takes its name only in [`finish`](Self::finish). If it is dropped before that, or the process
/// is killed, any old file of that name stays as it was. A miss gets no row.
pub struct TableFile {
    format: Box<dyn AnyFormat>,
    output: Output,
}

/// Rows that are encoded for a [`TableFile`].
#[derive(Debug)]
pub struct FileBlock(Box<dyn Any + Send>);

impl TableFile {
    /// The endings of the names that it takes.
    pub const EXTENSIONS: &[&str] = &[
        "csv",
        "tsv",
        "jsonl",
        #[cfg(feature = "parquet")]
        "parquet",
        "svg",
    ];

    /// Tests that [`create`](Self::create) would succeed, and leaves nothing behind. Call it before
    /// opening a graph, which may take long.
    ///
    /// # Errors
    ///
    /// As for `create`.
    pub fn check(path: impl AsRef<Path>) -> Result<(), Error> {
        let any_schema = Schema::new(false, lca_vicinity::CellType::Flag);
        Self::create(path, any_schema, IdType::Text).map(drop)
    }

    /// Starts the file. In Parquet, ids are of the type `ids` if they all fit it.
    ///
    /// # Errors
    ///
    /// If the name has none of the [endings](Self::EXTENSIONS), or the file cannot be written.
    pub fn create(path: impl AsRef<Path>, schema: Schema, ids: IdType) -> Result<Self, Error> {
        let path = path.as_ref();
        let failed = |error| Error::io(path.display(), error);
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let start: fn(std::fs::File, Schema, IdType) -> Box<dyn AnyFormat> = match &*extension {
            "csv" => |file, schema, _| Box::new(TextFile::new(Csv::default(), file, schema)),
            "tsv" => |file, schema, _| Box::new(TextFile::new(Tsv, file, schema)),
            "jsonl" => |file, schema, _| {
                Box::new(TextFile::new(Records { answer_name: schema.answer_name }, file, schema))
            },
            #[cfg(feature = "parquet")]
            "parquet" => {
                |file, schema, ids| Box::new(super::parquet::Parquet::new(file, schema, ids))
            }
            "svg" => |file, _, _| Box::new(super::svg::Svg::new(file)),
            _ => {
                let message = format!("the name must end in .{}", Self::EXTENSIONS.join(", ."));
                return Err(Error::Spec { spec: path.display().to_string(), message });
            }
        };
        let output = Output::create(path)?;
        let file = output.file.try_clone().map_err(failed)?;
        Ok(Self { format: start(file, schema, ids), output })
    }

    /// Completes the file, and gives it its name. Returns notes for the user.
    ///
    /// # Errors
    ///
    /// If it cannot be written. Any old file then stays as it was.
    pub fn finish(self) -> Result<Vec<String>, Error> {
        let Self { mut format, output } = self;
        let name = output.name.clone();
        let note = format.finish().map_err(|error| Error::io(&name, error))?;
        drop(format);
        let mut notes = output.commit()?;
        if let Some(note) = note {
            notes.push(format!("{name}: {note}"));
        }
        Ok(notes)
    }
}

/// Tests that writing `out` leaves the file or folder `input` as it is, under whatever links and names.
///
/// # Errors
///
/// If `out` is that file, or lies in that folder, whose next reader would take it for a part.
pub fn require_apart(out: &Path, input: &Path) -> Result<(), Error> {
    let (Ok(target), Ok(input)) = (replace::destination(out), input.canonicalize()) else {
        return Ok(());
    };
    // A file that is not there yet has no canonical name, but its folder has.
    let folder = target.parent().and_then(|folder| folder.canonicalize().ok());
    let problem = if input.is_file() && input == target {
        "is an input, and would be overwritten"
    } else if folder.is_some_and(|folder| folder.starts_with(&input)) {
        "is in a folder that is read as an input; write it elsewhere"
    } else {
        return Ok(());
    };
    Err(Error::WouldSpoilInput { file: out.display().to_string(), problem })
}

impl Sink for TableFile {
    type Block = FileBlock;

    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<FileBlock, lca_vicinity::Error> {
        self.format.encode(graph, rows)
    }

    fn append(&mut self, block: FileBlock) -> io::Result<()> {
        let name = &self.output.name;
        self.format.append(block).map_err(|error| io::Error::other(format!("{name}: {error}")))
    }
}

/// A [`FileFormat`] with the type of its blocks hidden, so that it can be chosen at run time.
trait AnyFormat: Send + Sync {
    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<FileBlock, lca_vicinity::Error>;
    fn append(&mut self, block: FileBlock) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<Option<&'static str>>;
}

impl<F: FileFormat<Block: 'static>> AnyFormat for F {
    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<FileBlock, lca_vicinity::Error> {
        Ok(FileBlock(Box::new(Sink::encode(self, graph, rows)?)))
    }

    fn append(&mut self, block: FileBlock) -> io::Result<()> {
        let foreign = |_| io::Error::other("these rows were encoded for another format");
        Sink::append(self, *block.0.downcast().map_err(foreign)?)
    }

    fn finish(&mut self) -> io::Result<Option<&'static str>> {
        FileFormat::finish(self)
    }
}

impl fmt::Debug for TableFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableFile").field("name", &self.output.name).finish_non_exhaustive()
    }
}
