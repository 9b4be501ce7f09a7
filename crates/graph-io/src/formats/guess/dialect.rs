//! Guesses the delimiter and the quote of a table.

use super::{names, pairs};
use crate::formats::Delimiter;
use crate::formats::table::row::{Dialect, Row};
use crate::formats::text::{Sample, is_blank_or_comment, is_digits, is_number, trim, words};

/// In order of preference: a semicolon is rarer than a comma within a name or a number.
pub(in crate::formats) const MARKS: [Delimiter; 4] =
    [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Comma, Delimiter::Bar];
/// Each delimiter is tried on so many lines.
const LINES: usize = 500;

/// Returns the dialect, and the number of lines that only served to declare it.
pub(in crate::formats) fn guess(
    sample: Sample,
    given: Option<Delimiter>,
    notes: &mut Vec<String>,
) -> (Dialect, u64) {
    let declared = sample.text.lines().next().and_then(declared_for_excel);
    let lines = sample.text.lines().skip(declared.iter().count());
    let lines: Vec<&str> = lines.filter(|line| !is_blank_or_comment(line)).take(LINES).collect();
    // Two fields in single quotes have four of them.
    let is_wrapped = |line: &&str| trim(line).starts_with('\'') && line.matches('\'').count() >= 4;
    let quote = if !lines.is_empty() && lines.iter().all(is_wrapped) { '\'' } else { '"' };
    let delimiter = given.or(declared).unwrap_or_else(|| delimiter(&lines, quote, notes));
    (Dialect { delimiter, quote }, declared.is_some().into())
}

fn declared_for_excel(line: &str) -> Option<Delimiter> {
    let (key, value) = line.trim_matches(['"', ' ']).split_once('=')?;
    if key.eq_ignore_ascii_case("sep") { value.get(..1)?.parse().ok() } else { None }
}

/// Whether the text has one of [`MARKS`].
pub(in crate::formats) fn has_mark(text: &str) -> bool {
    text.contains(['\t', ';', ',', '|'])
}

fn is_numbers(text: &str) -> bool {
    words(text).all(is_number)
}

/// How the sampled lines fare under one delimiter.
struct Trial {
    delimiter: Delimiter,
    /// Lines that it splits well.
    split: usize,
    /// Of those, the lines whose first two fields hold no other delimiter.
    clean: usize,
    /// Lines that it leaves whole, though they hold several words or another delimiter.
    missed: usize,
    /// Whether it splits some line into names such as `Source` and `Target`.
    has_header: bool,
    /// Whether it leaves a space within some label.
    has_spaces: bool,
}

impl Trial {
    fn run(dialect: Dialect, lines: &[&str]) -> Self {
        let delimiter = dialect.delimiter;
        let mut trial =
            Self { delimiter, split: 0, clean: 0, missed: 0, has_header: false, has_spaces: false };
        for (index, line) in lines.iter().enumerate() {
            let row = dialect.split(line);
            let mut filled = row.filled();
            match (filled.next(), filled.next()) {
                (Some(a), Some(b)) if !is_spaced(line, &row, delimiter) => {
                    if index < names::TITLE_ROWS && !trial.has_header {
                        trial.has_header = pairs::has_source_and_target(&row);
                        if trial.has_header {
                            // What came before was a title.
                            trial.missed = 0;
                        }
                    }
                    let is_clean = match delimiter {
                        _ if row.stray_quote => false,
                        Delimiter::Tab => !a.ends_with([',', ';']) && !a.contains(",\""),
                        _ => row.quoted || !has_mark(a) && !has_mark(b),
                    };
                    trial.split += 1;
                    trial.clean += usize::from(is_clean);
                    trial.has_spaces |= a.contains(' ') || b.contains(' ');
                }
                (Some(_), Some(_)) => trial.missed += 1,
                // The delimiter follows the label, so the blank within it separates nothing.
                (Some(only), None) if row.slots() > 1 && !has_mark(only) && !is_numbers(only) => {
                    trial.has_spaces |= only.contains(' ');
                }
                (Some(only), None) if !row.quoted => {
                    trial.missed += usize::from(has_mark(only) || only.contains(' '));
                }
                _ => {}
            }
        }
        trial
    }
}

/// Whether spaces separate the line's labels, and `delimiter` is only part of something.
fn is_spaced(line: &str, row: &Row, delimiter: Delimiter) -> bool {
    let mut words = words(line);
    let (Some(a), Some(b)) = (words.next(), words.next()) else { return false };
    match delimiter {
        Delimiter::Tab => {
            let mixes_blanks = row.get(0).contains(' ') != row.get(1).contains(' ');
            mixes_blanks && is_digits(a) && is_digits(b) && words.all(is_number)
        }
        Delimiter::Bar if [a, b].iter().all(|word| word.trim_matches('|').contains('|')) => true,
        _ if row.quoted || has_mark(a) || has_mark(b) => false,
        _ if is_digits(a) && is_digits(b) => true,
        _ => {
            words.clone().next().is_some_and(|w| w.starts_with(['{', '#'])) || words.all(is_number)
        }
    }
}

fn delimiter(lines: &[&str], quote: char, notes: &mut Vec<String>) -> Delimiter {
    let mut trials = MARKS.map(|delimiter| Trial::run(Dialect { delimiter, quote }, lines));
    trials.sort_by_key(|trial| {
        let is_usable = trial.split > 0 && trial.split >= trial.missed;
        std::cmp::Reverse((is_usable, trial.has_header, trial.split + trial.clean))
    });
    let [best, second, ..] = trials;
    let mixes_blanks = best.delimiter == Delimiter::Tab && best.missed > 0 && !best.has_spaces;
    if best.split == 0 || best.split < best.missed || mixes_blanks && !best.has_header {
        if best.split > 0 && !lines.iter().all(|line| is_numbers(line)) {
            notes.push(format!(
                "fields were split at blanks, though some lines have a {}; see --delimiter",
                best.delimiter
            ));
        }
        return Delimiter::Space;
    }
    if !best.has_header && second.split == best.split && best.clean <= second.split / 2 {
        notes.push(format!(
            "fields were split at each {}, but a {} would do too; see --delimiter",
            best.delimiter, second.delimiter
        ));
    }
    best.delimiter
}
