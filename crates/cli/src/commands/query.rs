//! `lca query`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{ArgGroup, ArgMatches};
use lca_algorithms::ask::{Asker, Cause, Miss, Question, Sort};
use lca_algorithms::estimate::Sampler;
use lca_algorithms::points::Window;

use crate::destination::OutputArgs;
use crate::input::Input;
use crate::labels::{self, Unknown};
use crate::options::{Access, Common, ProblemArgs, count};
use crate::output::Format;
use crate::problem::Problem;
use crate::queue::Queue;
use crate::{Status, inquiry_file, message};

const EXAMPLES: &str = "\
Examples:
  lca query mis gen:regular:n=1e12,d=4 7 123456789012
  lca query matching friends.csv alice --edge bob carol --seed 7
  lca query coloring graph.lcag --sample 1000 --format json
  cut -f1 users.tsv | lca query clustering graph.lcag --from -
  lca query average-linkage pairs.csv --weight score alice --members
  lca query mis cities.lcag --radius 200km --window=-10,35,30,60 --output europe.svg
  lca query mis graph.lcag -- -label-with-a-dash

An inquiry that runs out of budget has no line in TSV and an error object in JSON.
The others are still answered, and the exit status is 3. With --keep-going, an
unknown vertex or edge is treated alike, and the status is 2. A file of --output
is written only if every inquiry has an answer, or with --keep-going.";

/// Answer local inquiries, in the order asked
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
    /// Ask about every point with X0 <= x < X1 and Y0 <= y < Y1
    #[arg(long, value_name = "X0,Y0,X1,Y1", group = "inquiries", allow_hyphen_values = true)]
    #[arg(conflicts_with = "members")]
    window: Vec<Window>,
    /// Go on after an unknown vertex or edge, or a bad line, and exit 2 at the end
    #[arg(long)]
    keep_going: bool,
    /// Share no work between inquiries, and never switch to a full run; --format json implies it
    #[arg(long)]
    independent: bool,
    /// Print a line for each member of the vertex's cluster, in place of its answer
    #[arg(long, conflicts_with_all = ["edge", "only"])]
    members: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    problem: ProblemArgs,
    /// The labels to ask about
    #[arg(allow_negative_numbers = true, group = "inquiries")]
    vertex: Vec<String>,
}

/// One argument's worth of inquiries.
enum Request {
    One(Question),
    File(Box<Input>),
    Sample(u64),
    Window(Window),
    All,
}

impl Args {
    pub(super) fn run(self, common: Common, matches: &ArgMatches) -> Result<Status> {
        self.output.check(&self.problem, &self.from, common)?;
        if self.members {
            self.problem.registration()?.require_clusters().context("--members")?;
        }
        let mut files = Vec::new();
        for path in &self.from {
            files.push(Input::open(path, self.problem.read_options(common))?);
        }
        let paths: Vec<(_, &Path)> = self.from.iter().map(|path| ("--from", &**path)).collect();
        let problem = self.problem.open(common, self.access(), &paths)?;
        let mut asker = self.output.filter(Asker::new(&problem.solution))?;
        // JSON on standard output reports what each inquiry costs alone.
        let is_independent =
            self.independent || (common.format == Format::Json && !self.output.is_file());
        if is_independent {
            asker = asker.independent();
        }
        if self.members {
            asker = asker.members()?;
        }
        let requests = self.requests(&problem, &asker, files, matches)?;
        let destination = self.output.open(&problem, asker.schema(), common)?;
        let mut queue = Queue::new(&problem, asker, destination, self.keep_going);
        queue.asks_each_point = is_independent || self.keep_going;
        queue.expect(self.sample.unwrap_or(0).saturating_add(self.vertex.len() as u64));
        for request in requests {
            if let Err(error) = request.ask(&problem, &mut queue) {
                // Whatever was asked before a bad line is still answered.
                queue.flush()?;
                return Err(error);
            }
        }
        queue.finish()
    }

    /// Lines may keep coming for hours, so each of them sees the graph as it then is.
    fn access(&self) -> Access {
        if !self.from.is_empty() {
            Access::Live
        } else if self.all {
            Access::Frozen
        } else if self.sample.is_some() {
            Access::Pinned
        } else {
            Access::Live
        }
    }

    /// Everything that was asked for, in the order of the command line.
    fn requests(
        &self,
        problem: &Problem,
        asker: &Asker,
        files: Vec<Input>,
        matches: &ArgMatches,
    ) -> Result<Vec<Request>> {
        let positions = |id| matches.indices_of(id).into_iter().flatten();
        let mut requests = Vec::new();
        let exact = asker.find(0..self.vertex.len(), |row, labels| labels.push(&self.vertex[row]));
        for ((at, label), exact) in positions("vertex").zip(&self.vertex).zip(exact) {
            let question = match exact {
                Ok(query) => Ok(query),
                Err(miss) if miss.sort() == Sort::Backend => return Err(labels::error_of(*miss)),
                Err(_) => self.as_typed(problem, &[label])?,
            };
            requests.push((at, Request::One(question)));
        }
        for (at, [u, v]) in positions("edge").step_by(2).zip(self.edge.as_chunks().0) {
            requests.push((at, Request::One(self.as_typed(problem, &[u, v])?)));
        }
        for (at, file) in positions("from").zip(files) {
            requests.push((at, Request::File(Box::new(file))));
        }
        if let Some(count) = self.sample {
            requests.push((positions("sample").next().unwrap_or(0), Request::Sample(count)));
        }
        for (at, &window) in positions("window").zip(&self.window) {
            requests.push((at, Request::Window(window)));
        }
        if self.all {
            requests.push((positions("all").next().unwrap_or(0), Request::All));
        }
        requests.sort_by_key(|&(at, _)| at);
        Ok(requests.into_iter().map(|(_, request)| request).collect())
    }

    /// The question that one or two arguments name. An unknown label is an error, unless the command
    /// keeps going.
    fn as_typed(&self, problem: &Problem, labels: &[&str]) -> Result<Question> {
        let error = match problem.query_as_typed(labels[0], labels.get(1).copied()) {
            Ok(query) => return Ok(Ok(query)),
            Err(error) => error,
        };
        match error.downcast_ref() {
            Some(Unknown(label)) if self.keep_going => {
                Ok(Err(Miss::new(labels, Cause::NoVertex(label.clone()))))
            }
            _ => Err(error),
        }
    }
}

impl Request {
    fn ask(self, problem: &Problem, queue: &mut Queue) -> Result<()> {
        match self {
            Self::One(question) => queue.push(question),
            Self::File(file) => inquiry_file::ask(*file, problem, queue),
            Self::Sample(count) => {
                let mut draws = (0..count).zip(Sampler::new(&problem.solution)?).peekable();
                if count > 0 && draws.peek().is_none() {
                    message::note("the graph has nothing to draw");
                }
                draws.try_for_each(|(_, query)| queue.push(Ok(query?)))
            }
            Self::Window(window) => queue.push_window(&window),
            Self::All => queue.push_all(),
        }
    }
}
