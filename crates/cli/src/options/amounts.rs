//! Counts and sizes as people write them.

/// Parses `20000000`, `20_000_000`, `2e7` or `2.5e6`.
pub(crate) fn count(text: &str) -> Result<u64, &'static str> {
    let text = text.replace('_', "").to_ascii_lowercase();
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let scale = exponent.parse().ok().and_then(|exponent| 10u128.checked_pow(exponent));
    match scale.and_then(|scale| times(digits, scale)) {
        Some(Product { value, is_exact: true }) => Ok(value),
        _ => Err("expected a whole number below 2^64, such as 5000 or 1e6"),
    }
}

pub(crate) fn positive_count(text: &str) -> Result<u64, &'static str> {
    match count(text)? {
        0 => Err("expected at least 1"),
        count => Ok(count),
    }
}

/// Parses `4096`, `512M`, `512MiB` or `1.5GB`. Every unit is a power of 1024.
pub(crate) fn bytes(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_lowercase();
    let digits = text.trim_end_matches(char::is_alphabetic);
    let power = match text[digits.len()..].trim_end_matches('b') {
        "" => Some(0),
        "k" | "ki" => Some(1),
        "m" | "mi" => Some(2),
        "g" | "gi" => Some(3),
        "t" | "ti" => Some(4),
        _ => None,
    };
    let product = power.and_then(|power| times(digits.trim_end(), 1024u128.pow(power)));
    let size = product.map(|product| product.value).or_else(|| count(&text).ok());
    size.ok_or("expected a size such as 512M or 2G")
}

struct Product {
    /// Rounded down.
    value: u64,
    is_exact: bool,
}

/// A decimal fraction such as `1.5` times `scale`. Integers are used, as a float would round 2^64 - 1.
fn times(decimal: &str, scale: u128) -> Option<Product> {
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    let product = format!("{whole}{fraction}").parse::<u128>().ok()?.checked_mul(scale)?;
    let divisor = 10u128.checked_pow(fraction.len().try_into().ok()?)?;
    let value = (product / divisor).try_into().ok()?;
    Some(Product { value, is_exact: product.is_multiple_of(divisor) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_exact() {
        for (text, value) in
            [("0", 0), ("1_000", 1000), ("2.5E6", 2_500_000), ("1e19", 10u64.pow(19))]
        {
            assert_eq!(count(text), Ok(value), "{text}");
        }
        assert_eq!(count("18446744073709551615"), Ok(u64::MAX));
        for text in ["", "-1", "1.5", "1e-3", "e3", "1e20", "1e99", "18446744073709551616", "1,000"]
        {
            assert!(count(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_take_units() {
        let sizes =
            [("4096", 4096), ("512M", 512 << 20), ("1.5 GiB", 3 << 29), ("1e9", 1_000_000_000)];
        for (text, value) in sizes {
            assert_eq!(bytes(text), Ok(value), "{text}");
        }
        for text in ["", "M", "-1G", "12 parsecs", "99999999T"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }
}
