//! Writes any graph as a store or an edge list, atomically and in bounded memory.

mod arcs;
mod batches;
mod collate;
mod copy;
mod delivery;
mod options;
mod output;
mod replace;
mod small;
mod sorter;
mod spill;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use lca_vicinity::Graph;

use crate::computed::generate::{Generated, Generator};
use crate::formats::replay::{replay, vertex_list};
use crate::source::adjust;
use crate::source::input::Input;
use crate::store::scratch::Scratch;
use crate::{Error, ReadOptions, Store, formats, without_secrets, write_edge_list};
use delivery::Delivery;
pub use options::{ConvertOptions, ConvertReport, Progress, Stage};
use output::Output;
use spill::Spill;

/// Converts anything that [`open`](crate::open) accepts into a store, if `out` ends in `.lcag`, or
/// an edge list, if it ends in `.tsv`. With the feature `http`, `out` may be `s3://BUCKET/KEY`.
///
/// The input is streamed, so it may be larger than memory. The output appears whole or not at all.
/// It may replace the input only if that is a store, which is verified first. An old output with
/// the input's folder and extension, and other content, is kept as `NAME.old`.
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
    let (job, output) = (Job::new(options, &delivery.scratch), delivery.first());
    let reading = |done, total| job.report(Stage::Reading, done, total);
    let input = Input::resolve(spec.as_ref(), read_options, &job.scratch, &reading)?;
    if input
        .lossy_file(spec.as_ref(), read_options)
        .is_some_and(|file| delivery.replaces(file, out))
    {
        let advice =
            "is the input, and would lose all but its labels and edges; choose another name";
        return Err(Error::InvalidOption(format!("{} {advice}", out.display())));
    }
    if matches!(&read_options.vertices, Some(crate::Vertices::File(file)) if output.replaces(file))
    {
        let advice = "is the input of --vertices; choose another name";
        return Err(Error::InvalidOption(format!("{} {advice}", out.display())));
    }
    let unused = input.unused(read_options);
    let (weighing, mut notes) = (read_options.weighing()?, Vec::new());
    let more = match (&input, &read_options.vertices) {
        (Input::Text { .. }, _) | (_, None) => Vec::new(),
        (_, Some(vertices)) => vertices.load(read_options, &mut notes)?,
    };
    let spill = || Spill::new(&job).map(|spill| spill.weighing(weighing));
    let finish = |mut spill: Spill| {
        adjust::require_weights(spill.has_weights(), read_options)?;
        adjust::add_vertices(&more, spill.has_sides(), &mut spill)?;
        if !as_text {
            return spill.finish(&output.file, &output.name);
        }
        let (file, name) = (job.scratch.file()?, job.scratch.name());
        let done = spill.finish(&file, &name)?;
        let store = Store::from_file(file, name)?;
        store.expect_scan();
        job.export(&store, output, || store.release_pages())?;
        Ok(done)
    };
    let whole = |graph: Arc<dyn Graph>, trim: &dyn Fn()| {
        adjust::require_weights(graph.weights().is_some(), read_options)?;
        let graph = adjust::cut(graph, weighing);
        if more.is_empty() {
            return if as_text {
                job.export(&*graph, output, trim)
            } else {
                job.store(&*graph, output)
            };
        }
        let mut spill = spill()?;
        output.require_room(vertex_list(&*graph)?.vertex_count()?.saturating_mul(4))?;
        replay(&*graph, &mut spill, |done, total| job.tick(Stage::Reading, done, total))?;
        Ok(finish(spill)?.0)
    };

    let mut report = match input {
        Input::Generator(Generator { generated: Generated::Implicit(graph), .. }) => {
            whole(graph, &|| ())?
        }
        Input::Generator(Generator { generated: Generated::Built(recipe), .. }) => {
            let ((vertices, edges), mut spill) = (recipe.size(), spill()?);
            output.require_room(vertices.saturating_add(edges).saturating_mul(4))?;
            recipe.stream(&mut spill, |done| job.report(Stage::Reading, done, Some(edges)))?;
            finish(spill)?.0
        }
        Input::Store(store) => {
            store.verify()?;
            store.expect_scan();
            let store = Arc::new(store);
            whole(store.clone(), &|| store.release_pages())?
        }
        Input::Sqlite(database) => {
            let mut spill = spill()?;
            database.stream(&mut spill, |rows| job.report(Stage::Reading, rows, None))?;
            finish(spill)?.0
        }
        Input::Remote(origin) => {
            let mut spill = spill()?;
            origin.stream(&mut spill, &job.scratch, &reading)?;
            finish(spill)?.0
        }
        Input::Text { content, name, bytes } => {
            let mut spill = spill()?;
            let observe = |done| job.report(Stage::Reading, done, bytes);
            let mut read = formats::stream(content, &name, read_options, &mut spill, observe)?;
            let (report, cleanup) = finish(spill)?;
            read.complete(&name, report.vertices, cleanup)?;
            ConvertReport { notes: read.notes_and_advice(), read: Some(read), ..report }
        }
    };
    report.notes.extend(notes.into_iter().chain(unused));
    report.notes.extend(delivery.finish(|stage, done, total| job.report(stage, done, total))?);
    Ok(report)
}

/// Writes one snapshot of `graph`, which must list its vertices, as a store at `path`.
///
/// The file appears whole or not at all. Lists that repeat a vertex or are not symmetric are
/// refused.
pub fn write_store(
    graph: &dyn Graph,
    path: impl AsRef<Path>,
    options: &ConvertOptions,
) -> Result<ConvertReport, Error> {
    write_whole(graph, path.as_ref(), false, options)
}

/// Like [`write_store`], but as an edge list if `path` ends in `.tsv`.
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
    let (job, snapshot) = (Job::new(options, &delivery.scratch), graph.snapshot()?);
    let (graph, output) = (snapshot.as_deref().unwrap_or(graph), delivery.first());
    let mut report =
        if as_text { job.export(graph, output, || ())? } else { job.store(graph, output)? };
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

/// The resources of one conversion.
struct Job<'a> {
    memory: usize,
    scratch: Scratch,
    progress: Option<&'a (dyn Fn(Progress) + Send + Sync)>,
}

impl<'a> Job<'a> {
    fn new(options: &'a ConvertOptions, scratch: &Scratch) -> Self {
        Self {
            memory: options.memory.clamp(1 << 16, isize::MAX as u64) as usize,
            scratch: scratch.clone(),
            progress: options.progress.as_deref(),
        }
    }

    fn report(&self, stage: Stage, done: u64, total: Option<u64>) {
        if let Some(progress) = self.progress {
            progress(Progress { stage, done, total });
        }
    }

    /// Reports now and then, for a count that goes up by one.
    #[inline]
    fn tick(&self, stage: Stage, done: u64, total: u64) {
        if done.is_multiple_of(1 << 16) {
            self.report(stage, done, Some(total));
        }
    }

    fn store(&self, graph: &dyn Graph, output: &Output) -> Result<ConvertReport, Error> {
        let list = vertex_list(graph)?;
        let entries = list.edge_count().unwrap_or(0).saturating_mul(2);
        output.require_room(list.vertex_count()?.saturating_add(entries).saturating_mul(4))?;
        copy::copy(graph, self, &output.file, &output.name)
    }

    /// Writes an edge list, calling `trim` each time a share of the memory has gone out.
    fn export(
        &self,
        graph: &dyn Graph,
        output: &Output,
        trim: impl Fn(),
    ) -> Result<ConvertReport, Error> {
        let list = vertex_list(graph)?;
        let vertices = list.vertex_count()?;
        output.require_room(vertices.saturating_mul(2))?;
        let (mut done, share) = (0, (self.memory as u64 / 4).max(1 << 24));
        let observe = |bytes: u64| {
            if (done + bytes) / share > done / share {
                trim();
            }
            done += bytes;
            self.report(Stage::Exporting, done, None);
        };
        write_edge_list(graph, Observed(&output.file, observe)).map_err(|error| match error {
            Error::Io { error, .. } => Error::io(&output.name, error),
            other => other,
        })?;
        let edges = match list.edge_count() {
            Some(edges) => edges,
            None => {
                let degrees = (0..vertices).map(|index| graph.degree(list.vertex_at(index)?));
                degrees.sum::<Result<u64, _>>()? / 2
            }
        };
        Ok(ConvertReport::new(vertices, edges))
    }
}

/// A file that tells a closure the size of each write.
struct Observed<'a, F>(&'a File, F);

impl<F: FnMut(u64)> Write for Observed<'_, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1(count as u64))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
