//! Opens any graph from one string.

use std::ffi::OsStr;
use std::sync::Arc;

use lca_vicinity::points::{Geometry, Points};
use lca_vicinity::records::Sharing;

use super::backend::{Context, Description};
use super::input::Input;
use super::records::points;
use super::{Source, records};
use crate::formats::{self, Content};
use crate::memory::keys::KeyTableBuilder;
use crate::store::scratch::Scratch;
use crate::{Error, Progress, ReadOptions, SourceKind, Stage};

/// From this many edges on, reading a file takes far longer than answering from it.
const LARGE_FILE_EDGES: u64 = 1_000_000;

/// Opens the graph that `spec` names.
///
/// | `spec` | graph |
/// | --- | --- |
/// | a path, or `-` for standard input | a store, a text file or Parquet, recognised by its content; or a folder of parts |
/// | `gen:NAME:PARAMETERS` | a generated graph, such as `gen:regular:n=1e12,d=4` |
/// | `sqlite:FILE?table=T&source=A&target=B` | a live table, with the feature `sqlite` |
/// | `postgres://USER@HOST:PORT/DB?table=T&source=A&target=B` | a live table or view, with the feature `postgres` |
/// | `http://...`, `https://...`, `s3://BUCKET/KEY` | a store, read by ranges, or a file to download, with the feature `http` |
/// | any other registered [scheme](crate::backend) | what its plugin gives |
///
/// Text is read into memory, and `gen:gnp`, `gen:rmat` and `gen:choices` are built there. The rest
/// open in constant time, and a threshold on their weights is a view.
///
/// # Errors
///
/// If the source cannot be reached or read, breaks the rules of its format, could be read in two
/// ways, or does not fit the options.
pub fn open(spec: impl AsRef<OsStr>, options: &ReadOptions) -> Result<Source, Error> {
    open_with_progress(spec, options, |_| ())
}

/// Like [`open`], and tells `progress` of each long transfer, here and in [`Source::frozen`].
///
/// # Errors
///
/// As for [`open`].
pub fn open_with_progress(
    spec: impl AsRef<OsStr>,
    options: &ReadOptions,
    progress: impl Fn(Progress) + Send + Sync + 'static,
) -> Result<Source, Error> {
    let observe = move |done, total| progress(Progress { stage: Stage::Reading, done, total });
    let context = Context::new(options, Scratch::of_system(), observe);
    let input = Input::resolve(spec.as_ref(), &context)?;
    let unused = input.unused(options);
    match input {
        Input::Text { content, name, .. } => read(content, &name, context),
        Input::Backend(backend) => {
            let mut description = backend.describe();
            description.notes.extend(unused);
            let graph = backend.clone().graph(&context)?;
            if let Some(points) = graph.points() {
                let mut source = of_points(points.clone(), description, context);
                source.backend = Some(backend);
                return Ok(source);
            }
            let source = Source::new(graph, description, context);
            Source { backend: Some(backend), ..source }.adjusted(options)
        }
    }
}

/// Reads a data frame into memory, as [`open`] reads a Parquet file.
///
/// ```
/// use std::sync::Arc;
///
/// use arrow_array::{ArrayRef, RecordBatch, RecordBatchIterator, StringArray};
/// use lca_graph_io::{Frame, ReadOptions, open_frame};
///
/// let column = |labels: [&str; 2]| Arc::new(StringArray::from(labels.to_vec())) as ArrayRef;
/// let pairs = [("id_l", column(["ann", "bo"])), ("id_r", column(["bo", "cy"]))];
/// let batch = RecordBatch::try_from_iter(pairs)?;
/// let frame = Frame::new(RecordBatchIterator::new([Ok(batch.clone())], batch.schema()));
///
/// let source = open_frame(frame, &ReadOptions::default())?;
/// let bo = source.graph().find("bo")?.ok_or("no such vertex")?;
/// assert_eq!(source.graph().degree(bo)?, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the stream fails, its columns could be read in two ways, a row has a bad value, or it does
/// not fit the options.
#[cfg(feature = "arrow")]
pub fn open_frame(frame: crate::Frame, options: &ReadOptions) -> Result<Source, Error> {
    let context = Context::new(options, Scratch::of_system(), |_, _| ());
    read(Content::Frame(frame), "the data frame", context)
}

/// Parses `content` into memory. The readers apply the options themselves.
fn read(content: Content, name: &str, context: Context) -> Result<Source, Error> {
    if let Some(geometry) = points::geometry(context.options())? {
        return read_points(content, name, geometry, context);
    }
    if let Some(sharing) = records::settings::of_table(context.options())? {
        return read_records(content, name, sharing, context);
    }
    let is_a_file = matches!(content, Content::Stream(_) | Content::Parts(_));
    let (graph, report) = formats::into_memory(content, name, context.options())?;
    let mut notes = report.notes_and_advice();
    if is_a_file && report.edges_read >= LARGE_FILE_EDGES {
        notes.push(format!(
            "{name} is large, and is read in full each time; convert it once with \
             `lca convert GRAPH graph.lcag`, and the store opens instantly"
        ));
    }
    let description = Description { notes, ..Description::of(SourceKind::Text) };
    Ok(Source { report: Some(report), ..Source::new(Arc::new(graph), description, context) })
}

fn read_points(
    content: Content,
    name: &str,
    geometry: Geometry,
    context: Context,
) -> Result<Source, Error> {
    let options = context.options();
    points::check_radius(geometry, options)?;
    let (table, report) = points::read(content, name, options, geometry)?;
    let graph = points::graph_of(Arc::new(table), options)?;
    let description =
        Description { notes: report.notes.clone(), ..Description::of(SourceKind::Text) };
    Ok(Source { report: Some(report), ..of_points(graph, description, context) })
}

/// The graph has applied the radius and any thresholds itself.
fn of_points(graph: Points, mut description: Description, context: Context) -> Source {
    let settings = points::settings(context.options());
    description.fingerprint = description.fingerprint.map(|it| it.with(&format!("{settings:?}")));
    Source { settings, ..Source::new(Arc::new(graph), description, context) }
}

fn read_records(
    content: Content,
    name: &str,
    sharing: Sharing,
    context: Context,
) -> Result<Source, Error> {
    let mut builder = KeyTableBuilder::new();
    let report = records::read(content, name, context.options(), &sharing, &mut builder)?;
    let settings = sharing.settings();
    let graph = builder.build(sharing, context.options().threads)?;
    let description =
        Description { notes: report.notes.clone(), ..Description::of(SourceKind::Text) };
    Ok(Source {
        report: Some(report),
        settings,
        ..Source::new(Arc::new(graph), description, context)
    })
}
