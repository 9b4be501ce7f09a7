//! A k-d tree that is nothing but an order of the points, so that a file can be searched in place.
//!
//! The middle point of a range splits it along one axis: no point before it is greater there, and
//! none after it is less. Each half is split in the same way along the next axis, until a range is
//! small enough to scan. Any order is safe to search, so a damaged file cannot cause a panic.
//!
//! `geo-index` also searches in place, but only in two dimensions, and it keeps the points' other
//! columns in their first order. Here they follow the tree's, so that a window reads few pages.

use std::ops::Range;

use lca_vicinity::points::{Location, Point, Region};

/// A range of at most so many points is not split. Stores depend on this number.
const LEAF: usize = 32;

/// Puts the points into the order of a tree. The result does not depend on their order before.
pub(crate) fn arrange(points: &mut [Point], dimensions: usize) {
    arrange_along(points, 0, dimensions);
}

fn arrange_along(points: &mut [Point], axis: usize, dimensions: usize) {
    if points.len() <= LEAF {
        points.sort_unstable_by_key(|point| point.vertex);
        return;
    }
    let order = |a: &Point, b: &Point| {
        a.location[axis].total_cmp(&b.location[axis]).then(a.vertex.cmp(&b.vertex))
    };
    let (before, _, after) = points.select_nth_unstable_by(points.len() / 2, order);
    arrange_along(before, (axis + 1) % dimensions, dimensions);
    arrange_along(after, (axis + 1) % dimensions, dimensions);
}

/// The location at `index` of coordinates that lie end to end, if there is one.
#[inline]
pub(crate) fn location_at(
    coordinates: &[f64],
    dimensions: usize,
    index: usize,
) -> Option<Location> {
    match *coordinates.get(index.checked_mul(dimensions)?..)?.get(..dimensions)? {
        [x, y] => Some([x, y, 0.0]),
        [x, y, z] => Some([x, y, z]),
        _ => None,
    }
}

/// Appends the points in `region` to `found`, with their places in the tree as their vertices. It
/// stops soon after `found` has become longer than `most`.
pub(crate) fn search(
    coordinates: &[f64],
    dimensions: usize,
    region: &Region,
    most: usize,
    found: &mut Vec<Point>,
) {
    if dimensions == 3 {
        Search::<3> { points: coordinates.as_chunks().0, region, most, found }.run();
    } else {
        Search::<2> { points: coordinates.as_chunks().0, region, most, found }.run();
    }
}

struct Search<'a, const DIMENSIONS: usize> {
    points: &'a [[f64; DIMENSIONS]],
    region: &'a Region,
    most: usize,
    found: &'a mut Vec<Point>,
}

impl<const DIMENSIONS: usize> Search<'_, DIMENSIONS> {
    fn run(mut self) {
        self.descend(0..self.points.len(), 0);
    }

    fn descend(&mut self, mut range: Range<usize>, mut axis: usize) {
        while range.len() > LEAF {
            if self.found.len() > self.most {
                return;
            }
            let middle = range.start + range.len() / 2;
            let split = self.points[middle][axis];
            let reaches_before = self.region.low[axis] <= split;
            let reaches_after = split <= self.region.high[axis];
            axis = (axis + 1) % DIMENSIONS;
            if reaches_before && reaches_after {
                self.descend(range.start..middle, axis);
                self.scan(middle..middle + 1);
            }
            range = if reaches_after { middle + 1..range.end } else { range.start..middle };
        }
        self.scan(range);
    }

    #[inline]
    fn scan(&mut self, range: Range<usize>) {
        for (place, point) in range.clone().zip(&self.points[range]) {
            let mut location = [0.0; 3];
            location[..DIMENSIONS].copy_from_slice(point);
            if self.region.contains(location) {
                self.found.push(Point { vertex: place as u64, location });
            }
        }
    }
}
