//! How far apart two neighbours may be.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// The mean radius of the Earth.
const EARTH_KILOMETERS: f64 = 6371.0088;
const RADIANS_PER_DEGREE: f64 = std::f64::consts::PI / 180.0;

/// Each unit, with the angle that one of it spans on the Earth. `km` must come before `m`.
const UNITS: [Unit; 4] = [
    Unit { name: "km", radians: 1.0 / EARTH_KILOMETERS },
    Unit { name: "m", radians: 1.0 / (1000.0 * EARTH_KILOMETERS) },
    Unit { name: "deg", radians: RADIANS_PER_DEGREE },
    Unit { name: "arcsec", radians: RADIANS_PER_DEGREE / 3600.0 },
];

#[derive(Clone, Copy, Debug, PartialEq)]
struct Unit {
    name: &'static str,
    radians: f64,
}

/// A distance of 0 or more. On the sphere it has a unit, and is parsed from text such as `10km`,
/// `500m`, `0.5deg` or `2arcsec`. Among plain coordinates it has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Radius {
    value: f64,
    unit: Option<Unit>,
}

impl Radius {
    /// A radius with no unit, for plain coordinates.
    ///
    /// # Errors
    ///
    /// If `value` is negative or not finite.
    pub fn new(value: f64) -> Result<Self, Error> {
        if !value.is_finite() || value < 0.0 {
            let refusal = format!("a radius must be a finite number of 0 or more, not {value}");
            return Err(Error::unsupported(refusal));
        }
        Ok(Self { value, unit: None })
    }

    /// The number, without its unit.
    pub fn value(self) -> f64 {
        self.value
    }

    /// The angle that one of its unit spans, if it has a unit.
    pub(super) fn radians_per_unit(self) -> Option<f64> {
        self.unit.map(|unit| unit.radians)
    }
}

impl FromStr for Radius {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let unit = UNITS.into_iter().find(|unit| text.ends_with(unit.name));
        let number = &text[..text.len() - unit.map_or(0, |unit| unit.name.len())];
        match number.trim_end().parse() {
            Ok(value) => Ok(Self { unit, ..Self::new(value)? }),
            Err(_) => Err(Error::unsupported(format!(
                "{text:?} is no radius; give a number, which for longitudes and latitudes ends in \
                 m, km, deg or arcsec, as in 10km"
            ))),
        }
    }
}

impl fmt::Display for Radius {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.value, self.unit.map_or("", |unit| unit.name))
    }
}
