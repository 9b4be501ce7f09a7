//! Filling one batch on another thread while the last is being used.

use std::sync::mpsc;
use std::thread;

use crate::formats::fault::Parsed;

/// The batches in circulation.
const BATCHES: usize = 4;

/// Gives `visit` each batch in turn, until `fill` returns false or either fails.
pub(super) fn each<B: Default + Send>(
    in_parallel: bool,
    mut fill: impl FnMut(&mut B) -> Parsed<bool> + Send,
    mut visit: impl FnMut(&B) -> Parsed,
) -> Parsed {
    if in_parallel && let Some(outcome) = on_two_threads(&mut fill, &mut visit) {
        return outcome;
    }
    let mut batch = B::default();
    while fill(&mut batch)? {
        visit(&batch)?;
    }
    Ok(())
}

/// `None` if the system refuses a thread.
fn on_two_threads<B: Default + Send>(
    fill: &mut (impl FnMut(&mut B) -> Parsed<bool> + Send),
    visit: &mut impl FnMut(&B) -> Parsed,
) -> Option<Parsed> {
    thread::scope(|scope| {
        let ((give_back, used), (hand_over, filled)) = (mpsc::channel(), mpsc::channel());
        let fill_all = move || {
            for mut batch in (0..BATCHES).map(|_| B::default()).chain(used) {
                match fill(&mut batch) {
                    Ok(true) => _ = hand_over.send(Ok(batch)),
                    Ok(false) => break,
                    Err(fault) => return drop(hand_over.send(Err(fault))),
                }
            }
        };
        thread::Builder::new().spawn_scoped(scope, fill_all).ok()?;
        Some(filled.into_iter().try_for_each(|batch| {
            let batch = batch?;
            visit(&batch).map(|()| _ = give_back.send(batch))
        }))
    })
}

#[test]
fn batches_come_in_order_and_the_first_failure_ends_them() {
    use crate::formats::fault::Fault;
    let run = |in_parallel, [bad_fill, bad_visit]: [u32; 2]| {
        let (mut next, mut seen) = (0, Vec::new());
        let check = |at, bad| if at == bad { Err(Fault::File(format!("{at}"))) } else { Ok(()) };
        let fill = |batch: &mut u32| {
            (*batch, next) = (next, next + 1);
            check(*batch, bad_fill).map(|()| *batch < 50)
        };
        let outcome =
            each(in_parallel, fill, |&batch| check(batch, bad_visit).map(|()| seen.push(batch)));
        assert!(seen.iter().copied().eq(0..seen.len() as u32));
        (seen.len(), outcome.is_ok())
    };
    for in_parallel in [false, true] {
        let outcomes = [[99, 99], [20, 99], [21, 20]].map(|bad| run(in_parallel, bad));
        assert_eq!(outcomes, [(50, true), (20, false), (20, false)]);
    }
}
