//! The SQL that reads the user's table as labels.
//!
//! A query that looks for vertices takes their values as arrays: one parameter for each column of the
//! source, and then one for each column of the target and of any table of vertices.
//! [`EdgeQueries::arrays`] makes them. A row of that table counts as an edge with no target.

use lca_net::postgres::{Address, Connection};
use lca_net::{Deadline, Error};

use super::catalog::{self, Relation, ServerSettings};
use super::column::Column;
use super::end::End;
use super::side_tables::{CorrectionsTable, VertexTable};
use crate::ReadOptions;
use crate::database::data_sets::DataSetCheck;
use crate::database::ends::{opposite, prefixes};

/// The most neighbours whose lists [`EdgeQueries::lists_and_nearby`] adds, and the most rows of each.
const MOST_NEARBY_LISTS: usize = 32;
const MOST_NEARBY_ROWS: usize = 128;

/// What a row of a look-up says. Its first value is the tag's code, and its second a label.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tag {
    /// The label was asked for, and is at this end of a row. The other end and the weight follow.
    Asked { end: usize },
    /// The same, for a label that was not asked for.
    Nearby { end: usize },
    /// The label's degree follows.
    Degree,
}

impl Tag {
    /// A tag's code is its position here.
    const ALL: [Self; 5] = [
        Self::Asked { end: 0 },
        Self::Asked { end: 1 },
        Self::Nearby { end: 0 },
        Self::Nearby { end: 1 },
        Self::Degree,
    ];

    fn code(self) -> usize {
        Self::ALL.iter().position(|&tag| tag == self).unwrap_or_default()
    }

    pub(super) fn parse(code: Option<&str>) -> Option<Self> {
        Self::ALL.get(code?.parse::<usize>().ok()?).copied()
    }
}

/// Where the edges are: the relation, and the columns that the address names.
pub(super) struct EdgeColumns {
    pub(super) relation: Relation,
    pub(super) ends: [End; 2],
    pub(super) weight: Option<Column>,
    pub(super) vertices: Option<VertexTable>,
    pub(super) corrections: Option<CorrectionsTable>,
    pub(super) data_set_check: Option<DataSetCheck>,
}

pub(super) struct EdgeQueries {
    pub(super) columns: EdgeColumns,
    pub(super) settings: ServerSettings,
    /// Takes the arrays of the vertices whose lists are wanted, and then those of the vertices whose
    /// degrees are. Each row starts with a [`Tag`].
    pub(super) lists: String,
    /// The same, and also the short lists of some neighbours, which saves an inquiry a round trip.
    /// `None` unless the values of each end can be looked up in the other.
    pub(super) lists_and_nearby: Option<String>,
    /// Takes arrays. Gives a [`Tag::Asked`] and the label for each end that holds one of them.
    pub(super) present: String,
    /// Both labels and the weight of every row.
    pub(super) scan: String,
}

impl EdgeQueries {
    pub(super) fn prepare(
        connection: &mut Connection,
        address: &Address,
        options: &ReadOptions,
        deadline: Deadline,
    ) -> Result<Self, Error> {
        let (relation, settings) = catalog::describe(connection, address.get("table"), deadline)?;
        let mut columns = EdgeColumns::choose(relation, address, options)?;
        let mut scan = columns.scan_of(&columns.relation.full_name());
        if let Some(given) = address.get("vertices") {
            let vertices = VertexTable::find(connection, given, options, deadline)?;
            scan += &format!(" UNION ALL {}", vertices.scan_of(&vertices.relation.full_name()));
            columns.vertices = Some(vertices);
        }
        if let Some(given) = address.get("corrections") {
            let corrections = CorrectionsTable::find(connection, given, &columns.ends, deadline)?;
            columns.corrections = Some(corrections);
        }
        let lists = columns.lists();
        Ok(Self {
            lists_and_nearby: columns.nearby().map(|nearby| format!("{lists} UNION ALL {nearby}")),
            lists,
            present: columns.present(),
            scan,
            columns,
            settings,
        })
    }

    /// The parameters that stand for these labels.
    pub(super) fn arrays(&self, labels: &[impl AsRef<str>]) -> Vec<String> {
        self.columns.ids().flat_map(|end| end.arrays(labels)).collect()
    }
}

/// One direction of a look-up: the rows are found by `own`, which is the end at `position`.
struct Direction<'a> {
    position: usize,
    own: &'a End,
    other: &'a End,
    /// The number of the first of `own`'s parameters.
    first_parameter: usize,
}

impl EdgeColumns {
    fn choose(relation: Relation, address: &Address, options: &ReadOptions) -> Result<Self, Error> {
        let names = relation.names_of_columns();
        let positions = names.find_ends(address.get("source"), address.get("target"));
        let positions = positions.map_err(Error::Address)?;
        let end = |end: usize| {
            End::new(positions[end].iter().map(|&at| &relation.columns[at]), prefixes(options)[end])
        };
        let ends = [end(0)?, end(1)?];

        let weight_name = match (address.get("weight"), options.weight.as_deref()) {
            (Some(a), Some(b)) if a != b => {
                return Err(Error::Address("`weight` and --weight name different columns".into()));
            }
            (in_address, in_options) => in_address.or(in_options),
        };
        let mut weight = None;
        if weight_name.is_some() {
            let column =
                &relation.columns[names.find("weight", weight_name).map_err(Error::Address)?];
            column.check_holds_numbers()?;
            weight = Some(column.clone());
        }
        let data_set_check = DataSetCheck::new(&relation.column_names, &positions, options);
        Ok(Self { relation, ends, weight, vertices: None, corrections: None, data_set_check })
    }

    /// Each place where a label can be, in the order of the parameters.
    fn ids(&self) -> impl Iterator<Item = &End> {
        self.ends.iter().chain(self.vertices.iter().map(|table| &table.id))
    }

    /// What adds the table of vertices to a union. `row` makes the values from a label's SQL, and
    /// `skipped` parameters come before the arrays.
    fn and_vertices(&self, skipped: usize, row: impl Fn(String) -> String) -> String {
        let Some(table) = &self.vertices else { return String::new() };
        let first = skipped + self.ends[0].parts.len() + self.ends[1].parts.len() + 1;
        format!(" UNION ALL SELECT {} {}", row(table.id.label()), table.rows_among(first))
    }

    /// Both labels and the weight of every row of a relation that has these columns.
    pub(super) fn scan_of(&self, relation: &str) -> String {
        let [source, target] = self.ends.each_ref().map(End::label);
        format!("SELECT {source}, {target}, {} FROM {relation} AS edge", self.weight_text())
    }

    fn lists(&self) -> String {
        let from = self.from();
        let rows =
            self.in_both_directions(|Direction { position, own, other, first_parameter }| {
                let row = self.tagged_row(Tag::Asked { end: position }, own, other);
                format!("SELECT {row} {from} WHERE {}", own.is_among(first_parameter))
            });
        // The arrays for degrees follow those for lists.
        let skipped: usize = self.ids().map(|id| id.parts.len()).sum();
        let counted =
            self.in_both_directions(|Direction { own, other, first_parameter, .. }| {
                let condition = own.is_among(skipped + first_parameter);
                format!("SELECT {}, {} {from} WHERE {condition}", own.label(), other.label())
            });
        let as_source = Tag::Asked { end: 0 }.code();
        let rows =
            rows + &self.and_vertices(0, |label| format!("{as_source}, {label}, NULL, NULL"));
        let counted = counted + &self.and_vertices(skipped, |label| format!("{label}, NULL"));
        // Repeated edges count once, and loops not at all.
        format!(
            "{rows} UNION ALL SELECT {}, own, count(DISTINCT NULLIF(other, own))::text, NULL \
             FROM ({counted}) AS counted (own, other) GROUP BY own",
            Tag::Degree.code()
        )
    }

    fn nearby(&self) -> Option<String> {
        let columns = [self.ends[0].only_column()?, self.ends[1].only_column()?];
        let are_alike = columns[0].full_type == columns[1].full_type
            && columns[0].collation == columns[1].collation
            && self.ends[0].prefix == self.ends[1].prefix;
        if !are_alike {
            return None;
        }
        let from = self.from();
        let neighbors =
            self.in_both_directions(|Direction { position, own, first_parameter, .. }| {
                let neighbor = columns[opposite(position)].value();
                format!("SELECT {neighbor} {from} WHERE {}", own.is_among(first_parameter))
            });
        // One row more than the limit shows that a list is too long. Such a list is left out whole.
        let list = self.in_both_directions(|Direction { position, own, other, .. }| {
            let row = self.tagged_row(Tag::Nearby { end: position }, own, other);
            let column = columns[position];
            let condition = format!("{} {} near.key", column.value(), column.equals);
            format!("(SELECT {row} {from} WHERE {condition} LIMIT {MOST_NEARBY_ROWS} + 1)")
        });
        Some(format!(
            "SELECT tag, own, other, weight \
             FROM (SELECT DISTINCT * FROM ({neighbors} LIMIT {MOST_NEARBY_LISTS}) AS ends) AS near (key), \
             LATERAL (SELECT *, count(*) OVER () FROM ({list}) AS list) \
             AS lists (tag, own, other, weight, length) WHERE length <= {MOST_NEARBY_ROWS}"
        ))
    }

    fn present(&self) -> String {
        let in_edges =
            self.in_both_directions(|Direction { position, own, first_parameter, .. }| {
                let tag = Tag::Asked { end: position }.code();
                let condition = own.is_among(first_parameter);
                format!("SELECT DISTINCT {tag}, {} {} WHERE {condition}", own.label(), self.from())
            });
        let as_source = Tag::Asked { end: 0 }.code();
        in_edges + &self.and_vertices(0, |label| format!("{as_source}, {label}"))
    }

    /// The union of a query by the source and a query by the target.
    fn in_both_directions(&self, select: impl Fn(Direction) -> String) -> String {
        let [source, target] = &self.ends;
        let by_source = Direction { position: 0, own: source, other: target, first_parameter: 1 };
        let first_parameter = 1 + source.parts.len();
        let by_target = Direction { position: 1, own: target, other: source, first_parameter };
        format!("{} UNION ALL {}", select(by_source), select(by_target))
    }

    fn tagged_row(&self, tag: Tag, own: &End, other: &End) -> String {
        format!("{}, {}, {}, {}", tag.code(), own.label(), other.label(), self.weight_text())
    }

    fn from(&self) -> String {
        format!("FROM {} AS edge", self.relation.full_name())
    }

    fn weight_text(&self) -> String {
        format!("{}::text", self.weight.as_ref().map_or("NULL".into(), Column::value))
    }
}
