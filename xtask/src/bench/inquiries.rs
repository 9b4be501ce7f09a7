//! Random inquiries on a graph that is out of cache.
//!
//! The reference for one inquiry is the *chase*: a chain of loads from random places, each of which
//! waits for the one before. Reading a list takes two such loads, for its offset and its entries.

use std::hint::black_box;

use anyhow::Result;
use lca_algorithms::{Inquirer, Options, Query};
use lca_graph_io::{ReadOptions, Source, open};

use super::hashing::yardstick;
use super::report::{Target, compare, figure, time};
use super::timing::{arrays, batch, best_in_turns, random_vertices, seconds, solution, touch};
use super::{Args, G, allocations};

const INQUIRIES: usize = 1_000_000;

pub fn one_at_a_time(args: &Args) -> Result<()> {
    let as_opened = open(args.store(G)?, &ReadOptions::default())?;
    touch(&**as_opened.graph())?;
    for algorithm in ["mis", "matching"] {
        against_chase(algorithm, &as_opened, "4 KB pages")?;
        let source = args.warm_store(G)?;
        let (mut inquirer, queries) = against_chase(algorithm, &source, "after `expect_scan`")?;
        let mut times: Vec<_> =
            queries.iter().map(|&query| seconds(|| inquirer.ask(query))).collect();
        times.sort_by(f64::total_cmp);
        let shares =
            [0.5, 0.99, 0.999].map(|share| time(times[(share * times.len() as f64) as usize]));
        figure("… p50, p99, p99.9", &shares.join(", "), None);
        let count = allocations::during(|| _ = ask_each(&mut inquirer, &queries));
        figure("… allocations once warm", &count.to_string(), Some(("0", count == 0)));
    }
    Ok(())
}

fn against_chase(algorithm: &str, source: &Source, pages: &str) -> Result<(Inquirer, Vec<Query>)> {
    let mut inquirer = solution(algorithm, source, Options::default())?.inquirer();
    let queries = random_vertices(&**source.graph(), INQUIRIES / 4)?;
    let lists: u64 = queries.iter().map(|&query| inquirer.ask(query).work.lists).sum();
    let lists = lists as f64 / queries.len() as f64;
    let targets = arrays(&**source.graph())?.1;
    let [ours, load] =
        best_in_turns([&mut || ask_each(&mut inquirer, &queries), &mut || chase(targets)]);
    let reference = format!("chase, 2 × {lists:.1} loads of {}", time(load));
    let work = format!("one `{algorithm}` inquiry on G, {pages}");
    compare(&work, ours, (&reference, 2.0 * lists * load), Target::AtMost(0.8));
    Ok((inquirer, queries))
}

/// Seconds for each inquiry, asked one at a time.
pub fn ask_each(inquirer: &mut Inquirer, queries: &[Query]) -> f64 {
    let ask = |&query| _ = black_box(inquirer.ask(query).answer.expect("within the budget"));
    seconds(|| queries.iter().for_each(ask)) / queries.len() as f64
}

/// Seconds for one dependent load, chased through the store's own mapping.
fn chase(words: &[u32]) -> f64 {
    const LOADS: u32 = 1_000_000;
    let hop = |at: usize, step: u32| {
        // The step keeps the chase out of short cycles, and is ready long before the load.
        // Both multipliers are arbitrary large odd numbers, which spread the bits.
        let random = words[at].wrapping_add(step).wrapping_mul(0x9e37_79b1);
        ((u64::from(random) * words.len() as u64) >> 32) as usize
    };
    seconds(|| (0..LOADS).fold(0, |at, step| hop(at, step.wrapping_mul(0x85eb_ca6b))))
        / f64::from(LOADS)
}

pub fn batches(args: &Args) -> Result<()> {
    let large = args.warm_store(G)?;
    let small = args.warm_store("gen:gnp:n=2e4,d=8")?;
    let mis = |source, threads| solution("mis", source, Options::default().threads(threads));
    let one = mis(&large, 1)?;
    let two = mis(&large, 2)?;
    let cached = mis(&small, 1)?;
    let far = random_vertices(&**large.graph(), INQUIRIES)?;
    let near = random_vertices(&**small.graph(), INQUIRIES)?;
    let mut inquirer = cached.inquirer();
    let [one, two, batched, single, alone, paired] = best_in_turns([
        &mut || batch(&one, &far),
        &mut || batch(&two, &far),
        &mut || batch(&cached, &near),
        &mut || ask_each(&mut inquirer, &near),
        &mut yardstick,
        &mut yardstick_on_two_threads,
    ]);
    let work = "a batch of `mis` on G, one thread, each";
    compare(work, one, ("an inquiry at n = 20,000", single), Target::AtMost(1.6));
    compare("…", one, ("the same in a batch", batched), Target::AtMost(1.6));
    compare("the batch on two threads", two, ("one thread", one), Target::Faster(1.8));
    compare(
        "… control: the yardstick on two threads",
        paired,
        ("one thread", alone),
        Target::Speedup,
    );
    Ok(())
}

/// Shows what a second thread can give on this machine, with nothing shared.
fn yardstick_on_two_threads() -> f64 {
    let times = std::thread::scope(|scope| {
        let other = scope.spawn(yardstick);
        [yardstick(), other.join().expect("the yardstick does not panic")]
    });
    1.0 / times.into_iter().map(f64::recip).sum::<f64>()
}
