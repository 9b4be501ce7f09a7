//! `k-dominating`: a set of servers such that every other vertex has at least k as neighbours.

mod airtime;
mod hypercube;

use lca_algorithms::plugin::*;

register!(
    Registration::new("k-dominating", Kind::Flag, "each outsider has k neighbors inside", build)
        .with_parameters(&[Parameter::value("k", "2", "the neighbors that each outsider needs")])
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let k = setup.value("k")?;
    Ok(Box::new(Online::new(Vertices, Dominate { k }, move |claim| check(claim, k))))
}

/// A vertex joins unless k earlier neighbours did.
#[derive(Clone)]
struct Dominate {
    k: usize,
}

impl Rule for Dominate {
    type State = usize;

    fn start(&self, _: &mut Probe, _: Vertex) -> Result<usize, InquiryError> {
        Ok(0)
    }

    fn observe(&self, servers: &mut usize, _: Vertex, answer: Answer) {
        *servers += usize::from(answer.is_true());
    }

    fn finish(&self, _: &mut Probe, _: Vertex, servers: usize) -> Result<Answer, InquiryError> {
        Ok(Answer::Bool(servers < self.k))
    }

    fn settled(&self, servers: &usize) -> bool {
        *servers >= self.k
    }
}

fn check(claim: &Claim, k: usize) -> Result<(), Error> {
    for v in claim.vertices().filter(|&v| !claim.at(v).is_true()) {
        let servers = claim.neighbors(v)?.into_iter().filter(|&u| claim.at(u).is_true()).count();
        if servers < k {
            return claim.reject(v, format!("has only {servers} of {k} neighbors in the set"));
        }
    }
    Ok(())
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/plugins.md")]
struct Guide;
