//! Sorts all vertices into their arrival order, faster than comparing ranks can.
//!
//! Random levels are uniform, so their top bits spread the vertices evenly over buckets. Each
//! bucket is small enough for the cache, and is radix-sorted by the top 32 bits of the level, its
//! *prefix*. Vertices with equal prefixes are then sorted by their whole ranks, so the order is
//! exactly that of ranks. Orders that are not uniform go to the general sort.

use std::ops::Range;

use lca_ordering::Tilt;
use lca_vicinity::online::arrival_order;
use lca_vicinity::view::Vertices;
use lca_vicinity::{Error, Probe, interrupt};

use super::arrays::Arrays;
use crate::model::parallel;
use crate::{Order, Ranking};

/// Keys are hashed this many at a time, which stays in the first-level cache.
const BLOCK: u32 = 1024;
/// A bucket holds about this many vertices, so that its own sort stays in the second-level cache.
const BUCKET: usize = 1 << 14;

/// With over 2^12 buckets, writing to them all at once would miss the cache.
const MAX_BUCKET_BITS: u32 = 12;
/// Each pass of the radix sort goes by this many bits.
const DIGIT_BITS: u32 = 12;

#[derive(Clone, Copy, Default)]
struct Prefixed {
    /// The top 32 bits of the vertex's level.
    prefix: u32,
    vertex: u32,
}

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

/// Sorts `order` by degree, keeping its order within each degree. It is a counting sort on the
/// capped degrees, and then a comparison sort of the few hubs that reach the cap.
fn by_degree(arrays: &Arrays, order: &[u32]) -> Vec<u32> {
    const CAP: usize = u8::MAX as usize;
    let degrees = arrays.short_degrees();
    let mut starts = [0; CAP + 1];
    for &degree in &degrees {
        starts[usize::from(degree)] += 1;
    }
    counts_to_starts(&mut starts);
    let first_hub = starts[CAP] as usize;
    let mut sorted = vec![0; order.len()];
    for &v in order {
        let start = &mut starts[usize::from(degrees[v as usize])];
        sorted[*start as usize] = v;
        *start += 1;
    }
    sorted[first_hub..].sort_by_key(|&v| arrays.list(v).len());
    sorted
}

/// Turns the size of each group into the place where it starts, once the groups lie end to end.
fn counts_to_starts(counts: &mut [u32]) {
    let mut start = 0;
    for slot in counts {
        let count = *slot;
        *slot = start;
        start += count;
    }
}

/// Every position, in order of level, and of the whole rank where prefixes tie.
fn by_level(probe: &mut Probe, arrays: &Arrays, threads: usize) -> Result<Vec<u32>, Error> {
    let bucket_bits = (arrays.len / BUCKET).next_power_of_two().ilog2().min(MAX_BUCKET_BITS);
    let threads = threads.min(1 << bucket_bits);
    let parts = scatter(arrays, probe.ranking(), bucket_bits, threads);
    let mut order = vec![0; arrays.len];
    let mut rest = &mut order[..];
    // Each bucket gets its own slice of the result, so that threads can sort them side by side.
    let outputs = (0..1 << bucket_bits).map(|bucket| {
        let pieces: Vec<_> = parts.iter().map(|part| &part[bucket][..]).collect();
        let size = pieces.iter().map(|piece| piece.len()).sum();
        (pieces, rest.split_off_mut(..size).unwrap_or_default())
    });
    let unfinished = parallel::map(threads, outputs, |(pieces, out)| {
        interrupt::poll().map(|()| (sort_bucket(pieces.concat(), bucket_bits, out), out))
    });
    for sorted in unfinished {
        let (ties, out) = sorted?;
        for tied in ties {
            sort_exactly(probe, arrays, &mut out[tied])?;
        }
    }
    Ok(order)
}

/// Hashes all vertices, and deals them into buckets. Each thread takes one part of the vertices and
/// fills buckets of its own, so the result is indexed by thread and then by bucket.
fn scatter(
    arrays: &Arrays,
    ranking: &Ranking,
    bucket_bits: u32,
    threads: usize,
) -> Vec<Vec<Vec<Prefixed>>> {
    let mean_size = (arrays.len / threads) >> bucket_bits;
    // With an eighth to spare, a bucket seldom has to grow.
    let capacity = mean_size + mean_size / 8;
    let shift = ranking.level_bits() - u32::BITS;
    let part_start = |part: usize| (arrays.len as u64 * part as u64 / threads as u64) as u32;
    parallel::map(threads, 0..threads, |part| {
        let mut buckets: Vec<_> =
            (0..1 << bucket_bits).map(|_| Vec::with_capacity(capacity)).collect();
        let mut levels = Vec::new();
        let end = part_start(part + 1);
        for start in (part_start(part)..end).step_by(BLOCK as usize) {
            let block = start..end.min(start.saturating_add(BLOCK));
            levels.clear();
            levels.extend(block.clone().map(|v| arrays.key(v)));
            ranking.levels(&mut levels);
            for (level, v) in levels.iter().zip(block) {
                let prefix = (level >> shift) as u32;
                let bucket = prefix.unbounded_shr(u32::BITS - bucket_bits) as usize;
                buckets[bucket].push(Prefixed { prefix, vertex: v });
            }
        }
        buckets
    })
}

/// Writes one bucket to `out` in order of prefix, and returns the runs of equal prefixes.
fn sort_bucket(mut items: Vec<Prefixed>, bucket_bits: u32, out: &mut [u32]) -> Vec<Range<usize>> {
    let mut spare = vec![Prefixed::default(); items.len()];
    // The lowest digit goes first. The top `bucket_bits` are the same throughout the bucket.
    for shift in (0..u32::BITS - bucket_bits).step_by(DIGIT_BITS as usize) {
        let digit = |item: &Prefixed| (item.prefix >> shift) as usize % (1 << DIGIT_BITS);
        let mut starts = [0u32; 1 << DIGIT_BITS];
        for item in items.iter() {
            starts[digit(item)] += 1;
        }
        counts_to_starts(&mut starts);
        for item in &items {
            spare[starts[digit(item)] as usize] = *item;
            starts[digit(item)] += 1;
        }
        std::mem::swap(&mut items, &mut spare);
    }
    for (slot, item) in out.iter_mut().zip(&items) {
        *slot = item.vertex;
    }
    let mut ties: Vec<Range<usize>> = Vec::new();
    for at in (1..items.len()).filter(|&at| items[at - 1].prefix == items[at].prefix) {
        match ties.last_mut() {
            Some(run) if run.end == at => run.end += 1,
            _ => ties.push(at - 1..at + 1),
        }
    }
    ties
}

/// Sorts some positions by their whole ranks.
pub(super) fn sort_exactly(
    probe: &mut Probe,
    arrays: &Arrays,
    tied: &mut [u32],
) -> Result<(), Error> {
    let vertices = tied.iter().map(|&v| arrays.handle(v)).collect::<Vec<_>>();
    let mut ranked = Vec::new();
    probe.sort(&vertices, &mut ranked)?;
    for (slot, ranked) in tied.iter_mut().zip(ranked) {
        *slot = arrays.position(ranked.item)?;
    }
    Ok(())
}
