//! Works out the [`Sharing`] of a table of keys from the options, and from what a store remembers.

use lca_vicinity::records::{Bin, Sharing};
use lca_vicinity::{Graph, GraphError, label};

use crate::formats::replay::vertex_list;
use crate::{Error, ReadOptions};

/// The options about edges, which a table of records has no use for.
const ABOUT_EDGES: &[&str] =
    &["columns", "bipartite", "prefix-sides", "weight", "merge", "distances", "labels"];
/// The options that mean nothing without keys.
const ABOUT_RECORDS: &[&str] = &["id", "keys", "max-shared", "priority-column", "descending"];

pub(super) fn first_given(options: &ReadOptions, names: &[&str]) -> Option<&'static str> {
    let mut given = ReadOptions::ALL.iter().filter(|option| option.get(options).is_some());
    given.find(|option| names.contains(&option.name)).map(|option| option.name)
}

fn refuse<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::InvalidOption(message.into()))
}

/// The sharing for a file or a database, or `None` if its rows are edges.
pub(crate) fn of_table(options: &ReadOptions) -> Result<Option<Sharing>, Error> {
    if options.keys.is_empty() {
        return match first_given(options, ABOUT_RECORDS) {
            Some(name) => refuse(format!(
                "--{name} is for a table of records; give --id and --keys, or --points"
            )),
            None => Ok(None),
        };
    }
    if options.id.is_none() {
        return refuse("--keys needs --id, the column that names each record");
    }
    for (at, column) in options.keys.iter().enumerate() {
        if column.is_empty() {
            return refuse("--keys has a column with no name");
        }
        if options.keys[..at].contains(column) {
            return refuse(format!("--keys names {column:?} twice"));
        }
    }
    if options.descending && options.priority_column.is_none() {
        return refuse("--descending needs --priority-column");
    }
    let mut sharing = Sharing::new(&options.keys);
    sharing.priority_column = options.priority_column.clone();
    sharing.descending = options.descending;
    with_limits(sharing, options).map(Some)
}

/// The sharing for a source that already is a graph. `own` is what it says of itself.
pub(crate) fn of_graph(
    own: Option<Sharing>,
    options: &ReadOptions,
) -> Result<Option<Sharing>, Error> {
    super::points::refuse_all(options)?;
    let Some(own) = own else {
        return match first_given(options, ABOUT_RECORDS) {
            Some(name) => refuse(format!(
                "--{name} is for a table of records, but this graph is one of edges"
            )),
            None => Ok(None),
        };
    };
    let advice = "convert the table again to change that";
    if !options.keys.is_empty() && options.keys != own.columns {
        let columns = own.columns.join(",");
        return refuse(format!(
            "--keys is not what the store holds, which is {columns:?}; {advice}"
        ));
    }
    let is_other_column =
        options.priority_column.is_some() && options.priority_column != own.priority_column;
    if is_other_column || (options.descending && !own.descending) {
        return refuse(format!("the store was not converted with these priorities; {advice}"));
    }
    with_limits(own, options).map(Some)
}

/// Applies the options that can change without reading the table again.
fn with_limits(mut sharing: Sharing, options: &ReadOptions) -> Result<Sharing, Error> {
    if let Some(name) = first_given(options, ABOUT_EDGES) {
        return refuse(format!(
            "--{name} is for a table of edges, but these are records with keys"
        ));
    }
    // This refuses thresholds that are no numbers, or in the wrong order.
    options.weighing()?;
    sharing.max_shared = options.max_shared.or(sharing.max_shared);
    sharing.is_weighted |= options.wants_weights();
    let min = options.min_weight.unwrap_or(*sharing.kept.start());
    let max = options.max_weight.unwrap_or(*sharing.kept.end());
    sharing.kept = min..=max;
    Ok(sharing)
}

/// What a store of records remembers, which is the label of its last vertex.
pub(crate) fn remembered(table: &dyn Graph) -> Result<Sharing, Error> {
    let list = vertex_list(table)?;
    let last = list.vertex_at(list.vertex_count()?.saturating_sub(1))?;
    let sharing = match Bin::parse(&label::of(table, last)?) {
        Some(Bin::Settings(text)) => Sharing::parse(text),
        _ => None,
    };
    let unknown = "its settings for keys are unknown; upgrade, or convert the table again";
    Ok(sharing.ok_or_else(|| GraphError::Damaged(unknown.into()))?)
}
