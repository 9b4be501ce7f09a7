//! `lca algorithms`.

use std::io::IsTerminal;

use anyhow::Result;
use lca_algorithms::{Parameter, Registration};
use lca_graph_io::escape_label;
use serde_json::{Value, json};

use crate::Status;
use crate::options::Common;
use crate::output::{self, Format};

/// List the algorithms, and the job that each is for
#[derive(clap::Args)]
#[command(after_help = "In a pipe, each line is a name, a guarantee, and any parameters.")]
pub(super) struct Args {
    /// Group them by job, as on a terminal
    #[arg(long)]
    by_job: bool,
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        let all = Registration::all()?;
        output::print(match common.format {
            Format::Tsv if self.by_job || std::io::stdout().is_terminal() => guide(all),
            Format::Tsv => all.into_iter().map(tsv).collect(),
            Format::Json => all.into_iter().map(|entry| format!("{}\n", object(entry))).collect(),
        })?;
        Ok(Status::Done)
    }
}

/// The algorithms under a heading for each job, for a person to read.
fn guide(mut all: Vec<&Registration>) -> String {
    all.sort_by_key(|entry| (entry.job.is_none(), entry.job));
    let width = all.iter().map(|entry| entry.name.len()).max().unwrap_or(0);
    let mut text = String::new();
    for group in all.chunk_by(|a, b| a.job == b.job) {
        text += &group[0].job.map_or("Others:\n".into(), |job| format!("To {job}:\n"));
        for entry in group {
            text += &format!("  {:width$}  {}\n", entry.name, entry.guarantee);
            for parameter in entry.parameters {
                text += &format!("  {:width$}    {}\n", "", setting(parameter));
            }
        }
        text.push('\n');
    }
    text + "`lca info GRAPH` shows what each costs on your graph.\n"
}

fn setting(Parameter { name, help, default, .. }: &Parameter) -> String {
    format!("--param {name}={}: {help}", default.unwrap_or("FILE"))
}

fn tsv(entry: &Registration) -> String {
    let mut fields = vec![entry.name.to_owned(), entry.guarantee.to_owned()];
    fields.extend(entry.parameters.iter().map(setting));
    let escaped: Vec<_> = fields.iter().map(|field| escape_label(field)).collect();
    escaped.join("\t") + "\n"
}

fn object(entry: &Registration) -> Value {
    let describe = |parameter: &Parameter| {
        let Parameter { name, help, default, .. } = parameter;
        json!({ "name": name, "table": parameter.is_table(), "default": default, "help": help })
    };
    json!({
        "name": entry.name,
        "job": entry.job,
        "guarantee": entry.guarantee,
        "lists": if entry.kind.lists_edges() { "edges" } else { "vertices" },
        "parameters": entry.parameters.iter().map(describe).collect::<Value>(),
        "alternative": entry.alternative,
    })
}
