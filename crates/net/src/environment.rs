//! The user's variables and home directory, as a value, so that a test can make up its own.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::Error;

pub(crate) struct Environment {
    variables: HashMap<String, String>,
    home: Option<PathBuf>,
}

impl Environment {
    pub(crate) fn of_process() -> Self {
        // A value that is not UTF-8 is kept in part. It then fails where it is used, which is safer
        // than passing for unset.
        let variables = std::env::vars_os()
            .map(|(name, value)| (name.to_string_lossy().into(), value.to_string_lossy().into()))
            .collect();
        Self { variables, home: std::env::home_dir() }
    }

    #[cfg(test)]
    pub(crate) fn made_up(variables: &[(&str, &str)], home: Option<&Path>) -> Self {
        let variables = variables.iter().map(|&(name, value)| (name.into(), value.into()));
        Self { variables: variables.collect(), home: home.map(Into::into) }
    }

    /// An empty variable counts as unset.
    pub(crate) fn variable(&self, name: &str) -> Option<&str> {
        self.variables.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// The value of the first of these variables that is set.
    pub(crate) fn first_variable(&self, names: &[&str]) -> Option<&str> {
        names.iter().find_map(|name| self.variable(name))
    }

    pub(crate) fn in_home(&self, file: &str) -> Option<PathBuf> {
        Some(self.home.as_ref()?.join(file))
    }
}

/// The text of a file of settings, or `None` if there is no such file. One that is there and cannot
/// be read is an error, since it may hold a setting that matters.
pub(crate) fn read_if_present(file: &Path) -> Result<Option<String>, Error> {
    match std::fs::read(file) {
        Ok(bytes) => {
            let text = String::from_utf8_lossy(&bytes);
            // Some editors on Windows put a byte order mark first.
            Ok(Some(text.trim_start_matches('\u{feff}').into()))
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound || !file.exists() => Ok(None),
        Err(error) => Err(Error::Address(format!("{}: {error}", file.display()))),
    }
}
