//! Which graph, and how to read it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use indicatif::ProgressBar;
use lca_graph_io::{ReadOptions, Source, SourceKind, Vertices};

use super::Common;
use super::reading::ReadingFlags;
use crate::{message, progress};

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
    #[command(flatten)]
    reading: ReadingFlags,
}

impl GraphArgs {
    pub(crate) fn read_options(&self, common: Common) -> ReadOptions {
        let mut options = self.reading.options.clone();
        options.threads = common.threads.map_or(0, usize::from);
        options
    }

    /// The same graph, with `--weighted`.
    pub(crate) fn weighted(&self) -> Self {
        let mut graph = self.clone();
        graph.reading.options.weighted = true;
        graph
    }

    /// The file that `--vertices` names.
    pub(crate) fn vertex_file(&self) -> Option<&Path> {
        match &self.reading.options.vertices {
            Some(Vertices::File(path)) => Some(path),
            _ => None,
        }
    }

    pub(crate) fn file(&self) -> (&str, &Path) {
        ("GRAPH", &self.spec)
    }

    /// Opens the graph, and tells the user its notes.
    pub(crate) fn open(&self, common: Common, access: Access) -> Result<Source> {
        let bar = ProgressBar::no_length();
        let options = self.read_options(common);
        let draw = progress::draw(bar.clone())?;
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
                    "a database changes by itself, so changes cannot be laid over it; --preview tries them out, `lca sync` follows it, and `lca convert` makes a store of it"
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
