//! `airtime`: the share of time that each radio may send, so that no two neighbours need more than all
//! of it. It shows an algorithm whose answers are real numbers.

use lca_algorithms::plugin::*;

/// The part of the free time that a radio takes when it arrives.
const GREED: f64 = 0.6;

register!(Registration::new(
    "airtime",
    Kind::Real,
    "each vertex has a share above 0, and the shares of two neighbors add up to at most 1",
    |_| Ok(Box::new(Online::new(Vertices, TakeShare, check))),
));

/// A radio takes part of what its busiest earlier neighbour leaves free.
#[derive(Clone)]
struct TakeShare;

impl Rule for TakeShare {
    /// The largest share among the earlier neighbours.
    type State = f64;

    fn start(&self, _: &mut Probe, _: Vertex) -> Result<f64, InquiryError> {
        Ok(0.0)
    }

    fn observe(&self, busiest: &mut f64, _: Vertex, answer: Answer) {
        *busiest = busiest.max(answer.real().unwrap_or(0.0));
    }

    fn finish(&self, _: &mut Probe, _: Vertex, busiest: f64) -> Result<Answer, InquiryError> {
        Answer::from_real(GREED * (1.0 - busiest))
    }

    fn settled(&self, busiest: &f64) -> bool {
        *busiest >= GREED
    }
}

fn check(claim: &Claim) -> Result<(), Error> {
    let share = |v| claim.at(v).real().unwrap_or(0.0);
    for v in claim.vertices() {
        if share(v) <= 0.0 || share(v) > 1.0 {
            return claim.reject(v, format!("has the share {}", share(v)));
        }
        if let Some(u) = claim.neighbors(v)?.into_iter().find(|&u| share(u) + share(v) > 1.0) {
            return claim.reject(
                v,
                format!("and its neighbor {} need more than all the time", claim.name(u)),
            );
        }
    }
    Ok(())
}
