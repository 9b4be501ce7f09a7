//! A picture of points, each coloured by its answer.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use lca_vicinity::points::Geometry;
use lca_vicinity::rows::{Row, Sink};
use lca_vicinity::{Answer, Error, Graph, Query, label};

use super::file::FileFormat;

/// The longer side of the drawing, and the margin around it, in pixels.
const SIZE: f64 = 1000.0;
const MARGIN: f64 = 10.0;
/// The dots of a picture together cover about this share of it, within the limits of a dot's radius.
const INKED_SHARE: f64 = 0.08;
const DOT_RADII: [f64; 2] = [0.6, 5.0];
/// A browser takes many seconds to show more.
const MOST_POINTS: usize = 1_000_000;

/// For false, and for no answer.
const GREY: &str = "#c4c4c4";
/// The first is for true. Numbers and clusters take them in turn. The first seven are Okabe and Ito's,
/// which people with a colour deficiency can tell apart.
const COLORS: [&str; 10] = [
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#f0e442", "#332288",
    "#882255", "#999933",
];

pub(super) struct Dot {
    x: f64,
    y: f64,
    is_on_sphere: bool,
    color: &'static str,
    /// What a browser shows when the pointer rests on it.
    title: String,
}

pub(super) struct Svg {
    file: File,
    dots: Vec<Dot>,
}

impl Svg {
    pub(super) fn new(file: File) -> Self {
        Self { file, dots: Vec::new() }
    }
}

impl Sink for Svg {
    type Block = Vec<Dot>;

    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<Vec<Dot>, Error> {
        let refusal = || Error::unsupported("an .svg can show only answers about points");
        let table = graph.points().ok_or_else(refusal)?.table();
        let is_on_sphere = table.geometry() == Geometry::Sphere;
        let mut dots = Vec::with_capacity(rows.len());
        for row in rows {
            let &Row::Answer(query, answer, _) = row else { continue };
            let Query::Vertex(v) = query else { return Err(refusal()) };
            let Some([x, y, _]) = table.location(v)? else { continue };
            let title = format!("{}: {}", label::of(graph, v)?, answer.cell().labeled(graph)?);
            dots.push(Dot { x, y, is_on_sphere, color: color_of(graph, answer)?, title });
        }
        Ok(dots)
    }

    fn append(&mut self, mut dots: Vec<Dot>) -> io::Result<()> {
        if self.dots.len() + dots.len() > MOST_POINTS {
            let refusal = format!("a picture shows at most {MOST_POINTS} points; draw a window");
            return Err(io::Error::other(refusal));
        }
        self.dots.append(&mut dots);
        Ok(())
    }
}

fn color_of(graph: &dyn Graph, answer: Answer) -> Result<&'static str, Error> {
    let number = match answer.vertex() {
        Some(v) => Some(graph.key(v)?),
        None if answer.is_true() => Some(0),
        None => answer.number(),
    };
    Ok(number.map_or(GREY, |number| COLORS[(number % COLORS.len() as u64) as usize]))
}

impl FileFormat for Svg {
    fn finish(&mut self) -> io::Result<Option<&'static str>> {
        if self.dots.iter().any(|dot| dot.is_on_sphere) {
            flatten(&mut self.dots);
        }
        let [west, east] = range_of(self.dots.iter().map(|dot| dot.x));
        let [south, north] = range_of(self.dots.iter().map(|dot| dot.y));
        let extent = (east - west).max(north - south);
        let scale = if extent > 0.0 { SIZE / extent } else { 1.0 };
        let width = (east - west) * scale + 2.0 * MARGIN;
        let height = (north - south) * scale + 2.0 * MARGIN;
        let dot_area = INKED_SHARE * width * height / self.dots.len().max(1) as f64;
        let radius = (dot_area / std::f64::consts::PI).sqrt().clamp(DOT_RADII[0], DOT_RADII[1]);

        let mut out = BufWriter::new(&self.file);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0} {height:.0}">"#
        )?;
        writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        // The grey dots go underneath.
        self.dots.sort_by_key(|dot| dot.color != GREY);
        for Dot { x, y, color, title, .. } in &self.dots {
            let left = MARGIN + (x - west) * scale;
            let top = MARGIN + (north - y) * scale;
            let title = escaped(title);
            writeln!(
                out,
                r#"<circle cx="{left:.1}" cy="{top:.1}" r="{radius:.1}" fill="{color}"><title>{title}</title></circle>"#
            )?;
        }
        writeln!(out, "</svg>")?;
        out.flush()?;
        Ok(None)
    }
}

/// Turns longitudes and latitudes into a map whose shapes are right at its middle latitude.
fn flatten(dots: &mut [Dot]) {
    let width = |[low, high]: [f64; 2]| high - low;
    let eastwards = |longitude: f64| if longitude < 0.0 { longitude + 360.0 } else { longitude };
    // Points on both sides of the antimeridian belong together, if they then fill under half the world.
    let across = width(range_of(dots.iter().map(|dot| eastwards(dot.x))));
    let crosses = across < 180.0 && across < width(range_of(dots.iter().map(|dot| dot.x)));
    let [south, north] = range_of(dots.iter().map(|dot| dot.y));
    let squeeze = libm::cos(south.midpoint(north).to_radians());
    for dot in dots {
        dot.x = squeeze * if crosses { eastwards(dot.x) } else { dot.x };
    }
}

/// The least and the greatest, or 0 twice if there are none.
fn range_of(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], [value, _]: [f64; 2]| [low.min(value), high.max(value)];
    values.map(|value| [value; 2]).reduce(widen).unwrap_or_default()
}

/// Text that XML shows as it is. XML cannot hold most control characters at all.
fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => out.extend(character.escape_default()),
            _ => out.push(character),
        }
    }
    out
}
