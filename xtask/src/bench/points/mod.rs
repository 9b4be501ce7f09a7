//! `mis` on points: windows, full runs, an endless forest, and the command.

mod clouds;
mod commands;
mod forest;
mod picture;

use std::process::Command;

use anyhow::{Context, Result};
use clouds::{Cloud, graph_of, mis, with_neighbors};
use lca_algorithms::points::{Points, Window};
use lca_algorithms::{Answers, Options, Solution};

use super::report::{Target, compare, figure};
use super::timing::{best, best_in_turns, seconds};
use super::{Args, allocations, output_of, peers, project_root};

const POINTS: usize = 1_000_000;
/// The mean numbers of neighbours.
const DENSITIES: [f64; 3] = [8.0, 100.0, 3000.0];
/// The side of a window.
const WINDOW_RADII: f64 = 24.0;
/// At each density, windows are asked until they have about so many points in all.
const POINTS_IN_WINDOWS: f64 = 200_000.0;
const MOST_BYTES_PER_POINT: f64 = 100.0;

/// The rows that need only this process.
pub fn in_memory() -> Result<()> {
    for cloud in Cloud::ALL {
        let coordinates = cloud.draw(POINTS);
        let points = graph_of((0..).zip(coordinates.iter().copied()), 0.0)?;
        let mut solutions = Vec::new();
        for neighbors in DENSITIES {
            let points = with_neighbors(&points, neighbors)?;
            windows(&points, &coordinates, cloud, neighbors)?;
            solutions.push(mis(points)?);
        }
        let [sparse, dense] =
            best_in_turns([&mut || seconds(|| solutions[0].solve()), &mut || {
                seconds(|| solutions[2].solve())
            }]);
        let work = format!("`solve mis` on 10^6 {} points, at 3,000 neighbours", cloud.name());
        compare(&work, dense, ("at 8", sparse), Target::AtMost(1.5));
    }
    forest::run()?;
    picture::run()
}

/// The rows that start the command, SciPy or Node.
pub fn beside_peers(args: &Args) -> Result<()> {
    for cloud in Cloud::ALL {
        against_scipy(args, cloud)?;
        commands::first_window(args, cloud)?;
        commands::first_tile(args, cloud)?;
    }
    Ok(())
}

fn windows(points: &Points, coordinates: &[[f64; 2]], cloud: Cloud, neighbors: f64) -> Result<()> {
    let side = WINDOW_RADII * points.metric().radius().value();
    let points_in_one = neighbors * WINDOW_RADII.powi(2) / std::f64::consts::PI;
    let mut windows = Vec::new();
    for center in &coordinates[..(POINTS_IN_WINDOWS / points_in_one).ceil() as usize] {
        // There must be points beyond every side, or that side would cost nothing.
        let margin = (1.0 - side) / 3.0;
        let [x, y] = center.map(|value| {
            (value - side / 2.0).clamp(margin.min(side), 1.0 - side - margin.min(side))
        });
        windows.push(Window::new(x, y, x + side, y + side)?);
    }
    let solution = mis(points.clone())?;
    let each =
        |ask: &dyn Fn(&Window)| seconds(|| windows.iter().for_each(ask)) / windows.len() as f64;
    let [exact, alone] = best_in_turns([
        &mut || each(&|window| drop(solution.window(window).expect("within the budget"))),
        &mut || each(&|window| drop(solve_alone(points, window).expect("the points are valid"))),
    ]);
    let work =
        format!("an exact window 24 radii wide, {} points, {neighbors} neighbours", cloud.name());
    compare(
        &work,
        exact,
        ("finding its points and solving them alone", alone),
        Target::AtMost(2.0),
    );
    Ok(())
}

/// What people do tile by tile, which is wrong at the seams.
fn solve_alone(points: &Points, window: &Window) -> Result<(Solution, Answers)> {
    let inside = points.in_window(window, usize::MAX)?.into_iter();
    let inside = inside.map(|point| (point.vertex, [point.location[0], point.location[1]]));
    let graph = graph_of(inside, points.metric().radius().value())?;
    // A window has one thread too.
    let solution =
        Solution::new("mis", std::sync::Arc::new(graph), &Options::default().threads(1))?;
    let answers = solution.solve()?;
    Ok((solution, answers))
}

/// Both sides start from the coordinates in an array.
fn against_scipy(args: &Args, cloud: Cloud) -> Result<()> {
    let coordinates = cloud.draw(POINTS);
    let build = |radius| graph_of((0..).zip(coordinates.iter().copied()), radius);
    let file = args.dir.join("points.f64");
    let bytes: Vec<u8> =
        coordinates.as_flattened().iter().flat_map(|it| it.to_le_bytes()).collect();
    std::fs::write(&file, bytes)?;
    let python = peers::environment(args, &["scipy"])?;
    let indexed = build(0.0)?;
    for neighbors in DENSITIES {
        let radius = with_neighbors(&indexed, neighbors)?.metric().radius().value();
        let solve = |threads| -> Result<Answers> {
            let options = Options::default().threads(threads);
            Ok(Solution::new("mis", std::sync::Arc::new(build(radius)?), &options)?.solve()?)
        };
        let kept = solve(0)?.iter().filter(|(_, answer)| answer.is_true()).count();
        let mut script = Command::new(&python);
        script.arg(project_root().join("xtask/src/bench/points/thin.py"));
        let output = output_of(script.arg(&file).arg(radius.to_string()))?;
        let (time, theirs) = output.trim().split_once(' ').context("SciPy gave no time")?;
        let work =
            format!("`solve mis` on 10^6 {} points, {neighbors} neighbours ({kept})", cloud.name());
        let peer = format!("SciPy's KD-tree and a loop ({theirs})");
        compare(&work, best(|| solve(0)), (&peer, time.parse()?), Target::Faster(10.0));
        // Only one thread's memory is counted.
        let bytes = allocations::peak_during(|| drop(solve(1))) as f64 / POINTS as f64;
        figure(
            "… bytes for each point",
            &format!("{bytes:.0}"),
            Some(("≤ 100", bytes <= MOST_BYTES_PER_POINT)),
        );
    }
    Ok(())
}
