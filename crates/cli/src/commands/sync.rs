//! `lca sync`.

use std::ops::ControlFlow;

use anyhow::Result;
use lca_sync::{AnswerTable, Event, Report};
use serde_json::json;

use crate::options::{Access, Common, ProblemArgs};
use crate::output::{self, Format};
use crate::{Status, message};

const EXAMPLES: &str = "\
Examples:
  lca sync average-linkage 'sqlite:shop.db?table=pairs&source=a&target=b&weight=score' \\
      --into clusters
  lca sync mis 'postgres://db/lab?table=kin&source=a&target=b' --into kept --once

The first run fills TABLE, and installs triggers that log the rows that change. TABLE has the text
columns (vertex, answer), or (source, target, answer). The command may be killed at any moment.";

/// Keep a table of answers current, beside a table of edges in SQLite or PostgreSQL
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// The table of answers
    #[arg(long, value_name = "TABLE")]
    into: String,
    /// Stop once every change that was committed before has been applied
    #[arg(long)]
    once: bool,
    /// Start with a full run, which may replace the answers for other options
    #[arg(long)]
    rebuild: bool,
    /// Give each cluster an id that lasts, and record merges and splits in TABLE_events
    #[arg(long)]
    ids: bool,
    /// Remove the triggers and the log, and leave TABLE as it is
    #[arg(long, conflicts_with_all = ["once", "rebuild", "ids"])]
    uninstall: bool,
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        if self.uninstall {
            if !lca_sync::uninstall(&self.problem.open_graph(common)?, &self.into)? {
                message::note(format_args!(
                    "nothing was installed for {}",
                    message::quoted(&self.into)
                ));
            }
            return Ok(Status::Done);
        }
        let problem = self.problem.open(common, Access::Live, &[])?;
        let mut table = AnswerTable::new(&problem.source, &problem.solution, &self.into)?;
        if self.rebuild {
            table = table.rebuild();
        }
        if self.ids {
            table = table.with_ids();
        }
        table.notes().iter().for_each(message::note);
        if self.once {
            print(table.catch_up()?, common.format)?;
        } else {
            keep_current(&mut table, common.format)?;
        }
        Ok(Status::Done)
    }
}

/// Prints each batch, and says once when the table falls behind and when it has caught up.
fn keep_current(table: &mut AnswerTable, format: Format) -> Result<()> {
    let mut last_complaint = None;
    table.keep_current(|event| {
        if let Event::Retrying(error) = event {
            let complaint = Some(error.to_string());
            if complaint != last_complaint {
                message::note(format_args!(
                    "the table is behind, and this will be tried again: {error}"
                ));
            }
            last_complaint = complaint;
            return ControlFlow::Continue(());
        }
        if let Event::Applied(report) = event {
            // The table matters more than a reader of the reports who has gone.
            let _ = print(report, format);
        }
        if last_complaint.take().is_some() {
            message::note("the table is current again");
        }
        ControlFlow::Continue(())
    })?;
    Ok(())
}

fn print(Report { entries, written, removed, solved, .. }: Report, format: Format) -> Result<()> {
    match format {
        Format::Json => output::print_json(
            &json!({ "entries": entries, "written": written, "removed": removed, "solved": solved }),
        ),
        Format::Tsv => {
            let how = if solved { ", by a full run" } else { "" };
            output::print(format!("{written} written, {removed} removed{how}\n"))
        }
    }
}
