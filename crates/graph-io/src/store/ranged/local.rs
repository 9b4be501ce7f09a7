//! A packed store on this machine.

use std::fs::File;
use std::sync::Arc;

use lca_vicinity::GraphError;
use memmap2::Mmap;

use super::lookup::{Lookup, LookupInFile};
use super::view::{OpenStore, StoreView, facts};
use crate::Error;
use crate::database::handles::Handles;
use crate::formats::sink::Sink;
use crate::source::origin::{Facts, Observer, Origin, View};
use crate::store::packed::Packed;
use crate::store::ranged::access::{Format, Summary};
use crate::store::scratch::Scratch;

/// The steps of a scan between two reports of its progress.
const STEPS_PER_REPORT: u64 = 1 << 16;

pub(crate) struct PackedFile {
    map: Mmap,
    packed: Packed,
    lookup: Lookup,
    facts: Facts,
    handles: Handles,
}

impl PackedFile {
    pub(crate) fn open(file: &File, name: &str) -> Result<Self, Error> {
        // SAFETY: as with a plain store, nobody may change the file in place while it is open.
        let map = unsafe { Mmap::map(file) }.map_err(|error| Error::io(name, error))?;
        // Otherwise each page that an inquiry touches would bring megabytes of its neighbours.
        #[cfg(unix)]
        let _ = map.advise(memmap2::Advice::Random);
        let packed = Packed::new(&map, map.len() as u64);
        let packed = packed.map_err(|message| Error::Store { file: name.into(), message })?;
        let lookup = Lookup::new(packed);
        let facts = facts(packed.summary());
        Ok(Self { map, packed, lookup, facts, handles: Handles::default() })
    }
}

impl OpenStore for Arc<PackedFile> {
    fn summary(&self) -> Summary {
        self.packed.summary()
    }

    fn read<T>(
        &self,
        work: impl FnOnce(&LookupInFile) -> Result<T, GraphError>,
    ) -> Result<(T, u32), GraphError> {
        let PackedFile { lookup, handles, map, .. } = &**self;
        Ok((work(&LookupInFile { lookup, handles, file: &&map[..] })?, 0))
    }
}

impl Origin for PackedFile {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn handles(&self) -> &Handles {
        &self.handles
    }

    fn view(self: Arc<Self>) -> Result<Arc<dyn View>, GraphError> {
        Ok(Arc::new(StoreView(self)))
    }

    fn verify(&self, _: &Scratch, _: Observer) -> Result<(), Error> {
        #[cfg(unix)]
        let _ = self.map.advise(memmap2::Advice::Normal);
        Ok(self.packed.verify(&self.map)?)
    }

    fn stream(&self, sink: &mut dyn Sink, _: &Scratch, observe: Observer) -> Result<(), Error> {
        #[cfg(unix)]
        let _ = self.map.advise(memmap2::Advice::Normal);
        self.packed.stream(&self.map, sink, report_now_and_then(observe))
    }
}

pub(super) fn report_now_and_then(observe: Observer) -> impl Fn(u64, u64) {
    move |done, total| {
        if done.is_multiple_of(STEPS_PER_REPORT) {
            observe(done, Some(total));
        }
    }
}
