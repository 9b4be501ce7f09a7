//! `lca follow`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use lca_algorithms::follow::{Change, Follower, Previewer, Update, Value};
use lca_algorithms::{Error, InquiryError};
use lca_graph_io::ConvertOptions;

use crate::change_file::ChangeFile;
use crate::options::{Access, Common, ProblemArgs};
use crate::output::Format;
use crate::problem::Problem;
use crate::{Status, message, output};

const EXAMPLES: &str = "\
Examples:
  printf '+\\t7\\t9\\n' | lca follow mis gen:regular:n=1e12,d=4 --changes -
  lca follow average-linkage pairs.lcag --changes today.tsv --save tomorrow.lcag
  lca follow average-linkage 'sqlite:shop.db?table=pairs&source=a&target=b&weight=score' \\
      --changes candidates.tsv --preview

Fields are separated by tabs. A blank line, or the end, closes a batch.
  in   + U V [WEIGHT]  add an edge, or set its weight    + V  add a vertex
       - U V           remove an edge                    - V  remove a vertex and its edges
       + ID COLUMN VALUE and - ID COLUMN VALUE take the place of edges, with --keys
  out  + V ANSWER      a new or changed answer           - V  the vertex is gone
       ? V             the answer ran out of budget      (U V for V, where answers are about edges)";

/// Lay changes over a graph, and print the answers that each batch has moved
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// The changes, or `-` for standard input
    #[arg(long, value_name = "FILE")]
    changes: PathBuf,
    /// Write the changed graph at the end, as a .lcag store or a .tsv edge list
    #[arg(long, value_name = "OUT")]
    save: Option<PathBuf>,
    /// Lay each batch over the graph as it now is, and then forget it; the graph may be a live table
    #[arg(long, conflicts_with = "save")]
    preview: bool,
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        self.require_fit_output()?;
        let access = if self.preview { Access::Live } else { Access::Fixed };
        let problem = self.problem.open(common, access, &[("--changes", &self.changes)])?;
        let kept = problem.source.kept_weights();
        if self.preview {
            let previewer = Previewer::new(&problem.solution)?.with_threshold(kept);
            return self.print_each_batch(&problem, common, |changes| previewer.preview(changes));
        }
        let mut follower = Follower::new(&problem.solution)?.with_threshold(kept);
        let mut has_failed = false;
        let status = self.print_each_batch(&problem, common, |changes| {
            follower.apply(changes).inspect_err(|_| has_failed = true)
        })?;
        if let Some(out) = self.save.as_ref().filter(|_| !has_failed) {
            problem.source.expect_scan();
            let changed = follower.solution();
            let saved =
                lca_graph_io::write_graph(&**changed.graph(), out, &ConvertOptions::default());
            saved.context("--save")?.notes.iter().for_each(message::note);
        }
        Ok(status)
    }

    /// Prints what `apply` makes of each batch of changes, up to the first for which it fails.
    fn print_each_batch(
        &self,
        problem: &Problem,
        common: Common,
        mut apply: impl FnMut(&[Change]) -> Result<Vec<Update>, Error>,
    ) -> Result<Status> {
        let has_keys = problem.solution.graph().records().is_some();
        let mut file =
            ChangeFile::open(&self.changes, self.problem.read_options(common), has_keys)?;
        let mut status = Status::Done;
        while let Some(batch) = file.next_batch()? {
            let updates = match apply(&batch.changes) {
                Err(Error::Change { index, problem, .. }) => {
                    bail!("{}: {problem}", file.place(batch.lines[index]))
                }
                Err(Error::Inquiry(InquiryError::Budget { .. })) => {
                    let place = file.place(batch.lines[0]);
                    let advice = problem.budget_advice();
                    message::error(format_args!(
                        "{place}: there is no telling how far this batch reaches: {advice}"
                    ));
                    return Ok(Status::OutOfBudget);
                }
                updates => updates?,
            };
            print(&updates, common.format)?;
            let has_unknown = updates.iter().any(|update| update.after == Value::Unknown);
            if has_unknown && status != Status::OutOfBudget {
                message::error(problem.budget_advice());
                status = Status::OutOfBudget;
            }
        }
        Ok(status)
    }

    /// Refuses now what would otherwise fail after the last batch, or lose an input.
    fn require_fit_output(&self) -> Result<()> {
        let Some(out) = &self.save else { return Ok(()) };
        let extension = out.extension().unwrap_or_default().to_ascii_lowercase();
        if extension != "lcag" && extension != "tsv" {
            bail!(
                "--save {}: the name must end in .lcag (a store) or .tsv (an edge list)",
                out.display()
            );
        }
        self.problem.refuse_to_overwrite(out, std::slice::from_ref(&self.changes))
    }
}

/// Prints the lines of one batch, and the blank one that ends it.
fn print(updates: &[Update], format: Format) -> Result<()> {
    let mut text = Vec::new();
    for update in updates {
        format.of_lines().write_update(&update.labels(), update.after.outcome(), &mut text);
    }
    text.push(b'\n');
    output::print(text)
}
