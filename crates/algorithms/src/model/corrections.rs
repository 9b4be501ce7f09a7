//! What a review has found: pairs of records that are the same, or are different.
//!
//! A *group* is a record that some correction names, with all those that `same` rows lead to from it.
//! Corrections go by label, so they mean the same in every state of a graph that changes.

use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use lca_vicinity::label;

use crate::{Error, Graph, GraphError, Vertex};

/// The rows that an error's text shows. The error itself holds the numbers of all.
const ROWS_SHOWN: usize = 20;

/// The number of a group, counted from 0.
pub(crate) type Group = u32;

/// One row of [`Corrections`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Correction {
    /// What errors call this row, such as its line in a file.
    pub row: u64,
    /// The two records.
    pub labels: [String; 2],
    /// Whether they are the same. Otherwise they are different.
    pub is_same: bool,
}

impl Correction {
    /// The two records start in one cluster.
    pub fn same(row: u64, first: impl Into<String>, second: impl Into<String>) -> Self {
        Self { row, labels: [first.into(), second.into()], is_same: true }
    }

    /// The two records never share a cluster.
    pub fn different(row: u64, first: impl Into<String>, second: impl Into<String>) -> Self {
        Self { row, labels: [first.into(), second.into()], is_same: false }
    }

    /// A row whose `verdict` is the word `same` or `different`, in any letter case.
    ///
    /// # Errors
    /// [`Error::Corrections`] for any other word.
    pub fn parse(row: u64, first: &str, second: &str, verdict: &str) -> Result<Self, Error> {
        match verdict.trim().to_ascii_lowercase().as_str() {
            "same" => Ok(Self::same(row, first, second)),
            "different" => Ok(Self::different(row, first, second)),
            _ => Err(Error::Corrections {
                problem: format!(
                    "row {row}: the correction of {first:?} and {second:?} says {verdict:?}, \
                     but must say `same` or `different`"
                ),
                rows: vec![row],
            }),
        }
    }
}

impl fmt::Display for Correction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.labels;
        let verdict = if self.is_same { "the same" } else { "different" };
        write!(f, "row {}: {first:?} and {second:?} are {verdict}", self.row)
    }
}

/// Corrections that do not contradict each other. Cheap to clone.
///
/// Records that are the same start as one cluster, and two clusters never merge if that would join
/// records that are different.
///
/// ```
/// use lca_algorithms::{Correction, Corrections, Options, Solution};
///
/// let source = lca_graph_io::open("gen:path:n=9", &Default::default())?;
/// let corrections = Corrections::new([Correction::same(1, "0", "8")])?;
/// let options = Options::default().corrections(corrections);
/// let clusters = Solution::new("average-linkage", source.graph().clone(), &options)?;
/// assert_eq!(clusters.get("8")?, clusters.get("0")?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Corrections {
    table: Arc<Table>,
    allows_unknown_records: bool,
}

#[derive(Debug, Default)]
struct Table {
    rows: Vec<Correction>,
    group_of: HashMap<String, Group>,
    /// The key of each label, so that a record with no correction needs no look at its label.
    keys: HashSet<u64>,
    /// The labels of each group.
    members: Vec<Vec<String>>,
    /// For each group, those that it is different from.
    opposed: Vec<BTreeSet<Group>>,
}

impl Corrections {
    /// Collects the rows. Their order changes no answer, and a row may be repeated.
    ///
    /// # Errors
    /// [`Error::Corrections`] if `same` rows lead from one record of a `different` row to the other.
    pub fn new(rows: impl IntoIterator<Item = Correction>) -> Result<Self, Error> {
        let rows: Vec<Correction> = rows.into_iter().collect();
        let same_rows = SameRows::new(&rows);
        let mut table = Table::default();
        for label in rows.iter().flat_map(|row| &row.labels) {
            if !table.group_of.contains_key(label) {
                table.add_group(same_rows.reachable_from(label).into_keys());
            }
        }

        let mut contradictions = Vec::new();
        for row in rows.iter().filter(|row| !row.is_same) {
            let [first, second] = row.labels.each_ref().map(|label| table.group_of[label]);
            if first == second {
                contradictions.push(row);
            }
            table.opposed[first as usize].insert(second);
            table.opposed[second as usize].insert(first);
        }
        if !contradictions.is_empty() {
            return Err(same_rows.describe(&contradictions));
        }
        drop(same_rows);
        table.rows = rows;
        Ok(Self { table: Arc::new(table), allows_unknown_records: false })
    }

    /// The same corrections, for a graph that may lack some of their records. Such a record is left
    /// out, but what follows from its rows still holds: two records that are the same as it are the
    /// same as each other.
    #[must_use]
    pub fn allowing_unknown_records(self) -> Self {
        Self { allows_unknown_records: true, ..self }
    }

    /// The rows, as they were given.
    pub fn rows(&self) -> &[Correction] {
        &self.table.rows
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.table.rows.is_empty()
    }

    /// Whether some row names the record with this label.
    pub fn names(&self, label: &str) -> bool {
        self.table.group_of.contains_key(label)
    }

    /// Tests that `graph` has every record, unless [unknown ones](Self::allowing_unknown_records)
    /// are allowed. A [`Solution`](crate::Solution) does this when it is made.
    ///
    /// # Errors
    /// [`Error::Corrections`] with the rows that name unknown records, or the graph's own failure.
    pub fn check_records(&self, graph: &dyn Graph) -> Result<(), Error> {
        if self.allows_unknown_records || self.is_empty() {
            return Ok(());
        }
        let labels: Vec<&str> = self.labels().collect();
        let mut found = Vec::new();
        graph.find_all(&labels, &mut found)?;
        let mut unknown = HashSet::new();
        for (label, vertex) in labels.into_iter().zip(found) {
            match vertex {
                None => _ = unknown.insert(label),
                Some(v) if graph.key(v)? != label::key(label) => {
                    let problem = format!("the key of {label:?} is not that of its label");
                    return Err(GraphError::Damaged(problem.into()).into());
                }
                Some(_) => {}
            }
        }

        let mut lines = Vec::new();
        for row in self.rows() {
            if let Some(label) = row.labels.iter().find(|label| unknown.contains(label.as_str())) {
                lines.push((row.row, format!("{row}, but the graph has no record {label:?}")));
            }
        }
        if lines.is_empty() {
            return Ok(());
        }
        Err(error_listing("corrections name unknown records", lines))
    }

    /// Each label that a row names, once.
    pub(crate) fn labels(&self) -> impl Iterator<Item = &str> {
        self.table.members.iter().flatten().map(String::as_str)
    }

    pub(crate) fn group_of(&self, label: &str) -> Option<Group> {
        self.table.group_of.get(label).copied()
    }

    pub(crate) fn group_at(
        &self,
        graph: &dyn Graph,
        v: Vertex,
    ) -> Result<Option<Group>, GraphError> {
        if self.is_empty() || !self.table.keys.contains(&graph.key(v)?) {
            return Ok(None);
        }
        Ok(self.group_of(&label::of(graph, v)?))
    }

    /// The other members of the group of `v` that `graph` has.
    pub(crate) fn same_as(&self, graph: &dyn Graph, v: Vertex) -> Result<Vec<Vertex>, GraphError> {
        let labels = self.group_at(graph, v)?.map_or(&[][..], |group| self.members(group));
        if labels.len() <= 1 {
            return Ok(Vec::new());
        }
        let mut found = Vec::new();
        graph.find_all(&labels.iter().map(String::as_str).collect::<Vec<_>>(), &mut found)?;
        if !found.contains(&Some(v)) {
            // While changes are followed, a vertex that one state lacks is still asked about there.
            return Ok(Vec::new());
        }
        Ok(found.into_iter().flatten().filter(|&twin| twin != v).collect())
    }

    /// The labels that are restricted otherwise by `other`: the groups of the rows that differ.
    pub(crate) fn labels_affected<'a>(&'a self, other: &'a Self) -> BTreeSet<&'a str> {
        let [own_statements, other_statements] = [self, other].map(Self::statements);
        let differing = own_statements.symmetric_difference(&other_statements);
        let named: Vec<&str> = differing.flat_map(|&(labels, _)| labels).collect();
        let mut affected = BTreeSet::new();
        for corrections in [self, other] {
            let groups: HashSet<_> =
                named.iter().filter_map(|it| corrections.group_of(it)).collect();
            for group in groups {
                affected.extend(corrections.members(group).iter().map(String::as_str));
            }
        }
        affected
    }

    fn members(&self, group: Group) -> &[String] {
        &self.table.members[group as usize]
    }

    /// The groups that `group` is different from.
    pub(crate) fn opposed_to(&self, group: Group) -> &BTreeSet<Group> {
        &self.table.opposed[group as usize]
    }

    /// What the rows say, without their order, their numbers and their repeats.
    pub(crate) fn statements(&self) -> BTreeSet<([&str; 2], bool)> {
        let mut statements = BTreeSet::new();
        for row in self.rows() {
            let mut labels = row.labels.each_ref().map(String::as_str);
            labels.sort_unstable();
            statements.insert((labels, row.is_same));
        }
        statements
    }
}

impl Table {
    fn add_group<'a>(&mut self, labels: impl Iterator<Item = &'a str>) {
        let group = self.members.len() as Group;
        let mut labels: Vec<String> = labels.map(String::from).collect();
        labels.sort_unstable_by(|a, b| label::natural_order(a, b));
        for text in &labels {
            self.keys.insert(label::key(text));
            self.group_of.insert(text.clone(), group);
        }
        self.members.push(labels);
        self.opposed.push(BTreeSet::new());
    }
}

/// A `same` row, and the label at one of its ends.
type Hop<'a> = (&'a Correction, &'a str);

/// For each label, the `same` rows that name it, each with its other label.
struct SameRows<'a>(HashMap<&'a str, Vec<Hop<'a>>>);

impl<'a> SameRows<'a> {
    fn new(rows: &'a [Correction]) -> Self {
        let mut hops = HashMap::<&str, Vec<Hop>>::new();
        for row in rows.iter().filter(|row| row.is_same) {
            let [first, second] = &row.labels;
            hops.entry(first).or_default().push((row, second));
            hops.entry(second).or_default().push((row, first));
        }
        Self(hops)
    }

    /// The group of `start`. Each other label comes with the first hop of a shortest way back.
    fn reachable_from(&self, start: &'a str) -> HashMap<&'a str, Option<Hop<'a>>> {
        let mut reached = HashMap::from_iter([(start, None)]);
        let mut waiting = VecDeque::from([start]);
        while let Some(label) = waiting.pop_front() {
            for &(row, next) in self.0.get(label).into_iter().flatten() {
                if reached.try_insert(next, Some((row, label))).is_ok() {
                    waiting.push_back(next);
                }
            }
        }
        reached
    }

    /// Lists each `different` row, followed by the `same` rows that join its records.
    fn describe(&self, contradictions: &[&'a Correction]) -> Error {
        let mut lines = Vec::new();
        for (index, &different) in contradictions.iter().enumerate() {
            lines.push((different.row, different.to_string()));
            if index >= ROWS_SHOWN {
                // The search takes as long as the group is large, and no more lines would be shown.
                continue;
            }
            let [first, second] = &different.labels;
            let way_back = self.reachable_from(second);
            let mut label = first.as_str();
            while let Some((same, next)) = way_back[label] {
                lines.push((same.row, format!("  but {same}")));
                label = next;
            }
        }
        error_listing("corrections contradict each other", lines)
    }
}

/// An error with a heading, and a line for each row.
fn error_listing(heading: &str, lines: Vec<(u64, String)>) -> Error {
    let mut problem = format!("{heading}:");
    for (_, line) in lines.iter().take(ROWS_SHOWN) {
        problem += &format!("\n  {line}");
    }
    if lines.len() > ROWS_SHOWN {
        problem += &format!("\n  and {} more", lines.len() - ROWS_SHOWN);
    }
    let rows: BTreeSet<u64> = lines.iter().map(|&(row, _)| row).collect();
    Error::Corrections { problem, rows: rows.into_iter().collect() }
}
