//! An algorithm on a graph, as the command line gives it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lca_algorithms::{Error, Explorer, Options, Ranking, Registration, Solution};
use lca_graph_io::Source;
use lca_vicinity::Instance;

use super::{Access, Common, GraphArgs, RankingArgs, bytes, count};
use crate::input::{self, CorrectionFile, NumberFile};
use crate::message;
use crate::problem::Problem;

const CHOOSING: &str = "Choosing the solution";
const ASKING: &str = "How inquiries work (no answer changes)";

#[derive(clap::Args)]
pub(crate) struct ProblemArgs {
    /// One of those that `lca algorithms` lists
    algorithm: String,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    ranking: RankingArgs,
    /// A parameter of the algorithm; the value of a table is a file of labels and numbers
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    #[arg(help_heading = CHOOSING)]
    parameters: Vec<(String, String)>,
    /// Rows of a bin and its capacity; short for --param capacities=FILE
    #[arg(long, value_name = "FILE", help_heading = CHOOSING)]
    capacities: Option<PathBuf>,
    /// For `average-linkage`: clusters merge while their mean weight is above X, or their mean
    /// distance below it; short for --param threshold=X
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = CHOOSING)]
    threshold: Option<String>,
    /// For `average-linkage`: rows of two labels and `same` or `different`, which the clusters honor
    #[arg(long, value_name = "FILE", help_heading = CHOOSING)]
    corrections: Option<PathBuf>,
    /// For `average-linkage`: no cluster has two records of one source, which is the label up to its
    /// first colon, as --columns A+B,C+D writes it
    #[arg(long, help_heading = CHOOSING)]
    one_per_source: bool,
    #[command(flatten)]
    inquiries: InquiryArgs,
}

#[derive(Clone, Copy, clap::Args)]
struct InquiryArgs {
    /// How an inquiry explores; `lazy` reads the least, and `compact` holds the least
    #[arg(long, default_value = "lazy", value_parser = explorers(), help_heading = ASKING)]
    explorer: Explorer,
    /// The most neighbor entries and degrees that one inquiry may read
    #[arg(long, value_name = "N", default_value_t = Instance::DEFAULT_BUDGET, value_parser = count)]
    #[arg(allow_negative_numbers = true, help_heading = ASKING)]
    budget: u64,
    /// Share settled answers between inquiries in a cache of this size, such as 256M
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = ASKING)]
    cache: Option<u64>,
}

fn explorers() -> impl TypedValueParser<Value = Explorer> {
    let find = |name: String| Explorer::ALL.iter().copied().find(|known| known.name() == name);
    PossibleValuesParser::new(Explorer::ALL.iter().map(|explorer| explorer.name()))
        .try_map(move |name| find(name).ok_or("unknown explorer"))
}

fn parameter(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.into(), value.into()))
}

impl InquiryArgs {
    fn options(self, ranking: Ranking, common: Common) -> Options {
        Options::new(ranking)
            .explorer(self.explorer)
            .budget(self.budget)
            .cache(self.cache.map_or(0, |size| size.try_into().unwrap_or(usize::MAX)))
            .threads(common.threads.map_or(0, usize::from))
    }
}

impl ProblemArgs {
    pub(crate) fn read_options(&self, common: Common) -> lca_graph_io::ReadOptions {
        self.graph.read_options(common)
    }

    pub(crate) fn registration(&self) -> Result<&'static Registration> {
        Ok(Registration::find(&self.algorithm)?)
    }

    /// The graph as the user wrote it.
    #[cfg(feature = "serve")]
    pub(crate) fn graph_name(&self) -> std::borrow::Cow<'_, str> {
        self.graph.file().1.to_string_lossy()
    }

    /// Fails if writing `out` would spoil a file that these arguments read, or one of `others`.
    pub(crate) fn refuse_to_overwrite(&self, out: &Path, others: &[PathBuf]) -> Result<()> {
        let mut inputs = vec![self.graph.file().1];
        inputs.extend(self.graph.vertex_file());
        inputs.extend(self.ranking.file().map(|(_, path)| path));
        inputs.extend(self.parameters.iter().map(|(_, value)| Path::new(value)));
        inputs.extend(self.capacities.as_deref());
        inputs.extend(self.corrections.as_deref());
        inputs.extend(others.iter().map(PathBuf::as_path));
        input::refuse_to_overwrite(out, &inputs)
    }

    /// Opens the graph alone, as it is.
    pub(crate) fn open_graph(&self, common: Common) -> Result<Source> {
        self.graph.open(common, Access::Live)
    }

    /// Opens the graph and sets up the solution. `files` are the others that the command reads.
    pub(crate) fn open(
        &self,
        common: Common,
        access: Access,
        files: &[(&str, &Path)],
    ) -> Result<Problem> {
        let registration = self.registration()?;
        // A parameter is a value, or the path of a table.
        let mut values = self.shorthands(registration)?;
        let mut paths = Vec::new();
        for (name, value) in &self.parameters {
            let known = registration.parameters.iter().find(|known| known.name == name);
            if known.is_some_and(|known| known.is_table()) {
                paths.push((name.as_str(), Path::new(value)));
            } else {
                values.push((name, value.as_str()));
            }
        }
        if let Some(path) = &self.capacities {
            paths.push(("capacities", path));
        }
        let mut all_files = vec![self.graph.file()];
        all_files.extend(self.ranking.file());
        all_files.extend(self.corrections.as_deref().map(|path| ("--corrections", path)));
        all_files.extend(paths.iter().chain(files));
        input::share_no_stdin(all_files)?;

        let mut tables = Vec::new();
        for (name, path) in paths {
            tables.push((name, NumberFile::read(path, self.read_options(common))?));
        }
        let corrections = match &self.corrections {
            Some(path) => Some(CorrectionFile::read(path, self.read_options(common))?),
            None => None,
        };
        let (source, ranking) = self.ranking.open(&self.graph, common, access)?;
        let graph = source.graph();
        if registration.kind.needs_sides() && graph.sides().is_none() {
            bail!(
                "`{}` needs a bipartite graph of balls and bins; \
                 --bipartite reads an edge list as ball, bin",
                registration.name
            );
        }
        let mut options = self.inquiries.options(ranking, common);
        for (name, value) in values {
            options = options.parameter(name, value);
        }
        for (name, table) in &tables {
            options = options.table(name, table.on(&**graph)?);
        }
        if let Some(file) = &corrections {
            options = options.corrections(file.on(&**graph)?);
        }
        if let Some(rows) = source.corrections() {
            if corrections.is_some() {
                bail!("--corrections and the address both name corrections; give only one");
            }
            options = options.corrections(input::corrections_of(rows)?);
        }
        let solution = Solution::of(registration, graph.clone(), &options)
            .map_err(|error| locate(error, &tables))?;
        for note in solution.notes(|name, value| format!("--{name} {value}"))? {
            message::note(note);
        }
        Ok(Problem { source, solution, explorer: self.inquiries.explorer })
    }

    /// The parameters that options of their own stand for. Refuses those that do not apply.
    fn shorthands(&self, registration: &Registration) -> Result<Vec<(&str, &str)>> {
        let algorithm = registration.name;
        if self.corrections.is_some() && !registration.takes_corrections {
            bail!("--corrections is for `average-linkage`, and `{algorithm}` takes none");
        }
        let mut values = Vec::new();
        if let Some(threshold) = &self.threshold {
            values.push(("threshold", threshold.as_str()));
        }
        if self.one_per_source {
            values.push(("one-per-source", "true"));
        }
        for &(name, _) in &values {
            if self.parameters.iter().any(|(given, _)| given == name) {
                bail!("--{name} is short for --param {name}; give only one of them");
            }
            if !registration.parameters.iter().any(|known| known.name == name) {
                let advice = match name {
                    "threshold" => "--min-weight and --max-weight drop pairs for any algorithm",
                    _ => "it is for `average-linkage`",
                };
                bail!("`{algorithm}` takes no --{name}; {advice}");
            }
        }
        Ok(values)
    }
}

/// Adds the file and the line to an algorithm's complaint about a table, or the option that it lacks.
fn locate(error: Error, tables: &[(&str, NumberFile)]) -> anyhow::Error {
    if let Error::Parameter { name, problem, .. } = &error
        && let Some((_, table)) = tables.iter().rfind(|(given, _)| given == name)
    {
        let place = table.place_of(problem);
        return anyhow::Error::new(error).context(place);
    }
    if matches!(&error, Error::Parameter { name, problem, .. } if name == "threshold" && problem.contains("must be given"))
    {
        return anyhow::Error::new(error).context("add --threshold X");
    }
    error.into()
}
