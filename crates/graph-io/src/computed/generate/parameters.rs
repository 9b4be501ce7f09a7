//! The `name=value,...` part of a generator's specification.

use std::fmt::Write;
use std::ops::RangeInclusive;

/// Parameters by name. Errors are sentences for the user.
pub(super) struct Parameters<'a> {
    given: Vec<(&'a str, &'a str)>,
    /// What was read, in one spelling, so that `n=1e3` and `n=1000` share a fingerprint.
    canonical: String,
}

impl<'a> Parameters<'a> {
    /// Accepts `seed` and the names that occur in `usage`, such as `n=N,d=D`.
    pub(super) fn parse(text: &'a str, usage: &str) -> Result<Self, String> {
        let mut given = Vec::new();
        for part in text.split(',').map(str::trim).filter(|part| !part.is_empty()) {
            let (name, value) =
                part.split_once('=').ok_or_else(|| format!("`{part}` is not name=value"))?;
            let name = name.trim();
            if name != "seed" && !usage.split([',', '=']).step_by(2).any(|known| known == name) {
                return Err(format!("there is no parameter `{name}`"));
            }
            if given.iter().any(|&(earlier, _)| earlier == name) {
                return Err(format!("`{name}` is given twice"));
            }
            given.push((name, value.trim()));
        }
        Ok(Self { given, canonical: String::new() })
    }

    pub(super) fn canonical(&self) -> &str {
        &self.canonical
    }

    /// A whole number within `range`.
    pub(super) fn whole(&mut self, name: &str, range: RangeInclusive<u64>) -> Result<u64, String> {
        let text = self.text(name)?;
        let value = exact(text).filter(|value| range.contains(value)).ok_or_else(|| {
            let (low, high) = range.into_inner();
            format!("`{name}` must be a whole number from {low} to {high}, not `{text}`")
        })?;
        Ok(self.record(name, value))
    }

    /// A number from 0 to `most`, which need not be whole.
    pub(super) fn real(&mut self, name: &str, most: u64) -> Result<f64, String> {
        let text = self.text(name)?;
        let value = (text.parse::<f64>().ok())
            .filter(|value| value.is_sign_positive() && *value <= most as f64)
            .ok_or_else(|| format!("`{name}` must be a number from 0 to {most}, not `{text}`"))?;
        Ok(self.record(name, value))
    }

    /// The seed, which is 0 unless given.
    pub(super) fn seed(&mut self) -> Result<u64, String> {
        match self.text("seed") {
            Ok(_) => self.whole("seed", 0..=u64::MAX),
            Err(_) => Ok(self.record("seed", 0)),
        }
    }

    fn text(&self, name: &str) -> Result<&'a str, String> {
        let found = self.given.iter().find(|&&(given, _)| given == name);
        found.map(|&(_, value)| value).ok_or_else(|| format!("`{name}` is missing"))
    }

    /// Adds a value to the canonical spelling, and passes it on.
    fn record<T: std::fmt::Display>(&mut self, name: &str, value: T) -> T {
        let _ = write!(self.canonical, "{name}={value},");
        value
    }
}

/// Reads `1000`, `1_000`, `1e3` or `2.5e3` without floating point, which would round above 2^53.
fn exact(text: &str) -> Option<u64> {
    let text = text.replace('_', "");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits = format!("{whole}{fraction}");
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    // The exponent must use up the fraction, or the number is not whole.
    let zeros = exponent.parse::<u32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    digits.parse::<u64>().ok()?.checked_mul(10u64.checked_pow(zeros)?)
}

#[cfg(test)]
mod tests {
    use super::exact;

    #[test]
    fn sizes_are_read_exactly() {
        assert_eq!(exact("1e12"), Some(1_000_000_000_000));
        assert_eq!(exact("2.50E+3"), Some(2500));
        assert_eq!(exact("1_000.0"), Some(1000));
        assert_eq!(exact("1.8446744073709551615e19"), Some(u64::MAX));
        for bad in ["", "e3", "1e", "2.5", "1e-3", "-1", "+1", "2e19", "1e99", "0x10", "inf", "."] {
            assert_eq!(exact(bad), None, "{bad}");
        }
    }
}
