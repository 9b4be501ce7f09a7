//! Opening a graph: the options, the registry of schemes, the back ends and the open [`Source`].

pub(crate) mod address;
pub(crate) mod adjust;
pub mod backend;
mod graph;
pub(crate) mod input;
mod kind;
mod open;
pub(crate) mod options;
pub(crate) mod origin;
pub(crate) mod records;
pub(crate) mod requested;
mod scheme;

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use lca_vicinity::Graph;
use lca_vicinity::records::{Records, Sharing};

pub(crate) use address::Destination;
pub use address::without_secrets;
use backend::{Backend, Context, Description};
pub use kind::SourceKind;
#[cfg(feature = "arrow")]
pub use open::open_frame;
pub use open::{open, open_with_progress};
pub(crate) use origin::Observer;

use crate::session::Opened;
use crate::weight::Weighing;
use crate::{Error, Fingerprint, ReadOptions, ReadReport, Store};

/// An inquiry touches about this much of a store.
const BYTES_TOUCHED: u64 = 64 << 10;

/// An open graph, and what is known of where it came from.
#[derive(Clone)]
pub struct Source {
    /// What algorithms see: `whole` under the thresholds, or the records of which it is the table.
    graph: Arc<dyn Graph>,
    /// The graph as the back end holds it.
    whole: Arc<dyn Graph>,
    weighing: Weighing,
    sharing: Option<Arc<Sharing>>,
    /// There is none for text, nor once the graph has been copied.
    backend: Option<Arc<dyn Backend>>,
    /// Whether `whole` is a copy, and the back end is kept only for sessions.
    is_copy: bool,
    description: Description,
    context: Context,
    report: Option<ReadReport>,
    settings: Vec<(&'static str, String)>,
}

impl Source {
    fn new(graph: Arc<dyn Graph>, description: Description, context: Context) -> Self {
        Self {
            whole: graph.clone(),
            graph,
            weighing: Weighing::default(),
            sharing: None,
            backend: None,
            is_copy: false,
            description,
            settings: context.options().settings(),
            context,
            report: None,
        }
    }

    /// The same source, with the same thresholds, on another form of its graph.
    fn over(self, whole: Arc<dyn Graph>) -> Self {
        if let Some(sharing) = &self.sharing {
            let graph = Arc::new(Records::new(whole.clone(), sharing.clone()));
            return Self { graph, whole, ..self };
        }
        let mut graph = adjust::cut(whole.clone(), self.weighing);
        if self.context.options().distances || self.description.has_distances {
            graph = lca_vicinity::distances(graph.clone()).unwrap_or(graph);
        }
        Self { graph, whole, ..self }
    }

    /// Adds the vertices and applies the thresholds, as a reader does for a file.
    fn adjusted(mut self, options: &ReadOptions) -> Result<Self, Error> {
        let own_sharing = self.description.own_sharing(&*self.whole)?;
        match records::settings::of_graph(own_sharing.clone(), options)? {
            Some(sharing) => self.share(sharing, own_sharing)?,
            None => self.weigh(options)?,
        }
        let more = adjust::new_vertices(&*self.whole, options, &mut self.description.notes)?;
        if !more.is_empty() {
            self = self.frozen()?;
            self.expect_scan();
            self.whole = adjust::extended(&*self.whole, &more)?;
            self.description.fingerprint = None;
            self.description.notes.push(
                "the graph was copied into memory to add the vertices that it lacks; \
                 `lca convert` with --vertices adds them for good"
                    .into(),
            );
        }
        let whole = self.whole.clone();
        Ok(self.over(whole))
    }

    fn weigh(&mut self, options: &ReadOptions) -> Result<(), Error> {
        adjust::require_weights(self.whole.weights().is_some(), options)?;
        self.weighing = options.weighing()?;
        if self.weighing.cuts() {
            self.description.notes.extend(adjust::note_if_all_cut(&*self.whole, self.weighing));
            let Weighing { min, max, .. } = self.weighing;
            self.description.fingerprint = self.fingerprint().map(|whole| whole.between(min, max));
        }
        Ok(())
    }

    /// Makes this a source of records. `own` is the sharing that it had before the options.
    fn share(&mut self, sharing: Sharing, own: Option<Sharing>) -> Result<(), Error> {
        if own.as_ref() != Some(&sharing) {
            self.description.fingerprint = self.fingerprint().map(|whole| whole.with(&sharing));
        }
        // A ranking holds all priorities, so they must be of the same state as the keys.
        if sharing.priority_column.is_some()
            && self.description.is_live
            && let Some(backend) = &self.backend
            && let Some(copy) = backend.frozen(&*self.whole, &self.context)?
        {
            self.whole = copy;
            self.is_copy = true;
            self.description.notes.push(
                "with priorities from a column, the whole source is read when it is opened, and \
                 inquiries see it as it was then"
                    .into(),
            );
        }
        self.settings = sharing.settings();
        self.sharing = Some(Arc::new(sharing));
        Ok(())
    }

    /// The source with a graph that cannot change: a live table is read into memory as it is now.
    /// So is a packed store, and a plain one on a server is downloaded; both are verified.
    ///
    /// Listing or sampling a table that is being written would otherwise ask about vertices and
    /// edges that have gone. Handles from the live graph do not carry over.
    ///
    /// # Errors
    ///
    /// If the source cannot be read whole, or is damaged.
    pub fn frozen(self) -> Result<Self, Error> {
        let Some(backend) = &self.backend else { return Ok(self) };
        if self.is_copy {
            return Ok(Self { backend: None, ..self });
        }
        match backend.frozen(&*self.whole, &self.context)? {
            Some(copy) => Ok(Self { backend: None, ..self }.over(copy)),
            None => Ok(self),
        }
    }

    /// Like [`frozen`](Self::frozen), but no store is copied. One on a server is held to the version
    /// that was last seen, and reading it fails once that has been replaced.
    ///
    /// # Errors
    ///
    /// As for [`frozen`](Self::frozen).
    pub fn pinned(self) -> Result<Self, Error> {
        let Some(backend) = self.backend.clone().filter(|_| !self.is_copy) else { return Ok(self) };
        match backend.pinned()? {
            Some(held) => Ok(self.over(held)),
            None => self.frozen(),
        }
    }

    /// Reads all of a store. No other built-in source has a checksum.
    ///
    /// # Errors
    ///
    /// If any byte differs from what was written, or cannot be read.
    pub fn verify(&self) -> Result<(), Error> {
        self.backend.as_ref().map_or(Ok(()), |backend| backend.verify(&self.context))
    }

    /// The size of the file, if this is a store.
    pub fn file_bytes(&self) -> Option<u64> {
        self.description.file_bytes
    }

    /// The graph.
    pub fn graph(&self) -> &Arc<dyn Graph> {
        &self.graph
    }

    /// What kind of source this is.
    pub fn kind(&self) -> SourceKind {
        self.description.kind
    }

    /// How the text was read, if this was text.
    pub fn report(&self) -> Option<&ReadReport> {
        self.report.as_ref()
    }

    /// The type that the ids had in the source, if it declares one, as Parquet does and CSV does not.
    pub fn id_type(&self) -> Option<crate::IdType> {
        self.description.id_type.or_else(|| self.report()?.id_type)
    }

    /// What the user should be told: the report's notes, then warnings and advice.
    pub fn notes(&self) -> &[String] {
        &self.description.notes
    }

    /// The name and the value of each option about weights, sides and keys that it was opened with.
    pub fn settings(&self) -> &[(&'static str, String)] {
        &self.settings
    }

    /// The weights that its thresholds let through.
    pub fn kept_weights(&self) -> std::ops::RangeInclusive<f64> {
        // Not `self.weighing`, which is empty where the reader of a file has made the cut.
        let Weighing { min, max, .. } = self.context.options().weighing().unwrap_or_default();
        min..=max
    }

    /// The rows of the table that `&corrections=` names in the address, as they were on opening.
    /// They are no part of the graph: give them to the solution.
    pub fn corrections(&self) -> Option<&[crate::CorrectionRow]> {
        self.description.corrections.as_deref()
    }

    /// A new connection that may write, if this is a live table.
    pub fn session(&self) -> Option<Opened> {
        let mut opened = self.backend.clone()?.session()?;
        if let Ok((_, layout)) = &mut opened {
            layout.kept = self.kept_weights();
        }
        Some(opened)
    }

    /// The fingerprint of a store or a generator, and of its thresholds if it has any.
    pub fn fingerprint(&self) -> Option<Fingerprint> {
        self.description.fingerprint
    }

    /// The store, if this is a plain one on this machine.
    pub fn store(&self) -> Option<&Store> {
        let backend: &dyn Any = self.backend.as_deref()?;
        backend.downcast_ref()
    }

    /// Says that much of the graph is about to be read; see [`Store::expect_scan`].
    pub fn expect_scan(&self) {
        if let Some(backend) = &self.backend {
            backend.expect_scan();
        }
    }

    /// Calls [`expect_scan`](Self::expect_scan) if this many inquiries will touch much of a store.
    pub fn expect_inquiries(&self, inquiries: u64) {
        if self.store().is_some_and(|store| inquiries > store.file_bytes() / BYTES_TOUCHED) {
            self.expect_scan();
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("kind", &self.kind()).finish_non_exhaustive()
    }
}
