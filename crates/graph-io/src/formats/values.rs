//! The values that options take, and how each is spelled.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// Two columns, each given by its name in the header or by its number from 1.
///
/// Parses from `A,B`. A name in the header wins over a number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns(pub(crate) [String; 2]);

impl Columns {
    /// The two columns, whose names may hold commas.
    pub fn new(source: impl Into<String>, target: impl Into<String>) -> Self {
        Self([source.into(), target.into()])
    }
}

impl FromStr for Columns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [a, b] if !a.is_empty() && !b.is_empty() && a != b => Ok(Self::new(a, b)),
            _ => Err(Error::InvalidOption(format!(
                "{text:?} is not two different columns; write names or numbers, as in from,to or 2,3"
            ))),
        }
    }
}

/// What separates the fields of a row. Parses from its name or from the character itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Delimiter {
    /// One tab.
    Tab,
    /// One comma.
    Comma,
    /// One semicolon.
    Semicolon,
    /// One `|`.
    Bar,
    /// Any run of spaces and tabs.
    Space,
}

impl Delimiter {
    pub(super) const ALL: [Self; 5] =
        [Self::Tab, Self::Comma, Self::Semicolon, Self::Bar, Self::Space];

    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Bar => b'|',
            Self::Space => b' ',
        }
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Tab => "tab",
            Self::Comma => "comma",
            Self::Semicolon => "semicolon",
            Self::Bar => "bar",
            Self::Space => "space",
        })
    }
}

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = if text == "\\t" { "\t" } else { text };
        let matches =
            |d: &Self| text.as_bytes() == [d.byte()] || text.eq_ignore_ascii_case(&d.to_string());
        Self::ALL.into_iter().find(matches).ok_or_else(|| {
            Error::InvalidOption(format!(
                "unknown delimiter {text:?}; use tab, comma, semicolon, bar or space"
            ))
        })
    }
}

/// A character encoding. Parses from any name in the WHATWG Encoding Standard, such as `utf-8`,
/// `utf-16le`, `latin1`, `windows-1251` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name())
    }
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // Python's spellings, such as `latin-1` and `utf-16-le`, differ only in punctuation.
        let undashed = text.replace(['-', '_'], "").replace("utf16", "utf-16");
        let find = |name: &str| encoding_rs::Encoding::for_label_no_replacement(name.as_bytes());
        find(text).or_else(|| find(&undashed)).map(Self).ok_or_else(|| {
            Error::InvalidOption(format!(
                "unknown encoding {text:?}; try utf-8, utf-16le, utf-16be or windows-1252"
            ))
        })
    }
}

/// What labels a node that has both an id and a name. Parses from `id` or `name`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Labels {
    /// The id, by which the file's edges refer to it.
    Id,
    /// Pajek's name, GML's `label`, or GraphML's `name` or `label`. Names must be distinct.
    Name,
}

impl FromStr for Labels {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "id" => Ok(Self::Id),
            "name" => Ok(Self::Name),
            _ => Err(Error::InvalidOption(format!("unknown labels {text:?}; use id or name"))),
        }
    }
}
