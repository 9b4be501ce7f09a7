//! The weight of each entry of sorted adjacency lists.

use super::adjacency::Adjacency;
use crate::weight::Weighing;

/// Builds the lists of `edges`, with one weight for each entry. Also returns the number of edges
/// that the thresholds left out.
pub(super) fn weigh(
    n: usize,
    edges: Vec<[u32; 2]>,
    given: &[f64],
    weighing: Weighing,
    threads: usize,
) -> (Adjacency, Vec<f64>, u64) {
    let all = Adjacency::from_edges(n, edges.clone(), threads);
    // Merging with NaN gives the other number.
    let mut weights = vec![f64::NAN; 2 * all.edge_count() as usize];
    for (&[u, v], &weight) in edges.iter().zip(given) {
        let (start, list) = all.list(u.min(v) as usize);
        if let Ok(at) = list.binary_search(&u.max(v)) {
            weights[start + at] = weighing.merge.of(weights[start + at], weight);
        }
    }
    drop(edges);
    // Lists ascend, so the lower neighbours of each vertex come by in the order of its list.
    let mut cursors: Vec<_> = (0..n).map(|v| all.list(v).0).collect();
    for v in 0..n {
        let ((start, list), higher) = (all.list(v), cursors[v]);
        for (&u, at) in list[higher - start..].iter().zip(higher..) {
            weights[cursors[u as usize]] = weights[at];
            cursors[u as usize] += 1;
        }
    }
    drop(cursors);
    if weights.iter().all(|&weight| weighing.keeps(weight)) {
        return (all, weights, 0);
    }
    let (mut offsets, mut targets) = (vec![0], Vec::new());
    for (start, list) in (0..n).map(|v| all.list(v)) {
        let kept =
            list.iter().zip(&weights[start..]).filter(|&(_, &weight)| weighing.keeps(weight));
        targets.extend(kept.map(|(&target, _)| target));
        offsets.push(targets.len() as u64);
    }
    weights.retain(|&weight| weighing.keeps(weight));
    weights.shrink_to_fit();
    let kept = Adjacency::from_csr(offsets, targets);
    let cut = all.edge_count() - kept.edge_count();
    (kept, weights, cut)
}
