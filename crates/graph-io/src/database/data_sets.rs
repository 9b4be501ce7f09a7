//! Warns of ids that repeat between data sets.
//!
//! A table that links the records of several data sets may have columns such as `source_dataset_l`
//! beside `unique_id_l`. If each data set numbers its records from 1, then the id alone would merge
//! different records in silence. The cure is an id of both columns.

use std::collections::HashMap;

use super::names::{joined, quoted_list};
use super::session::quote;
use crate::ReadOptions;
use crate::formats::data_set_columns;

/// Opening a live table must not cost a scan of it, so only so many rows are looked at.
const SAMPLE_ROWS: usize = 10_000;

/// A table that has a column for the data set of each end, which its ids leave out.
pub(crate) struct DataSetCheck {
    ids: [String; 2],
    data_sets: [String; 2],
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
        let name = |position: usize| columns[position].clone();
        let data_sets = data_set_columns(columns, [source, target])?;
        Some(Self { ids: [source, target].map(name), data_sets: data_sets.map(name) })
    }

    /// A query for some rows of the source's id and data set, and then the target's.
    pub(crate) fn sample_query(&self, relation: &str) -> String {
        let Self { ids, data_sets } = self;
        let columns = quoted_list([&ids[0], &data_sets[0], &ids[1], &data_sets[1]]);
        format!("SELECT {columns} FROM {relation} LIMIT {SAMPLE_ROWS}")
    }

    /// `sample` is the result of that query with NULL as empty text, if it could be had.
    pub(crate) fn warning(&self, sample: Option<&[Vec<String>]>) -> Option<String> {
        let [source, target] = [0, 1].map(|end| {
            joined([&self.data_sets[end], &self.ids[end]]).replace('%', "%25").replace('&', "%26")
        });
        let cure = format!("write source={source}&target={target} in the address");
        let column = quote(&self.data_sets[0]);
        if let Some(id) = sample.and_then(repeated_id) {
            return Some(format!(
                "the id {id:?} occurs with different values of {column}, so different records may \
                 be taken for one; to keep them apart, {cure}"
            ));
        }
        if sample.is_some_and(|rows| rows.len() < SAMPLE_ROWS) {
            return None;
        }
        Some(format!(
            "if an id can occur with different values of {column}, different records are taken for \
             one; to keep them apart, {cure}"
        ))
    }
}

/// An id that the rows give with two data sets.
fn repeated_id(rows: &[Vec<String>]) -> Option<&str> {
    let mut data_set_of = HashMap::new();
    for end in rows.iter().flat_map(|row| row.chunks(2)) {
        if let [id, data_set] = end
            && !id.is_empty()
            && !data_set.is_empty()
            && *data_set_of.entry(id).or_insert(data_set) != data_set
        {
            return Some(id);
        }
    }
    None
}
