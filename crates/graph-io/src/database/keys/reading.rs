//! Turns rows into records and their bins.

use hashbrown::{HashMap, HashSet};
use lca_vicinity::records::Bin;
use lca_vicinity::{Side, interrupt};

use super::{Database, Request, Rows, Selection};
use crate::database::ends::ROWS_PER_REPORT;
use crate::database::session::Failure;
use crate::formats::sink::Sink;
use crate::source::records::{no_id, priority};
use crate::{Error, GraphBuilder, MemoryGraph, split_label};

/// For each vertex that the table has, the labels of its neighbours. Those of a record come with the
/// number of rows that give it that bin.
pub(super) type Neighbors = HashMap<String, HashMap<String, usize>>;

pub(super) struct Reading<'a> {
    pub(super) database: &'a dyn Database,
    pub(super) request: &'a Request,
    pub(super) rows: &'a mut dyn Rows,
}

impl Reading<'_> {
    /// Gives `visit` the id of each selected row, and the labels of its bins.
    pub(super) fn visit(
        &mut self,
        selection: Selection,
        mut visit: impl FnMut(&str, &[String]) -> Result<(), Error>,
    ) -> Result<(), Failure> {
        let Self { database, request, rows } = self;
        let mut bins = Vec::new();
        rows.select(selection, &mut |fields| {
            bins.clear();
            let id =
                read_row(request, fields, &mut bins).map_err(|cause| database.refusal(cause))?;
            visit(id, &bins)
        })
    }

    /// Sends the whole table to `sink`, and tells `progress` now and then how many rows have gone.
    pub(super) fn scan(
        &mut self,
        sink: &mut dyn Sink,
        progress: &dyn Fn(u64),
    ) -> Result<(), Failure> {
        sink.bipartite();
        let mut done = 0u64;
        self.visit(Selection::All, |id, bins| {
            done += 1;
            if done.is_multiple_of(ROWS_PER_REPORT) {
                progress(done);
            }
            interrupt::poll_at(done)?;
            sink.vertex(id.into(), Some(Side::Ball))?;
            bins.iter().try_for_each(|bin| sink.edge(id.into(), bin.into()))
        })
    }

    pub(super) fn copy(&mut self) -> Result<MemoryGraph, Failure> {
        let mut builder = GraphBuilder::new().threads(self.request.options.threads);
        self.scan(&mut builder, &|_| ())?;
        Ok(builder.build()?)
    }

    /// The neighbours of some records and keys. Of a key that has more than `enough` records, only
    /// about that many may be read.
    pub(super) fn neighbors(
        &mut self,
        labels: &[&str],
        enough: Option<usize>,
    ) -> Result<Neighbors, Failure> {
        let mut found = Neighbors::new();
        let ids: Vec<&str> = labels.iter().copied().filter(|label| !Bin::is_label(label)).collect();
        if !ids.is_empty() {
            // SQL's equality is looser than that of labels, so each row is tested again.
            let wanted: HashSet<&str> = ids.iter().copied().collect();
            self.visit(Selection::Among { field: 0, values: &ids, limit: None }, |id, bins| {
                if wanted.contains(id) {
                    let own = found.entry_ref(id).or_default();
                    for bin in bins {
                        *own.entry_ref(bin.as_str()).or_default() += 1;
                    }
                }
                Ok(())
            })?;
        }
        for (field, name) in (1..).zip(&self.request.sharing.columns) {
            let mut keys = HashMap::new();
            for &label in labels {
                if let Some(Bin::Key { column, value }) = Bin::parse(label)
                    && column == name
                {
                    keys.insert(label, value);
                }
            }
            self.records_of(field, keys, enough, &mut found)?;
        }
        Ok(found)
    }

    /// Adds the records of some keys of one field to `found`. `keys` has the value of each label.
    ///
    /// One query asks for all, with room for `enough` rows each. If that room is used up, some key has
    /// enough, and the query is repeated without it.
    fn records_of(
        &mut self,
        field: usize,
        mut keys: HashMap<&str, &str>,
        mut enough: Option<usize>,
        found: &mut Neighbors,
    ) -> Result<(), Failure> {
        while !keys.is_empty() {
            let values: Vec<&str> = keys.values().copied().collect();
            let limit = enough.and_then(|enough| enough.checked_mul(values.len()));
            let mut rows = 0;
            self.visit(Selection::Among { field, values: &values, limit }, |id, bins| {
                rows += 1;
                for bin in bins.iter().filter(|bin| keys.contains_key(bin.as_str())) {
                    found.entry_ref(bin.as_str()).or_default().insert(id.into(), 1);
                }
                Ok(())
            })?;
            if limit.is_none_or(|limit| rows < limit) {
                break;
            }
            keys.retain(|&key, _| {
                found.get(key).is_none_or(|records| Some(records.len()) < enough)
            });
            // Repeated rows can use up the room, though no key has enough.
            if keys.len() == values.len() {
                enough = None;
            }
        }
        Ok(())
    }
}

/// Appends the labels of a row's bins, and returns its id. The error is a sentence for the user.
fn read_row<'f>(
    request: &Request,
    fields: &[&'f str],
    bins: &mut Vec<String>,
) -> Result<&'f str, String> {
    let Request { sharing, options, .. } = request;
    let is_missing = |text: &str| text.is_empty() || options.missing.iter().any(|it| it == text);
    let (id, values) = match fields.split_first() {
        Some((id, _)) if Bin::is_label(id) => return Err("an id cannot start with U+10FFFF".into()),
        Some((&id, values)) if !is_missing(id) => (id, values),
        _ => return Err(no_id(&request.id)),
    };
    for (column, &value) in sharing.columns.iter().zip(values) {
        let has_missing_part = !options.missing.is_empty()
            && column.contains('+')
            && split_label(value).iter().any(|part| is_missing(part));
        if !is_missing(value) && !has_missing_part {
            bins.push(Bin::Key { column, value }.to_string());
        }
    }
    if let Some(text) = values.get(sharing.columns.len()).filter(|text| !is_missing(text))
        && let Some(number) = priority::parse(text)?
    {
        bins.push(Bin::Priority(number).to_string());
    }
    Ok(id)
}
