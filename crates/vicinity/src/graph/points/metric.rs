//! Whether two points are close.
//!
//! Every test is on the square of a straight distance between two *positions*. Among plain
//! coordinates a position is the location itself. On the sphere it is a unit vector, so the poles
//! and the antimeridian are no special cases. The arithmetic is IEEE's and `libm`'s, with no fused
//! multiply-add, so that every platform finds the same pairs.

use std::f64::consts::{FRAC_PI_2, PI};

use smallvec::{SmallVec, smallvec};

use super::{Radius, Region};
use crate::Error;

pub(super) const MAX_LONGITUDE: f64 = 180.0;
pub(super) const MAX_LATITUDE: f64 = 90.0;
/// The square of a difference of such coordinates is still finite.
const MAX_COORDINATE: f64 = 1e150;
/// Unit vectors are rounded, so this much is added to a radius on the sphere. Points that are exactly
/// the radius apart are then neighbours. On the Earth it is 64 nanometres.
const SPHERE_SLACK: f64 = 1e-14;
/// A search box is this much wider than the radius, which is far more than any rounding.
const WIDENING: f64 = 1.0 + 1e-6;
/// The square of a smaller difference may round to 0.
const LEAST_REACH: f64 = 1e-150;

/// The coordinates of a point as the user gave them: x, y and z, or longitude and latitude in
/// degrees. Without a z, the third is 0.
pub type Location = [f64; 3];

/// What coordinates mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Geometry {
    /// x and y.
    Plane,
    /// x, y and z.
    Space,
    /// Longitude and latitude, in degrees.
    Sphere,
}

impl Geometry {
    /// The number of coordinates.
    pub fn dimensions(self) -> usize {
        if self == Self::Space { 3 } else { 2 }
    }

    /// Tests a location, and brings a longitude from 180 to 360 into the range -180 to 180.
    ///
    /// # Errors
    ///
    /// If a coordinate is not a finite number, or is out of range.
    #[inline]
    pub fn checked(self, location: Location) -> Result<Location, Error> {
        let is_bad = |value: &f64| value.is_nan() || value.abs() > MAX_COORDINATE;
        if let Some(value) = location.into_iter().find(is_bad) {
            return Err(Error::unsupported(format!(
                "a coordinate must be a finite number of at most {MAX_COORDINATE:e}, not {value:e}"
            )));
        }
        if self != Self::Sphere {
            return Ok(location);
        }
        let [longitude, latitude, _] = location;
        if latitude.abs() > MAX_LATITUDE {
            return Err(Error::unsupported(format!(
                "the latitude {latitude} is beyond 90; if the columns are swapped, name the \
                 longitude first"
            )));
        }
        if !(-MAX_LONGITUDE..=2.0 * MAX_LONGITUDE).contains(&longitude) {
            let refusal = format!("the longitude {longitude} is not from -180 to 360 degrees");
            return Err(Error::unsupported(refusal));
        }
        let turn = if longitude > MAX_LONGITUDE { 2.0 * MAX_LONGITUDE } else { 0.0 };
        Ok([longitude - turn, latitude, 0.0])
    }
}

/// Where a point is in ordinary space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position(pub [f64; 3]);

impl Position {
    /// The square of the straight distance to `other`. It is the same from either end.
    #[inline]
    pub fn square_distance(self, other: Self) -> f64 {
        let [x, y, z] = std::array::from_fn(|axis| self.0[axis] - other.0[axis]);
        x * x + y * y + z * z
    }
}

/// A geometry with a radius.
#[derive(Clone, Copy, Debug)]
pub struct Metric {
    geometry: Geometry,
    radius: Radius,
    /// The greatest square distance between the positions of two neighbours.
    square_limit: f64,
    /// On the sphere, the angle that one unit of length spans.
    radians_per_unit: f64,
}

impl Metric {
    pub(super) fn new(geometry: Geometry, radius: Radius) -> Result<Self, Error> {
        let square_limit = match (geometry, radius.radians_per_unit()) {
            (Geometry::Sphere, Some(unit)) => {
                let angle = (radius.value() * unit).min(PI);
                let chord = 2.0 * libm::sin(angle / 2.0) + SPHERE_SLACK;
                chord * chord
            }
            (Geometry::Sphere, None) => {
                return Err(Error::unsupported(format!(
                    "for longitudes and latitudes the radius needs a unit: {radius}m, {radius}km, \
                     {radius}deg or {radius}arcsec"
                )));
            }
            (_, Some(_)) => {
                return Err(Error::unsupported(format!(
                    "the radius {radius} has a unit, but plain coordinates have none; give a bare \
                     number, or read the points as longitudes and latitudes"
                )));
            }
            (_, None) => greatest_square_within(radius.value()),
        };
        let radians_per_unit = radius.radians_per_unit().unwrap_or(1.0);
        Ok(Self { geometry, radius, square_limit, radians_per_unit })
    }

    pub(super) fn with_radius(&self, radius: Radius) -> Result<Self, Error> {
        Ok(Self { radians_per_unit: self.radians_per_unit, ..Self::new(self.geometry, radius)? })
    }

    /// What the coordinates mean.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// The radius, as it was given.
    pub fn radius(&self) -> Radius {
        self.radius
    }

    /// The position of a point with this location.
    #[inline]
    pub fn position(&self, location: Location) -> Position {
        if self.geometry != Geometry::Sphere {
            return Position(location);
        }
        let (sin_longitude, cos_longitude) = libm::sincos(location[0].to_radians());
        let (sin_latitude, cos_latitude) = libm::sincos(location[1].to_radians());
        Position([cos_latitude * cos_longitude, cos_latitude * sin_longitude, sin_latitude])
    }

    /// Whether points whose positions have this [square distance](Position::square_distance) are
    /// at most the radius apart.
    #[inline]
    pub fn is_within_radius(&self, square_distance: f64) -> bool {
        square_distance <= self.square_limit
    }

    /// A little more than the positions of two neighbours can differ by, along any axis.
    pub fn reach(&self) -> f64 {
        (self.square_limit.sqrt() * WIDENING).max(LEAST_REACH)
    }

    /// The distance that belongs to a square distance. On the sphere it goes along the surface.
    pub(super) fn length(&self, square_distance: f64) -> f64 {
        let straight = square_distance.sqrt();
        if self.geometry != Geometry::Sphere {
            return straight;
        }
        angle_of_chord(straight) / self.radians_per_unit
    }

    /// One or two boxes that share no point, and hold all neighbours of a point at `location`.
    #[inline]
    pub fn surroundings(&self, location: Location) -> impl Iterator<Item = Region> + Clone + use<> {
        let reach = self.reach();
        let regions = match self.geometry {
            Geometry::Sphere => around_on_sphere(location, angle_of_chord(reach + SPHERE_SLACK)),
            _ => smallvec![Region {
                low: location.map(|value| value - reach),
                high: location.map(|value| value + reach),
            }],
        };
        regions.into_iter()
    }
}

/// The greatest number whose square root is at most `radius`. A pair is then within the radius
/// exactly if its computed length is.
fn greatest_square_within(radius: f64) -> f64 {
    let mut square = (radius * radius).min(f64::MAX);
    while square.next_up().sqrt() <= radius {
        square = square.next_up();
    }
    square
}

fn angle_of_chord(chord: f64) -> f64 {
    2.0 * libm::asin((chord / 2.0).min(1.0))
}

/// The boxes of longitudes and latitudes that hold all within `angle` of a location.
fn around_on_sphere([longitude, latitude, _]: Location, angle: f64) -> SmallVec<[Region; 2]> {
    let latitudes = [latitude - angle.to_degrees(), latitude + angle.to_degrees()];
    let sine_of_width = WIDENING * libm::sin(angle) / libm::cos(latitude.to_radians());
    let reaches_a_pole = latitude.abs().to_radians() + angle >= FRAC_PI_2 || sine_of_width >= 1.0;
    if reaches_a_pole {
        return smallvec![Region::flat([-MAX_LONGITUDE, MAX_LONGITUDE], latitudes)];
    }
    let width = libm::asin(sine_of_width).to_degrees();
    let west = longitude - width;
    let east = longitude + width;
    let turn = 2.0 * MAX_LONGITUDE;
    let mut regions: SmallVec<_> = smallvec![Region::flat([west, east], latitudes)];
    if west <= -MAX_LONGITUDE {
        regions.push(Region::flat([west + turn, MAX_LONGITUDE], latitudes));
    } else if east >= MAX_LONGITUDE {
        regions.push(Region::flat([-MAX_LONGITUDE, east - turn], latitudes));
    }
    regions
}
