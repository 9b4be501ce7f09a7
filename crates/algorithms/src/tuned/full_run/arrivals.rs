//! The arrival order of all vertices. Random levels are uniform, so bucketing sorts them.

use std::ops::Range;

use lca_ordering::Tilt;
use lca_vicinity::online::arrival_order;
use lca_vicinity::view::Vertices;
use lca_vicinity::{Error, Probe};

use super::arrays::Arrays;
use crate::model::parallel;
use crate::{Order, Ranking};

/// Keys are hashed this many at a time, which stays in the first cache.
const BLOCK: u32 = 1024;
/// A bucket holds about this many vertices, so that its own sort stays in the second cache.
const BUCKET: usize = 1 << 14;

/// The top 32 bits of a level, and the vertex.
type Keyed = (u32, u32);

/// Whether nothing but a tilt comes before the levels, and they seldom tie.
pub(super) fn is_uniform(ranking: &Ranking) -> bool {
    matches!(ranking.order(), Order::Random) && ranking.level_bits() >= u32::BITS
}

/// Every position, earliest first.
pub(super) fn arrivals(
    probe: &mut Probe,
    arrays: &Arrays,
    threads: usize,
) -> Result<Vec<u32>, Error> {
    match (is_uniform(probe.ranking()), probe.ranking().tilt()) {
        (true, None) => by_level(probe, arrays, threads),
        (true, Some(Tilt::LowDegrees)) => Ok(by_degree(arrays, &by_level(probe, arrays, threads)?)),
        _ => arrival_order(probe, &Vertices)?.into_iter().map(|v| arrays.position(v)).collect(),
    }
}

/// A stable sort, which counts the low degrees.
fn by_degree(arrays: &Arrays, order: &[u32]) -> Vec<u32> {
    let (degrees, mut starts) = (arrays.short_degrees(), [0; 256]);
    degrees.iter().for_each(|&degree| starts[usize::from(degree)] += 1);
    starts.iter_mut().fold(0, |sum, start| sum + std::mem::replace(start, sum));
    let (mut sorted, first_hub) = (vec![0; order.len()], starts[255]);
    for &v in order {
        let start = &mut starts[usize::from(degrees[v as usize])];
        sorted[*start] = v;
        *start += 1;
    }
    sorted[first_hub..].sort_by_key(|&v| arrays.list(v).len());
    sorted
}

/// Where levels nearly tie, the whole rank decides.
fn by_level(probe: &mut Probe, arrays: &Arrays, threads: usize) -> Result<Vec<u32>, Error> {
    let bucket_bits = (arrays.len / BUCKET).next_power_of_two().ilog2().min(12);
    let threads = threads.min(1 << bucket_bits);
    let parts = scatter(arrays, probe.ranking(), bucket_bits, threads);
    let mut order = vec![0; arrays.len];
    let mut rest = &mut order[..];
    let outputs = (0..1 << bucket_bits).map(|bucket| {
        let pieces: Vec<_> = parts.iter().map(|part| &part[bucket][..]).collect();
        let size = pieces.iter().map(|piece| piece.len()).sum();
        (pieces, rest.split_off_mut(..size).unwrap_or_default())
    });
    let unfinished = parallel::map(threads, outputs, |(pieces, out)| {
        (sort_bucket(pieces.concat(), bucket_bits, out), out)
    });
    for (ties, out) in unfinished {
        ties.into_iter().try_for_each(|tied| sort_exactly(probe, arrays, &mut out[tied]))?;
    }
    Ok(order)
}

/// For each thread, its share of each bucket.
fn scatter(
    arrays: &Arrays,
    ranking: &Ranking,
    bucket_bits: u32,
    threads: usize,
) -> Vec<Vec<Vec<Keyed>>> {
    let (share, shift) = ((arrays.len / threads) >> bucket_bits, ranking.level_bits() - u32::BITS);
    let bound = |part: usize| (arrays.len as u64 * part as u64 / threads as u64) as u32;
    parallel::map(threads, 0..threads, |part| {
        let mut buckets: Vec<_> =
            (0..1 << bucket_bits).map(|_| Vec::with_capacity(share + share / 8)).collect();
        let (mut levels, end) = (Vec::new(), bound(part + 1));
        for start in (bound(part)..end).step_by(BLOCK as usize) {
            let block = start..end.min(start.saturating_add(BLOCK));
            levels.clear();
            levels.extend(block.clone().map(|v| arrays.key(v)));
            ranking.levels(&mut levels);
            for (level, v) in levels.iter().zip(block) {
                let prefix = (level >> shift) as u32;
                buckets[prefix.unbounded_shr(u32::BITS - bucket_bits) as usize].push((prefix, v));
            }
        }
        buckets
    })
}

/// Writes one bucket to `out` in order of prefix, and returns the runs of equal prefixes.
fn sort_bucket(mut items: Vec<Keyed>, bucket_bits: u32, out: &mut [u32]) -> Vec<Range<usize>> {
    const DIGIT: u32 = 12;
    let mut spare = vec![(0, 0); items.len()];
    for shift in (0..u32::BITS - bucket_bits).step_by(DIGIT as usize) {
        let digit = |item: &Keyed| (item.0 >> shift) as usize % (1 << DIGIT);
        let mut starts = [0u32; 1 << DIGIT];
        items.iter().for_each(|item| starts[digit(item)] += 1);
        starts.iter_mut().fold(0, |sum, start| sum + std::mem::replace(start, sum));
        for item in &items {
            spare[starts[digit(item)] as usize] = *item;
            starts[digit(item)] += 1;
        }
        std::mem::swap(&mut items, &mut spare);
    }
    out.iter_mut().zip(&items).for_each(|(slot, item)| *slot = item.1);
    let mut ties: Vec<Range<usize>> = Vec::new();
    for at in (1..items.len()).filter(|&at| items[at - 1].0 == items[at].0) {
        match ties.last_mut() {
            Some(run) if run.end == at => run.end += 1,
            _ => ties.push(at - 1..at + 1),
        }
    }
    ties
}

/// Sorts by the whole rank.
pub(super) fn sort_exactly(
    probe: &mut Probe,
    arrays: &Arrays,
    tied: &mut [u32],
) -> Result<(), Error> {
    let (vertices, mut ranked) =
        (tied.iter().map(|&v| arrays.handle(v)).collect::<Vec<_>>(), Vec::new());
    probe.sort(&vertices, &mut ranked)?;
    for (slot, ranked) in tied.iter_mut().zip(ranked) {
        *slot = arrays.position(ranked.item)?;
    }
    Ok(())
}
