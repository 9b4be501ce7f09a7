//! Balls and bins that are never stored.
//!
//! Each bin has the same number of *slots*. Each choice is a permutation that deals the balls into
//! the slots. A ball finds its bins by running the permutations forward, and a bin finds its balls
//! by running them backward from its slots, so both sides agree without a table.

use lca_vicinity::{Graph, GraphError, Side, Sides, Vertex, VertexList, label};

use super::parameters::Parameters;
use super::random::{Permutation, Random};
use super::{MAX_CHOICES, MAX_LIST, make_simple};

/// A letter, and the 20 digits of the largest number.
const MAX_LABEL_BYTES: usize = 21;

/// Handles follow the labels' natural order: bins `c0`... and then balls `r0`...
pub(super) struct Bins {
    balls: u64,
    bins: u64,
    /// The slots of each bin. Those that no ball is dealt to stay empty.
    slots: u64,
    choices: Vec<Permutation>,
}

impl Bins {
    pub(super) fn new(parameters: &mut Parameters) -> Result<Self, String> {
        let balls = parameters.whole("balls", 0..=u64::MAX / 2)?;
        let bins = parameters.whole("bins", 1..=u64::MAX / 2)?;
        let choices = parameters.whole("choices", 1..=MAX_CHOICES)?;
        let slots = balls.div_ceil(bins);
        if slots.saturating_mul(choices) > MAX_LIST {
            return Err(format!("a bin would list more than {MAX_LIST} balls; use more bins"));
        }
        let mut random = Random::new(parameters.seed()?);
        let choices = (0..choices).map(|_| Permutation::new(slots * bins, &mut random)).collect();
        Ok(Self { balls, bins, slots, choices })
    }

    /// The letter and the number of the label of `v`.
    fn name(&self, v: Vertex) -> Result<(u8, u64), GraphError> {
        Ok(match self.side(v)? {
            Side::Bin => (b'c', v),
            Side::Ball => (b'r', v - self.bins),
        })
    }
}

impl Graph for Bins {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        let start = out.len();
        match self.side(v)? {
            Side::Ball => {
                out.extend(self.choices.iter().map(|deal| deal.forward(v - self.bins) / self.slots))
            }
            Side::Bin => {
                for deal in &self.choices {
                    let dealt = (v * self.slots..(v + 1) * self.slots).map(|s| deal.backward(s));
                    out.extend(dealt.filter(|&ball| ball < self.balls).map(|b| self.bins + b));
                }
            }
        }
        make_simple(out, start);
        Ok(())
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        super::count_list(|list| self.neighbors(v, list))
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        // The label is spelt on the stack, since inquiries ask for many keys.
        let (letter, number) = self.name(v)?;
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(number).as_bytes();
        let mut text = [letter; MAX_LABEL_BYTES];
        text[1..=digits.len()].copy_from_slice(digits);
        Ok(label::key(str::from_utf8(&text[..=digits.len()]).map_err(GraphError::backend)?))
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        let (letter, number) = self.name(v)?;
        out.push(letter.into());
        out.push_str(itoa::Buffer::new().format(number));
        Ok(())
    }

    fn find(&self, text: &str) -> Result<Option<Vertex>, GraphError> {
        let number = |letter, count| {
            text.strip_prefix(letter).and_then(label::decimal).filter(|&number| number < count)
        };
        if let Some(bin) = number('c', self.bins) {
            return Ok(Some(bin));
        }
        Ok(number('r', self.balls).map(|ball| self.bins + ball))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        Some(self)
    }
}

impl VertexList for Bins {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.balls + self.bins)
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.side(index).map(|_| index)
    }

    fn max_degree(&self) -> Option<u64> {
        let limit = self.slots * self.choices.len() as u64;
        super::max_degree_if_reached(self, limit, 0..self.bins + self.balls)
    }
}

impl Sides for Bins {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        match v.checked_sub(self.bins) {
            None => Ok(Side::Bin),
            Some(ball) if ball < self.balls => Ok(Side::Ball),
            Some(_) => Err(GraphError::NoSuchVertex(v)),
        }
    }
}
