//! `vertex-cover`: whether a vertex is in a vertex cover.
//!
//! - **Guarantee:** every edge has an end in the cover, which is at most twice the optimum.
//! - **Cost:** as for [`matching`](super::matching), whose matched vertices are the cover.
//! - **Source:** the two-approximation of Gavril and of Yannakakis.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("vertex-cover", source.graph().clone(), &Options::seeded(7))?;
//! assert!(solution.get("41")?.is_true() || solution.get("42")?.is_true());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::matching::Matching;
use crate::plugin::*;
use crate::tuned::full_run::sweep;

register!(
    Registration::new(
        "vertex-cover",
        Kind::Flag,
        "the matched vertices: a vertex cover of at most twice the optimum",
        |_| Ok(Box::new(
            Matching { present }.into_algorithm(check).with_solver(sweep::matched_vertices)
        )),
    )
    .with_job("cover every edge")
    .with_solve_cost(15.0, 4.0)
);

fn present(query: Query, partner: Option<Vertex>) -> Result<Answer, InquiryError> {
    Vertex::from_query(query).map(|_| Answer::Bool(partner.is_some()))
}

fn check(claim: &Claim) -> Result<(), Error> {
    for v in claim.vertices().filter(|&v| !claim.at(v).is_true()) {
        if let Some(u) = claim.neighbors(v)?.into_iter().find(|&u| !claim.at(u).is_true()) {
            claim.reject(
                v,
                format!("and its neighbor {} are both outside the cover", claim.name(u)),
            )?;
        }
    }
    Ok(())
}
