//! The options that fix the arrival order.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lca_algorithms::{Family, Order, Priorities, Ranking};
use lca_graph_io::Source;
use lca_ordering::RankingBuilder;

use super::{Access, Common, GraphArgs, count};
use crate::input::NumberFile;

const HEADING: &str = "Choosing the solution";

#[derive(clap::Args)]
pub(crate) struct RankingArgs {
    /// Any number below 2^64; the same seed gives the same solution everywhere
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = HEADING)]
    #[arg(value_parser = count, allow_negative_numbers = true)]
    seed: u64,
    /// Who arrives first; `degree` puts hubs last, so that they are rarely opened; `heaviest` and
    /// `lightest` order edges by weight
    #[arg(long, default_value = "random", help_heading = HEADING)]
    order: OrderName,
    /// Rows of a label and a number; lower arrives first, ties at random, unlisted is 0. It can
    /// make inquiries far less local, above all those of `matching`
    #[arg(long, value_name = "FILE", conflicts_with = "order", help_heading = HEADING)]
    priority: Option<PathBuf>,
    /// The family of the hash that ranks vertices
    #[arg(long, default_value = "polynomial", help_heading = HEADING)]
    hash: FamilyName,
    /// The hash is K-wise independent [default: 8]
    #[arg(long, value_name = "K", allow_negative_numbers = true, help_heading = HEADING)]
    independence: Option<u32>,
    /// The number of levels, a power of two [default: word-wide]
    #[arg(long, value_name = "L", value_parser = count, allow_negative_numbers = true, help_heading = HEADING)]
    levels: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum OrderName {
    Random,
    Degree,
    Heaviest,
    Lightest,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FamilyName {
    Polynomial,
    Mrrr,
}

impl RankingArgs {
    pub(crate) fn file(&self) -> Option<(&str, &Path)> {
        self.priority.as_deref().map(|path| ("--priority", path))
    }

    /// Opens the graph and ranks it. Bad options are refused before the graph is read.
    pub(crate) fn open(
        &self,
        graph: &GraphArgs,
        common: Common,
        access: Access,
    ) -> Result<(Source, Ranking)> {
        let ranking = self.builder().build().map_err(|error| {
            let is_levels = matches!(error, lca_ordering::Error::Levels(_));
            anyhow::Error::new(error).context(if is_levels { "--levels" } else { "--independence" })
        })?;
        let has_own_order = self.order != OrderName::Random || self.priority.is_some();
        if has_own_order && graph.read_options(common).priority_column.is_some() {
            anyhow::bail!(
                "--priority-column gives the order, so it cannot go with --order or --priority"
            );
        }
        if matches!(self.order, OrderName::Heaviest | OrderName::Lightest) {
            return Ok((graph.weighted().open(common, access)?, ranking));
        }
        let Some(path) = &self.priority else { return Ok((graph.open(common, access)?, ranking)) };
        let table = NumberFile::read(path, graph.read_options(common))?;
        let source = graph.open(common, access)?;
        let priorities = Priorities::new(table.on(&**source.graph())?).context("--priority")?;
        Ok((source, self.builder().order(Order::Priority(priorities)).build()?))
    }

    fn builder(&self) -> RankingBuilder {
        let order = match self.order {
            OrderName::Random => Order::Random,
            OrderName::Degree => Order::Degree,
            OrderName::Heaviest => Order::Heaviest,
            OrderName::Lightest => Order::Lightest,
        };
        let family = match self.hash {
            FamilyName::Polynomial => Family::Polynomial,
            FamilyName::Mrrr => Family::Mrrr,
        };
        let mut builder = Ranking::builder(self.seed).order(order).family(family);
        if let Some(independence) = self.independence {
            builder = builder.independence(independence);
        }
        if let Some(levels) = self.levels {
            builder = builder.levels(levels);
        }
        builder
    }
}
