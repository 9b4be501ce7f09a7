//! A store behind HTTP or S3.

use std::cell::Cell;
use std::fs::File;
use std::io::Seek;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use lca_net::object::{Object, Version};
use lca_vicinity::{Graph, GraphError, interrupt};
use memmap2::Mmap;

use super::directory::Reading;
use super::edition::{Edition, Requests};
use super::local::{PackedFile, now_and_then};
use super::view::{Opened, StoreView, facts};
use crate::database::handles::Handles;
use crate::formats::replay::replay;
use crate::formats::sink::Sink;
use crate::source::origin::{Facts, Observer, Origin, View};
use crate::store::ranged::access::Summary;
use crate::store::scratch::Scratch;
use crate::{Error, GraphBuilder, Store};

/// What the first request asks for.
pub(crate) const HEAD: u64 = 4096;
/// A guess costs a request, though no time.
const AHEAD: usize = 6;
/// After this many positions in a row, a reader is taken to want them all.
const SCAN: u64 = 16;

pub(crate) struct Served {
    object: Object,
    edition: Mutex<Arc<Edition>>,
    facts: Facts,
    handles: Handles,
}

impl Served {
    /// From the first reply.
    pub(crate) fn new(
        object: Object,
        head: Vec<u8>,
        version: Option<Version>,
    ) -> Result<Self, Error> {
        let edition = Edition::new(&object, head, version)?;
        let mut facts = Facts { ahead: AHEAD, ..facts(edition.directory.format.summary()) };
        if !edition.is_packed {
            facts.notes.push(format!(
                "{object} is not packed, so an inquiry takes several times the round trips, and \
                 what it reads has no checksum; `lca convert GRAPH OUT.lcag --packed` packs it"
            ));
            facts.notes.extend((!edition.version.is_tagged()).then(|| {
                "the server gives no ETag or date, so a new version of the same size would go unnoticed".into()
            }));
        }
        Ok(Self { object, edition: Mutex::new(edition.into()), facts, handles: Handles::default() })
    }

    fn edition(&self) -> Result<Arc<Edition>, Error> {
        let mut edition = self.edition.lock().unwrap_or_else(PoisonError::into_inner);
        if edition.is_suspect.load(Relaxed) {
            let (head, version) =
                self.object.start(HEAD).map_err(|error| Error::remote(&self.object, error))?;
            let new = Edition::new(&self.object, head, version)?;
            let Summary { has_sides, has_weights, .. } = new.directory.format.summary();
            if (has_sides, has_weights) != (self.facts.has_sides, self.facts.has_weights) {
                let fault = "the store was replaced by one that differs in having weights or sides; open it again";
                return Err(Error::remote(&self.object, fault));
            }
            *edition = new.into();
        }
        Ok(edition.clone())
    }

    /// The whole of the present version, and whether that is packed.
    fn download(&self, scratch: &Scratch, observe: Observer) -> Result<(File, bool), Error> {
        let mut attempts = 1..GraphError::SNAPSHOT_ATTEMPTS;
        loop {
            let edition = self.edition()?;
            match download(&self.object, Some(&edition.version), scratch, observe)? {
                Ok(file) => return Ok((file, edition.is_packed)),
                Err(error) => match edition.explain(&self.object, error) {
                    GraphError::SnapshotLost(_) if attempts.next().is_some() => {}
                    error => return Err(error.into()),
                },
            }
        }
    }

    fn verified(&self, file: File) -> Result<Store, Error> {
        let store = Store::from_file(file, self.object.to_string())?;
        store.expect_scan();
        store.verify().map(|()| store)
    }
}

/// A whole file, in `scratch`. The inner error is the server's.
pub(crate) fn download(
    object: &Object,
    version: Option<&Version>,
    scratch: &Scratch,
    observe: Observer,
) -> Result<Result<File, lca_net::Error>, Error> {
    let mut file = scratch.file()?;
    let go_on = |done, total| {
        observe(done, total);
        interrupt::poll().map_err(std::io::Error::other)
    };
    match object.download(version, &file, &go_on) {
        Ok(written) => written
            .and_then(|()| file.rewind())
            .map(|()| Ok(file))
            .map_err(|error| scratch.failed(error)),
        Err(error) => Ok(Err(error)),
    }
}

impl Origin for Served {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn handles(&self) -> &Handles {
        &self.handles
    }

    fn view(self: Arc<Self>) -> Result<Arc<dyn View>, GraphError> {
        let edition = self.edition().map_err(Error::into_graph_error)?;
        Ok(Arc::new(StoreView(Visit {
            served: self,
            edition,
            run: Mutex::default(),
            copy: OnceLock::new(),
        })))
    }

    fn stream(
        &self,
        sink: &mut dyn Sink,
        scratch: &Scratch,
        observe: Observer,
    ) -> Result<(), Error> {
        match self.download(scratch, observe)? {
            (file, true) => {
                PackedFile::open(&file, &self.object.to_string())?.stream(sink, scratch, observe)
            }
            (file, false) => replay(&self.verified(file)?, sink, now_and_then(observe)),
        }
    }

    fn verify(&self, scratch: &Scratch, observe: Observer) -> Result<(), Error> {
        match self.download(scratch, observe)? {
            (file, true) => {
                PackedFile::open(&file, &self.object.to_string())?.verify(scratch, observe)
            }
            (file, false) => self.verified(file).map(drop),
        }
    }

    fn copy(
        &self,
        builder: GraphBuilder,
        scratch: &Scratch,
        observe: Observer,
    ) -> Result<Arc<dyn Graph>, Error> {
        match self.download(scratch, observe)? {
            (file, true) => {
                PackedFile::open(&file, &self.object.to_string())?.copy(builder, scratch, observe)
            }
            (file, false) => Ok(Arc::new(self.verified(file)?)),
        }
    }
}

/// One reader's use of one version.
struct Visit {
    served: Arc<Served>,
    edition: Arc<Edition>,
    /// The positions that were last asked for in a row.
    run: Mutex<std::ops::Range<u64>>,
    /// The whole file, once a scan has begun.
    copy: OnceLock<Mmap>,
}

impl Opened for Visit {
    fn summary(&self) -> Summary {
        self.edition.directory.format.summary()
    }

    fn read<T>(
        &self,
        work: impl FnOnce(&Reading) -> Result<T, GraphError>,
    ) -> Result<(T, u32), GraphError> {
        let (Served { object, handles, .. }, edition) = (&*self.served, &*self.edition);
        let (requests, directory) =
            (Requests { object, edition, round_trips: Cell::new(0) }, &edition.directory);
        let outcome = match self.copy.get() {
            Some(copy) => work(&Reading { directory, handles, file: &&copy[..] }),
            None => work(&Reading { directory, handles, file: &requests }),
        };
        match outcome {
            // It may have happened on the way, or the file may have changed under the same tag.
            Err(error @ GraphError::Damaged(_)) => Err(edition.lose(object, error)),
            outcome => Ok((outcome?, requests.round_trips.get())),
        }
    }

    fn note_position(&self, index: u64) -> Result<(), GraphError> {
        let mut run = self.run.lock().unwrap_or_else(PoisonError::into_inner);
        *run = if index == run.end { run.start } else { index }..index.saturating_add(1);
        if run.end - run.start >= SCAN && self.copy.get().is_none() {
            let (object, scratch) = (&self.served.object, Scratch(std::env::temp_dir()));
            let file = download(object, Some(&self.edition.version), &scratch, &|_, _| ());
            let file = file
                .map_err(Error::into_graph_error)?
                .map_err(|error| self.edition.explain(object, error))?;
            // SAFETY: the file has no name, so nothing else can change it.
            let map = unsafe { Mmap::map(&file) }
                .map_err(|error| scratch.failed(error).into_graph_error())?;
            self.copy.get_or_init(|| map);
        }
        Ok(())
    }
}
