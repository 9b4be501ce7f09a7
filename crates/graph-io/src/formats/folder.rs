//! Text parts as one table. The layout is guessed once, and each part may repeat the header.

use super::fault::{Fault, Parsed, refuse};
use super::output::Output;
use super::parts::Part;
use super::table::PartReader;
use super::text::{Input, Sample, extension};
use super::{Format, ReadOptions, detect, escaped};
use crate::Error;

/// A doubt about one part is mostly a doubt about all.
const PARTS_WITH_NOTES: usize = 3;

/// Reads `parts`, of which there is at least one. `done` is told of each.
pub(super) fn read(
    parts: &[Part],
    options: &ReadOptions,
    out: &mut Output,
    mut done: impl FnMut(&Part),
) -> Result<(), Error> {
    let open = |part: &Part| {
        let input = part
            .open()
            .map_err(Fault::from)
            .and_then(|file| Input::open(file, &part.name, options.encoding));
        input.map_err(|fault| fault.locate(&part.name, 0))
    };
    let (mut text, mut complete) = (String::new(), true);
    for part in parts {
        if !complete || text.len() >= Input::SAMPLE {
            complete = false;
            break;
        }
        let mut input = open(part)?;
        let sample = input.sample().map_err(|fault| fault.locate(&part.name, 0))?;
        check_format(sample, &part.name, options).map_err(|fault| fault.locate(&part.name, 0))?;
        let repeated = sample.text.lines().zip(text.lines()).take_while(|(a, b)| a == b).count();
        text.extend(sample.text.lines().skip(repeated).flat_map(|line| [line, "\n"]));
        complete = sample.complete;
    }
    let reader = PartReader::new(Sample { text: &text, complete }, options, out);
    let mut reader = reader.map_err(|fault| fault.locate(&parts[0].name, 0))?;

    let mut noted = 0;
    for part in parts {
        let (mut input, before) = (open(part)?, out.report.notes.len());
        let read = input.sample().and_then(|sample| check_format(sample, &part.name, options));
        let read =
            read.and_then(|()| reader.read(&mut input, options, out)).and_then(|()| input.drain());
        read.map_err(|fault| fault.locate(&part.name, input.line()))?;
        (out.report.compression, out.report.encoding) = (input.compression(), input.encoding());
        let mut notes = out.report.notes.split_off(before);
        notes.extend(input.note().map(str::to_owned));
        noted += usize::from(!notes.is_empty());
        if noted <= PARTS_WITH_NOTES {
            out.report.notes.extend(notes.iter().map(|note| format!("{}: {note}", part.name)));
        }
        done(part);
    }
    if noted > PARTS_WITH_NOTES {
        out.note(format!("{} more parts have doubtful rows", noted - PARTS_WITH_NOTES));
    }
    Ok(())
}

fn check_format(sample: Sample, name: &str, options: &ReadOptions) -> Parsed {
    let format = match options.format {
        Some(format) => format,
        None => detect::format(sample, &extension(name), options, &mut Vec::new())?,
    };
    if !matches!(format, Format::EdgeList | Format::Csv | Format::Tsv)
        || escaped::is_marked(sample.text)
    {
        refuse!(file: "the parts of a folder must be plain edge lists or Parquet, but this is {format}; see --input-format");
    }
    options.check_against(format)
}
