//! Names options in messages as each front end writes them.
//!
//! A message names an option as `--name`, perhaps with a value after it. [`Wording::reword`]
//! finds those that are in the list of options, and writes them for another front end.

use super::definition::{OptionKind, ReadOption};
use crate::ReadOptions;

/// Words that carry on a sentence after the name of an option, and so are not its value.
const CONNECTING_WORDS: &[&str] = &[
    "adds", "and", "are", "as", "but", "can", "cannot", "do", "does", "for", "gives", "has", "if",
    "ignores", "in", "is", "must", "name", "names", "need", "needs", "of", "or", "reads", "says",
    "takes", "to", "was", "with", "would",
];

/// How a front end writes options.
///
/// ```
/// use lca_graph_io::Wording;
///
/// let note = "give --no-header, or --columns a,b";
/// assert_eq!(Wording::Command.reword(note), note);
/// assert_eq!(Wording::Python.reword(note), r#"give header=False, or columns=("a", "b")"#);
/// assert_eq!(Wording::Rust.reword(note), r#"give set("no-header", true), or set("columns", "a,b")"#);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wording {
    /// The flags of `lca`, which is how errors and notes display.
    #[default]
    Command,
    /// The keywords of `graph_lca.Graph`.
    Python,
    /// Calls of [`ReadOptions::set`].
    Rust,
}

impl Wording {
    /// Rewrites the options that a note or a message names. Text in quotes is the user's own, and
    /// stays as it is.
    pub fn reword(self, message: &str) -> String {
        if self == Self::Command {
            return message.into();
        }
        let mut reworded = String::with_capacity(message.len());
        let mut rest = message;
        while let Some(first) = rest.chars().next() {
            let starts_word = reworded.is_empty() || reworded.ends_with([' ', '(']);
            let length = if first == '"' {
                let length = quoted_length(rest);
                reworded.push_str(&rest[..length]);
                length
            } else if let Some(command) = convert_command(rest) {
                reworded.push_str(self.conversion(command.contains("--packed")));
                command.len()
            } else if starts_word && let Some(mention) = Mention::at_start_of(rest) {
                reworded.push_str(&self.option(&mention));
                mention.length
            } else {
                reworded.push(first);
                first.len_utf8()
            };
            rest = &rest[length..];
        }
        reworded
    }

    fn conversion(self, is_packed: bool) -> &'static str {
        match (self, is_packed) {
            (Self::Python, false) => "`Graph.save`",
            (Self::Python, true) => "`Graph.save` with packed=True",
            (_, false) => "`convert`",
            (_, true) => "`convert` with `ConvertOptions::packed`",
        }
    }

    fn option(self, mention: &Mention) -> String {
        let ReadOption { name, kind, .. } = *mention.option;
        if self == Self::Rust {
            return match mention.value {
                _ if kind == OptionKind::Switch => format!("set({name:?}, true)"),
                Some(value) => format!("set({name:?}, {value:?})"),
                None => format!("`{name}`"),
            };
        }
        let keyword = name.replace('-', "_");
        match (kind, mention.value) {
            (OptionKind::Switch, _) => match keyword.strip_prefix("no_") {
                Some(opposite) => format!("{opposite}=False"),
                None => format!("{keyword}=True"),
            },
            (_, None) => format!("`{keyword}`"),
            (OptionKind::Number, Some(number)) => format!("{keyword}={number}"),
            (OptionKind::List, Some(items)) if items.contains(',') => {
                let items: Vec<_> = items.split(',').map(|item| format!("{item:?}")).collect();
                format!("{keyword}=({})", items.join(", "))
            }
            (_, Some(text)) => format!("{keyword}={text:?}"),
        }
    }
}

/// An option that a message names.
struct Mention<'a> {
    option: &'static ReadOption,
    value: Option<&'a str>,
    /// The bytes of the message that the name and the value take.
    length: usize,
}

impl<'a> Mention<'a> {
    fn at_start_of(text: &'a str) -> Option<Self> {
        let after_dashes = text.strip_prefix("--")?;
        let name = after_dashes.split(|c: char| !c.is_ascii_lowercase() && c != '-').next()?;
        let option = ReadOptions::ALL.iter().find(|option| option.name == name)?;
        let value = value_at_start_of(&after_dashes[name.len()..], option);
        let length = "--".len() + name.len() + value.map_or(0, |value| " ".len() + value.len());
        Some(Self { option, value, length })
    }
}

/// The next word, if it is a value of `option`.
fn value_at_start_of<'a>(text: &'a str, option: &ReadOption) -> Option<&'a str> {
    if option.kind == OptionKind::Switch {
        return None;
    }
    let word = text.strip_prefix(' ')?.split_whitespace().next()?;
    let word = word.trim_end_matches([',', ';', ':', '.', ')']);
    let accepts = |value: &str| option.set(&mut ReadOptions::default(), value.into()).is_ok();
    let takes_any_word = accepts("any-word-at-all");
    let is_prose = takes_any_word && CONNECTING_WORDS.contains(&word);
    let is_value = !word.is_empty() && !word.starts_with('"') && !is_prose && accepts(word);
    is_value.then_some(word)
}

/// The length of the quotation that `text` starts with, in which a backslash escapes.
fn quoted_length(text: &str) -> usize {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => return at + 1,
            _ => {}
        }
    }
    // A lone mark quotes nothing.
    1
}

/// The advice to run `lca convert` that `text` starts with, and its backticks.
fn convert_command(text: &str) -> Option<&str> {
    const START: &str = "`lca convert";
    let end = START.len() + text.strip_prefix(START)?.find('`')?;
    Some(&text[..=end])
}

#[cfg(test)]
mod tests {
    use super::Wording;

    #[test]
    fn python_gets_keywords_and_the_users_text_is_left_alone() {
        for (message, expected) in [
            ("see --input-format", "see `input_format`"),
            ("give --input-format edge-list, or not", r#"give input_format="edge-list", or not"#),
            ("--input-format names another", "`input_format` names another"),
            ("--min-weight 2 is above --max-weight -1.5", "min_weight=2 is above max_weight=-1.5"),
            ("--weight or --weighted", "`weight` or weighted=True"),
            ("--weight score or --weight 4", r#"weight="score" or weight="4""#),
            ("--labels name uses the names", r#"labels="name" uses the names"#),
            ("--missing NA,None reads it", r#"missing=("NA", "None") reads it"#),
            (
                r#""a \" --header" is odd; give --header"#,
                r#""a \" --header" is odd; give header=True"#,
            ),
            ("x--header and --headers", "x--header and --headers"),
            ("convert it with `lca convert GRAPH g.lcag`.", "convert it with `Graph.save`."),
        ] {
            assert_eq!(Wording::Python.reword(message), expected);
        }
    }
}
