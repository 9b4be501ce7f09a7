//! Which graph, and how to read it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;
use lca_graph_io::{
    Columns, Delimiter, Encoding, Format, Labels, Merge, ReadOptions, Source, SourceKind, Vertices,
};

use super::Common;
use crate::{message, progress};

const HEADING: &str = "Reading a file";
const WEIGHTS: &str = "Weights";

/// How a command sees a graph that another process may write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    /// Each inquiry, or full run, sees it as it then is.
    Live,
    /// Everything sees one state of it, as a sample must. A store stays where it is.
    Pinned,
    /// The same, but for so many reads that a store on a server is better downloaded.
    Near,
    /// The same as `Pinned`, but a database is refused.
    Fixed,
    /// One state of it is read whole, as for a listing.
    Frozen,
}

#[derive(Clone, clap::Args)]
pub(crate) struct GraphArgs {
    /// A graph file or `-`, a .lcag store, an http(s):// or s3:// address of either,
    /// sqlite:FILE?table=T&source=A&target=B, postgres://USER@HOST/DB?table=..., or a generator
    /// such as gen:regular:n=1e12,d=4
    #[arg(value_name = "GRAPH")]
    pub(crate) spec: PathBuf,
    /// How long a request to a server may take, with its retries [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// The file's format, such as csv, metis or graphml [default: by content]
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    input_format: Option<Format>,
    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header", help_heading = HEADING)]
    header: bool,
    /// The first row is an edge
    #[arg(long, help_heading = HEADING)]
    no_header: bool,
    /// The columns that hold the two ends, by name or by number from 1
    #[arg(long, value_name = "A,B", help_heading = HEADING)]
    columns: Option<Columns>,
    /// What separates fields: tab, comma, semicolon, bar or space
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    delimiter: Option<Delimiter>,
    /// The character encoding, such as utf-16le or windows-1251
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<Encoding>,
    /// Read each edge as ball, bin, and keep the labels
    #[arg(long, help_heading = HEADING)]
    bipartite: bool,
    /// Read each edge as ball, bin, and call them r<label> and c<label>
    #[arg(long, help_heading = HEADING)]
    prefix_sides: bool,
    /// Add the vertices in this file's first column, which need have no edge
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pub(crate) vertices: Option<PathBuf>,
    /// What labels the nodes of GML, GraphML and Pajek: id or name [default: id]
    #[arg(long, value_name = "id|name", help_heading = HEADING)]
    labels: Option<Labels>,
    /// Read these as no label, as in NA,None; the row's other end stays a vertex
    #[arg(long, value_name = "TEXTS", value_delimiter = ',', allow_negative_numbers = true, help_heading = HEADING)]
    missing: Vec<String>,
    /// Read the labels 7.0, 7e+00, 007 and +7 as 7
    #[arg(long, help_heading = HEADING)]
    integer_labels: bool,
    /// The column of weights, by name or by number from 1, or their attribute
    #[arg(long, value_name = "COLUMN", help_heading = WEIGHTS)]
    weight: Option<String>,
    /// Use the format's own weights, or the one column that can be a score
    #[arg(long, help_heading = WEIGHTS)]
    weighted: bool,
    /// Keep the edges from this weight up, and every vertex
    #[arg(long, value_name = "X", value_parser = threshold, allow_hyphen_values = true, help_heading = WEIGHTS)]
    min_weight: Option<f64>,
    /// Keep the edges up to this weight, and every vertex
    #[arg(long, value_name = "X", value_parser = threshold, allow_hyphen_values = true, help_heading = WEIGHTS)]
    max_weight: Option<f64>,
    /// The weight of an edge that is repeated or reversed: max or min [default: max]
    #[arg(long, value_name = "max|min", help_heading = WEIGHTS)]
    merge: Option<Merge>,
}

fn threshold(text: &str) -> Result<f64, &'static str> {
    let number = text.replacen(',', ".", 1).parse().ok();
    number.filter(|number: &f64| number.is_finite()).ok_or("expected a finite number, such as 0.9")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a number of seconds above 0")
}

impl GraphArgs {
    pub(crate) fn read_options(&self, common: Common) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.threads = common.threads.map_or(0, usize::from);
        options.format = self.input_format;
        options.header = (self.header || self.no_header).then_some(self.header);
        options.columns = self.columns.clone();
        options.delimiter = self.delimiter;
        options.encoding = self.encoding;
        options.bipartite = self.bipartite;
        options.prefix_sides = self.prefix_sides;
        options.vertices = self.vertices.clone().map(Vertices::File);
        options.labels = self.labels;
        options.missing = self.missing.clone();
        options.integer_labels = self.integer_labels;
        options.weight = self.weight.clone();
        options.weighted = self.weighted;
        options.min_weight = self.min_weight;
        options.max_weight = self.max_weight;
        options.merge = self.merge;
        options.timeout = self.timeout;
        options
    }

    /// The same graph, with `--weighted`.
    pub(crate) fn weighted(&self) -> Self {
        Self { weighted: true, ..self.clone() }
    }

    pub(crate) fn file(&self) -> (&str, &Path) {
        ("GRAPH", &self.spec)
    }

    /// Opens the graph, and tells the user its notes.
    pub(crate) fn open(&self, common: Common, access: Access) -> Result<Source> {
        let bar = ProgressBar::no_length();
        let (options, draw) = (self.read_options(common), progress::draw(bar.clone())?);
        let source = lca_graph_io::open_with_progress(&self.spec, &options, draw)?;
        let tell = || source.notes().iter().for_each(message::note);
        // A bar that has shown nothing must stay unseen.
        if bar.message().is_empty() {
            tell()
        } else {
            bar.suspend(tell)
        }
        let source = match access {
            Access::Live => Ok(source),
            Access::Fixed if matches!(source.kind(), SourceKind::Sqlite | SourceKind::Postgres) => {
                anyhow::bail!(
                    "a database changes by itself, so changes cannot be laid over it; `lca sync` follows it, and `lca convert` makes a store of it"
                )
            }
            Access::Pinned | Access::Fixed => source.pinned(),
            Access::Near if source.graph().fetcher().is_none() => source.pinned(),
            Access::Near | Access::Frozen => source.frozen(),
        };
        bar.finish_and_clear();
        Ok(source?)
    }
}
