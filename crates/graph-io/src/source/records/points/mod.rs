//! Tables in which each row is a point. [`lca_vicinity::points`] explains their graph.

mod reader;

use std::sync::Arc;

use lca_vicinity::points::{Geometry, PointTable, Points};
pub(crate) use reader::read;

use super::settings::first_given;
use crate::{Error, ReadOptions};

/// The options that mean nothing without points.
const ABOUT_POINTS: &[&str] = &["points", "lonlat", "radius"];
/// The options about edges and keys, which a table of points has no use for.
const ABOUT_OTHER_TABLES: &[&str] =
    &["columns", "bipartite", "prefix-sides", "weight", "merge", "labels", "keys", "max-shared"];
/// The options whose effect a store of points keeps.
const FIXED_BY_STORE: &[&str] =
    &["points", "lonlat", "id", "priority-column", "descending", "vertices"];

fn refuse<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::InvalidOption(message.into()))
}

/// What the coordinates of a file or a data frame mean, or `None` if its rows are not points.
pub(crate) fn geometry(options: &ReadOptions) -> Result<Option<Geometry>, Error> {
    let geometry = match (options.points.len(), options.lonlat.len()) {
        (0, 0) if options.radius.is_some() => {
            return refuse("--radius needs the columns of the coordinates: --points or --lonlat");
        }
        (0, 0) => return Ok(None),
        (2, 0) => Geometry::Plane,
        (3, 0) => Geometry::Space,
        (0, 2) => Geometry::Sphere,
        (_, 0) => return refuse("--points takes two or three columns"),
        (0, _) => {
            return refuse("--lonlat takes two columns: the longitude, and then the latitude");
        }
        _ => return refuse("give either --points or --lonlat, and not both"),
    };
    refuse_other_tables(options)?;
    if let [first, second] = &options.lonlat[..]
        && are_named_latitude_first(first, second)
    {
        return refuse(format!(
            "--lonlat takes the longitude first, and {first:?} and {second:?} look swapped; if \
             they are not, give the columns by their numbers"
        ));
    }
    if options.descending && options.priority_column.is_none() {
        return refuse("--descending needs --priority-column");
    }
    Ok(Some(geometry))
}

/// In much of the world a swapped pair is a valid place, so only the names can show the mistake.
fn are_named_latitude_first(first: &str, second: &str) -> bool {
    let is_latitude = |name: &str| name.to_ascii_lowercase().contains("lat");
    let is_longitude = |name: &str| {
        let name = name.to_ascii_lowercase();
        name.contains("lon") || name.contains("lng")
    };
    is_latitude(first) && is_longitude(second) && !is_longitude(first)
}

fn refuse_other_tables(options: &ReadOptions) -> Result<(), Error> {
    match first_given(options, ABOUT_OTHER_TABLES) {
        Some(name) => refuse(format!("--{name} does not go with a table of points")),
        None => Ok(()),
    }
}

/// For a source that cannot hold points.
pub(crate) fn refuse_all(options: &ReadOptions) -> Result<(), Error> {
    match first_given(options, ABOUT_POINTS) {
        Some(name) => refuse(format!(
            "--{name} is for points in a file, a data frame or a store of points, and this source \
             is none of them"
        )),
        None => Ok(()),
    }
}

pub(crate) fn refuse_columns_for_store(options: &ReadOptions) -> Result<(), Error> {
    refuse_other_tables(options)?;
    match first_given(options, FIXED_BY_STORE) {
        Some(name) => refuse(format!(
            "a store of points keeps what it was converted with, so leave out --{name}, or convert \
             the table again"
        )),
        None => Ok(()),
    }
}

/// Refuses a missing or unsuitable radius, before a large table is read for nothing.
pub(crate) fn check_radius(geometry: Geometry, options: &ReadOptions) -> Result<(), Error> {
    graph_of(Arc::new(crate::PointsBuilder::new(geometry).build()?), options).map(drop)
}

/// The graph of `table`, with the radius and the weights that the options ask for.
pub(crate) fn graph_of(table: Arc<dyn PointTable>, options: &ReadOptions) -> Result<Points, Error> {
    let Some(radius) = options.radius else {
        return refuse("points need --radius, the greatest distance between two neighbors");
    };
    let points =
        Points::new(table, radius).or_else(|cause| refuse(format!("--radius: {cause}")))?;
    if !options.wants_weights() {
        return Ok(points);
    }
    let weighing = options.weighing()?;
    Ok(points.with_lengths(weighing.min..=weighing.max))
}

/// The name and the value of each option that makes another graph of the same points.
pub(crate) fn settings(options: &ReadOptions) -> Vec<(&'static str, String)> {
    let mut settings = options.settings();
    if let Some(radius) = options.radius {
        settings.push(("radius", radius.to_string()));
    }
    settings
}
