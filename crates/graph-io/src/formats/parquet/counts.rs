//! Checks the counts in a page that the library's decoders would size an array by.

use std::io;

use parquet::basic::{Encoding, Type};
use parquet::column::page::Page;
use parquet::schema::types::ColumnDescriptor;

use super::thrift::{damaged, varint};

/// Runs of equal values take almost no room, so the size of a page does not limit their number.
/// Where the whole page is decoded at once, it may have this many values beyond one for each bit.
/// Writers start a new page long before that.
const FREE_VALUES: u64 = 1 << 22;

pub(super) fn check(page: &Page, column: &ColumnDescriptor) -> io::Result<()> {
    let values = u64::from(page.num_values());
    let bits = 8 * page.buffer().len() as u64;
    if page.is_dictionary_page() {
        if values.saturating_mul(least_bits_of_a_value(column)) > bits {
            return Err(damaged("a dictionary is too short for its number of values"));
        }
        return Ok(());
    }
    let runs_of_lengths = match page.encoding() {
        Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
        // The lengths of the shared prefixes, and then those of the rest.
        Encoding::DELTA_BYTE_ARRAY => 2,
        _ => 0,
    };
    let is_decoded_at_once = runs_of_lengths > 0 || column.max_rep_level() > 0;
    if is_decoded_at_once && values > FREE_VALUES + bits {
        return Err(damaged("a page is too short for its number of values"));
    }
    if runs_of_lengths == 0 {
        return Ok(());
    }
    let mut rest = after_levels(page, column)?;
    // A page of nulls may have no lengths at all.
    if !rest.is_empty() {
        for _ in 0..runs_of_lengths {
            skip_delta_run(&mut rest, values)?;
        }
    }
    Ok(())
}

fn least_bits_of_a_value(column: &ColumnDescriptor) -> u64 {
    match column.physical_type() {
        Type::BOOLEAN => 1,
        Type::FIXED_LEN_BYTE_ARRAY => 8 * column.type_length().max(1) as u64,
        // A byte array starts with its length.
        _ => 32,
    }
}

fn skip(bytes: &mut &[u8], count: u64) -> io::Result<()> {
    let rest = usize::try_from(count).ok().and_then(|count| bytes.get(count..));
    *bytes = rest.ok_or_else(|| damaged("a page ends too soon"))?;
    Ok(())
}

/// The values of a data page. Before them come its levels, which mark nulls and the starts of lists.
fn after_levels<'a>(page: &'a Page, column: &ColumnDescriptor) -> io::Result<&'a [u8]> {
    let mut rest = &page.buffer()[..];
    match *page {
        Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
            skip(&mut rest, u64::from(def_levels_byte_len) + u64::from(rep_levels_byte_len))?;
        }
        Page::DataPage { num_values, def_level_encoding, rep_level_encoding, .. } => {
            let repetition = (column.max_rep_level(), rep_level_encoding);
            let definition = (column.max_def_level(), def_level_encoding);
            for (highest_level, encoding) in [repetition, definition] {
                let length = match encoding {
                    _ if highest_level <= 0 => 0,
                    // These start with their length, in four bytes.
                    Encoding::RLE => {
                        4 + rest.first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes).into())
                    }
                    _ => (u64::from(num_values) * u64::from(highest_level.ilog2() + 1)).div_ceil(8),
                };
                skip(&mut rest, length)?;
            }
        }
        Page::DictionaryPage { .. } => {}
    }
    Ok(rest)
}

/// Passes over integers in the encoding `DELTA_BINARY_PACKED`, of which there may be `most`.
///
/// After a header and the first value come blocks of differences. A block has its least
/// difference, the width in bits of each of its miniblocks, and then the miniblocks.
fn skip_delta_run(bytes: &mut &[u8], most: u64) -> io::Result<()> {
    let values_per_block = varint(bytes)?;
    let miniblocks = varint(bytes)?;
    let count = varint(bytes)?;
    let _first_value = varint(bytes)?;
    let values_per_miniblock = values_per_block.checked_div(miniblocks).unwrap_or(0);
    if count > most || values_per_miniblock == 0 {
        return Err(damaged("a page has more lengths than values"));
    }
    let mut left = count.saturating_sub(1);
    while left > 0 {
        let _least_difference = varint(bytes)?;
        let widths = *bytes;
        skip(bytes, miniblocks)?;
        for &width in &widths[..miniblocks as usize] {
            if left > 0 {
                skip(bytes, values_per_miniblock.saturating_mul(width.into()) / 8)?;
                left = left.saturating_sub(values_per_miniblock);
            }
        }
    }
    Ok(())
}
