//! Full runs on records that share keys, which never list a pair.
//!
//! The records of one key, called a *group* here, are all neighbours of each other. So a group holds
//! at most one member of an independent set, and lies within one component. That is all that these
//! runs need, and they take time in proportion to the table, however large its groups are.

use lca_vicinity::records::Records;
use lca_vicinity::{Error, Probe, interrupt};

use super::arrays::Arrays;
use super::arrivals::arrivals;
use super::clusters::{SharedSets, by_least_label};
use crate::model::answers::{NOBODY, Values};
use crate::plugin::FullRun;
use crate::{Answers, Order};

/// The records of the probe's graph, if their groups are all that a full run needs. A threshold
/// needs the keys of each pair, and the order by degree needs the pairs of each record.
pub(crate) fn records<'a>(probe: &Probe<'a>) -> Option<&'a Records<'a>> {
    let records = probe.graph().records()?;
    let reads_no_list = matches!(probe.ranking().order(), Order::Random | Order::Priority(_));
    (records.sharing().one_key_is_enough() && reads_no_list).then_some(records)
}

pub(super) fn independent_set(
    records: &Records,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, Error> {
    let arrays = Arrays::without_lists(probe.graph())?;
    let pivots = pivot_of_each(records, probe, &arrays, run)?;
    let members = (0..).zip(pivots).map(|(v, pivot)| pivot == v).collect();
    Ok(arrays.answers(Values::Flags(members)))
}

pub(super) fn pivots(records: &Records, probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    let arrays = Arrays::without_lists(probe.graph())?;
    let pivots = pivot_of_each(records, probe, &arrays, run)?;
    Ok(arrays.answers(Values::Vertices(pivots)))
}

pub(super) fn components(records: &Records, probe: &Probe) -> Result<Answers, Error> {
    let arrays = Arrays::without_lists(probe.graph())?;
    let sets = SharedSets::new(arrays.len);
    records.for_each_group(|group| {
        let Some((&first, others)) = group.split_first() else { return Ok(()) };
        let mut root = arrays.position(first)?;
        for &other in others {
            root = sets.join(root, arrays.position(other)?);
        }
        Ok(())
    })?;
    by_least_label(&arrays, sets.into_lowest_members())
}

/// Each record in turn joins the earliest pivot that has claimed one of its groups. If there is none,
/// it becomes a pivot and claims them all.
fn pivot_of_each(
    records: &Records,
    probe: &mut Probe,
    arrays: &Arrays,
    run: FullRun,
) -> Result<Vec<u32>, Error> {
    let groups = Groups::read(records, arrays)?;
    let order = arrivals(probe, arrays, run.threads)?;
    // The turn of the pivot that has claimed each group. `NOBODY` is later than every turn.
    let mut claims = vec![NOBODY; groups.count];
    let mut pivots = vec![NOBODY; arrays.len];
    for (turn, &v) in (0..).zip(&order) {
        interrupt::poll_at(turn.into())?;
        let own = groups.of(v);
        let earliest = own.iter().map(|&group| claims[group as usize]).min().unwrap_or(NOBODY);
        if earliest == NOBODY {
            pivots[v as usize] = v;
            for &group in own {
                claims[group as usize] = turn;
            }
        } else {
            pivots[v as usize] = order[earliest as usize];
        }
    }
    Ok(pivots)
}

/// The groups that each record is in: those of `v` are `groups[starts[v]..starts[v + 1]]`.
struct Groups {
    count: usize,
    starts: Vec<usize>,
    groups: Vec<u32>,
}

impl Groups {
    /// Reads the records of each group, and turns that round by a counting sort.
    fn read(records: &Records, arrays: &Arrays) -> Result<Self, Error> {
        let mut members = Vec::new();
        let mut sizes = Vec::new();
        let mut starts = vec![0; arrays.len + 1];
        records.for_each_group(|group| {
            for &record in group {
                members.push(arrays.position(record)?);
            }
            sizes.push(group.len() as u32);
            Ok(())
        })?;
        if u32::try_from(sizes.len()).is_err() {
            return Err(Error::TooLarge { vertices: arrays.len as u64 });
        }
        for &v in &members {
            starts[v as usize] += 1;
        }
        // Each record's entry becomes the end of its groups, and moves to their start as they are filled.
        for v in 1..starts.len() {
            starts[v] += starts[v - 1];
        }
        let mut groups = vec![0; members.len()];
        let mut members = members.into_iter();
        for (group, &size) in (0..).zip(&sizes) {
            for v in members.by_ref().take(size as usize) {
                starts[v as usize] -= 1;
                groups[starts[v as usize]] = group;
            }
        }
        Ok(Self { count: sizes.len(), starts, groups })
    }

    #[inline]
    fn of(&self, v: u32) -> &[u32] {
        &self.groups[self.starts[v as usize]..self.starts[v as usize + 1]]
    }
}
