//! A session on a table of records, which shows it as the edges between records and their bins.

use std::sync::Arc;

use lca_vicinity::Side;
use lca_vicinity::records::Bin;

use super::{RecordTable, Selection, Writer};
use crate::MemoryGraph;
use crate::database::session::{EdgeRow, Failure, Incident, Layout, Opened, Session, Statement};

struct RecordSession {
    table: Arc<RecordTable>,
    writer: Box<dyn Writer>,
}

pub(super) fn open(table: Arc<RecordTable>) -> Opened {
    let (writer, mut layout) = table.database.clone().connect()?;
    layout.ends = [table.request.id.clone(), table.request.sharing.columns.join(",")];
    layout.has_sides = true;
    layout.sharing = Some(Arc::new(table.request.sharing.clone()));
    layout.missing = table.request.options.missing.clone();
    Ok((Box::new(RecordSession { table, writer }), layout))
}

impl Session for RecordSession {
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure> {
        self.writer.run(statements, visit)
    }

    fn rows_at(&mut self, labels: &[&str]) -> Result<Vec<Option<Incident>>, Failure> {
        let most =
            self.table.request.sharing.max_shared.and_then(|most| usize::try_from(most).ok());
        let enough = most.and_then(|most| most.checked_add(Layout::RECORDS_BEYOND_LIMIT + 1));
        let mut found = self.table.reading(&mut *self.writer).neighbors(labels, enough)?;
        let mut sides = Vec::new();
        let mut others = Vec::new();
        for &label in labels {
            let side = if Bin::is_label(label) { Side::Bin } else { Side::Ball };
            let neighbors = found.remove(label);
            sides.push(neighbors.is_some().then_some(side));
            let repeated = |(other, rows)| std::iter::repeat_n((other, Incident::UNWEIGHTED), rows);
            others.push(neighbors.into_iter().flatten().flat_map(repeated).collect());
        }
        Ok(Incident::all(sides, others))
    }

    fn edges_in(&mut self, relation: &str) -> Result<Vec<EdgeRow>, Failure> {
        let mut edges = Vec::new();
        self.table.reading(&mut *self.writer).visit(
            Selection::Relation(relation),
            |id, bins| {
                for bin in bins.iter().cloned().map(Some).chain([None]) {
                    edges.push(EdgeRow {
                        ends: [Some(id.into()), bin],
                        weight: Incident::UNWEIGHTED,
                    });
                }
                Ok(())
            },
        )?;
        Ok(edges)
    }

    fn copy(&mut self) -> Result<MemoryGraph, Failure> {
        self.table.reading(&mut *self.writer).copy()
    }
}
