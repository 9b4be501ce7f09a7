//! The SQL that reads the user's table as labels.

use std::time::Duration;

use lca_net::postgres::{Address, Connection, Statement, array, quote};
use lca_net::{Deadline, Error};

use super::catalog::{Column, Relation};
use super::key::Key;
use crate::ReadOptions;
use crate::database::session::{Layout, System};
use crate::source::origin::Facts;

/// The first value in a row of [`Table::lists`] that gives a degree. In others it is the column.
pub(super) const DEGREE: usize = 2;
/// Added to the column in the rows of [`Table::nearby`].
pub(super) const NEARBY: usize = 4;
/// The most neighbours whose lists are fetched unasked, and the most rows of each.
const NEARBY_LIMITS: (usize, usize) = (32, 128);
const PREFIXES: [&str; 2] = ["r", "c"];
const WEIGHT_TYPES: [&str; 6] = ["int2", "int4", "int8", "float4", "float8", "numeric"];

pub(super) struct Table {
    relation: Relation,
    ends: [End; 2],
    pub(super) weight: Option<Column>,
    /// Starts a snapshot.
    pub(super) begin: Vec<String>,
    /// From the keys for lists and those for degrees: a tag, a label, a neighbour and a weight.
    pub(super) lists: String,
    /// The same, with the short lists of some neighbours, if the columns can serve each other as keys.
    pub(super) nearby: Option<String>,
    /// From keys: the column and the label of each that is there.
    pub(super) present: String,
    /// Both labels and the weight of every row.
    pub(super) scan: String,
}

struct End {
    column: Column,
    key: Key,
    prefix: &'static str,
}

impl End {
    fn value(&self) -> String {
        format!("edge.{}", quote(&self.column.name))
    }

    fn label(&self) -> String {
        let label = self.key.label(&self.value());
        if self.prefix.is_empty() { label } else { format!("'{}' || {label}", self.prefix) }
    }

    /// The parameter has the column's own type, or the index would go unused.
    fn is_in(&self, parameter: usize) -> String {
        format!("{} = ANY(${parameter}::{}[])", self.value(), self.column.full_type)
    }
}

impl Table {
    pub(super) fn find(
        connection: &mut Connection,
        address: &Address,
        options: &ReadOptions,
        deadline: Deadline,
    ) -> Result<Self, Error> {
        let relation = Relation::find(connection, address.get("table"), deadline)?;
        let unfit = |column: &Column, fit: &str| {
            let (name, kind) = (quote(&column.name), &column.type_name);
            Error::Address(format!("the column {name} holds {kind}, not {fit}; cast it in a view"))
        };
        let end = |parameter, prefix| {
            let column = relation.column(parameter, address.get(parameter))?;
            let key = Key::of(&column.type_name, &column.category);
            let key = key.ok_or_else(|| unfit(&column, "integers, numerics, text or UUIDs"))?;
            Ok::<_, Error>(End {
                column,
                key,
                prefix: if options.prefix_sides { prefix } else { "" },
            })
        };
        let ends = [end("source", PREFIXES[0])?, end("target", PREFIXES[1])?];
        if ends[0].column.name == ends[1].column.name {
            return Err(Error::Address("the source and the target are the same column".into()));
        }
        let weight = match (address.get("weight"), options.weight.as_deref()) {
            (Some(a), Some(b)) if a != b => {
                return Err(Error::Address("`weight` and --weight name different columns".into()));
            }
            (a, b) => a.or(b).map(|name| relation.column("weight", Some(name))).transpose()?,
        };
        if let Some(column) = weight.as_ref().filter(|it| !WEIGHT_TYPES.contains(&&*it.type_name)) {
            return Err(unfit(column, "numbers"));
        }
        Ok(Self::new(relation, ends, weight, deadline.renewed().left()?))
    }

    fn new(relation: Relation, ends: [End; 2], weight: Option<Column>, timeout: Duration) -> Self {
        let from = format!("FROM {} AS edge", relation.name);
        let number =
            weight.as_ref().map_or("NULL".into(), |it| format!("edge.{}", quote(&it.name)));
        let each = |select: &dyn Fn(usize, &End, &End) -> String| {
            [0, 1].map(|at| select(at, &ends[at], &ends[1 - at])).join(" UNION ALL ")
        };
        let rows = each(&|at, own, other| {
            let (wanted, own, other) = (own.is_in(1 + at), own.label(), other.label());
            format!("SELECT {at}, {own}, {other}, {number}::text {from} WHERE {wanted}")
        });
        let counted = each(&|at, own, other| {
            format!("SELECT {}, {} {from} WHERE {}", own.label(), other.label(), own.is_in(3 + at))
        });
        let lists = format!(
            "{rows} UNION ALL SELECT {DEGREE}, own, count(DISTINCT NULLIF(other, own))::text, NULL \
                 FROM ({counted}) AS counted (own, other) GROUP BY own"
        );
        let nearby = || {
            let (neighbors, most) = NEARBY_LIMITS;
            let keys = each(&|at, own, other| {
                format!("SELECT {} {from} WHERE {}", other.value(), own.is_in(1 + at))
            });
            let rows = each(&|at, own, other| {
                let (tag, value, own, other) =
                    (NEARBY + at, own.value(), own.label(), other.label());
                let select = format!("SELECT {tag}, {own}, {other}, {number}::text {from}");
                format!("({select} WHERE {value} = near.key LIMIT {most} + 1)")
            });
            format!(
                "SELECT tag, own, other, weight \
                 FROM (SELECT DISTINCT * FROM ({keys} LIMIT {neighbors}) AS ends) AS near (key), \
                 LATERAL (SELECT *, count(*) OVER () FROM ({rows}) AS list) \
                 AS lists (tag, own, other, weight, length) WHERE length <= {most}"
            )
        };
        let kinds =
            ends.each_ref().map(|it| (&it.column.full_type, &it.column.collation, it.prefix));
        let are_alike = kinds[0] == kinds[1];
        let mut begin = vec![
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY".into(),
            // So that the server gives up soon after we do.
            format!("SET LOCAL statement_timeout = {}", timeout.as_millis() + 1000),
            // The shortest text that reads back as the same number, whatever the server's habit.
            "SET LOCAL extra_float_digits = 3".into(),
            "SET LOCAL jit = off".into(),
        ];
        // A snapshot from before a TRUNCATE sees an empty table, so the lock must come first.
        let lock = || format!("LOCK TABLE {} IN ACCESS SHARE MODE", relation.name);
        begin.extend(relation.can_be_locked.then(lock));
        Self {
            begin,
            nearby: are_alike.then(|| format!("{lists} UNION ALL {}", nearby())),
            lists,
            present: each(&|at, own, _| {
                format!("SELECT DISTINCT {at}, {} {from} WHERE {}", own.label(), own.is_in(1 + at))
            }),
            scan: format!("SELECT {}, {}, {number}::text {from}", ends[0].label(), ends[1].label()),
            relation,
            ends,
            weight,
        }
    }

    /// Like [`scan`](Self::scan), of another relation with the same columns.
    pub(super) fn scan_of(&self, relation: &str) -> String {
        let [source, target] = self.ends.each_ref().map(End::label);
        let weight = self.weight.as_ref();
        let weight = weight.map_or("NULL".into(), |it| format!("edge.{}", quote(&it.name)));
        format!("SELECT {source}, {target}, {weight}::text FROM {relation} AS edge")
    }

    pub(super) fn layout(&self, facts: &Facts, timeout: Duration) -> Layout {
        let ([schema, table], ends) = (self.relation.parts.clone(), self.ends.each_ref());
        let columns = ends.iter().map(|end| &end.column).chain(&self.weight);
        Layout {
            columns: columns.map(|column| column.name.clone()).collect(),
            system: System::Postgres,
            schema,
            table,
            ends: ends.map(|end| end.column.name.clone()),
            weight: self.weight.as_ref().map(|column| column.name.clone()),
            prefixes: ends.map(|end| end.prefix),
            merge: facts.merge,
            kept: f64::NEG_INFINITY..=f64::INFINITY,
            has_sides: facts.has_sides,
            timeout,
        }
    }

    /// For each of the two columns, the array of the values that these labels stand for.
    pub(super) fn keys(&self, labels: &[impl AsRef<str>]) -> [String; 2] {
        self.ends.each_ref().map(|end| {
            let values = labels.iter().filter_map(|label| label.as_ref().strip_prefix(end.prefix));
            array(values.filter(|value| end.key.admits(value)))
        })
    }

    /// A warning, if the server would read every row to find a vertex.
    pub(super) fn index_warning(
        &self,
        connection: &mut Connection,
        deadline: Deadline,
    ) -> Result<Option<String>, Error> {
        let name = &self.relation.name;
        let mut advice = String::new();
        if self.relation.holds_its_rows {
            let weight = self.weight.iter().map(|it| format!(" INCLUDE ({})", quote(&it.name)));
            let weight: String = weight.collect();
            for at in (0..2).filter(|&at| !self.ends[at].column.leads_an_index) {
                let [first, second] = [at, 1 - at].map(|at| quote(&self.ends[at].column.name));
                advice += if advice.is_empty() { "run:" } else { "" };
                advice += &format!(
                    "\n  CREATE INDEX CONCURRENTLY ON {name} ({first}, {second}){weight};"
                );
            }
        } else if self.plan_ignores_a_key(connection, deadline)? {
            advice += "index both key columns in the tables behind it";
        }
        let warn =
            || format!("an index is missing, so each request is a scan of all of {name}; {advice}");
        Ok((!advice.is_empty()).then(warn))
    }

    fn plan_ignores_a_key(
        &self,
        connection: &mut Connection,
        deadline: Deadline,
    ) -> Result<bool, Error> {
        let explain = format!("EXPLAIN {}", self.present);
        let keys = self.ends.each_ref().map(|end| match end.key {
            Key::Uuid => "{00000000-0000-0000-0000-000000000000}",
            _ => "{0}",
        });
        let statements = [
            "BEGIN READ ONLY".into(),
            // A small table is scanned even if it has indexes.
            "SET LOCAL enable_seqscan = off".into(),
            Statement::new(&explain, &keys),
            "COMMIT".into(),
        ];
        let plan = connection.collect(&statements, deadline)?.concat().concat();
        // On a few rows any plan is as good as any other, so the choice means nothing.
        let cost = plan.first().and_then(|top| top.split_once("..")?.1.split(' ').next());
        let is_costly = cost.and_then(|cost| cost.parse().ok()).is_none_or(|it: f64| it > 100.0);
        Ok(is_costly
            && plan
                .iter()
                .any(|line| line.contains("Filter: ") && keys.iter().any(|key| line.contains(key))))
    }
}
