//! What is known of one reading option, and the values that it can be given.

use std::path::Path;
use std::str::FromStr;

use crate::{Error, ReadOptions};

/// One reading option, as a front end needs it. [`ReadOptions::ALL`] lists them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ReadOption {
    /// The name, such as `min-weight`.
    pub name: &'static str,
    /// What sort of value it takes.
    pub kind: OptionKind,
    /// What stands for the value in a line of help. It is empty for a switch.
    pub value_name: &'static str,
    /// One line of help.
    pub help: &'static str,
    /// The heading that it goes under in the help.
    pub heading: Option<&'static str>,
    /// Whether a second value adds to the first, instead of replacing it.
    pub is_repeatable: bool,
    pub(super) scope: Scope,
    set: fn(&mut ReadOptions, OptionValue) -> Result<(), Error>,
    get: fn(&ReadOptions) -> Option<String>,
}

/// The sorts of value that options take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionKind {
    /// On or off.
    Switch,
    /// One text, such as a name.
    Text,
    /// A number, which may be negative.
    Number,
    /// Several texts, which commas separate when they are given as one.
    List,
    /// The path of a file.
    Path,
}

/// The sources on which an option has an effect. Each scope includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scope {
    /// Files that are parsed, and data frames.
    Files,
    /// Tables in databases too.
    Tables,
    /// Stores and generators too.
    Everything,
}

impl ReadOption {
    /// Gives this option a value.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if the value means nothing. The message does not name the option.
    pub fn set(&self, options: &mut ReadOptions, value: OptionValue) -> Result<(), Error> {
        (self.set)(options, value)
    }

    /// The value of this option as text, if it has been given.
    pub fn get(&self, options: &ReadOptions) -> Option<String> {
        (self.get)(options)
    }

    const fn new(name: &'static str, kind: OptionKind, value_name: &'static str) -> Self {
        Self {
            name,
            kind,
            value_name,
            help: "",
            heading: None,
            is_repeatable: false,
            scope: Scope::Files,
            set: |_, _| Ok(()),
            get: |_| None,
        }
    }

    pub(super) const fn switch(name: &'static str) -> Self {
        Self::new(name, OptionKind::Switch, "")
    }

    pub(super) const fn value(name: &'static str, value_name: &'static str) -> Self {
        Self::new(name, OptionKind::Text, value_name)
    }

    pub(super) const fn number(name: &'static str) -> Self {
        Self::new(name, OptionKind::Number, "X")
    }

    pub(super) const fn list(name: &'static str, value_name: &'static str) -> Self {
        Self::new(name, OptionKind::List, value_name)
    }

    pub(super) const fn path(name: &'static str) -> Self {
        Self::new(name, OptionKind::Path, "FILE")
    }

    pub(super) const fn described(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub(super) const fn under(self, heading: &'static str) -> Self {
        Self { heading: Some(heading), ..self }
    }

    pub(super) const fn repeatable(self) -> Self {
        Self { is_repeatable: true, ..self }
    }

    pub(super) const fn scope(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    pub(super) const fn setter(
        self,
        set: fn(&mut ReadOptions, OptionValue) -> Result<(), Error>,
    ) -> Self {
        Self { set, ..self }
    }

    pub(super) const fn getter(self, get: fn(&ReadOptions) -> Option<String>) -> Self {
        Self { get, ..self }
    }
}

/// A value for [`ReadOptions::set`]. Text serves every option.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum OptionValue<'a> {
    /// The value as it is written on a command line; `true` or `false` for a switch.
    Text(&'a str),
    /// On or off.
    Switch(bool),
    /// A number. Unlike one in text, it may be infinite.
    Number(f64),
    /// Texts that may hold commas.
    List(&'a [String]),
    /// A path, which need not be Unicode.
    Path(&'a Path),
}

impl OptionValue<'_> {
    pub(super) fn text(self) -> Result<String, Error> {
        match self {
            Self::Text(text) => Ok(text.into()),
            Self::Number(number) => Ok(number.to_string()),
            _ => Err(expected("one text")),
        }
    }

    pub(super) fn parse<T: FromStr<Err = Error>>(self) -> Result<T, Error> {
        self.text()?.parse()
    }

    pub(super) fn switch(self) -> Result<bool, Error> {
        match self {
            Self::Switch(true) | Self::Text("true") => Ok(true),
            Self::Switch(false) | Self::Text("false") => Ok(false),
            _ => Err(expected("true or false")),
        }
    }

    pub(super) fn number(self) -> Result<f64, Error> {
        let number = match self {
            Self::Number(number) => Some(number),
            // A decimal comma is taken as a point.
            Self::Text(text) => {
                text.replacen(',', ".", 1).parse().ok().filter(|number: &f64| number.is_finite())
            }
            _ => None,
        };
        number.ok_or_else(|| expected("a finite number, such as 0.9"))
    }

    pub(super) fn list(self) -> Result<Vec<String>, Error> {
        match self {
            Self::List(items) => Ok(items.to_vec()),
            _ => Ok(self.text()?.split(',').map(str::to_owned).collect()),
        }
    }
}

fn expected(what: &str) -> Error {
    Error::InvalidOption(format!("expected {what}"))
}

impl<'a> From<&'a str> for OptionValue<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl From<bool> for OptionValue<'_> {
    fn from(is_on: bool) -> Self {
        Self::Switch(is_on)
    }
}

impl From<f64> for OptionValue<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}
