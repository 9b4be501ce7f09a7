//! Which columns hold the labels, in a file beside the graph such as `--vertices` or `--priority`.

use super::names;
use super::sheet::{Kind, Sheet};
use crate::formats::fault::{Parsed, refuse};
use crate::formats::table::row::Row;
use crate::formats::text::is_number;
use crate::formats::{ReadOptions, split_label};

/// Words that only tell the two ends of an edge apart.
const SIDE_WORDS: &str = "1 2 a b l r x y left right source target src dst from to ltable rtable";

/// The names that the parts of the graph's ids have, if they have several: `FID1` and `IID1`.
fn parts_of_ids(options: &ReadOptions) -> Option<Vec<&str>> {
    let ends = options.columns.as_ref()?.0.each_ref();
    let [first, second] = ends.map(|end| Vec::from_iter(end.split('+').map(str::trim)));
    (first.len() > 1 && first.len() == second.len()).then_some(first)
}

/// The column that has the name of a part of the graph's ids, less the word for its end.
fn named_like(part: &str, header: &Row) -> Option<usize> {
    let words = names::words(part);
    let mut stems = vec![words.concat()];
    for at in (0..words.len()).rev().filter(|&at| names::is_in(SIDE_WORDS, &words[at])) {
        stems.push(words[..at].concat() + &words[at + 1..].concat());
    }
    // KING calls `ID1` what plink calls `IID`.
    if stems.iter().any(|stem| stem == "id") {
        stems.push("iid".into());
    }
    let position = |stem: &String| header.fields().position(|name| names::fold(name) == *stem);
    stems.iter().filter(|stem| !stem.is_empty() && !is_number(stem)).find_map(position)
}

/// The columns of a header that are named like all the parts of the graph's ids.
pub(in crate::formats) fn named_parts(header: &Row, options: &ReadOptions) -> Option<Vec<usize>> {
    parts_of_ids(options)?.iter().map(|part| named_like(part, header)).collect()
}

/// The columns to join, if the graph's ids have several parts and this file has them apart.
/// The column `value` is not among them.
pub(in crate::formats) fn joined_columns(
    header: Option<&Row>,
    body: &[Row],
    value: Option<usize>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Parsed<Option<Vec<usize>>> {
    let Some(parts) = parts_of_ids(options) else { return Ok(None) };
    if let Some(columns) = header.and_then(|header| named_parts(header, options)) {
        return Ok(Some(columns));
    }
    let sheet = Sheet::new(header, body);
    let mut candidates = super::readings::used(&sheet);
    candidates.retain(|&at| Some(at) != value);
    let is_joined = |&at: &usize| sheet.values(at).all(|it| split_label(it).len() == parts.len());
    if candidates.iter().any(|at| sheet.values(*at).next().is_some() && is_joined(at))
        || body.is_empty()
    {
        return Ok(None);
    }
    let wanted = parts.join("+");
    if candidates.len() < parts.len() {
        notes.push(format!("its labels do not have the parts of {wanted}, joined by a colon"));
        return Ok(None);
    }
    if header.is_some() && candidates.len() > parts.len() {
        refuse!(file:
            "the graph's ids are {wanted}, but no columns here have those names; rename them, or \
             keep only those"
        );
    }
    candidates.truncate(parts.len());
    Ok(Some(candidates))
}

/// Whether a name says that its column holds vertices.
pub(in crate::formats) fn is_heading(name: &str) -> bool {
    let is_known = |word: &String| names::is_in("id iid fid sample snp record variant rsid", word);
    let words = names::words(name);
    let is_a_label = words.iter().any(|word| is_number(word));
    !is_a_label && (names::is_kind_of_vertex(name) || words.last().is_some_and(is_known))
}

/// The column of a list of vertices: the first, unless that is plainly something else.
pub(in crate::formats) fn vertex_column(
    header: Option<&Row>,
    body: &[Row],
    extension: &str,
) -> usize {
    let sheet = Sheet::new(header, body);
    if sheet.width() < 2 {
        return 0;
    }
    if header.is_none() {
        // In plink's files, a family or a chromosome comes first.
        return usize::from(names::is_in("fam tfam ped bim", extension) || is_pedigree(&sheet));
    }
    let is_no_label = |at: usize| {
        let name = sheet.name(at);
        name.is_empty()
            || names::fold(name) == "fid"
            || !is_heading(name)
                && (names::is_amount(name) && sheet.is_numeric(at)
                    || sheet.kind(at) == Kind::Fraction)
    };
    let is_all_different = |at: usize| sheet.distinct(at) == body.len();
    let named = (1..sheet.width()).find(|&at| is_heading(sheet.name(at)) && !is_no_label(at));
    match named {
        _ if sheet.name(0).is_empty() || names::fold(sheet.name(0)) == "fid" => 1,
        _ if is_no_label(0) => {
            named.or((1..sheet.width()).find(|&at| !is_no_label(at))).unwrap_or(0)
        }
        // A family, a sex or a population is shared, where a list has each vertex once.
        Some(at) if !is_heading(sheet.name(0)) && !is_all_different(0) && is_all_different(at) => {
            at
        }
        _ => 0,
    }
}

/// Whether the rows are those of a `.fam` file: family, sample, father, mother, sex and phenotype.
fn is_pedigree(sheet: &Sheet) -> bool {
    let is_parent = |id: &str| id == "0" || sheet.has(1, id);
    sheet.body.iter().all(|row| row.width() == 6 && names::is_in("0 1 2 -9", row.get(4)))
        && sheet.body.iter().any(|row| row.get(2) == "0" && row.get(3) == "0")
        && 2 * sheet.body.iter().filter(|row| is_parent(row.get(2))).count() >= sheet.body.len()
}
