//! A column of the user's table, and the types of column that can hold labels.

use std::ops::RangeInclusive;

use lca_net::Error;
use lca_net::postgres::quote;

/// The category that `pg_type` gives every type of string, such as `varchar` and `citext`.
const STRING_CATEGORY: &str = "S";
const NUMBER_TYPES: [&str; 6] = ["int2", "int4", "int8", "float4", "float8", "numeric"];
/// The most digits of a `numeric` before its point, and after it.
const MOST_WHOLE_DIGITS: usize = 131_072;
const MOST_FRACTION_DIGITS: usize = 16_383;
/// The years of a `date`.
const YEARS_BC: RangeInclusive<u32> = 1..=4713;
const YEARS_AD: RangeInclusive<u32> = 1..=5_874_897;
/// The lengths of the groups of digits in a UUID.
const UUID_GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

#[derive(Clone)]
pub(super) struct Column {
    pub(super) name: String,
    /// The name of its type. A domain is followed to its base.
    pub(super) type_name: String,
    /// The same with its schema, in quotes.
    pub(super) full_type: String,
    pub(super) category: String,
    pub(super) collation: String,
    /// The SQL for its type's own `=`. A plain `=` is looked for along `search_path`. If the type's
    /// schema is not on it, the values would be compared as text, without their index.
    pub(super) equals: String,
}

impl Column {
    /// The SQL for its value. Every query calls the table `edge`.
    pub(super) fn value(&self) -> String {
        format!("edge.{}", quote(&self.name))
    }

    /// A date can be part of an id, as a day of birth is. Alone, it is more likely the wrong column.
    pub(super) fn label_type(&self, is_one_of_several: bool) -> Result<LabelType, Error> {
        Ok(match self.type_name.as_str() {
            "int2" => LabelType::Integer(i16::MIN.into()..=i16::MAX.into()),
            "int4" => LabelType::Integer(i32::MIN.into()..=i32::MAX.into()),
            "int8" => LabelType::Integer(i64::MIN..=i64::MAX),
            "numeric" => LabelType::Numeric,
            "uuid" => LabelType::Uuid,
            "date" if is_one_of_several => LabelType::Date,
            _ if self.category == STRING_CATEGORY => LabelType::Text,
            _ => return Err(self.wrong_type("integers, numerics, text or UUIDs")),
        })
    }

    pub(super) fn check_holds_numbers(&self) -> Result<(), Error> {
        if NUMBER_TYPES.contains(&self.type_name.as_str()) {
            return Ok(());
        }
        Err(self.wrong_type("numbers"))
    }

    fn wrong_type(&self, wanted: &str) -> Error {
        let name = quote(&self.name);
        let found = &self.type_name;
        Error::Address(format!("the column {name} holds {found}, not {wanted}; cast it in a view"))
    }
}

/// A label is the text of a value, so `007` is no value of an integer column.
#[derive(Clone, Debug)]
pub(super) enum LabelType {
    Integer(RangeInclusive<i64>),
    Numeric,
    Uuid,
    Date,
    Text,
}

impl LabelType {
    /// The SQL for the text of a value, which compares bytewise. Empty text gives NULL.
    pub(super) fn text_of(&self, value: &str) -> String {
        match self {
            // JSON writes a date the same under any `DateStyle`.
            Self::Date => format!("(to_json({value}) #>> '{{}}') COLLATE \"C\""),
            // `1.50` and `1.5` are one number, and so one label.
            Self::Numeric => format!("trim_scale({value})::text COLLATE \"C\""),
            _ => format!("NULLIF({value}::text COLLATE \"C\", '')"),
        }
    }

    /// Whether the server can take this text as a value. Any other would fail the whole request.
    pub(super) fn admits(&self, text: &str) -> bool {
        match self {
            Self::Integer(range) => text.parse().is_ok_and(|number| range.contains(&number)),
            Self::Numeric => is_numeric(text),
            Self::Uuid => {
                text.split('-').map(str::len).eq(UUID_GROUPS)
                    && text.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
            }
            Self::Date => is_date(text),
            Self::Text => !text.contains('\0'),
        }
    }

    /// Some text that it admits.
    pub(super) fn example(&self) -> &'static str {
        match self {
            Self::Uuid => "00000000-0000-0000-0000-000000000000",
            Self::Date => "2000-01-01",
            _ => "0",
        }
    }
}

/// Whether the text is a date as JSON writes it, such as `2024-01-31` or `0044-03-15 BC`.
fn is_date(text: &str) -> bool {
    if ["infinity", "-infinity"].contains(&text) {
        return true;
    }
    let (date, years) = match text.strip_suffix(" BC") {
        Some(date) => (date, YEARS_BC),
        None => (text, YEARS_AD),
    };
    let numbers: Result<Vec<u32>, _> = date.split('-').map(str::parse).collect();
    let Ok(&[year, month, day]) = numbers.as_deref() else { return false };
    if !years.contains(&year) || date != format!("{year:04}-{month:02}-{day:02}") {
        return false;
    }
    // 1 BC is the year 0, and so a leap year.
    let year = if years == YEARS_BC { year - 1 } else { year };
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let days = match month {
        1 | 3 | 5 | 7 | 8 | 10 | 12 => 31,
        4 | 6 | 9 | 11 => 30,
        2 if is_leap => 29,
        2 => 28,
        _ => return false,
    };
    (1..=days).contains(&day)
}

fn is_numeric(text: &str) -> bool {
    if ["NaN", "Infinity", "-Infinity"].contains(&text) {
        return true;
    }
    let is_digits = |digits: &str, most: usize| {
        (1..=most).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    is_digits(whole, MOST_WHOLE_DIGITS) && is_digits(fraction, MOST_FRACTION_DIGITS)
}
