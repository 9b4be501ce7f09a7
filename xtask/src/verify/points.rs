//! Points against their pairs, which are listed here by plain arithmetic, one pair at a time.
//!
//! Coordinates are drawn from a coarse grid, so that equal points and distances of exactly the
//! radius are common.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use lca_algorithms::points::{Geometry, Location, Points, Window};
use lca_algorithms::{
    Answers, Graph, Options, Order, Priorities, Query, Ranking, Registration, Solution, label,
};
use lca_graph_io::{GraphBuilder, PointsBuilder, ReadOptions, open, write_store};
use lca_hashing::Seed;
use lca_vicinity::records::NO_PRIORITY;

/// Each row's labels, and the text of its answer.
type Rows = Vec<(Vec<String>, String)>;

#[derive(Debug)]
struct Table {
    geometry: Geometry,
    /// In degrees on the sphere.
    radius: f64,
    rows: Vec<Record>,
}

#[derive(Debug)]
struct Record {
    label: String,
    location: Option<Location>,
    priority: Option<f64>,
}

/// Returns the number of windows that were compared.
pub fn check(entry: &Registration, seed: u64) -> Result<u64> {
    if entry.kind.needs_sides() {
        return Ok(0);
    }
    let mut words = Seed::new(seed).child("points").child(entry.name).words();
    let mut draw = move |below: u64| words.next().unwrap_or_default() % below;
    let table = Table::draw(seed, entry, &mut draw);
    compare(entry, seed, &table, &mut draw)
        .with_context(|| format!("`{}` on points, with --seed {seed}: {table:?}", entry.name))
}

fn compare(
    entry: &Registration,
    seed: u64,
    table: &Table,
    draw: &mut impl FnMut(u64) -> u64,
) -> Result<u64> {
    // With four levels, most ranks tie on their level.
    let levels = if draw(4) == 0 { 4 } else { 1 << 32 };
    let ranking = Ranking::builder(seed).levels(levels).build()?;
    let pairs = table.pairs()?;
    let on_pairs = Options::new(ranking.with_order(table.order_on(&*pairs)?));
    let reference = Solution::of(entry, pairs, &on_pairs)?;
    let expected = rows_of(&reference, &reference.reference()?)?;

    let in_memory = table.points()?;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("points.lcag");
    write_store(&in_memory, &path, &Default::default())?;
    let mut reading = ReadOptions::default();
    reading.radius = Some(in_memory.metric().radius());
    let stored = open(&path, &reading)?.graph().clone();

    let mut windows = 0;
    for (form, graph) in [("in memory", Arc::new(in_memory) as Arc<dyn Graph>), ("stored", stored)]
    {
        let solution = Solution::of(entry, graph, &Options::new(ranking.clone()))?;
        let solved = solution.solve()?;
        ensure!(rows_of(&solution, &solved)? == expected, "{form}, `solve` differs");
        for (query, answer) in solved.iter().step_by(7) {
            ensure!(solution.ask(query).answer? == answer, "{form}, an inquiry differs");
        }
        let tiles = table.tiles(draw)?;
        windows += tiles.len() as u64;
        compare_tiles(&solution, table, &tiles, &expected).context(form)?;
    }
    Ok(windows)
}

/// The tiles must hold each row about a point with a location exactly once, in the order of `solve`.
fn compare_tiles(solution: &Solution, table: &Table, tiles: &[Window], whole: &Rows) -> Result<()> {
    let mut places: BTreeMap<_, _> = whole.iter().zip(0..).collect();
    for tile in tiles {
        let mut last = None;
        for row in rows_of(solution, &solution.window(tile)?)? {
            let place = places.remove(&row);
            ensure!(place.is_some(), "{tile:?} has {row:?}, which is wrong or in another tile too");
            ensure!(place > last, "{tile:?} has {row:?} out of order");
            last = place;
        }
    }
    for (labels, _) in places.keys() {
        let record = table.rows.iter().find(|record| record.label == labels[0]);
        ensure!(
            record.is_some_and(|it| it.location.is_none()),
            "{labels:?} is in none of {tiles:?}"
        );
    }
    Ok(())
}

fn rows_of(solution: &Solution, answers: &Answers) -> Result<Rows> {
    let graph = &**solution.graph();
    let row = |(query, answer): (Query, lca_algorithms::Answer)| {
        Ok((label::of_query(graph, query)?, answer.cell().labeled(graph)?.to_string()))
    };
    answers.iter().map(row).collect()
}

impl Table {
    /// Five seeds in a row give a plane, a space, the antimeridian, and each pole.
    fn draw(seed: u64, entry: &Registration, draw: &mut impl FnMut(u64) -> u64) -> Self {
        let place = seed % 5;
        let geometry = match place {
            0 => Geometry::Plane,
            1 => Geometry::Space,
            _ => Geometry::Sphere,
        };
        // These two have runs of their own for points, which only many points put to the test.
        let most = if ["mis", "clustering"].contains(&entry.name) { 600 } else { 40 };
        let has_priorities = draw(2) == 0;
        let has_text_labels = draw(2) == 0;
        let mut rows = Vec::new();
        for number in 0..=draw(most) {
            let mut grid = |steps: u64| draw(steps + 1) as f64;
            let location = match place {
                0 => [grid(40) - 20.0, grid(40) - 20.0, 0.0],
                1 => [grid(16) - 8.0, grid(16) - 8.0, grid(16) - 8.0],
                2 => [160.0 + grid(40), grid(20) - 10.0, 0.0],
                3 => [15.0 * grid(24) - 180.0, 90.0 - grid(20), 0.0],
                _ => [15.0 * grid(24) - 180.0, grid(20) - 90.0, 0.0],
            };
            let is_text = has_text_labels && draw(2) == 0;
            rows.push(Record {
                label: if is_text { format!("p{number}") } else { (1000 - number).to_string() },
                location: (draw(30) > 0).then_some(location),
                priority: (has_priorities && draw(8) > 0).then(|| draw(9) as f64 - 4.5),
            });
        }
        Self { geometry, radius: [0.0, 1.0, 2.0, 3.0, 5.0, 5.0][draw(6) as usize], rows }
    }

    fn points(&self) -> Result<Points> {
        let mut builder = PointsBuilder::new(self.geometry);
        for Record { label, location, priority } in &self.rows {
            builder.add(&**label, *location, *priority)?;
        }
        let unit = if self.geometry == Geometry::Sphere { "deg" } else { "" };
        Ok(Points::new(Arc::new(builder.build()?), format!("{}{unit}", self.radius).parse()?)?)
    }

    fn pairs(&self) -> Result<Arc<dyn Graph>> {
        let mut builder = GraphBuilder::new();
        for (at, record) in self.rows.iter().enumerate() {
            // A loop keeps a vertex that has no edge.
            builder.add_edge(&*record.label, &*record.label)?;
            for other in &self.rows[..at] {
                if let (Some(here), Some(there)) = (record.location, other.location)
                    && self.are_close(here, there)
                {
                    builder.add_edge(&*record.label, &*other.label)?;
                }
            }
        }
        Ok(Arc::new(builder.build()?))
    }

    fn are_close(&self, a: Location, b: Location) -> bool {
        if self.geometry != Geometry::Sphere {
            // The coordinates are small integers, so this is exact.
            let square: f64 = (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum();
            return square <= self.radius.powi(2);
        }
        // On this grid, a distance is the radius exactly or differs by far more than this.
        const ROUNDING_DEGREES: f64 = 1e-10;
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let cosines = a[1].to_radians().cos() * b[1].to_radians().cos();
        let sum = haversine(a[1] - b[1]) + cosines * haversine(a[0] - b[0]);
        (2.0 * sum.sqrt().asin()).to_degrees() <= self.radius + ROUNDING_DEGREES
    }

    fn order_on(&self, pairs: &dyn Graph) -> Result<Order> {
        let mut listed = Vec::new();
        for record in &self.rows {
            if let Some(priority) = record.priority {
                listed.push((pairs.find(&record.label)?.context("a point is lost")?, priority));
            }
        }
        if listed.is_empty() {
            return Ok(Order::Random);
        }
        Ok(Order::Priority(Priorities::with_default(listed, NO_PRIORITY)?))
    }

    /// Windows that cover everything. Their sides lie on the grid, and so pass through points.
    fn tiles(&self, draw: &mut impl FnMut(u64) -> u64) -> Result<Vec<Window>> {
        let mut cut = |from: f64, choices: u64| from + draw(choices) as f64;
        let (columns, rows) = if self.geometry == Geometry::Sphere {
            let west = cut(165.0, 15);
            let east = cut(-180.0, 16);
            // The last column crosses the antimeridian.
            let columns = vec![east, 0.0, west, east];
            (columns, vec![-90.0, cut(-88.0, 10), cut(-5.0, 10), cut(78.0, 10), 90.0])
        } else {
            let mut sides = || vec![-30.0, cut(-8.0, 8), cut(0.0, 8), 30.0];
            (sides(), sides())
        };
        let mut tiles = Vec::new();
        for x in columns.windows(2) {
            for y in rows.windows(2) {
                tiles.push(Window::new(x[0], y[0], x[1], y[1])?);
            }
        }
        Ok(tiles)
    }
}
