//! A store behind HTTP or S3. When the file is replaced, later inquiries move on to the new version.

use std::cell::Cell;
use std::fs::File;
use std::io::Seek;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use lca_net::object::{Object, Version};
use lca_vicinity::{Graph, GraphError, interrupt};
use memmap2::Mmap;

use super::local::{PackedFile, report_now_and_then};
use super::lookup::LookupInFile;
use super::remote_version::{RemoteVersion, Requests};
use super::view::{OpenStore, StoreView, facts};
use crate::database::handles::Handles;
use crate::database::network;
use crate::formats::replay::replay;
use crate::formats::sink::Sink;
use crate::source::origin::{Facts, Observer, Origin, View};
use crate::store::ranged::access::Summary;
use crate::store::scratch::Scratch;
use crate::{Error, GraphBuilder, Store};

/// What the first request asks for.
pub(crate) const FIRST_REQUEST_BYTES: u64 = 4096;
/// How many lists a round may fetch on a guess. Each costs a request, though no time.
const LISTS_AHEAD: usize = 6;
/// After this many positions in a row, a reader is taken to want them all.
const POSITIONS_BEFORE_DOWNLOAD: u64 = 16;

pub(crate) struct RemoteStore {
    object: Object,
    /// The version that new inquiries read.
    current: Mutex<Arc<RemoteVersion>>,
    facts: Facts,
    handles: Handles,
}

impl RemoteStore {
    /// From the first reply.
    pub(crate) fn new(
        object: Object,
        head: Vec<u8>,
        version: Option<Version>,
    ) -> Result<Self, Error> {
        let current = RemoteVersion::new(&object, head, version)?;
        let mut facts = Facts { ahead: LISTS_AHEAD, ..facts(current.lookup.format.summary()) };
        if !current.is_packed {
            facts.notes.push(format!(
                "{object} is not packed, so an inquiry takes several times the round trips, and \
                 what it reads has no checksum; `lca convert GRAPH OUT.lcag --packed` packs it"
            ));
            if !current.version.is_tagged() {
                let note = "the server gives no ETag or date, so a new version of the same size \
                            would go unnoticed";
                facts.notes.push(note.into());
            }
        }
        Ok(Self { object, current: Mutex::new(current.into()), facts, handles: Handles::default() })
    }

    /// The current version, which is opened again if it has been given up.
    fn current(&self) -> Result<Arc<RemoteVersion>, Error> {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        if current.is_given_up.load(Relaxed) {
            let (head, version) = self
                .object
                .start(FIRST_REQUEST_BYTES)
                .map_err(|error| network::failure(&self.object, error))?;
            let new = RemoteVersion::new(&self.object, head, version)?;
            let Summary { has_sides, has_weights, .. } = new.lookup.format.summary();
            if (has_sides, has_weights) != (self.facts.has_sides, self.facts.has_weights) {
                let fault = "the store was replaced by one that differs in having weights or sides; \
                             open it again";
                return Err(Error::remote(&self.object, fault));
            }
            *current = new.into();
        }
        Ok(current.clone())
    }

    /// The whole of the present version, and whether that is packed.
    fn download(&self, scratch: &Scratch, observe: Observer) -> Result<(File, bool), Error> {
        let mut attempts = 1;
        loop {
            let current = self.current()?;
            match download(&self.object, Some(&current.version), scratch, observe)? {
                Ok(file) => return Ok((file, current.is_packed)),
                Err(error) => match current.explain(&self.object, error) {
                    GraphError::SnapshotLost(_) if attempts < GraphError::SNAPSHOT_ATTEMPTS => {
                        attempts += 1
                    }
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
    let report = |done, total| {
        observe(done, total);
        interrupt::poll().map_err(std::io::Error::other)
    };
    match object.download(version, &file, &report) {
        Ok(written) => {
            written.and_then(|()| file.rewind()).map_err(|error| scratch.failed(error))?;
            Ok(Ok(file))
        }
        Err(error) => Ok(Err(error)),
    }
}

impl Origin for RemoteStore {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn handles(&self) -> &Handles {
        &self.handles
    }

    fn view(self: Arc<Self>) -> Result<Arc<dyn View>, GraphError> {
        let current = self.current().map_err(Error::into_graph_error)?;
        Ok(Arc::new(StoreView(RemoteReading {
            store: self,
            current,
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
            (file, false) => replay(&self.verified(file)?, sink, report_now_and_then(observe)),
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
struct RemoteReading {
    store: Arc<RemoteStore>,
    current: Arc<RemoteVersion>,
    /// The positions that were last asked for in a row.
    run: Mutex<std::ops::Range<u64>>,
    /// The whole file, once a scan has begun.
    copy: OnceLock<Mmap>,
}

impl OpenStore for RemoteReading {
    fn summary(&self) -> Summary {
        self.current.lookup.format.summary()
    }

    fn read<T>(
        &self,
        work: impl FnOnce(&LookupInFile) -> Result<T, GraphError>,
    ) -> Result<(T, u32), GraphError> {
        let RemoteStore { object, handles, .. } = &*self.store;
        let current = &*self.current;
        let lookup = &current.lookup;
        let requests = Requests { object, current, round_trips: Cell::new(0) };
        let outcome = match self.copy.get() {
            Some(copy) => work(&LookupInFile { lookup, handles, file: &&copy[..] }),
            None => work(&LookupInFile { lookup, handles, file: &requests }),
        };
        match outcome {
            // The damage may have happened on the way, or the file may have changed under the same tag.
            Err(error @ GraphError::Damaged(_)) => Err(current.give_up(object, error)),
            outcome => Ok((outcome?, requests.round_trips.get())),
        }
    }

    fn note_position(&self, index: u64) -> Result<(), GraphError> {
        let mut run = self.run.lock().unwrap_or_else(PoisonError::into_inner);
        if index != run.end {
            run.start = index;
        }
        run.end = index.saturating_add(1);
        if run.end - run.start >= POSITIONS_BEFORE_DOWNLOAD && self.copy.get().is_none() {
            let object = &self.store.object;
            let scratch = Scratch(std::env::temp_dir());
            let file = download(object, Some(&self.current.version), &scratch, &|_, _| ());
            let file = file
                .map_err(Error::into_graph_error)?
                .map_err(|error| self.current.explain(object, error))?;
            // SAFETY: the file has no name, so nothing else can change it.
            let map = unsafe { Mmap::map(&file) }
                .map_err(|error| scratch.failed(error).into_graph_error())?;
            self.copy.get_or_init(|| map);
        }
        Ok(())
    }
}
