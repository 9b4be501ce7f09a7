//! A packed store on this machine.

use std::fs::File;
use std::sync::Arc;

use lca_vicinity::GraphError;
use memmap2::Mmap;

use super::directory::{Directory, Reading};
use super::view::{Opened, StoreView, facts};
use crate::Error;
use crate::database::handles::Handles;
use crate::formats::sink::Sink;
use crate::source::origin::{Facts, Observer, Origin, View};
use crate::store::packed::Packed;
use crate::store::ranged::access::{Format, Summary};
use crate::store::scratch::Scratch;

pub(crate) struct PackedFile {
    map: Mmap,
    packed: Packed,
    directory: Directory,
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
        let (directory, facts) = (Directory::new(packed), facts(packed.summary()));
        Ok(Self { map, packed, directory, facts, handles: Handles::default() })
    }
}

impl Opened for Arc<PackedFile> {
    fn summary(&self) -> Summary {
        self.packed.summary()
    }

    fn read<T>(
        &self,
        work: impl FnOnce(&Reading) -> Result<T, GraphError>,
    ) -> Result<(T, u32), GraphError> {
        let PackedFile { directory, handles, map, .. } = &**self;
        Ok((work(&Reading { directory, handles, file: &&map[..] })?, 0))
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
        self.packed.stream(&self.map, sink, now_and_then(observe))
    }
}

pub(super) fn now_and_then(observe: Observer) -> impl Fn(u64, u64) {
    move |done, total| {
        if done.is_multiple_of(1 << 16) {
            observe(done, Some(total));
        }
    }
}
