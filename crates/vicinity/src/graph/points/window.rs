//! Rectangles of points: the windows that users ask for, and the boxes that a table is searched by.

use std::str::FromStr;

use super::metric::{Geometry, Location, MAX_LATITUDE, MAX_LONGITUDE};
use crate::Error;

/// A box of locations, with all of its faces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    /// The least value of each coordinate.
    pub low: Location,
    /// The greatest value of each coordinate.
    pub high: Location,
}

impl Region {
    /// The box with these ranges of x and y, and every z.
    pub(super) fn flat([west, east]: [f64; 2], [south, north]: [f64; 2]) -> Self {
        Self { low: [west, south, f64::NEG_INFINITY], high: [east, north, f64::INFINITY] }
    }

    /// Whether `location` is in the box.
    #[inline]
    pub fn contains(&self, location: Location) -> bool {
        // `&` has no branch, and a search tests many points that are close to a face.
        let is_within =
            |axis: usize| (self.low[axis] <= location[axis]) & (location[axis] <= self.high[axis]);
        is_within(0) & is_within(1) & is_within(2)
    }

    /// Whether all of `other` is in the box.
    #[inline]
    pub fn covers(&self, other: &Self) -> bool {
        self.contains(other.low) && self.contains(other.high)
    }
}

/// The points with `x0 <= x < x1` and `y0 <= y < y1`, so that windows which touch share no point.
/// It is parsed from `X0,Y0,X1,Y1`.
///
/// On the sphere, a window with `x0 > x1` crosses the antimeridian, and the bounds 180 and 90 are
/// inclusive. In three dimensions it has every z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
}

impl Window {
    /// The window with these bounds.
    ///
    /// # Errors
    ///
    /// If a bound is not a finite number, or `y0` is above `y1`.
    pub fn new(x0: f64, y0: f64, x1: f64, y1: f64) -> Result<Self, Error> {
        if let Some(bound) = [x0, y0, x1, y1].into_iter().find(|bound| !bound.is_finite()) {
            let refusal = format!("the bounds of a window must be finite numbers, not {bound}");
            return Err(Error::unsupported(refusal));
        }
        if y0 > y1 {
            return Err(in_wrong_order('Y', y0, y1));
        }
        Ok(Self { x0, y0, x1, y1 })
    }

    /// The box that holds exactly the window's points, or the two that meet at the antimeridian.
    ///
    /// # Errors
    ///
    /// If the bounds make no sense in this geometry.
    pub fn regions(&self, geometry: Geometry) -> Result<Vec<Region>, Error> {
        let Self { x0, y0, x1, y1 } = *self;
        if geometry != Geometry::Sphere {
            if x0 > x1 {
                return Err(in_wrong_order('X', x0, x1));
            }
            return Ok(vec![Region::flat([x0, x1.next_down()], [y0, y1.next_down()])]);
        }
        if x0.abs().max(x1.abs()) > MAX_LONGITUDE || y0.abs().max(y1.abs()) > MAX_LATITUDE {
            return Err(Error::unsupported(
                "a window is WEST,SOUTH,EAST,NORTH, with longitudes from -180 to 180 and latitudes \
                 from -90 to 90; to cross the antimeridian, let WEST be greater than EAST",
            ));
        }
        let east = if x1 == MAX_LONGITUDE { x1 } else { x1.next_down() };
        let north = if y1 == MAX_LATITUDE { y1 } else { y1.next_down() };
        if x0 <= x1 {
            return Ok(vec![Region::flat([x0, east], [y0, north])]);
        }
        Ok(vec![
            Region::flat([x0, MAX_LONGITUDE], [y0, north]),
            Region::flat([-MAX_LONGITUDE, east], [y0, north]),
        ])
    }
}

fn in_wrong_order(axis: char, first: f64, second: f64) -> Error {
    Error::unsupported(format!(
        "a window is X0,Y0,X1,Y1, but its {axis}0 ({first}) is above its {axis}1 ({second})"
    ))
}

impl FromStr for Window {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let bounds: Result<Vec<f64>, _> = text.split(',').map(|part| part.trim().parse()).collect();
        match bounds.as_deref() {
            Ok(&[x0, y0, x1, y1]) => Self::new(x0, y0, x1, y1),
            _ => Err(Error::unsupported(format!(
                "{text:?} is no window; give four numbers, as X0,Y0,X1,Y1"
            ))),
        }
    }
}
