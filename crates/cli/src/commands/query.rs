//! `lca query`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{ArgGroup, ArgMatches};
use lca_algorithms::Query;
use lca_algorithms::estimate::Sampler;
use lca_vicinity::listing;

use crate::asker::Asker;
use crate::input::Input;
use crate::labels::Unknown;
use crate::miss::Miss;
use crate::options::{Access, Common, Problem, ProblemArgs, count};
use crate::{Status, inquiry_file, message};

const EXAMPLES: &str = "\
Examples:
  lca query mis gen:regular:n=1e12,d=4 7 123456789012
  lca query matching friends.csv alice --edge bob carol --seed 7
  lca query coloring graph.lcag --sample 1000 --format json
  cut -f1 users.tsv | lca query clustering graph.lcag --from -
  lca query mis graph.lcag -- -label-with-a-dash

An inquiry that runs out of budget has no line in TSV and an error object in JSON.
The others are still answered, and the exit status is 3. With --keep-going, an
unknown vertex or edge is treated alike, and the status is 2.";

/// Answer independent local inquiries, in the order asked
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "lca query [OPTIONS] <ALGORITHM> <GRAPH> [VERTEX]...")]
#[command(group = ArgGroup::new("inquiries").multiple(true).required(true))]
pub(super) struct Args {
    /// Ask about the edge between U and V; may be repeated
    #[arg(long, num_args = 2, value_names = ["U", "V"], group = "inquiries")]
    #[arg(allow_hyphen_values = true)]
    edge: Vec<String>,
    /// Ask about each line: a label, or two tab-separated labels; `-` answers as lines arrive
    #[arg(long, value_name = "FILE", group = "inquiries")]
    from: Vec<PathBuf>,
    /// Ask about N vertices (or edges), drawn from the seed with replacement
    #[arg(long, value_name = "N", value_parser = count, group = "inquiries")]
    #[arg(allow_negative_numbers = true)]
    sample: Option<u64>,
    /// Ask about every vertex, or every edge if the algorithm is about edges
    #[arg(long, group = "inquiries")]
    all: bool,
    /// Go on after an unknown vertex or edge, or a bad line, and exit 2 at the end
    #[arg(long)]
    keep_going: bool,
    #[command(flatten)]
    problem: ProblemArgs,
    /// The labels to ask about
    #[arg(allow_negative_numbers = true, group = "inquiries")]
    vertex: Vec<String>,
}

enum Request {
    One(Query),
    Miss(Miss),
    File(Box<Input>),
    Sample(u64),
    All,
}

impl Args {
    pub(super) fn run(self, common: Common, matches: &ArgMatches) -> Result<Status> {
        let paths: Vec<(_, &Path)> = self.from.iter().map(|path| ("--from", &**path)).collect();
        let files = self
            .from
            .iter()
            .map(|path| Input::open(path, self.problem.read_options(common)))
            .collect::<Result<_>>()?;
        let access = match self.from.is_empty() {
            true if self.all => Access::Frozen,
            true if self.sample.is_some() => Access::Pinned,
            _ => Access::Live,
        };
        let problem = self.problem.open(common, access, &paths)?;
        let mut asker = Asker::new(&problem, common, self.keep_going);
        for request in self.requests(&problem, files, matches)? {
            // Whatever was asked before a bad line is still answered.
            request.ask(&problem, &mut asker).or_else(|error| asker.flush().and(Err(error)))?;
        }
        asker.flush()?;
        Ok(asker.finish())
    }

    /// Everything that was asked for, in the order of the command line.
    fn requests(
        &self,
        problem: &Problem,
        files: Vec<Input>,
        matches: &ArgMatches,
    ) -> Result<Vec<Request>> {
        let positions = |id| matches.indices_of(id).into_iter().flatten();
        let one = |u: &String, v: Option<&String>| match problem.query_as_typed(u, v.map(|v| &**v))
        {
            Err(error) if self.keep_going && error.is::<Unknown>() => {
                Ok(Request::Miss(Miss::Unknown([u].into_iter().chain(v).cloned().collect())))
            }
            query => query.map(Request::One),
        };
        let (mut requests, mut found) = (Vec::new(), Vec::new());
        let labels: Vec<_> = self.vertex.iter().map(String::as_str).collect();
        problem.graph().find_all(&labels, &mut found)?;
        for ((at, label), found) in positions("vertex").zip(&self.vertex).zip(found) {
            let known = found.map(|v| problem.query(v, None).map(Request::One));
            requests.push((at, known.unwrap_or_else(|| one(label, None))?));
        }
        for (at, [u, v]) in positions("edge").step_by(2).zip(self.edge.as_chunks().0) {
            requests.push((at, one(u, Some(v))?));
        }
        requests.extend(positions("from").zip(files.into_iter().map(Box::new).map(Request::File)));
        requests.extend(positions("sample").zip(self.sample.map(Request::Sample)));
        requests.extend(positions("all").zip(self.all.then_some(Request::All)));
        requests.sort_by_key(|&(at, _)| at);
        Ok(requests.into_iter().map(|(_, request)| request).collect())
    }
}

impl Request {
    fn ask(self, problem: &Problem, asker: &mut Asker) -> Result<()> {
        match self {
            Self::One(query) => asker.push(query),
            Self::Miss(miss) => asker.push_miss(miss),
            Self::File(file) => inquiry_file::ask(*file, problem, asker),
            Self::Sample(count) => {
                let mut draws = (0..count).zip(Sampler::new(&problem.solution)?).peekable();
                if count > 0 && draws.peek().is_none() {
                    message::note("the graph has nothing to draw");
                }
                draws.try_for_each(|(_, query)| asker.push(query?))
            }
            Self::All => {
                problem.source.expect_scan();
                listing::queries(problem.graph(), problem.kind().lists_edges())?
                    .try_for_each(|query| asker.push(query?))
            }
        }
    }
}
