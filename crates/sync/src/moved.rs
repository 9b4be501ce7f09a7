//! The answers that the log has moved, from the lists near its rows.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use lca_algorithms::follow::{Change, Follower};
use lca_algorithms::{Graph, Query, Side, Solution, threshold};
use lca_graph_io::session::Incident;

use crate::Error;
use crate::database::Database;
use crate::difference::{Difference, Subject, text_of, text_of_value};
use crate::ledger::Ledger;
use crate::rows_graph::RowsGraph;

/// For two labels, where empty text is none: how many more rows than before have each weight.
type Net = BTreeMap<[String; 2], BTreeMap<u64, i64>>;

/// An answer before the batch, if that is known, and after it. `None` inside is no row.
type Both = (Option<Option<String>>, Option<String>);

fn unexplained() -> Error {
    Error::Refused("the log does not explain the rows".into())
}

/// Any error but a passing one only means that a full run must be made instead.
pub(crate) fn difference(
    ledger: &Ledger,
    solution: &Solution,
    requests: u64,
) -> Result<Difference, Error> {
    let (db, net) = (&ledger.db, net_changes(ledger)?);
    let touched: BTreeSet<_> = net.keys().flatten().map(String::as_str).collect();
    let touched: Vec<_> = touched.into_iter().filter(|label| !label.is_empty()).collect();
    let rows_graph = Arc::new(RowsGraph::new(db.clone(), requests));
    let rows: BTreeMap<_, _> = touched.iter().copied().zip(rows_graph.rows(&touched)?).collect();
    let keeps_sides = |ends: &[String; 2]| {
        let mut sides = ends.iter().zip([Side::Ball, Side::Bin]);
        sides.all(|(label, side)| label.is_empty() || rows_graph.assume_side(label, side))
    };
    if db.layout.has_sides && !net.keys().all(keeps_sides) {
        return Err(unexplained());
    }
    let (graph, kept) = (rows_graph as Arc<dyn Graph>, db.layout.kept.clone());
    let graph = threshold(graph.clone(), kept.clone()).unwrap_or(graph);
    let now = solution.moved_to(graph.clone())?;

    // The snapshot holds the new graph, so the changes are followed backwards.
    let mut answers = BTreeMap::<Subject, Both>::new();
    for update in Follower::new(&now)?.with_threshold(kept).apply(&undoing(db, &net, &rows)?)? {
        let subject = [update.vertex].into_iter().chain(update.other).collect();
        answers
            .insert(subject, (Some(text_of_value(update.after)?), text_of_value(update.before)?));
    }
    let about_edges = solution.registration().kind.lists_edges();
    for (&label, rows) in rows.iter().filter(|_| !about_edges) {
        let ask = |_| {
            let answer = now.ask(Query::Vertex(now.vertex(label)?)).answer;
            text_of(&*graph, answer.map_err(lca_algorithms::Error::from)?)
        };
        answers.insert(vec![label.into()], (None, rows.as_ref().map(ask).transpose()?));
    }
    against_stored(ledger, about_edges, answers)
}

fn net_changes(ledger: &Ledger) -> Result<Net, Error> {
    let (layout, mut net) = (&ledger.db.layout, Net::new());
    for row in ledger.db.run([ledger.dialect.entries(&ledger.db)?])? {
        let [sign, source, target, weight] = &row[..] else { return Err(unexplained()) };
        let prefixed = |end: usize, label: &String| match label.is_empty() {
            true => String::new(),
            false => format!("{}{label}", layout.prefixes[end]),
        };
        let mut ends = [prefixed(0, source), prefixed(1, target)];
        if !layout.has_sides {
            ends.sort();
        }
        let weight = match layout.weight.is_some() && is_edge(&ends) {
            true => weight.parse::<f64>().map_err(|_| unexplained())? + 0.0,
            false => Incident::UNWEIGHTED,
        };
        let sign = if sign == "1" { 1 } else { -1 };
        *net.entry(ends).or_default().entry(weight.to_bits()).or_default() += sign;
    }
    net.retain(|_, counts| counts.values().any(|&count| count != 0));
    Ok(net)
}

fn is_edge([u, v]: &[String; 2]) -> bool {
    !u.is_empty() && !v.is_empty() && u != v
}

/// The changes that give each touched edge the weight that it had. Repeated rows are one edge.
fn undoing(
    db: &Database,
    net: &Net,
    rows: &BTreeMap<&str, Option<Arc<Incident>>>,
) -> Result<Vec<Change>, Error> {
    let undo = |([u, v], added): (&[String; 2], &BTreeMap<u64, i64>)| {
        let mut before: BTreeMap<_, _> =
            added.iter().map(|(&weight, count)| (weight, -count)).collect();
        let others = rows[u.as_str()].as_ref().map_or(&[][..], |rows| &rows.others);
        let repeats = others[others.partition_point(|row| row.0 < *v)..].iter();
        for (_, weight) in repeats.take_while(|row| row.0 == *v) {
            *before.entry(weight.to_bits()).or_default() += 1;
        }
        if before.values().any(|&count| count < 0) {
            return Err(unexplained());
        }
        let weights = before.into_iter().filter(|it| it.1 > 0).map(|it| f64::from_bits(it.0));
        let (u, v) = (u.clone(), v.clone());
        Ok(match weights.reduce(|a, b| db.layout.merge.of(a, b)) {
            Some(weight) => Change::AddEdge(u, v, db.layout.weight.as_ref().and(Some(weight))),
            None => Change::RemoveEdge(u, v),
        })
    };
    net.iter().filter(|(ends, _)| is_edge(ends)).map(undo).collect()
}

fn against_stored(
    ledger: &Ledger,
    about_edges: bool,
    answers: BTreeMap<Subject, Both>,
) -> Result<Difference, Error> {
    let (mut stored, mut difference) = (HashMap::<Subject, String>::new(), Difference::default());
    ledger.stored(about_edges, Some(&Vec::from_iter(answers.keys())), |labels, answer| {
        stored.insert(labels.iter().map(|&it| it.into()).collect(), answer.into());
    })?;
    for (subject, (before, after)) in answers {
        let stored = stored.remove(&subject);
        if before.is_some_and(|before| before != stored) {
            return Err(unexplained());
        }
        difference.growth += i64::from(after.is_some()) - i64::from(stored.is_some());
        match after {
            _ if after == stored => {}
            Some(answer) => difference.written.push((subject, answer)),
            None => difference.gone.push(subject),
        }
    }
    Ok(difference)
}
