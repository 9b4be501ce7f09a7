//! Whole clusterings, over arrays.

use lca_vicinity::{Error, Probe, interrupt, label};

use super::arrays::Arrays;
use crate::Answers;
use crate::model::answers::{NOBODY, Values};
use crate::plugin::FullRun;
use crate::rules::linkage::chain::Clusters;
use crate::rules::linkage::scale::Linkage;

pub(crate) fn components(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let mut parents: Vec<u32> = (0..arrays.len as u32).collect();
    let root = |parents: &mut [u32], mut v: u32| {
        while parents[v as usize] != v {
            parents[v as usize] = parents[parents[v as usize] as usize];
            v = parents[v as usize];
        }
        v
    };
    for v in 0..arrays.len as u32 {
        interrupt::poll_at(v.into())?;
        let mut own = v;
        for &u in arrays.list(v).iter().filter(|&&u| u < v) {
            let other = root(&mut parents, u);
            parents[own.max(other) as usize] = own.min(other);
            own = own.min(other);
        }
    }
    let roots = (0..arrays.len as u32).map(|v| root(&mut parents, v)).collect();
    by_least_label(&arrays, roots)
}

pub(crate) fn average_linkage(
    linkage: &Linkage,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, Error> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let (len, linkage) = (arrays.len as u32, linkage.clone());
    let mut clusters = if arrays.handles_are_positions() {
        Clusters::over_positions(linkage, len)
    } else {
        Clusters::new(linkage)
    };
    let mut roots = Vec::with_capacity(arrays.len);
    for v in 0..len {
        interrupt::poll_at(v.into())?;
        let id = clusters.id(arrays.handle(v))?;
        clusters.settle(probe, id)?;
        let root = clusters.cluster_of(id);
        roots.push(arrays.position(clusters.vertex(root))?);
    }
    by_least_label(&arrays, roots)
}

/// Names each cluster, which `roots` gives as any one member, by its least label.
fn by_least_label(arrays: &Arrays, mut roots: Vec<u32>) -> Result<Answers, Error> {
    let (mut leaders, mut own, mut least) =
        (vec![NOBODY; arrays.len], String::new(), String::new());
    let mut labelled = NOBODY;
    for (v, &root) in (0..).zip(&roots) {
        let leader = &mut leaders[root as usize];
        if *leader == NOBODY {
            *leader = v;
            continue;
        }
        if std::mem::replace(&mut labelled, *leader) != *leader {
            least.clear();
            arrays.graph.label(arrays.handle(*leader), &mut least)?;
        }
        own.clear();
        arrays.graph.label(arrays.handle(v), &mut own)?;
        if label::natural_order(&own, &least).is_lt() {
            *leader = v;
        }
    }
    roots.iter_mut().for_each(|root| *root = leaders[*root as usize]);
    Ok(arrays.answers(Values::Vertices(roots)))
}
