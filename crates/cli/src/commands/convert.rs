//! `lca convert`.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use indicatif::ProgressBar;
use lca_graph_io::{ConvertOptions, ConvertReport};
use serde_json::json;

use crate::options::{Common, GraphArgs, bytes};
use crate::output::{self, Format};
use crate::{Status, message, progress};

const EXAMPLES: &str = "\
Examples:
  lca convert edges.csv.gz graph.lcag
  zcat part-*.gz | lca convert - graph.lcag --memory 512M
  lca convert edges.csv.gz s3://graphs/today.lcag --packed
  lca convert gen:torus:w=100,h=100 torus.tsv

The input may be larger than memory. The output appears whole or not at all.";

/// Write a graph as a store, which opens instantly, or as an edge list
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The most memory to work in; the rest spills to disk
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = memory)]
    memory: u64,
    /// Where to spill [default: the directory of OUT]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,
    /// Lay the store out for few round trips over HTTP or S3; it is a few times larger
    #[arg(long)]
    packed: bool,
    #[command(flatten)]
    graph: GraphArgs,
    /// A name that ends in .lcag (a store) or .tsv (an edge list); it may be s3://BUCKET/KEY
    out: PathBuf,
}

/// A size this small is a forgotten unit.
fn memory(text: &str) -> Result<u64, &'static str> {
    let size = bytes(text)?;
    if size >= 64 << 10 { Ok(size) } else { Err("expected 64K or more, such as 512M") }
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        let bar = ProgressBar::no_length();
        let mut options = ConvertOptions::default();
        options.memory = self.memory;
        options.packed = self.packed;
        options.temp_dir = self.temp_dir;
        if !bar.is_hidden() {
            options.progress = Some(Arc::new(progress::draw(bar.clone())?));
        }
        let read_options = self.graph.read_options(common);
        let report = lca_graph_io::convert(&self.graph.spec, &self.out, &read_options, &options);
        bar.finish_and_clear();
        let report = report?;
        report.notes.iter().for_each(message::note);
        let ConvertReport { vertices, edges, .. } = report;
        match common.format {
            Format::Json => output::print_json(&json!({ "vertices": vertices, "edges": edges }))?,
            Format::Tsv if report.holds_points => {
                message::plain(format_args!("wrote {}: {vertices} points", self.out.display()));
            }
            Format::Tsv if report.holds_records => message::plain(format_args!(
                "wrote {}: {vertices} records, with {edges} values",
                self.out.display()
            )),
            Format::Tsv => message::plain(format_args!(
                "wrote {}: {vertices} vertices, {edges} edges",
                self.out.display()
            )),
        }
        Ok(Status::Done)
    }
}
