//! An algorithm on a graph, as the command line gives it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lca_algorithms::{Error, Explorer, Graph, Kind, Options, Order, Query, Ranking, Registration};
use lca_algorithms::{Shape, Solution, Vertex};
use lca_graph_io::{Source, SourceKind};
use lca_vicinity::{Instance, listing};

use super::{Access, Common, GraphArgs, RankingArgs, bytes, count};
use crate::input::{self, Table};
use crate::labels;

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

    /// Fails if `out` is a file that these arguments read, or any database.
    pub(crate) fn refuse_to_overwrite(&self, out: &Path) -> Result<()> {
        let Ok(target) = out.canonicalize() else { return Ok(()) };
        if is_database(&target) {
            bail!("{} is a SQLite database, and would be overwritten", out.display());
        }
        let named = [self.graph.file()].into_iter().chain(self.ranking.file()).map(|file| file.1);
        let values = self.parameters.iter().map(|(_, value)| Path::new(value));
        let mut inputs =
            named.chain(values).chain(self.capacities.as_deref()).chain(self.graph.vertex_file());
        let is_target = |input: &Path| {
            let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
            input.canonicalize().is_ok_and(|input| input == target)
        };
        if target.is_file() && inputs.any(is_target) {
            bail!("{} is an input, and would be overwritten", out.display());
        }
        Ok(())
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
        let registration = Registration::find(&self.algorithm)?;
        let is_table = |name: &str| {
            registration.parameters.iter().any(|known| known.name == name && known.is_table())
        };
        let (paths, values): (Vec<_>, Vec<_>) =
            self.parameters.iter().partition(|(name, _)| is_table(name));
        let paths = paths.into_iter().map(|(name, path)| (name.as_str(), Path::new(path)));
        let paths: Vec<_> =
            paths.chain(self.capacities.as_deref().map(|path| ("capacities", path))).collect();
        let others = self.ranking.file().into_iter().chain(paths.iter().chain(files).copied());
        input::share_no_stdin([self.graph.file()].into_iter().chain(others))?;

        let tables = paths
            .into_iter()
            .map(|(name, path)| Ok((name, Table::read(path, self.read_options(common))?)));
        let tables = tables.collect::<Result<Vec<_>>>()?;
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
        let solution = Solution::of(registration, graph.clone(), &options)
            .map_err(|error| locate(error, &tables))?;
        Ok(Problem { source, solution, inquiries: self.inquiries })
    }
}

fn is_database(path: &Path) -> bool {
    let mut head = [0; 16];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head == *b"SQLite format 3\0"
}

/// Adds the file and the line to an algorithm's complaint about a table.
fn locate(error: Error, tables: &[(&str, Table)]) -> anyhow::Error {
    if let Error::Parameter { name, problem, .. } = &error
        && let Some((_, table)) = tables.iter().rfind(|(given, _)| given == name)
    {
        let place = table.place_of(problem);
        return anyhow::Error::new(error).context(place);
    }
    error.into()
}

/// A solution, with the source and the options that it was made from.
pub(crate) struct Problem {
    pub(crate) source: Source,
    pub(crate) solution: Solution,
    inquiries: InquiryArgs,
}

impl Problem {
    pub(crate) fn graph(&self) -> &dyn Graph {
        &**self.source.graph()
    }

    pub(crate) fn kind(&self) -> Kind {
        self.solution.registration().kind
    }

    /// The query about one vertex or two, if the algorithm answers that kind.
    pub(crate) fn query(&self, first: Vertex, second: Option<Vertex>) -> Result<Query> {
        let Registration { name, kind, .. } = self.solution.registration();
        match second {
            None if kind.lists_edges() => bail!(
                "`{name}` answers for edges, not vertices; \
                 ask with --edge U V, or with two tab-separated labels on a line"
            ),
            None => Ok(Query::Vertex(first)),
            Some(v) if kind.takes_edges() => Ok(Query::Edge(first, v)),
            Some(_) => bail!("`{name}` answers for vertices, not edges"),
        }
    }

    /// The query that one or two labels on the command line name.
    pub(crate) fn query_as_typed(&self, first: &str, second: Option<&str>) -> Result<Query> {
        let find = |label| labels::vertex_as_typed(self.graph(), label);
        self.query(find(first)?, second.map(find).transpose()?)
    }

    /// What to try when inquiries run out of budget.
    pub(crate) fn budget_advice(&self) -> String {
        let InquiryArgs { explorer, budget, .. } = self.inquiries;
        let alternative = self.solution.registration().alternative;
        let order = self.solution.ranking().order();
        // Hubs that come last take more colors.
        let is_cluster = self.kind() == Kind::Cluster;
        let may_reorder =
            matches!(order, Order::Random) && self.kind().shape() != Shape::Number && !is_cluster;
        // A live table would be read whole to tell its size.
        let is_live = !matches!(
            self.source.kind(),
            SourceKind::Text | SourceKind::Store | SourceKind::Generator
        );
        let remedies = [
            is_cluster.then(|| {
                "a higher --min-weight or threshold, as this cluster is too large to read".into()
            }),
            (explorer != Explorer::Lazy && !is_cluster)
                .then(|| "--explorer lazy, which reads the least".into()),
            alternative.map(|name| format!("`{name}`, which stays local on denser graphs")),
            may_reorder.then(|| "--order degree, if the graph has hubs".into()),
            matches!(order, Order::Priority(_))
                .then(|| "no --priority, or fewer distinct ones, as they make long chains".into()),
            Some("a larger --budget".into()),
            (is_live || listing::whole_size(self.graph()).is_ok())
                .then(|| "`lca solve`, which has no budget".into()),
        ];
        let remedies: Vec<String> = remedies.into_iter().flatten().collect();
        format!(
            "an inquiry ran out of its budget of {budget} reads; try\n  {}",
            remedies.join("\n  ")
        )
    }
}
