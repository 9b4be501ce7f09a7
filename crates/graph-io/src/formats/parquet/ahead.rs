//! Filling one batch on another thread while the last is being used.

use std::sync::mpsc;
use std::thread;

/// The batches that go back and forth between the threads. Decoding comes in bursts, a page at a
/// time, so there must be enough to last while a page is decompressed.
const BATCHES: usize = 16;

/// Gives `visit` each batch in turn, until `fill` returns false or either fails.
pub(super) fn each<B: Default + Send, E: Send>(
    in_parallel: bool,
    mut fill: impl FnMut(&mut B) -> Result<bool, E> + Send,
    mut visit: impl FnMut(&B) -> Result<(), E>,
) -> Result<(), E> {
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
fn on_two_threads<B: Default + Send, E: Send>(
    fill: &mut (impl FnMut(&mut B) -> Result<bool, E> + Send),
    visit: &mut impl FnMut(&B) -> Result<(), E>,
) -> Option<Result<(), E>> {
    thread::scope(|scope| {
        let (give_back, used) = mpsc::channel();
        let (hand_over, filled) = mpsc::channel();
        // A send fails only when the other thread has stopped, and then nobody wants the batch.
        let fill_all = move || {
            for mut batch in (0..BATCHES).map(|_| B::default()).chain(used) {
                match fill(&mut batch) {
                    Ok(true) => _ = hand_over.send(Ok(batch)),
                    Ok(false) => break,
                    Err(error) => {
                        _ = hand_over.send(Err(error));
                        break;
                    }
                }
            }
        };
        thread::Builder::new().spawn_scoped(scope, fill_all).ok()?;
        Some(filled.into_iter().try_for_each(|batch| {
            let batch = batch?;
            visit(&batch)?;
            _ = give_back.send(batch);
            Ok(())
        }))
    })
}

#[test]
fn batches_come_in_order_and_the_first_failure_ends_them() {
    let run = |in_parallel, [bad_fill, bad_visit]: [u32; 2]| {
        let mut next = 0;
        let mut seen = Vec::new();
        let check = |at, bad| if at == bad { Err(at) } else { Ok(()) };
        let fill = |batch: &mut u32| {
            *batch = next;
            next += 1;
            check(*batch, bad_fill).map(|()| *batch < 50)
        };
        let outcome =
            each(in_parallel, fill, |&batch| check(batch, bad_visit).map(|()| seen.push(batch)));
        assert!(seen.iter().copied().eq(0..seen.len() as u32));
        (seen.len(), outcome)
    };
    for in_parallel in [false, true] {
        let outcomes = [[99, 99], [20, 99], [21, 20]].map(|bad| run(in_parallel, bad));
        assert_eq!(outcomes, [(50, Ok(())), (20, Err(20)), (20, Err(20))]);
    }
}
