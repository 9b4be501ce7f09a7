//! Reads several files with the layout of the first.

use super::rows;
use crate::formats::ReadOptions;
use crate::formats::fault::{Fault, Parsed, refuse};
use crate::formats::guess::counts::Declared;
use crate::formats::guess::layout::{Layout, Shape};
use crate::formats::guess::pairs;
use crate::formats::output::{Output, Siding};
use crate::formats::text::{Input, Sample};

pub(in crate::formats) struct PartReader {
    layout: Box<Layout>,
    /// The lines above the first edge, which a later part has in full or not at all.
    preamble: Vec<String>,
}

impl PartReader {
    pub(in crate::formats) fn new(
        sample: Sample,
        options: &ReadOptions,
        out: &mut Output,
    ) -> Parsed<Self> {
        let declared = Declared::parse(sample.text);
        if declared.bipartite {
            out.ask_for_sides(Siding::Prefixed);
        }
        let Shape::Edges(layout) = Shape::guess(sample, options, &declared, &mut out.report)?
        else {
            refuse!(file: "a matrix must be one file, and not a folder")
        };
        let preamble =
            sample.text.lines().take(layout.preamble_end as usize).map(str::to_owned).collect();
        Ok(Self { layout, preamble })
    }

    pub(in crate::formats) fn read(
        &mut self,
        input: &mut Input,
        options: &ReadOptions,
        out: &mut Output,
    ) -> Parsed {
        let (sample, layout) = (input.sample()?, &mut self.layout);
        let is_headed = sample.text.lines().take(self.preamble.len()).eq(&self.preamble);
        layout.preamble_end = if is_headed { self.preamble.len() as u64 } else { 0 };
        let first = layout.dialect.first_rows(sample, layout.preamble_end).into_iter().next();
        if let Some(first) = first.filter(|_| options.header != Some(false)) {
            let names = layout.header.as_ref().map(|header| layout.ends(header));
            let has_a_name = names.is_some_and(|names| {
                names != layout.ends(&first)
                    && first
                        .fields()
                        .any(|field| names.contains(&field) && field.parse::<u64>().is_err())
            });
            let is_another =
                pairs::has_source_and_target(&first) && names != Some(layout.ends(&first));
            if !is_headed && has_a_name || is_another {
                let message =
                    format!("the header {} differs from that of the first part", first.shown());
                return Err(Fault::At(first.line, message));
            }
        }
        rows::read(input, layout, options, out)
    }
}
