//! The answers of `mis` for the points in a window, which are those of the whole solution.
//!
//! The points inside arrive in order, as in a full run. One that has a member near it is out. Any
//! other is a member, unless an earlier point *outside* the window is one, so near the border those
//! are settled first: each in turn is out if a member is near it, and otherwise waits for its own
//! earlier neighbours outside. Only true members ever enter the grid, whichever side they are on. So
//! the grid is also the memo: a point has been settled exactly if it, or a neighbour, is in the grid.
//!
//! Neighbours inside the window can be ignored. One that is earlier than a point being settled is
//! also earlier than the arrival that asked, and so is in the grid already if it is a member.

use lca_vicinity::points::{Point, Points, Position, Region};
use lca_vicinity::{Error, Probe, Ranked, Vertex, Work, interrupt};

use super::members::Members;

/// Whether each of `inside` is a member. They must be all the points in `regions`.
///
/// Each point's search beyond the border is one inquiry, with the probe's budget.
pub(crate) fn independent_set_in(
    points: &Points,
    probe: &mut Probe,
    regions: &[Region],
    inside: &[Point],
) -> Result<Vec<bool>, Error> {
    let mut run = Run {
        points,
        regions,
        members: Members::new(points.metric()),
        waiting: Vec::new(),
        rivals: Vec::new(),
        found: Vec::new(),
    };
    let mut flags = vec![false; inside.len()];
    for (turn, at) in (0..).zip(arrival_order(probe, inside)?) {
        interrupt::poll_at(turn)?;
        let point = inside[at as usize];
        if !run.members.any_near(points.metric().position(point.location)) {
            probe.restart();
            flags[at as usize] = run.settle(probe, point)?;
        }
    }
    Ok(flags)
}

/// The indices of `points`, earliest first. They are sorted by their [marks](marks_of), and those
/// whose marks tie by their whole ranks.
fn arrival_order(probe: &mut Probe, points: &[Point]) -> Result<Vec<u32>, Error> {
    let marks = marks_of(probe, points)?;
    // A mark under the random order is a level, which need not fill its word.
    let unused_bits = marks.iter().fold(0, |all, mark| all | mark).leading_zeros();
    let place_bits = u32::BITS - (points.len() as u32).leading_zeros();
    // Words sort much faster than pairs. So each mark is moved to the top of its word, and its low
    // bits are replaced by the point's index, its place.
    let pack = |(mark, at): (&u64, u64)| {
        (mark.unbounded_shl(unused_bits) >> place_bits << place_bits) | at
    };
    let mut packed: Vec<u64> = marks.iter().zip(0..).map(pack).collect();
    packed.sort_unstable();

    let place = |word: u64| (word & ((1 << place_bits) - 1)) as u32;
    let mut order = Vec::with_capacity(points.len());
    for tied in packed.chunk_by(|a, b| a >> place_bits == b >> place_bits) {
        if let [only] = tied {
            order.push(place(*only));
            continue;
        }
        let mut by_vertex: Vec<_> =
            tied.iter().map(|&word| (points[place(word) as usize].vertex, place(word))).collect();
        by_vertex.sort_unstable();
        let vertices: Vec<_> = by_vertex.iter().map(|&(vertex, _)| vertex).collect();
        let mut ranked = Vec::new();
        probe.sort(&vertices, &mut ranked)?;
        for Ranked { item, .. } in ranked {
            order.push(by_vertex[vertices.partition_point(|&vertex| vertex < item)].1);
        }
    }
    Ok(order)
}

/// The [mark](lca_ordering::Ranking::vertex_mark) of each point: a word that sorts as its rank does,
/// unless two are equal.
fn marks_of(probe: &Probe, points: &[Point]) -> Result<Vec<u64>, Error> {
    let ranking = probe.ranking();
    let mut marks: Vec<u64> = points.iter().map(|point| point.vertex).collect();
    probe.graph().keys(&mut marks)?;
    ranking.levels(&mut marks);
    if let crate::Order::Priority(priorities) = ranking.order() {
        let vertices = points.iter().map(|point| point.vertex);
        priorities.marks(ranking.level_bits(), None, vertices, &mut marks);
    }
    Ok(marks)
}

struct Run<'a> {
    points: &'a Points,
    regions: &'a [Region],
    members: Members,
    /// The points that are being settled. Each waits for the next, which is an earlier neighbour.
    waiting: Vec<Waiting>,
    /// The earlier neighbours that the waiting points have yet to look at. Those of one point lie
    /// together, with the earliest last.
    rivals: Vec<Point>,
    /// Room for the result of a search.
    found: Vec<Point>,
}

struct Waiting {
    position: Position,
    /// Where its own rivals start in [`Run::rivals`].
    first_rival: usize,
}

impl Run<'_> {
    /// Whether `root`, which has no member near it so far, is a member.
    fn settle(&mut self, probe: &mut Probe, root: Point) -> Result<bool, Error> {
        let metric = self.points.metric();
        self.open(probe, root)?;
        let mut is_member = false;
        while let Some(&Waiting { position, first_rival }) = self.waiting.last() {
            if self.rivals.len() > first_rival
                && let Some(rival) = self.rivals.pop()
            {
                if !self.members.any_near(metric.position(rival.location)) {
                    self.open(probe, rival)?;
                }
                continue;
            }
            // All of its earlier neighbours are out.
            self.members.add(position);
            self.waiting.pop();
            is_member = true;
            // The new member rules out the point that waited for it, and perhaps some before that.
            while let Some(asker) = self.waiting.last()
                && self.members.any_near(asker.position)
            {
                self.rivals.truncate(asker.first_rival);
                self.waiting.pop();
                is_member = false;
            }
        }
        Ok(is_member)
    }

    /// Makes `point` wait for its earlier neighbours outside the window.
    fn open(&mut self, probe: &mut Probe, point: Point) -> Result<(), Error> {
        let metric = self.points.metric();
        let position = metric.position(point.location);
        self.waiting.push(Waiting { position, first_rival: self.rivals.len() });

        let regions = self.regions;
        self.found.clear();
        for around in metric.surroundings(point.location) {
            if !regions.iter().any(|region| region.covers(&around)) {
                self.points.table().search(&around, usize::MAX, &mut self.found)?;
            }
        }
        if self.found.is_empty() {
            return Ok(());
        }
        let mut work = Work::default();
        work.lists = 1;
        work.entries = self.found.len() as u64;
        probe.charge(work)?;
        // `hold` counts bits.
        probe.hold(8 * (size_of_val(&*self.rivals) + size_of_val(&*self.waiting)) as u64);

        self.found.retain(|other| {
            other.vertex != point.vertex
                && !regions.iter().any(|region| region.contains(other.location))
                && metric
                    .is_within_radius(position.square_distance(metric.position(other.location)))
        });
        self.push_earlier(probe, point)
    }

    /// Adds to the rivals those of `found` that arrive before `point`.
    fn push_earlier(&mut self, probe: &mut Probe, point: Point) -> Result<(), Error> {
        if self.found.is_empty() {
            return Ok(());
        }
        // The point joins the list for a moment, so that one call hashes it with the others.
        self.found.push(point);
        let marks = marks_of(probe, &self.found)?;
        let own_mark = marks[marks.len() - 1];
        self.found.pop();
        let mut earlier = Vec::new();
        for (&other, mark) in self.found.iter().zip(marks) {
            if mark < own_mark || mark == own_mark && is_earlier(probe, other.vertex, point.vertex)?
            {
                earlier.push((mark, other));
            }
        }
        // Any order gives the same answer, but the earliest rival is the likeliest to be a member.
        earlier.sort_unstable_by_key(|&(mark, _)| std::cmp::Reverse(mark));
        self.rivals.extend(earlier.into_iter().map(|(_, rival)| rival));
        Ok(())
    }
}

fn is_earlier(probe: &mut Probe, u: Vertex, v: Vertex) -> Result<bool, Error> {
    let first = probe.rank(u)?;
    let second = probe.rank(v)?;
    Ok(probe.compare(first, second)?.is_lt())
}
