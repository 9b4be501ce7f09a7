//! Writes any graph as a store or an edge list, atomically and in bounded memory.
//!
//! A store lists its vertices in the natural order of their labels, and then the neighbours of each.
//! A graph that already comes in that order is written straight out (`copy`). Any other is first
//! written to temporary files (`spill`). Its labels are then numbered (`small`, `batches`), and its
//! edges sorted on disk (`sorter`). `delivery` packs or uploads the result, and `output` makes the
//! file appear whole or not at all.

mod arcs;
mod batches;
pub(crate) mod collate;
mod conversion;
mod copy;
mod delivery;
mod job;
mod options;
pub(crate) mod output;
mod points;
mod records;
pub(crate) mod replace;
mod small;
mod sorter;
mod spill;

use std::ffi::OsStr;
use std::path::Path;

use lca_vicinity::Graph;

use crate::backend::Context;
use crate::source::input::Input;
use crate::{Error, ReadOptions, Vertices, without_secrets};
use conversion::Conversion;
use delivery::Delivery;
use job::Job;
pub use options::{ConvertOptions, ConvertReport, Progress, Stage};

/// Converts anything that [`open`](crate::open) accepts into a store, if `out` ends in `.lcag`, or
/// an edge list, if it ends in `.tsv`. With the feature `http`, `out` may be `s3://BUCKET/KEY`.
///
/// The input is streamed, so it may be larger than memory. The output appears whole or not at all.
/// It may replace the input only if that is a store, which is verified first. An old output with
/// the input's folder and extension, and other content, is kept as `NAME.old`.
///
/// # Errors
///
/// As for [`open`](crate::open); and if `out` has another ending, would replace an input, or cannot
/// be written.
pub fn convert(
    spec: impl AsRef<OsStr>,
    out: impl AsRef<Path>,
    read_options: &ReadOptions,
    options: &ConvertOptions,
) -> Result<ConvertReport, Error> {
    let out = out.as_ref();
    let as_text = is_edge_list(out, options)?;
    let delivery = Delivery::new(out, read_options, options)?;
    let delivery = delivery.sparing_fellows_of(spec.as_ref().as_ref(), out);
    let job = Job::new(options, &delivery.scratch);
    let progress = options.progress.clone();
    let context = Context::new(read_options, job.scratch.clone(), move |done, total| {
        if let Some(progress) = &progress {
            progress(Progress { stage: Stage::Reading, done, total });
        }
    });

    let input = Input::resolve(spec.as_ref(), &context)?;
    let lossy_file = input.lossy_file(spec.as_ref(), read_options);
    if lossy_file.is_some_and(|file| delivery.replaces(&file, out)) {
        let advice =
            "is the input, and would lose all but its labels and edges; choose another name";
        return Err(Error::InvalidOption(format!("{} {advice}", out.display())));
    }
    let output = delivery.first();
    if matches!(&read_options.vertices, Some(Vertices::File(file)) if output.replaces(file)) {
        let advice = "is the input of --vertices; choose another name";
        return Err(Error::InvalidOption(format!("{} {advice}", out.display())));
    }

    let unused = input.unused(read_options);
    let mut report = Conversion { job: &job, context: &context, output, as_text }.run(input)?;
    report.notes.extend(unused);
    report.notes.extend(delivery.finish(|stage, done, total| job.report(stage, done, total))?);
    Ok(report)
}

/// Writes one snapshot of `graph`, which must list its vertices, as a store at `path`.
///
/// The file appears whole or not at all.
///
/// # Errors
///
/// If the file cannot be written, the graph fails, or its lists repeat a vertex or are not symmetric.
pub fn write_store(
    graph: &dyn Graph,
    path: impl AsRef<Path>,
    options: &ConvertOptions,
) -> Result<ConvertReport, Error> {
    write_whole(graph, path.as_ref(), false, options)
}

/// Like [`write_store`], but as an edge list if `path` ends in `.tsv`.
///
/// # Errors
///
/// As for [`write_store`], and if `path` ends in neither `.lcag` nor `.tsv`.
pub fn write_graph(
    graph: &dyn Graph,
    path: impl AsRef<Path>,
    options: &ConvertOptions,
) -> Result<ConvertReport, Error> {
    write_whole(graph, path.as_ref(), is_edge_list(path.as_ref(), options)?, options)
}

fn write_whole(
    graph: &dyn Graph,
    path: &Path,
    as_text: bool,
    options: &ConvertOptions,
) -> Result<ConvertReport, Error> {
    let delivery = Delivery::new(path, &ReadOptions::default(), options)?;
    let job = Job::new(options, &delivery.scratch);
    let snapshot = graph.snapshot()?;
    let graph = snapshot.as_deref().unwrap_or(graph);
    let output = delivery.first();
    let context = Context::new(&ReadOptions::default(), job.scratch.clone(), |_, _| ());
    let mut report = Conversion { job: &job, context: &context, output, as_text }.write(graph)?;
    report.notes.extend(delivery.finish(|stage, done, total| job.report(stage, done, total))?);
    Ok(report)
}

/// Whether `out` names an edge list rather than a store.
fn is_edge_list(out: &Path, options: &ConvertOptions) -> Result<bool, Error> {
    let ends_in = |kind| out.extension().is_some_and(|end| end.eq_ignore_ascii_case(kind));
    let as_text = ends_in("tsv");
    if !as_text && !ends_in("lcag") {
        let advice = "the output must end in .lcag (a store) or .tsv (an edge list)";
        let out = without_secrets(&out.to_string_lossy());
        return Err(Error::InvalidOption(format!("{out}: {advice}")));
    }
    if as_text && options.packed {
        return Err(Error::InvalidOption("--packed is for a store, not an edge list".into()));
    }
    Ok(as_text)
}
