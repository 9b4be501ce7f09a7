//! Two kinds of stage that algorithms of several passes are put together from.

use std::sync::Arc;

use super::small_component::small_component;
use crate::plugin::*;

type Decide = dyn Fn(&mut Probe, Vertex) -> Result<Answer, InquiryError> + Send + Sync;

/// What the stage with this number answers at `v`.
pub(crate) fn at(probe: &mut Probe, stage: usize, v: Vertex) -> Result<Answer, InquiryError> {
    probe.stage(stage, Query::Vertex(v))
}

/// The neighbours of `v`, in arrival order.
pub(crate) fn in_order(probe: &mut Probe, v: Vertex) -> Result<Vec<Vertex>, InquiryError> {
    let mut neighbors = Vec::new();
    probe.neighbors(v, &mut neighbors)?;
    sorted(probe, &neighbors)
}

/// The items in arrival order.
pub(crate) fn sorted<I: Item>(probe: &mut Probe, items: &[I]) -> Result<Vec<I>, InquiryError> {
    let mut ranked = Vec::new();
    probe.sort(items, &mut ranked)?;
    Ok(ranked.iter().map(|ranked| ranked.item).collect())
}

/// A stage in which all vertices decide at once, from the graph and earlier stages.
#[derive(Clone)]
pub(crate) struct AtOnce {
    /// What an explanation says of this stage's answer.
    note: &'static str,
    reach: u32,
    decide: Arc<Decide>,
    /// `decide` also reads the whole of any component of up to this many vertices.
    whole_components: usize,
}

impl AtOnce {
    /// `decide` reads up to `reach` steps away, and `note` tells an explanation what it answers.
    pub(crate) fn new(
        note: &'static str,
        reach: u32,
        decide: impl Fn(&mut Probe, Vertex) -> Result<Answer, InquiryError> + Send + Sync + 'static,
    ) -> Self {
        Self { note, reach, decide: Arc::new(decide), whole_components: 0 }
    }

    /// Says that `decide` also reads all of a component of up to `most` vertices.
    pub(crate) fn reading_components(self, most: usize) -> Self {
        Self { whole_components: most, ..self }
    }
}

impl View for AtOnce {
    type Item = Vertex;

    fn reach(&self) -> Option<u32> {
        Some(self.reach)
    }

    fn far_readers(
        &self,
        probe: &mut Probe,
        v: Vertex,
        out: &mut Vec<Vertex>,
    ) -> Result<(), InquiryError> {
        if let Some(component) = small_component(probe, v, self.whole_components)? {
            out.extend(component);
        }
        Ok(())
    }

    fn neighbors(&self, _: &mut Probe, _: Vertex, _: &mut Vec<Vertex>) -> Result<(), InquiryError> {
        Ok(())
    }

    fn describe(&self, _: &mut Probe, _: Vertex) -> Result<String, InquiryError> {
        Ok(self.note.into())
    }
}

impl Rule for AtOnce {
    type State = ();

    fn reach(&self) -> u32 {
        0
    }

    fn start(&self, _: &mut Probe, _: Vertex) -> Result<(), InquiryError> {
        Ok(())
    }

    fn observe(&self, (): &mut (), _: Vertex, _: Answer) {}

    fn finish(&self, probe: &mut Probe, v: Vertex, (): ()) -> Result<Answer, InquiryError> {
        (self.decide)(probe, v)
    }
}

/// The greedy independent set of some of the vertices.
#[derive(Clone)]
pub(crate) struct GreedyAmong {
    pub(crate) note: &'static str,
    /// The stage whose answer says who takes part.
    pub(crate) gate: usize,
    /// Whether a vertex with this answer at the gate takes part.
    pub(crate) takes_part: fn(Answer) -> bool,
    /// Earlier stages whose answers count instead of this one's, unless they are [`Answer::None`].
    pub(crate) overruled_by: Vec<usize>,
}

impl GreedyAmong {
    fn admits(&self, probe: &mut Probe, v: Vertex) -> Result<bool, InquiryError> {
        at(probe, self.gate, v).map(self.takes_part)
    }
}

impl View for GreedyAmong {
    type Item = Vertex;

    fn reach(&self) -> Option<u32> {
        Some(0)
    }

    /// One that takes no part blocks nobody, so no change has to spread from it.
    fn neighbors(
        &self,
        probe: &mut Probe,
        v: Vertex,
        out: &mut Vec<Vertex>,
    ) -> Result<(), InquiryError> {
        if self.admits(probe, v)? { probe.neighbors(v, out) } else { Ok(()) }
    }

    fn describe(&self, _: &mut Probe, _: Vertex) -> Result<String, InquiryError> {
        Ok(self.note.into())
    }
}

impl Rule for GreedyAmong {
    /// Whether it can still join, or none if it takes no part.
    type State = Answer;

    fn reach(&self) -> u32 {
        0
    }

    fn start(&self, probe: &mut Probe, v: Vertex) -> Result<Answer, InquiryError> {
        Ok(if self.admits(probe, v)? { Answer::Bool(true) } else { Answer::None })
    }

    fn observe(&self, own: &mut Answer, _: Vertex, answer: Answer) {
        if answer.is_true() {
            *own = Answer::Bool(false);
        }
    }

    fn finish(&self, _: &mut Probe, _: Vertex, own: Answer) -> Result<Answer, InquiryError> {
        Ok(own)
    }

    fn settled(&self, own: &Answer) -> bool {
        !own.is_true()
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        greedy: &mut Oracle<Vertex>,
    ) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        for &stage in &self.overruled_by {
            let answer = at(probe, stage, v)?;
            if answer != Answer::None {
                return Ok(answer);
            }
        }
        Ok(Answer::Bool(greedy(probe, v)?.is_true()))
    }
}
