//! A flag for each of the library's reading options.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use lca_graph_io::{OptionKind, OptionValue, ReadOption, ReadOptions};

#[derive(Clone, Default)]
pub(super) struct ReadingFlags {
    pub(super) options: ReadOptions,
}

impl clap::Args for ReadingFlags {
    fn augment_args(command: Command) -> Command {
        command.args(ReadOptions::ALL.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ReadingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for option in ReadOptions::ALL {
            for value in given_values(option, matches) {
                self.options
                    .set(option.name, value)
                    .map_err(|error| clap::Error::raw(ErrorKind::ValueValidation, error))?;
            }
        }
        Ok(())
    }
}

fn flag(option: &'static ReadOption) -> Arg {
    let flag = Arg::new(option.name).long(option.name).help(option.help);
    let flag = flag.help_heading(option.heading);
    if option.kind == OptionKind::Switch {
        let opposite = option.name.strip_prefix("no-");
        return flag.action(ArgAction::SetTrue).conflicts_with_all(opposite);
    }
    let action = if option.is_repeatable { ArgAction::Append } else { ArgAction::Set };
    let flag = flag.value_name(option.value_name).action(action);
    if option.kind == OptionKind::Path {
        return flag.value_parser(value_parser!(PathBuf));
    }
    // A value is tried while it is parsed, so that clap words the refusal as it does any other.
    let checked =
        |text: &str| option.set(&mut ReadOptions::default(), text.into()).map(|()| text.to_owned());
    flag.value_parser(checked)
        .allow_negative_numbers(true)
        .allow_hyphen_values(option.kind == OptionKind::Number)
}

fn given_values<'a>(option: &ReadOption, matches: &'a ArgMatches) -> Vec<OptionValue<'a>> {
    match option.kind {
        OptionKind::Switch if matches.get_flag(option.name) => vec![OptionValue::Switch(true)],
        OptionKind::Switch => Vec::new(),
        OptionKind::Path => {
            let paths = matches.get_many::<PathBuf>(option.name).into_iter().flatten();
            paths.map(|path| OptionValue::Path(path)).collect()
        }
        _ => {
            let texts = matches.get_many::<String>(option.name).into_iter().flatten();
            texts.map(|text| OptionValue::Text(text)).collect()
        }
    }
}
