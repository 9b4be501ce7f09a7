//! Reads a graph from a file, or a folder of parts, in any supported format.
//!
//! | folder | its job |
//! | --- | --- |
//! | `text` | turns bytes into lines: decompression, encodings and line ends |
//! | `parsers` | the formats that are made for graphs, such as GraphML and METIS |
//! | `table` | any table as batches of typed columns, with the help of `parquet` and `arrow` |
//! | `guess` | the layout of a table, from its first rows |
//! | `edges` | makes a graph of a table's columns |

#[cfg(feature = "arrow")]
mod arrow;
mod corrections;
mod detect;
mod edges;
pub(crate) mod escaped;
mod fault;
mod foreign;
mod format;
mod guess;
mod id_type;
mod joined;
mod lakes;
pub(crate) mod limits;
mod lines;
mod numbers;
mod options;
mod output;
#[cfg(feature = "parquet")]
mod parquet;
mod parsers;
mod parts;
pub(crate) mod replay;
mod report;
pub(crate) mod sink;
mod spelling;
pub(crate) mod table;
mod text;
mod tsv;
mod values;
mod vertices;
pub(crate) mod write;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use lca_vicinity::Side;

#[cfg(feature = "arrow")]
pub use arrow::Frame;
pub use corrections::{CorrectionRow, CorrectionTable, read_corrections};
pub use format::Format;
pub use id_type::IdType;
pub use joined::{join_label, split_label};
pub use lines::LineReader;
pub use numbers::{NumberRow, NumberTable, read_numbers, read_numbers_with};
pub(crate) use parts::Parts;
pub use report::{Compression, ReadReport};
pub(crate) use spelling::as_integer;
pub use tsv::{escape_label, unescape_label};
pub use values::{Columns, Delimiter, Encoding, Labels};
pub use vertices::Vertices;
pub(crate) use {guess::groups::data_set_columns, joined::push_part};

use crate::formats::sink::Sink;
use crate::{Error, GraphBuilder, MemoryGraph, ReadOptions};
use fault::Parsed;
use output::Output;
use text::Input;

/// Reads the file at `path` into memory, recognising its format and compression by content.
/// A folder is read as the parts of one table.
///
/// # Errors
///
/// If the file cannot be read, breaks the rules of its format, could be read in two ways, or does
/// not fit the options.
pub fn read_path(
    path: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<(MemoryGraph, ReadReport), Error> {
    let name = path.as_ref().display().to_string();
    match Parts::at(path.as_ref())? {
        Some(parts) => into_memory(Content::Parts(parts), &name, options),
        None => {
            read_from(File::open(path).map_err(|error| Error::io(&name, error))?, &name, options)
        }
    }
}

/// Reads a stream into memory. `name` appears in errors, and its extension breaks ties.
///
/// # Errors
///
/// As for [`read_path`].
pub fn read_from(
    input: impl Read,
    name: &str,
    options: &ReadOptions,
) -> Result<(MemoryGraph, ReadReport), Error> {
    into_memory(Content::Stream(Box::new(input)), name, options)
}

/// What a graph is read from.
pub(crate) enum Content<'a> {
    Stream(Box<dyn Read + 'a>),
    Parts(Parts),
    #[cfg(feature = "arrow")]
    Frame(Frame),
}

impl Content<'_> {
    /// The same content, with a stream that is Parquet copied to a file, as it is read from its end.
    fn recognised(self, name: &str) -> Result<Self, Error> {
        let Self::Stream(mut stream) = self else { return Ok(self) };
        let mut head = Vec::new();
        let read = stream.by_ref().take(parts::HEAD_BYTES).read_to_end(&mut head);
        read.map_err(|error| Error::io(name, error))?;
        let is_parquet = parts::is_parquet(&head);
        let whole = io::Cursor::new(head).chain(stream);
        if is_parquet {
            return Parts::copy_of_parquet(whole, name).map(Self::Parts);
        }
        Ok(Self::Stream(Box::new(whole)))
    }
}

pub(crate) fn into_memory(
    content: Content,
    name: &str,
    options: &ReadOptions,
) -> Result<(MemoryGraph, ReadReport), Error> {
    let mut builder = GraphBuilder::new().threads(options.threads).weighing(options.weighing()?);
    let mut report = stream(content, name, options, &mut builder, |_| ())?;
    let (mut graph, cleanup) = builder.build_with_cleanup()?;
    graph.are_distances = options.distances;
    report.complete(name, lca_vicinity::VertexList::vertex_count(&graph)?, cleanup)?;
    Ok((graph, report))
}

/// Sends a file's vertices and edges to `sink`, in bounded memory, and tells `observe` how many
/// bytes are done. Only the sink can know what was merged and dropped, so the report lacks that.
pub(crate) fn stream(
    content: Content,
    name: &str,
    options: &ReadOptions,
    sink: &mut dyn Sink,
    observe: impl Fn(u64),
) -> Result<ReadReport, Error> {
    let mut out = Output::new(sink, options);
    let more = options.vertices.as_ref().map(|more| more.load(options, &mut out.report.notes));
    let more = more.transpose()?.unwrap_or_default();
    let (content, observe_parts): (_, &dyn Fn(u64)) = match content {
        Content::Stream(stream) => (Content::Stream(Box::new(observed(stream, &observe))), &|_| ()),
        other => (other, &observe),
    };
    match content.recognised(name)? {
        Content::Stream(stream) => read_text(stream, name, options, &mut out)?,
        Content::Parts(parts) if !parts.are_parquet => {
            edges::text::read_folder(&parts, options, &mut out, observe_parts)?;
        }
        typed => {
            let table = table::Table::open(typed, name, options, &[])?;
            edges::typed::read(table, options, &mut out, observe_parts)?;
        }
    }
    let added = more.iter().try_for_each(|label| out.vertex(label, Side::Ball));
    added.map_err(|fault| fault.locate("--vertices", 0))?;
    Ok(out.finish(options))
}

fn read_text(
    stream: impl Read,
    name: &str,
    options: &ReadOptions,
    out: &mut Output,
) -> Result<(), Error> {
    let mut input =
        Input::open(stream, name, options.encoding).map_err(|fault| fault.locate(name, 0))?;
    parse(&mut input, name, options, out).map_err(|fault| fault.locate(name, input.line()))?;
    out.report.describe_text(&input);
    Ok(())
}

fn parse(input: &mut Input, name: &str, options: &ReadOptions, out: &mut Output) -> Parsed {
    let sample = input.sample()?;
    let is_escaped = escaped::is_marked(sample.text);
    let format = match options.format {
        Some(format) => format,
        None => detect::format(sample, &text::extension(name), options, &mut out.report.notes)?,
    };
    out.report.format = format;
    let has_lists = format == Format::AdjacencyList
        && options.format.is_some()
        && edges::text::has_lists(sample, options);
    options.check_weight_name(format)?;
    options.check_against(if has_lists { Format::EdgeList } else { format })?;
    match format {
        _ if has_lists => edges::text::read(input, name, options, out),
        Format::EdgeList | Format::Tsv if is_escaped => escaped::read(input, options, out),
        Format::EdgeList | Format::Csv | Format::Tsv | Format::AdjacencyMatrix => {
            edges::text::read(input, name, options, out)
        }
        Format::AdjacencyList => parsers::adjacency_list::read(input, options, out),
        Format::Metis => parsers::metis::read(input, out),
        Format::MatrixMarket => parsers::matrix_market::read(input, out),
        Format::Dimacs | Format::Pace => parsers::dimacs::read(input, out),
        #[cfg(feature = "graphml")]
        Format::GraphMl => parsers::graphml::read(input, options, out),
        #[cfg(not(feature = "graphml"))]
        Format::GraphMl => fault::refuse!(file: "this build lacks the cargo feature `graphml`"),
        Format::Gml => parsers::gml::read(input, options, out),
        Format::Pajek => parsers::pajek::read(input, options, out),
        Format::Graph6 | Format::Sparse6 => parsers::graph6::read(input, out),
        Format::AdjacencyGraph => parsers::adjacency_graph::read(input, out),
        Format::Parquet => fault::refuse!(file: "this is not a Parquet file; see --input-format"),
        Format::Hyperedges => parsers::hypergraph::read_lines(input, options, out),
        Format::Hmetis => parsers::hypergraph::read_hmetis(input, out),
        Format::Sif => parsers::triples::read_sif(input, out),
        Format::NTriples => parsers::triples::read_n_triples(input, out),
    }?;
    input.drain()
}

/// Tells `observe` the running total of bytes taken from `input`, as for a progress bar.
fn observed(input: impl Read, observe: impl FnMut(u64)) -> impl Read {
    struct Observed<R, F> {
        input: R,
        observe: F,
        total: u64,
    }
    impl<R: Read, F: FnMut(u64)> Read for Observed<R, F> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let count = self.input.read(buffer)?;
            self.total += count as u64;
            (self.observe)(self.total);
            Ok(count)
        }
    }
    Observed { input, observe, total: 0 }
}
