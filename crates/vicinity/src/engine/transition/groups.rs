//! Propagation through clusters and pairs.

use hashbrown::HashMap;

use super::{Outcome, Transition};
use crate::{Answer, Error, Graph, Probe, Query, Vertex};

impl Transition<'_> {
    /// Reports the answers of an algorithm that cuts the vertices into connected groups, and that
    /// would make the same groups of the rest if a whole group were taken away.
    ///
    /// `group` appends the members of a vertex's group, each with its answer. This takes in the old
    /// and the new group of every touched vertex, and of all their members, until there are no more.
    /// What is left is the same graph in both states and is made of whole groups, so it is cut alike.
    ///
    /// # Errors
    ///
    /// Those of `group` and of the graph, or a spent budget if too many inquiries run out of theirs.
    pub fn regroup(
        &mut self,
        group: impl FnMut(usize, &mut Probe, Vertex, &mut Vec<(Vertex, Answer)>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.regroup_with_ties(|_, _, _| Ok(Vec::new()), group)
    }

    /// The same as [`regroup`](Self::regroup), for groups that are connected only by edges and ties
    /// together. `ties` lists the vertices that a state puts in the group of one, with or without an edge.
    ///
    /// # Errors
    ///
    /// As for [`regroup`](Self::regroup).
    pub fn regroup_with_ties(
        &mut self,
        ties: impl Fn(usize, &dyn Graph, Vertex) -> Result<Vec<Vertex>, Error>,
        mut group: impl FnMut(
            usize,
            &mut Probe,
            Vertex,
            &mut Vec<(Vertex, Answer)>,
        ) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut region = Region::default();
        for &v in self.touched {
            region.take_in(v);
        }
        let mut members = Vec::new();
        while let Some(v) = region.waiting.pop() {
            for state in 0..2 {
                if region.take_in(v)[state] != UNASKED {
                    continue;
                }
                members.clear();
                let found = self.inquire(state, |probe| group(state, probe, v, &mut members))?;
                if found != Outcome::Unknown {
                    for &(u, answer) in &members {
                        region.take_in(u)[state] = Outcome::Known(answer);
                    }
                    continue;
                }
                region.take_in(v)[state] = Outcome::Unknown;
                // Any neighbour may be in its group.
                let possible_members = self.survey(state, |probe| {
                    let mut vertices = ties(state, probe.graph(), v)?;
                    probe.neighbors(v, &mut vertices)?;
                    Ok(vertices)
                })?;
                for u in possible_members {
                    region.take_in(u);
                }
            }
        }
        for (v, outcomes) in region.outcomes {
            self.report(Query::Vertex(v), outcomes);
        }
        Ok(())
    }
}

/// No group calls a vertex absent, so that outcome is free to mean that it has not been asked about.
const UNASKED: Outcome = Outcome::Absent;

/// The vertices whose groups may have changed.
#[derive(Default)]
struct Region {
    outcomes: HashMap<Vertex, [Outcome; 2]>,
    waiting: Vec<Vertex>,
}

impl Region {
    /// Adds `v` if it is new, and returns what each state has said of it.
    fn take_in(&mut self, v: Vertex) -> &mut [Outcome; 2] {
        self.outcomes.entry(v).or_insert_with(|| {
            self.waiting.push(v);
            [UNASKED; 2]
        })
    }
}
