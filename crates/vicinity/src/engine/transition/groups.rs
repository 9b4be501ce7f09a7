//! Propagation through clusters and pairs.

use hashbrown::HashMap;

use super::{Outcome, Transition};
use crate::{Answer, Error, Probe, Query, Vertex};

impl Transition<'_> {
    /// Reports the answers of an algorithm that cuts the vertices into connected groups, and that
    /// would make the same groups of the rest if a whole group were taken away.
    ///
    /// `group` appends the members of a vertex's group, each with its answer. This takes in the old
    /// and the new group of every touched vertex, and of all their members, until there are no more.
    /// What is left is the same graph in both states and is made of whole groups, so it is cut alike.
    pub fn regroup(
        &mut self,
        mut group: impl FnMut(
            usize,
            &mut Probe,
            Vertex,
            &mut Vec<(Vertex, Answer)>,
        ) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // Here `Absent` stands for not asked yet.
        const UNASKED: [Outcome; 2] = [Outcome::Absent; 2];
        let (mut waiting, mut members) = (self.touched.to_vec(), Vec::new());
        let mut outcomes: HashMap<Vertex, _> = waiting.iter().map(|&v| (v, UNASKED)).collect();
        while let Some(v) = waiting.pop() {
            for state in 0..2 {
                if outcomes[&v][state] != Outcome::Absent {
                    continue;
                }
                members.clear();
                let found = self.inquire(state, |probe| group(state, probe, v, &mut members))?;
                let mut take_in = |u, outcome| {
                    let both = outcomes.entry(u).or_insert_with(|| {
                        waiting.push(u);
                        UNASKED
                    });
                    if outcome != Outcome::Absent {
                        both[state] = outcome;
                    }
                };
                if found == Outcome::Unknown {
                    take_in(v, Outcome::Unknown);
                    // Any neighbour may be in its group.
                    self.survey(state, |probe| {
                        probe.for_each_neighbor(v, |u| take_in(u, Outcome::Absent))
                    })?;
                } else {
                    members.iter().for_each(|&(u, answer)| take_in(u, Outcome::Known(answer)));
                }
            }
        }
        outcomes.into_iter().for_each(|(v, both)| self.report(Query::Vertex(v), both));
        Ok(())
    }
}
