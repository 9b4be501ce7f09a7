//! Warns of ids that repeat between data sets.
//!
//! A table that links the records of several data sets may have columns such as `source_dataset_l`
//! beside `unique_id_l`. If each data set numbers its records from 1, then the id alone would merge
//! different records in silence. The cure is an id of both columns.
//!
//! Such columns come as a pair, whose names differ just as the names of the ids do: here in `l` and
//! `r`. The sign of trouble is one id with two values in them.

use std::collections::{HashMap, HashSet};

use super::names::{joined, quoted_list, without_repeats};
use super::session::quote;
use crate::ReadOptions;
use crate::formats::data_set_columns;

/// Opening a live table must not cost a scan of it, so only so many rows are looked at.
const SAMPLE_ROWS: usize = 10_000;
/// And only so many pairs of columns, the likeliest first.
const MOST_PAIRS: usize = 4;
/// A pair with more values than this, and names that say nothing, is not taken for data sets.
const MOST_DATA_SETS: usize = 32;

/// A table that may have a column for the data set of each end, which its ids leave out.
pub(crate) struct DataSetCheck {
    ids: [String; 2],
    pairs: Vec<[String; 2]>,
    /// The one of those pairs whose names say that it holds data sets, as Splink's and plink's do.
    named_pair: Option<[String; 2]>,
}

impl DataSetCheck {
    /// `ends` are positions among `columns`. `None` if there is nothing to check.
    pub(crate) fn new(
        columns: &[String],
        ends: &[Vec<usize>; 2],
        options: &ReadOptions,
    ) -> Option<Self> {
        // Whoever joins columns, or prefixes the sides, has thought about this.
        let (&[source], &[target]) = (ends[0].as_slice(), ends[1].as_slice()) else { return None };
        if options.prefix_sides {
            return None;
        }
        let ids = [columns[source].clone(), columns[target].clone()];
        let marks = difference(&ids[0], &ids[1]);
        let with_mark = |mark: &str| -> Vec<&String> {
            let is_candidate =
                |name: &&String| !ids.contains(name) && name.to_lowercase().contains(mark);
            columns.iter().filter(is_candidate).collect()
        };
        let of_target = with_mark(&marks[1]);
        let named_pair = data_set_columns(columns, [source, target]);
        let named_pair = named_pair.map(|pair| pair.map(|position| columns[position].clone()));
        let mut pairs = Vec::from_iter(named_pair.clone());
        for first in with_mark(&marks[0]) {
            for second in of_target.iter().filter(|second| difference(first, second) == marks) {
                pairs.push([first.clone(), String::clone(second)]);
            }
        }
        let mut pairs = without_repeats(pairs);
        pairs.truncate(MOST_PAIRS);
        if pairs.is_empty() { None } else { Some(Self { ids, pairs, named_pair }) }
    }

    /// A query for some rows of the two ids, and then of each pair.
    pub(crate) fn sample_query(&self, relation: &str) -> String {
        let columns = quoted_list(self.ids.iter().chain(self.pairs.as_flattened()));
        format!("SELECT {columns} FROM {relation} LIMIT {SAMPLE_ROWS}")
    }

    /// `sample` is the result of that query with NULL as empty text, if it could be had.
    pub(crate) fn warning(&self, sample: Option<&[Vec<String>]>) -> Option<String> {
        let rows = sample.unwrap_or_default();
        for (index, pair) in self.pairs.iter().enumerate() {
            let records = records(rows, index);
            let values: HashSet<&str> = records.iter().map(|&(_, value)| value).collect();
            if (self.named_pair.as_ref() == Some(pair) || values.len() <= MOST_DATA_SETS)
                && let Some(id) = repeated_id(&records)
            {
                return Some(format!(
                    "the id {id:?} occurs with different values of {}, and is read as one vertex; \
                     if it names several things, {}",
                    quote(&pair[0]),
                    self.cure(pair)
                ));
            }
        }
        let has_seen_all = sample.is_some_and(|rows| rows.len() < SAMPLE_ROWS);
        let pair = self.named_pair.as_ref().filter(|_| !has_seen_all)?;
        Some(format!(
            "an id is read as one vertex, whatever its value of {}; if ids repeat between those, {}",
            quote(&pair[0]),
            self.cure(pair)
        ))
    }

    fn cure(&self, pair: &[String; 2]) -> String {
        let [source, target] = [0, 1].map(|end| {
            joined([&pair[end], &self.ids[end]]).replace('%', "%25").replace('&', "%26")
        });
        format!("write source={source}&target={target} in the address")
    }
}

/// Two names in lower case, without the start and the end that they share.
fn difference(first: &str, second: &str) -> [String; 2] {
    let first: Vec<char> = first.to_lowercase().chars().collect();
    let second: Vec<char> = second.to_lowercase().chars().collect();
    let start = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
    let rests = [&first[start..], &second[start..]];
    let end = rests[0].iter().rev().zip(rests[1].iter().rev()).take_while(|(a, b)| a == b).count();
    rests.map(|rest| rest[..rest.len() - end].iter().collect())
}

/// The id of each end of each row, with its value in the pair of columns at `index`.
fn records(rows: &[Vec<String>], index: usize) -> Vec<(&str, &str)> {
    let mut records = Vec::new();
    for row in rows {
        let mut twos = row.chunks(2);
        let ids = twos.next().unwrap_or_default();
        for (id, value) in ids.iter().zip(twos.nth(index).unwrap_or_default()) {
            if !id.is_empty() && !value.is_empty() {
                records.push((id.as_str(), value.as_str()));
            }
        }
    }
    records
}

/// An id that comes with two values.
fn repeated_id<'a>(records: &[(&'a str, &str)]) -> Option<&'a str> {
    let mut value_of = HashMap::new();
    let mut records = records.iter();
    records.find(|&&(id, value)| *value_of.entry(id).or_insert(value) != value).map(|&(id, _)| id)
}
