//! The user's table of edges: the queries that read it, and what its rows mean.
//!
//! Every query but a [concatenated](super::concatenated) one gives the same columns: those of the
//! source, those of the target, and then the weight if there is one.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use lca_vicinity::interrupt;

use super::address::Address;
use super::concatenated;
use super::driver::{Connection, Value};
use super::end::{Column, End};
use super::schema::Relation;
use super::side_tables::{CorrectionsTable, VertexTable};
use super::sql::{self, Fault, quote};
use crate::database::data_sets::DataSetCheck;
use crate::database::ends::{ROWS_PER_REPORT, SIDES, opposite, prefixes};
use crate::formats::sink::{Label, Sink};
use crate::{IdType, Merge, ReadOptions, weight};

/// The most values in a look-up. There is a statement for each power of two up to this, so that few
/// have to be prepared.
pub(super) const MOST_VALUES: usize = 512;
const SIZES: usize = MOST_VALUES.ilog2() as usize + 1;
/// The values that a look-up of one id gives for each of its columns: a number and its text.
pub(super) const VALUES_PER_COLUMN: usize = 2;
/// How much of a text that is no weight an error shows.
const SHOWN_BYTES: usize = 40;

pub(super) struct EdgeTable {
    pub(super) relation: Relation,
    pub(super) ends: [End; 2],
    pub(super) weight: Option<String>,
    pub(super) merge: Merge,
    pub(super) has_sides: bool,
    pub(super) vertices: Option<VertexTable>,
    pub(super) corrections: Option<CorrectionsTable>,
    /// False once some rows could not be read [concatenated](super::concatenated).
    pub(super) may_concatenate: AtomicBool,
    data_set_check: Option<DataSetCheck>,
    /// For each end and each size, once they have been needed.
    lookups: Box<[[OnceLock<Lookups>; SIZES]; 2]>,
}

/// The ways to ask for the rows that have one of some values in each column of an end.
pub(super) struct Lookups {
    pub(super) rows: String,
    /// `None` if either end has several columns.
    pub(super) concatenated: Option<Concatenated>,
}

pub(super) struct Concatenated {
    pub(super) both_ends: String,
    /// With NULL for every other end.
    pub(super) own_end: String,
}

/// Room for the text of one label, which a scan uses again for each row.
#[derive(Default)]
pub(super) struct LabelBuffer {
    joined: String,
    prefixed: String,
}

impl EdgeTable {
    pub(super) fn find(
        db: &dyn Connection,
        address: &Address,
        options: &ReadOptions,
    ) -> Result<Self, Fault> {
        let relation = Relation::find(db, address.get("table"))?;
        let names = relation.names_of_columns();
        let positions = names.find_ends(address.get("source"), address.get("target"));
        let positions = positions.map_err(Fault::Content)?;

        let mut weight = None;
        if let Some(name) = address.get("weight").or(options.weight.as_deref()) {
            let position = names.find("weight", Some(name)).map_err(Fault::Content)?;
            if positions.iter().any(|columns| columns.contains(&position)) {
                return Err(Fault::Content("the weight and an end are the same column".into()));
            }
            weight = Some(relation.columns[position].clone());
        }

        let end = |end: usize, offset: usize| {
            let columns = positions[end].iter().map(|&position| &relation.columns[position]);
            End::new(db, &relation.name, columns, prefixes(options)[end], offset)
        };
        let ends = [end(0, 0)?, end(1, positions[0].len())?];
        let vertices = address.get("vertices").map(|given| VertexTable::find(db, given, options));
        let corrections =
            address.get("corrections").map(|given| CorrectionsTable::find(db, given, &ends));
        Ok(Self {
            ends,
            vertices: vertices.transpose()?,
            corrections: corrections.transpose()?,
            weight,
            merge: options.merging(),
            has_sides: options.bipartite || options.prefix_sides,
            may_concatenate: AtomicBool::new(true),
            data_set_check: DataSetCheck::new(&relation.columns, &positions, options),
            lookups: Default::default(),
            relation,
        })
    }

    /// SQLite holds only a column of text to its type. Any other may hold anything.
    pub(super) fn id_type(&self) -> Option<IdType> {
        let is_text = |end: &End| match end.only_column() {
            Some(column) if end.prefix.is_empty() => {
                self.relation.text_columns.contains(&column.name)
            }
            _ => true,
        };
        self.ends.iter().any(is_text).then_some(IdType::Text)
    }

    /// The columns of a row, in order.
    pub(super) fn column_names(&self) -> impl Iterator<Item = &str> {
        self.ends.iter().flat_map(End::column_names).chain(self.weight.as_deref())
    }

    pub(super) fn scan(&self) -> String {
        self.scan_of(&quote(&self.relation.name))
    }

    /// A query for every row of a relation that has the same columns.
    pub(super) fn scan_of(&self, relation: &str) -> String {
        let columns: Vec<_> =
            self.column_names().map(|name| format!("edge.{}", quote(name))).collect();
        format!("SELECT {} FROM {relation} AS edge", columns.join(", "))
    }

    /// The look-ups that take this many values for each column of `end`, a power of two.
    pub(super) fn lookups(&self, end: usize, values: usize) -> &Lookups {
        self.lookups[end][values.ilog2() as usize].get_or_init(|| self.write_lookups(end, values))
    }

    fn write_lookups(&self, end: usize, values: usize) -> Lookups {
        let value = |column: &Column| format!("edge.{}", column.comparable());
        let marks = vec!["?"; values].join(",");
        let columns = self.ends[end].columns.iter();
        let conditions: Vec<_> =
            columns.map(|column| format!("{} IN ({marks})", value(column))).collect();
        let condition = conditions.join(" AND ");

        let mut concatenated = None;
        if let (Some(own), Some(other)) =
            (self.ends[end].only_column(), self.ends[opposite(end)].only_column())
        {
            let table = quote(&self.relation.name);
            let query = |other: &str| {
                let columns = concatenated::columns(&value(own), other);
                format!("SELECT {columns} FROM {table} AS edge WHERE {condition}")
            };
            concatenated =
                Some(Concatenated { both_ends: query(&value(other)), own_end: query("NULL") });
        }
        Lookups { rows: format!("{} WHERE {condition}", self.scan()), concatenated }
    }

    /// A query for any one row with text in a column. Text sorts after numbers, so an index finds
    /// it at once. `None` for a view, where that might take a scan.
    pub(super) fn any_text(&self, column: &Column) -> Option<String> {
        if self.relation.is_view {
            return None;
        }
        let table = quote(&self.relation.name);
        Some(format!(
            "SELECT 1 FROM {table} AS edge WHERE edge.{} >= '' LIMIT 1",
            column.comparable()
        ))
    }

    /// A warning, if the ids may repeat between data sets.
    pub(super) fn data_set_warning(&self, db: &dyn Connection) -> Result<Option<String>, Fault> {
        let Some(check) = &self.data_set_check else { return Ok(None) };
        let query = check.sample_query(&quote(&self.relation.name));
        let sample = sql::collect(db, &query, &[], |row| row.iter().map(sql::as_text).collect())?;
        Ok(check.warning(Some(&sample)))
    }

    /// Sends every row to `sink`, telling `progress` now and then how many have gone.
    pub(super) fn stream(
        &self,
        db: &dyn Connection,
        sink: &mut dyn Sink,
        progress: impl Fn(u64),
    ) -> Result<(), Fault> {
        if self.has_sides {
            sink.bipartite();
        }
        if self.weight.is_some() {
            sink.weighted();
        }
        if let Some(vertices) = &self.vertices {
            vertices.scan(db, None, |label| Ok(sink.vertex(label, None)?))?;
        }
        let side = |end: usize| self.has_sides.then_some(SIDES[end]);
        let mut buffers = Default::default();
        let mut done = 0u64;
        sql::rows(db, &self.scan(), &[], |row| {
            match self.labels(row, &mut buffers)? {
                // A self loop is dropped, so its weight does not matter.
                [Some(a), Some(b)] if a == b && !self.has_sides => sink.vertex(a, None)?,
                [Some(a), Some(b)] => match self.weigh(Self::weight_in(row), || [a, b])? {
                    Some(weight) => sink.weighted_edge(a, b, weight)?,
                    None => sink.edge(a, b)?,
                },
                [Some(a), None] => sink.vertex(a, side(0))?,
                [None, Some(b)] => sink.vertex(b, side(1))?,
                [None, None] => {}
            }
            if done.is_multiple_of(ROWS_PER_REPORT) {
                progress(done);
            }
            done += 1;
            interrupt::poll_at(done)?;
            Ok(ControlFlow::Continue(()))
        })
    }

    /// The labels of a row's source and target.
    #[inline]
    pub(super) fn labels<'a>(
        &self,
        row: &[Value<'a>],
        buffers: &'a mut [LabelBuffer; 2],
    ) -> Result<[Option<Label<'a>>; 2], Fault> {
        let label = |end: &End, buffer: &'a mut LabelBuffer| -> Result<_, Fault> {
            let LabelBuffer { joined, prefixed } = buffer;
            Ok(end.key(row, joined)?.map(|key| key.label(end.prefix, prefixed)))
        };
        let [of_source, of_target] = buffers;
        Ok([label(&self.ends[0], of_source)?, label(&self.ends[1], of_target)?])
    }

    /// The value that is a row's weight, if the table has weights.
    #[inline]
    pub(super) fn weight_in<'a>(row: &[Value<'a>]) -> Value<'a> {
        row.last().copied().unwrap_or(Value::Null)
    }

    /// The weight of an edge, if the table has weights. `ends` names the edge in an error.
    #[inline]
    pub(super) fn weigh<'a>(
        &self,
        value: Value,
        ends: impl FnOnce() -> [Label<'a>; 2],
    ) -> Result<Option<f64>, Fault> {
        let Some(column) = &self.weight else { return Ok(None) };
        let what = match value {
            Value::Integer(number) => return Ok(Some(number as f64)),
            Value::Real(real) if real.is_finite() => return Ok(weight::checked(real)),
            Value::Real(_) => "infinity".into(),
            Value::Null => "NULL, which is also how SQLite stores NaN".into(),
            Value::Text(text) => {
                let start = &text[..text.len().min(SHOWN_BYTES)];
                format!("the text {:?}", String::from_utf8_lossy(start))
            }
            Value::Blob(_) => "a blob".into(),
        };
        let [a, b] = ends().map(|end| end.to_string());
        let table = quote(&self.relation.name);
        let column = quote(column);
        Err(Fault::Content(format!(
            "for the edge between {a:?} and {b:?}, the column {column} holds {what}; a weight must \
             be a finite number; find such rows with: SELECT * FROM {table} \
             WHERE typeof({column}) NOT IN ('integer', 'real') OR {column} IN (9e999, -9e999)"
        )))
    }
}
