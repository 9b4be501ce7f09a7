//! Average linkage over arrays, one island at a time.
//!
//! A mean is above the threshold only if some edge in it is. So a cluster never leaves an *island*: a
//! component of the edges that pass the threshold by themselves, and of the `same` corrections. Edges
//! between islands are part of no mean that matters. Each island is therefore solved as a graph of its
//! own, by the chain that inquiries use, with the same result.
//!
//! In scored pairs most islands are tiny. Their records get ids from 0, so that the chain works within
//! the first-level cache, their lists are loaded ahead, and threads take different islands.

use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{Error, Probe, interrupt, label};

use super::arrays::Arrays;
use super::clusters::{SharedSets, by_least_label, in_chunks};
use crate::Answers;
use crate::model::answers::NOBODY;
use crate::model::corrections::Group;
use crate::model::parallel;
use crate::plugin::FullRun;
use crate::rules::linkage::Linkage;
use crate::rules::linkage::chain::Clusters;
use crate::rules::linkage::link::{Link, Records};
use crate::rules::linkage::partition::{Id, Partition};
use crate::rules::linkage::scale::out_of_range;
use crate::tuned::prefetch::prefetch;

/// Threads take islands with about this many records at a time.
const RECORDS_PER_JOB: usize = 1 << 13;
/// The list of a record is loaded so many records ahead, and its offsets twice as many.
const LOOK_AHEAD: usize = 12;

pub(crate) fn solve(linkage: &Linkage, probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    let (arrays, weights) = Arrays::with_weights(probe.graph(), run.threads)?;
    let groups = corrected_positions(linkage, &arrays)?;
    let problem = Problem { linkage, arrays: &arrays, weights: weights.as_deref(), groups };
    let islands = Islands::new(&problem.find_islands(run.threads)?);

    let jobs = islands.jobs().into_iter();
    let mut lowest_by_place = Vec::with_capacity(arrays.len);
    for part in parallel::map(run.threads, jobs, |job| problem.solve_islands(&islands, job)) {
        lowest_by_place.extend(part?);
    }
    let lowest = islands.places.iter().map(|&place| lowest_by_place[place as usize]).collect();
    by_least_label(&arrays, lowest)
}

/// The group of each record that a correction names.
fn corrected_positions(linkage: &Linkage, arrays: &Arrays) -> Result<HashMap<u32, Group>, Error> {
    let mut groups = HashMap::new();
    // The labels are looked up, as a run for `follow` also lists vertices that its state lacks.
    let labels: Vec<&str> = linkage.corrections.labels().collect();
    let mut found = Vec::new();
    arrays.graph.find_all(&labels, &mut found)?;
    for (label, vertex) in labels.into_iter().zip(found) {
        if let (Some(v), Some(group)) = (vertex, linkage.corrections.group_of(label)) {
            groups.insert(arrays.position(v)?, group);
        }
    }
    Ok(groups)
}

struct Problem<'a> {
    linkage: &'a Linkage,
    arrays: &'a Arrays<'a>,
    /// One for each entry of the arrays. Without them, each edge weighs 1.
    weights: Option<&'a [f64]>,
    /// By position.
    groups: HashMap<u32, Group>,
}

impl Problem<'_> {
    /// Calls `visit` with each neighbour of `v` that `is_wanted`, and the closeness of its edge.
    #[inline]
    fn for_each_edge(
        &self,
        v: u32,
        is_wanted: impl Fn(u32) -> bool,
        mut visit: impl FnMut(u32, i64),
    ) -> Result<(), Error> {
        let weights = self.weights.map(|weights| &weights[self.arrays.span(v)]);
        for (at, &u) in self.arrays.list(v).iter().enumerate().filter(|(_, u)| is_wanted(**u)) {
            let weight = weights.map_or(1.0, |weights| weights[at]);
            let Some(closeness) = self.linkage.scale.closeness(weight) else {
                let ends = [u.min(v), u.max(v)].map(|end| self.arrays.handle(end));
                return Err(out_of_range(self.arrays.graph, ends, weight));
            };
            visit(u, closeness);
        }
        Ok(())
    }

    /// For each position, the lowest in its island.
    fn find_islands(&self, threads: usize) -> Result<Vec<u32>, Error> {
        let sets = SharedSets::new(self.arrays.len);
        let bar = self.linkage.scale.bar();
        in_chunks(self.arrays.len, threads, |vertices| {
            for v in vertices {
                let mut own = v;
                let join_if_strong = |u, closeness| {
                    if closeness > bar {
                        own = sets.join(own, u);
                    }
                };
                self.for_each_edge(v, |u| u < v, join_if_strong)?;
            }
            Ok(())
        })?;
        let mut first_of_group = HashMap::new();
        for (&v, &group) in &self.groups {
            sets.join(*first_of_group.entry(group).or_insert(v), v);
        }
        Ok(sets.into_lowest_members())
    }

    /// For each place in these islands, the lowest position in its cluster.
    fn solve_islands(&self, islands: &Islands, job: Range<usize>) -> Result<Vec<u32>, Error> {
        let mut clusters = Clusters::new(self.linkage);
        let mut island = Island {
            problem: self,
            islands,
            places: 0..0,
            keys: Vec::new(),
            levels: Vec::new(),
            own_keys: Vec::new(),
            steps: 0,
        };
        let mut lowest = Vec::new();
        let mut lowest_by_root = Vec::new();
        for number in job {
            let places = islands.places_of(number);
            let members = &islands.members[places.clone()];
            if let [only] = members {
                lowest.push(*only);
                continue;
            }
            island.enter(places, &mut clusters);
            lowest_by_root.clear();
            lowest_by_root.resize(members.len(), NOBODY);
            // Members ascend, so the first that is met in a cluster is its lowest.
            for (record, &v) in (0..).zip(members) {
                let root = clusters.settle(&mut island, record)? as usize;
                lowest_by_root[root] = lowest_by_root[root].min(v);
                lowest.push(lowest_by_root[root]);
            }
        }
        Ok(lowest)
    }
}

/// All positions, sorted by island. Where one stands in that order is its *place*.
struct Islands {
    /// The position at each place, and the reverse.
    members: Vec<u32>,
    places: Vec<u32>,
    /// The first place of each island, and then the number of places.
    starts: Vec<u32>,
}

impl Islands {
    /// A counting sort, by the lowest position in each island.
    fn new(lowest: &[u32]) -> Self {
        let mut next_place = vec![0u32; lowest.len()];
        for &island in lowest {
            next_place[island as usize] += 1;
        }
        let mut starts = Vec::new();
        let mut total = 0;
        for slot in next_place.iter_mut().filter(|size| **size > 0) {
            starts.push(total);
            total += std::mem::replace(slot, total);
        }
        starts.push(total);

        let mut places = Vec::with_capacity(lowest.len());
        for &island in lowest {
            places.push(next_place[island as usize]);
            next_place[island as usize] += 1;
        }
        let mut members = next_place;
        for (v, &place) in (0..).zip(&places) {
            members[place as usize] = v;
        }
        Self { members, places, starts }
    }

    fn places_of(&self, island: usize) -> Range<usize> {
        self.starts[island] as usize..self.starts[island + 1] as usize
    }

    /// Ranges of islands for threads to take.
    fn jobs(&self) -> Vec<Range<usize>> {
        let count = self.starts.len() - 1;
        let mut jobs = Vec::new();
        let mut first = 0;
        for end in 1..=count {
            if end == count || (self.starts[end] - self.starts[first]) as usize >= RECORDS_PER_JOB {
                jobs.push(first..end);
                first = end;
            }
        }
        jobs
    }
}

/// One island as the chain sees it. The id of a record is its place, counted from the island's first.
struct Island<'a> {
    problem: &'a Problem<'a>,
    islands: &'a Islands,
    places: Range<usize>,
    /// By id.
    keys: Vec<u64>,
    /// Buffers for one list.
    levels: Vec<u64>,
    own_keys: Vec<u64>,
    steps: u64,
}

impl Island<'_> {
    /// Moves on to the island with these places, and starts `clusters` afresh with its records.
    fn enter(&mut self, places: Range<usize>, clusters: &mut Clusters) {
        for place in places.clone() {
            self.load_ahead(place);
        }
        self.problem.arrays.keys(&self.islands.members[places.clone()], &mut self.keys);
        self.places = places;

        clusters.clear();
        let mut first_of_group = HashMap::new();
        for _ in self.places.clone() {
            let record = clusters.partition.add();
            if let Some(group) = self.group(record) {
                let first = *first_of_group.entry(group).or_insert(record);
                if first != record {
                    clusters.partition.join(first, record);
                }
            }
        }
    }

    #[inline]
    fn load_ahead(&self, place: usize) {
        let arrays = self.problem.arrays;
        if let Some(&v) = self.islands.members.get(place + 2 * LOOK_AHEAD) {
            arrays.prefetch_offsets(v);
            arrays.prefetch_key(v);
            prefetch(&self.islands.places, v as usize);
        }
        if let Some(&v) = self.islands.members.get(place + LOOK_AHEAD) {
            arrays.prefetch_list(v);
            if let Some(weights) = self.problem.weights {
                let span = arrays.span(v);
                prefetch(weights, span.start);
                prefetch(weights, span.end.saturating_sub(1));
            }
        }
    }

    fn position(&self, record: Id) -> u32 {
        self.islands.members[self.places.start + record as usize]
    }
}

impl Records for Island<'_> {
    fn read(&mut self, near: Id, _: &mut Partition, links: &mut Vec<Link>) -> Result<(), Error> {
        self.charge_step()?;
        let v = self.position(near);
        let place_of = |u: u32| self.islands.places[u as usize] as usize;
        let first_link = links.len();
        self.levels.clear();
        let is_inside = |u| self.places.contains(&place_of(u));
        self.problem.for_each_edge(v, is_inside, |u, closeness| {
            let far = (place_of(u) - self.places.start) as Id;
            links.push(Link { sum: closeness.into(), level: 0, near, far });
            self.levels.push(self.keys[far as usize]);
        })?;
        self.own_keys.clear();
        self.own_keys.resize(self.levels.len(), self.keys[near as usize]);
        self.problem.linkage.coins.edge_levels(&mut self.levels, &mut self.own_keys);
        for (link, &level) in links[first_link..].iter_mut().zip(&self.levels) {
            link.level = level;
        }
        Ok(())
    }

    fn label(&self, record: Id) -> Result<String, Error> {
        let arrays = self.problem.arrays;
        Ok(label::of(arrays.graph, arrays.handle(self.position(record)))?)
    }

    #[inline]
    fn group(&self, record: Id) -> Option<Group> {
        self.problem.groups.get(&self.position(record)).copied()
    }

    #[inline]
    fn charge_step(&mut self) -> Result<(), Error> {
        self.steps += 1;
        Ok(interrupt::poll_at(self.steps)?)
    }
}
