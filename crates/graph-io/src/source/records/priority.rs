//! The values of `--priority-column`: numbers, dates and times.

use lca_vicinity::records::NO_PRIORITY;

use crate::formats::table::{Batch, ColumnType};
use crate::{Error, ReadOptions};

const SECONDS_PER_DAY: i64 = 24 * 60 * 60;

/// The priority of a row, from the column at `place` in the batch.
pub(crate) fn in_cell(
    batch: &Batch,
    place: usize,
    row: usize,
    options: &ReadOptions,
) -> Result<Option<f64>, Error> {
    let cells = batch.cells(place);
    let mut buffer = String::new();
    let priority = match cells.column_type() {
        // Their text is for labels, and refuses large numbers.
        ColumnType::Float { .. } => cells.number(row)?.map_or(Ok(None), checked),
        _ => match cells.text(row, &mut buffer)? {
            text if options.missing.iter().any(|missing| missing == text) => Ok(None),
            // The table knows best what a comma in a number means.
            text if text.contains(',') => cells.number(row)?.map_or(Ok(None), checked),
            text => parse(text),
        },
    };
    priority.map_err(|cause| batch.refusal(row, cause))
}

/// The priority in a text, or `None` if it has none. A time counts as its seconds since 1970.
/// The error is a sentence for the user.
pub(crate) fn parse(text: &str) -> Result<Option<f64>, String> {
    match text {
        "" => return Ok(None),
        "false" => return Ok(Some(0.0)),
        "true" => return Ok(Some(1.0)),
        _ => {}
    }
    match text.parse::<f64>().ok().or_else(|| seconds_of(text)) {
        Some(number) => checked(number),
        None => Err(format!(
            "the priority {text:?} is neither a number nor a time such as 2024-05-31 14:00:00; if it \
             stands for none, give it to --missing"
        )),
    }
}

/// NaN is how data frames hold a missing number.
fn checked(number: f64) -> Result<Option<f64>, String> {
    if number.abs() >= NO_PRIORITY {
        return Err(format!(
            "the priority {number:e} is too large; it must be below {NO_PRIORITY:e}"
        ));
    }
    Ok(Some(number).filter(|number| !number.is_nan()))
}

/// Reads `YYYY-MM-DD`, which a time `HH:MM[:SS[.F]]` and a zone may follow.
fn seconds_of(text: &str) -> Option<f64> {
    let (date, time) = text.split_once(['T', ' ']).unwrap_or((text, "00:00"));
    let (clock, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
    let (clock, fraction) = clock.trim_end().split_once('.').unwrap_or((clock.trim_end(), "0"));
    let offset = match zone.split_at_checked(1) {
        None | Some(("Z", "")) => 0,
        Some(("+", offset)) => zone_seconds(offset)?,
        Some(("-", offset)) => -zone_seconds(offset)?,
        Some(_) => return None,
    };
    let whole = days_of(date)? * SECONDS_PER_DAY + clock_seconds(clock)? - offset;
    Some(whole as f64 + format!("0.{fraction}").parse::<f64>().ok()?)
}

/// Reads `HH`, `HHMM` or `HH:MM`.
fn zone_seconds(offset: &str) -> Option<i64> {
    match offset.split_at_checked(2)? {
        (hours, "") => clock_seconds(&format!("{hours}:00")),
        (hours, minutes) => clock_seconds(&format!("{hours}:{}", minutes.trim_start_matches(':'))),
    }
}

fn clock_seconds(clock: &str) -> Option<i64> {
    let (hours, minutes, seconds) = match numbers(clock, ':')?[..] {
        [hours, minutes] => (hours, minutes, 0),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    (hours <= 24 && minutes < 60 && seconds <= 60).then_some((hours * 60 + minutes) * 60 + seconds)
}

/// The days from 1970-01-01 to `YYYY-MM-DD`.
fn days_of(date: &str) -> Option<i64> {
    /// In a year that is no leap year.
    const DAYS_BEFORE_MONTH: [i64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    // A year of four digits cannot be a day, so the order of the parts is certain.
    let [year, month @ 1..=12, day @ 1..=31] = numbers(date, '-')?[..] else { return None };
    if date.find('-') != Some(4) {
        return None;
    }
    let leap_days_through = |year: i64| year / 4 - year / 100 + year / 400;
    let last_february = if month > 2 { year } else { year - 1 };
    let leap_days = leap_days_through(last_february) - leap_days_through(1969);
    Some((year - 1970) * 365 + leap_days + DAYS_BEFORE_MONTH[month as usize - 1] + day - 1)
}

fn numbers(text: &str, separator: char) -> Option<Vec<i64>> {
    text.split(separator).map(|part| part.parse::<u16>().ok().map(i64::from)).collect()
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn numbers_and_times_are_priorities() {
        for (text, number) in [
            ("-2.5e1", -25.0),
            ("1970-01-02", 86_400.0),
            ("2000-02-29", 951_782_400.0),
            ("2024-03-01T00:00:01.5Z", 1_709_251_201.5),
            ("2024-03-01 05:30:00+05:30", 1_709_251_200.0),
            ("2024-02-29 19:00-05", 1_709_251_200.0),
            ("1969-12-31 23:59:59", -1.0),
        ] {
            assert_eq!(parse(text), Ok(Some(number)), "{text}");
        }
        assert_eq!(parse("NaN"), Ok(None));
        for text in ["high", "inf", "01-02-2024", "1-2-3", "2024-13-01", "2024-01-01 25:00"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
