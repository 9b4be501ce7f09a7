//! The groups of options that several commands share, and what they build.

mod amounts;
mod graph;
mod problem;
mod ranking;
mod reading;

use std::num::NonZeroUsize;

pub(crate) use amounts::{bytes, count, positive_count};
pub(crate) use graph::{Access, GraphArgs};
pub(crate) use problem::ProblemArgs;
pub(crate) use ranking::RankingArgs;

use crate::output::Format;

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Every command")]
pub(crate) struct Common {
    /// Tab-separated lines (reports are plain text), or one JSON object a line
    #[arg(long, global = true, default_value = "tsv", display_order = 100)]
    pub(crate) format: Format,
    /// The most threads that compute answers [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 101)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096), allow_negative_numbers = true)]
    threads: Option<u16>,
}

impl Common {
    /// Asking the system reads several files, which a single inquiry should not pay for.
    pub(crate) fn threads(self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        self.threads.map_or_else(cores, usize::from)
    }
}
