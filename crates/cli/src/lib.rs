//! The `lca` command, as a function.
//!
//! The command knows an algorithm only by its registration. So a program that links a plugin and
//! calls [`main`] is a whole `lca` in which that algorithm works like any other:
//!
//! ```no_run
//! # extern crate lca_algorithms as my_plugin;
//! use my_plugin as _;
//!
//! fn main() -> std::process::ExitCode {
//!     lca_cli::main()
//! }
//! ```

mod answer_file;
mod change_file;
mod commands;
mod destination;
mod input;
mod inquiry_file;
mod labels;
mod message;
mod misses;
mod options;
mod output;
mod problem;
mod progress;
mod queue;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use commands::Cli;

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;

/// Runs the command on this process's arguments and standard streams.
///
/// The status is 0 when done, 1 if a check failed, 2 for bad usage or input, and 3 if some inquiry
/// ran out of budget.
pub fn main() -> ExitCode {
    let status = match run() {
        Ok(status) => status,
        Err(error) if output::is_closed(&error) => Status::Done,
        Err(error) => {
            message::error(format_args!("{error:#}"));
            if error.is::<queue::Incomplete>() { Status::OutOfBudget } else { Status::BadInput }
        }
    };
    ExitCode::from(status as u8)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Done = 0,
    Infeasible = 1,
    BadInput = 2,
    OutOfBudget = 3,
}

fn run() -> anyhow::Result<Status> {
    match Cli::command().try_get_matches() {
        Ok(matches) => Cli::from_arg_matches(&matches)?.run(&matches),
        Err(usage) if usage.use_stderr() => {
            message::plain(usage.render().to_string().trim_end());
            Ok(Status::BadInput)
        }
        Err(help) => {
            help.print().map_err(output::failure)?;
            Ok(Status::Done)
        }
    }
}
