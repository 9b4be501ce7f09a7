//! The first window from a new process: on a store, and on a CSV file beside supercluster.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use lca_graph_io::write_store;

use super::clouds::{Cloud, graph_of, with_neighbors};
use super::{POINTS, WINDOW_RADII};
use crate::bench::report::{Target, compare, figure};
use crate::bench::startup::{build_command, mean_time, peak_after_answer};
use crate::bench::timing::{best_in_turns, seconds};
use crate::bench::{Args, output_of, project_root};

const STORED_POINTS: usize = 10_000_000;
const NEIGHBORS: f64 = 8.0;
const MOST_RESIDENT_BYTES: u64 = 30_000_000;

pub fn first_window(args: &Args, cloud: Cloud) -> Result<()> {
    let lca = build_command()?;
    let coordinates = cloud.draw(STORED_POINTS);
    let store = args.dir.join(format!("{}-points.lcag", cloud.name()));
    if !store.exists() {
        let points = graph_of((0..).zip(coordinates.iter().copied()), 0.0)?;
        write_store(&points, &store, &Default::default())?;
    }
    let mut reading = lca_graph_io::ReadOptions::default();
    reading.set("radius", 0.0)?;
    let source = lca_graph_io::open(&store, &reading)?;
    // This brings the file into the page cache.
    source.verify()?;
    let points = source.graph().points().context("the store has no points")?;
    let radius = with_neighbors(points, NEIGHBORS)?.metric().radius().value();

    let query = |process: u64| {
        let [x, y] = coordinates[process as usize];
        let half = WINDOW_RADII * radius / 2.0;
        let mut command = Command::new(&lca);
        command.args(["query", "mis", "--radius", &radius.to_string()]).arg(&store);
        command.arg(format!("--window={},{},{},{}", x - half, y - half, x + half, y + half));
        command.stdout(Stdio::null());
        command
    };
    let version = |_| {
        let mut command = Command::new(&lca);
        command.arg("--version").stdout(Stdio::null());
        command
    };
    let [ours, reference] = best_in_turns([&mut || mean_time(query), &mut || mean_time(version)]);
    let work =
        format!("first window from a new process, on a store of 10^7 {} points", cloud.name());
    compare(&work, ours, ("`lca --version`", reference), Target::AtMost(4.0));

    let peak = |process| {
        // The process then waits for more to ask, and so can be measured after its window.
        let mut command = query(process);
        command.args(["--from", "-"]);
        peak_after_answer(command, process)
    };
    match (0..20).map(peak).collect::<Option<Vec<_>>>().and_then(|peaks| peaks.into_iter().max()) {
        Some(bytes) => {
            let ours = format!("{:.1} MB", bytes as f64 / 1e6);
            figure(
                "… peak resident, worst of 20",
                &ours,
                Some(("< 30 MB", bytes < MOST_RESIDENT_BYTES)),
            );
        }
        None => figure("… peak resident", "measured only on Linux", None),
    }
    Ok(())
}

/// The tile at zoom 5 whose south-west corner is at 0°, 0°. supercluster merges points within 40 of
/// its 512 pixels, which at the equator are 98 km.
const TILE: [&str; 3] = ["5", "16", "15"];
const TILE_WINDOW: &str = "--window=0,0,11.25,11.178";
const TILE_RADIUS: &str = "98km";

pub fn first_tile(args: &Args, cloud: Cloud) -> Result<()> {
    let csv = args.dir.join(format!("{}-points.csv", cloud.name()));
    write_csv(&csv, cloud)?;
    let mut ours = Command::new(build_command()?);
    ours.args(["query", "mis", "--id", "id", "--lonlat", "lon,lat", "--only", "true"]);
    ours.args(["--radius", TILE_RADIUS, TILE_WINDOW]).arg(&csv);
    let mut markers = 0;
    let mut run_ours = || output_of(&mut ours).map(|lines| markers = lines.lines().count());
    run_ours()?;
    let [time] = best_in_turns([&mut || seconds(&mut run_ours)]);

    let folder = args.dir.join("supercluster");
    if !folder.join("node_modules").exists() {
        output_of(
            Command::new("npm")
                .args(["install", "--silent", "supercluster@8", "--prefix"])
                .arg(&folder),
        )?;
    }
    let script = folder.join("first_tile.mjs");
    std::fs::copy(project_root().join("xtask/src/bench/points/first_tile.mjs"), &script)?;
    let mut features = Ok(String::new());
    let theirs =
        seconds(|| features = output_of(Command::new("node").arg(&script).arg(&csv).args(TILE)));
    let features = features?;
    ensure!(markers > 0, "the tile is empty");
    let work =
        format!("from a CSV of 10^6 {} points to the first tile ({markers} markers)", cloud.name());
    let peer = format!("supercluster, which clusters at every zoom ({})", features.trim());
    compare(&work, time, (&peer, theirs), Target::Speedup);
    Ok(())
}

/// Spreads the unit square over the world, up to 60° north and south.
fn write_csv(path: &Path, cloud: Cloud) -> Result<()> {
    let mut out = BufWriter::new(std::fs::File::create(path)?);
    writeln!(out, "id,lon,lat")?;
    for (id, [x, y]) in cloud.draw(POINTS).into_iter().enumerate() {
        writeln!(out, "{id},{:.6},{:.6}", 360.0 * x - 180.0, 120.0 * y - 60.0)?;
    }
    Ok(out.flush()?)
}
