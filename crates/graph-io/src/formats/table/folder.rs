//! Text parts as one table. The layout is guessed once, and each part may repeat the header.

use super::row::Row;
use crate::Error;
use crate::formats::fault::{Fault, Parsed};
use crate::formats::guess::layout::{FolderColumns, Layout};
use crate::formats::guess::pairs;
use crate::formats::parts::{Part, Parts};
use crate::formats::text::{Input, Sample, is_digits};
use crate::formats::{Compression, Encoding, ReadOptions, ReadReport};

/// A doubt about one part is mostly a doubt about all.
const PARTS_WITH_NOTES: usize = 3;

fn open(part: &Part, options: &ReadOptions) -> Parsed<Input<'static>> {
    Input::open(part.open()?, &part.name, options.encoding)
}

/// The top of the table. Spark leaves parts with few rows, so it may take several to fill.
pub(in crate::formats) struct FolderSample {
    text: String,
    complete: bool,
    pub(in crate::formats) columns: FolderColumns,
}

impl FolderSample {
    /// `check` sees the top and the name of each part that is used.
    pub(in crate::formats) fn take(
        parts: &Parts,
        options: &ReadOptions,
        check: impl Fn(Sample, &str) -> Parsed,
    ) -> Result<Self, Error> {
        let columns = FolderColumns { names: parts.partition_names.clone(), starts: Vec::new() };
        let mut top = Self { text: String::new(), complete: true, columns };
        let mut line_count = 0;
        for part in &parts.files {
            if !top.complete || top.text.len() >= Input::SAMPLE {
                top.complete = false;
                break;
            }
            let locate = |fault: Fault| fault.locate(&part.name, 0);
            let mut input = open(part, options).map_err(locate)?;
            let sample = input.sample().map_err(locate)?;
            check(sample, &part.name).map_err(locate)?;
            top.columns.starts.push((line_count + 1, part.partition.clone()));
            let lines = sample.text.lines();
            let repeated = lines.clone().zip(top.text.lines()).take_while(|(a, b)| a == b).count();
            for line in lines.skip(repeated) {
                top.text.extend([line, "\n"]);
                line_count += 1;
            }
            top.complete = sample.complete;
        }
        Ok(top)
    }

    pub(in crate::formats) fn sample(&self) -> Sample<'_> {
        Sample { text: &self.text, complete: self.complete }
    }
}

/// What reading the parts adds to the report.
#[derive(Default)]
pub(in crate::formats) struct Findings {
    notes: Vec<String>,
    compression: Option<Compression>,
    encoding: Option<Encoding>,
}

impl Findings {
    pub(in crate::formats) fn add_to(self, report: &mut ReadReport) {
        report.notes.extend(self.notes);
        report.compression = self.compression;
        report.encoding = self.encoding.unwrap_or(report.encoding);
    }
}

/// Gives `read` each part, with its name and with `layout` fitted to it; `read` returns notes.
/// `columns` are those that every header must agree on. `observe` is told the bytes that are done.
pub(in crate::formats) fn read_each(
    parts: &Parts,
    layout: &mut Layout,
    columns: &[usize],
    options: &ReadOptions,
    observe: &dyn Fn(u64),
    mut read: impl FnMut(&mut Input, &str, &Layout) -> Parsed<Vec<String>>,
) -> Result<Findings, Error> {
    let mut findings = Findings::default();
    let mut parts_with_notes = 0;
    let mut bytes = 0;
    for part in &parts.files {
        let mut input = open(part, options).map_err(|fault| fault.locate(&part.name, 0))?;
        let mut read_part = |input: &mut Input| -> Parsed<Vec<String>> {
            fit(layout, part, input.sample()?, columns, options)?;
            let notes = read(input, &part.name, layout)?;
            input.drain()?;
            Ok(notes)
        };
        let mut notes =
            read_part(&mut input).map_err(|fault| fault.locate(&part.name, input.line()))?;
        findings.compression = input.compression();
        findings.encoding = Some(input.encoding());
        notes.extend(input.note().map(str::to_owned));
        parts_with_notes += usize::from(!notes.is_empty());
        if parts_with_notes <= PARTS_WITH_NOTES {
            findings.notes.extend(notes.iter().map(|note| format!("{}: {note}", part.name)));
        }
        bytes += part.bytes;
        observe(bytes);
    }
    if parts_with_notes > PARTS_WITH_NOTES {
        let more = parts_with_notes - PARTS_WITH_NOTES;
        findings.notes.push(format!("{more} more parts have doubtful rows"));
    }
    Ok(findings)
}

/// A part has all the lines that are above the first part's rows, or none of them.
fn fit(
    layout: &mut Layout,
    part: &Part,
    sample: Sample,
    columns: &[usize],
    options: &ReadOptions,
) -> Parsed {
    let is_headed = sample.text.lines().take(layout.preamble.len()).eq(&layout.preamble);
    layout.preamble_end = if is_headed { layout.preamble.len() as u64 } else { 0 };
    layout.folder_values.clone_from(&part.partition);
    let first = layout.dialect.first_rows(sample, layout.preamble_end).into_iter().next();
    if let Some(first) = first
        && options.header != Some(false)
        && is_another_header(&first, layout, columns, is_headed)
    {
        let message = format!("the header {} differs from that of the first part", first.shown());
        return Err(Fault::At(first.line, message));
    }
    Ok(())
}

fn is_another_header(row: &Row, layout: &Layout, columns: &[usize], is_headed: bool) -> bool {
    let Some(header) = &layout.header else { return pairs::has_source_and_target(row) };
    let stored = columns.iter().filter(|&&at| layout.folder_value(at).is_none());
    if stored.clone().all(|&at| row.get(at) == header.get(at)) {
        return false;
    }
    let is_a_name =
        |field: &str| !is_digits(field) && stored.clone().any(|&at| header.get(at) == field);
    pairs::has_source_and_target(row) || !is_headed && row.filled().any(is_a_name)
}
