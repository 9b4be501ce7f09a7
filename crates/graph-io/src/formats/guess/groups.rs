//! Finds the columns within whose values ids may be numbered afresh.
//!
//! Splink numbers the records of each data set from 1, and plink the members of each family. There
//! the same id in two *groups* is two people, and reading it as one vertex would merge them.

use super::names;
use super::pairs::{self, Pair};
use super::readings::{Ends, option};
use super::sheet::Sheet;
use crate::formats::fault::shown;
use crate::formats::table::row::Row;

/// A column with more values than this, and a name that says nothing, is not taken for data sets.
const MOST_DATA_SETS: usize = 32;

/// The columns that give the group of each end. They are one column if both ends share it.
#[derive(Clone)]
pub(in crate::formats) struct Group {
    pub(in crate::formats) columns: [usize; 2],
    /// Whether the names say that these are groups. Then an id in two is refused, and else noted.
    pub(in crate::formats) is_certain: bool,
    name: String,
    /// The options that read the ids with their groups, and without.
    joined: String,
    alone: String,
}

impl Group {
    /// What to tell the user of an id that is in two groups.
    pub(in crate::formats) fn complaint(&self, id: &str) -> String {
        let Self { name, joined, alone, .. } = self;
        let fact = format!("the id {} occurs with different values of {name}", shown(id));
        if self.is_certain {
            format!(
                "{fact}, and so names several things; give {joined} to keep them apart, or \
                 --prefix-sides if each column has ids of its own, or {alone} if they are one thing"
            )
        } else {
            format!(
                "{fact}, and was read as one vertex; give {joined} if it names several things, \
                 or {alone} if it is one"
            )
        }
    }
}

/// The columns whose names say that they hold the group of each of `ends`, in a table of which only
/// the `names` are known.
pub(crate) fn data_set_columns(names: &[String], ends: [usize; 2]) -> Option<[usize; 2]> {
    let header = Row::of(names);
    let pairs = pairs::find(&header);
    let flipped = [ends[1], ends[0]];
    let is_plain = pairs.iter().any(|pair| pair.certain && [ends, flipped].contains(&pair.columns));
    let group = find(&Sheet::new(Some(&header), &[]), ends, &pairs, is_plain)?;
    let mut columns = Some(group.columns).filter(|_| group.is_certain)?;
    if pairs.iter().any(|pair| pair.columns == flipped) {
        columns.reverse();
    }
    Some(columns)
}

/// The columns most likely to be the groups of `ends`. `are_ends_plain` says that they are called
/// `source` and `target` or the like, as in a graph whose vertices may well be in several groups.
pub(super) fn find(
    sheet: &Sheet,
    ends: Ends,
    pairs: &[Pair],
    are_ends_plain: bool,
) -> Option<Group> {
    let is_free = |at: &usize| !ends.contains(at) && sheet.is_flat(*at);
    let others: Vec<&Pair> = pairs.iter().filter(|pair| pair.columns.iter().all(is_free)).collect();
    let is_paired = |at: &usize| pairs.iter().any(|pair| pair.columns.contains(at));
    let single = |is_it: fn(&str) -> bool| {
        let mut unpaired = (0..sheet.width()).filter(|at| is_free(at) && !is_paired(at));
        unpaired.find(|&at| is_it(&names::fold(sheet.name(at)))).map(|at| [at, at])
    };
    let value_count = |pair: &&&Pair| pair.columns.map(|at| sheet.distinct(at)).into_iter().max();
    let could_be_data_sets = |pair: &&&Pair| {
        pair.columns.iter().all(|&at| sheet.holds_labels(at) && !names::is_score(sheet.name(at)))
            && value_count(pair) <= Some(MOST_DATA_SETS)
    };

    let named = others.iter().filter(|pair| names::is_group(&pair.stem)).map(|pair| pair.columns);
    let named: Vec<Ends> = named.chain(single(names::is_family)).collect();
    let clashes = |columns: &Ends| sheet.clash(ends, *columns).is_some();
    let (columns, is_named) = match named.iter().find(|it| clashes(it)).or(named.first()) {
        Some(&columns) => (columns, true),
        None => {
            // An id fixes every fact about its record, so any pair of columns can give a sign.
            let candidates = others.iter().filter(could_be_data_sets);
            let best = candidates.min_by_key(|pair| (!clashes(&pair.columns), value_count(pair)));
            (best?.columns, false)
        }
    };
    let joined = [0, 1].map(|end| [columns[end], ends[end]].map(|at| sheet.argument(at)).join("+"));
    Some(Group {
        columns,
        is_certain: is_named && !are_ends_plain,
        name: sheet.shown(columns[0]),
        joined: format!("--columns {}", joined.join(",")),
        alone: option(sheet, ends),
    })
}
