//! Draws one map twice: with each tile solved alone, and with our windows.

use std::fmt::Write;

use anyhow::Result;
use lca_algorithms::points::{Points, Window};
use lca_algorithms::{Answers, Solution};

use super::clouds::{Cloud, graph_of, mis};
use super::solve_alone;
use crate::bench::project_root;
use crate::bench::report::figure;

const PICTURE: &str = "docs/plots/tiles.svg";
const POINTS: usize = 20_000;
const RADIUS: f64 = 0.06;
const TILES_ACROSS: u8 = 3;
/// In pixels: the side of a map, the room around it, and the room above it for its title.
const SIDE: f64 = 400.0;
const MARGIN: f64 = 24.0;
const TOP: f64 = 56.0;

pub fn run() -> Result<()> {
    let points = graph_of((0..).zip(Cloud::Uniform.draw(POINTS)), RADIUS)?;
    let whole = mis(points.clone())?;
    let mut alone = Vec::new();
    let mut ours = Vec::new();
    for tile in tiles()? {
        let (solution, answers) = solve_alone(&points, &tile)?;
        alone.extend(kept(&solution, &answers)?);
        ours.extend(kept(&whole, &whole.window(&tile)?)?);
    }
    let width = 2.0 * SIDE + 4.0 * MARGIN;
    let height = TOP + SIDE + MARGIN;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" font-size=\"16\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    draw(&mut svg, MARGIN, "Each tile alone", &alone)?;
    draw(&mut svg, SIDE + 3.0 * MARGIN, "Each tile from lca", &ours)?;
    std::fs::write(project_root().join(PICTURE), svg + "</svg>\n")?;
    figure("one map, in tiles that are solved alone and in windows", PICTURE, None);
    Ok(())
}

fn tiles() -> Result<Vec<Window>> {
    let side = |step: u8| f64::from(step) / f64::from(TILES_ACROSS);
    let mut tiles = Vec::new();
    for column in 0..TILES_ACROSS {
        for row in 0..TILES_ACROSS {
            tiles.push(Window::new(side(column), side(row), side(column + 1), side(row + 1))?);
        }
    }
    Ok(tiles)
}

fn kept(solution: &Solution, answers: &Answers) -> Result<Vec<[f64; 2]>> {
    let mut kept = Vec::new();
    let table = solution.graph().points().map(Points::table);
    for (query, answer) in answers.iter() {
        if answer.is_true()
            && let Some(table) = table
            && let Some([x, y, _]) = table.location(query.ends()[0])?
        {
            kept.push([x, y]);
        }
    }
    Ok(kept)
}

/// Each marker is a disc as wide as the radius, so markers that are too close overlap.
fn draw(svg: &mut String, left: f64, title: &str, markers: &[[f64; 2]]) -> Result<()> {
    let overlaps = |[x, y]: [f64; 2]| {
        markers.iter().filter(|other| (other[0] - x).hypot(other[1] - y) <= RADIUS).count() > 1
    };
    let count = markers.iter().filter(|&&marker| overlaps(marker)).count();
    writeln!(svg, r#"<g transform="translate({left} {TOP})">"#)?;
    writeln!(svg, r#"<text y="-26">{title}: {count} of {} markers overlap</text>"#, markers.len())?;
    for &marker in markers {
        let color = if overlaps(marker) { "#d55e00" } else { "#0072b2" };
        let [x, y] = marker.map(|value| value * SIDE);
        let size = RADIUS * SIDE / 2.0;
        writeln!(
            svg,
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{size:.1}" fill="{color}" fill-opacity="0.6"/>"#
        )?;
    }
    for step in 0..=TILES_ACROSS {
        let at = SIDE * f64::from(step) / f64::from(TILES_ACROSS);
        writeln!(svg, r##"<path d="M{at:.1} 0V{SIDE}M0 {at:.1}H{SIDE}" stroke="#444"/>"##)?;
    }
    writeln!(svg, "</g>")?;
    Ok(())
}
