//! Prints a digest of every algorithm's answers, which is the same on every platform.
//!
//! Run it with `cargo run -p lca-algorithms --example portable`. It also builds for
//! `wasm32-unknown-unknown`, and `.ci/platforms` compares what it prints there, under Node.

use std::error::Error;
use std::fmt::Write;
use std::sync::Arc;

use lca_algorithms::points::{Geometry, Points};
use lca_algorithms::{Family, Options, Order, Ranking, Registration, Solution, label};
use lca_graph_io::{PointsBuilder, ReadOptions};

const PLAIN_GRAPH: &str = "gen:gnp:n=300,d=4";
/// For the algorithms that place balls into bins.
const GRAPH_WITH_SIDES: &str = "gen:choices:balls=200,bins=300,choices=3";
/// Its vertices do not fit into 32 bits, which is the width of `usize` on wasm32.
const HUGE_GRAPH: &str = "gen:regular:n=1e12,d=4";

fn main() {
    if let Err(error) = print_digests() {
        print(&format!("error: {error}"));
        std::process::exit(1);
    }
}

fn print_digests() -> Result<(), Box<dyn Error>> {
    for algorithm in Registration::all()? {
        let graph = if algorithm.kind.needs_sides() { GRAPH_WITH_SIDES } else { PLAIN_GRAPH };
        for family in [Family::Polynomial, Family::Mrrr] {
            for order in [Order::Random, Order::Degree] {
                let title = format!("{} {family:?} {order:?}", algorithm.name);
                let ranking = Ranking::builder(7).family(family).order(order).build()?;
                let solution = solution(algorithm.name, graph, &Options::new(ranking))?;
                print(&format!("{title} {:x}", digest(&solution)?));
            }
        }
    }
    let matching = solution("matching", HUGE_GRAPH, &Options::seeded(7))?;
    for vertex in ["7", "123456789012", "999999999999"] {
        print(&format!("partner of {vertex}: {:?}", matching.get(vertex)?));
    }
    print_digests_of_points()
}

/// Points on a grid of degrees around the pole, where many are exactly the radius apart.
fn print_digests_of_points() -> Result<(), Box<dyn Error>> {
    let mut builder = PointsBuilder::new(Geometry::Sphere);
    for number in 0..500u32 {
        let longitude = f64::from(number * 7 % 360) - 180.0;
        let latitude = 90.0 - f64::from(number * 11 % 23);
        builder.add(u64::from(number), Some([longitude, latitude, 0.0]), None)?;
    }
    let points = Points::new(Arc::new(builder.build()?), "3deg".parse()?)?;
    // With weights, the lengths themselves decide.
    let weighted = points.clone().with_lengths(0.0..=f64::INFINITY);
    let closest_first = Options::new(Ranking::builder(7).order(Order::Lightest).build()?);
    for (algorithm, graph, options) in
        [("mis", points, Options::seeded(7)), ("matching", weighted, closest_first)]
    {
        let solution = Solution::new(algorithm, Arc::new(graph), &options)?;
        let window: Vec<_> = solution.window(&"150,70,-150,85".parse()?)?.iter().collect();
        let window_digest = label::key(&format!("{window:?}"));
        print(&format!("{algorithm} of points {:x} {window_digest:x}", digest(&solution)?));
    }
    Ok(())
}

fn solution(algorithm: &str, graph: &str, options: &Options) -> Result<Solution, Box<dyn Error>> {
    let source = lca_graph_io::open(graph, &ReadOptions::default())?;
    Ok(Solution::new(algorithm, source.graph().clone(), options)?)
}

/// A hash of each answer as the full run gives it, and as an inquiry of its own does.
fn digest(solution: &Solution) -> Result<u64, Box<dyn Error>> {
    let mut text = String::new();
    for (query, solved) in solution.solve()?.iter() {
        let asked = solution.ask(query).answer?;
        writeln!(text, "{query:?} {solved:?} {asked:?}")?;
    }
    Ok(label::key(&text))
}

#[cfg(not(target_arch = "wasm32"))]
fn print(line: &str) {
    println!("{line}");
}

/// WebAssembly has no standard output, so the host lends a function that prints.
#[cfg(target_arch = "wasm32")]
fn print(line: &str) {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        fn print_line(start: *const u8, length: usize);
    }
    // SAFETY: the host only reads these bytes, and only during the call.
    unsafe { print_line(line.as_ptr(), line.len()) }
}
