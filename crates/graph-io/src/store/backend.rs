//! A store on this machine, as a source.

use std::fs::File;
use std::sync::Arc;

use lca_vicinity::Graph;

use super::ranged::PackedFile;
use super::{packed, points};
use crate::backend::{Backend, Context, Description};
use crate::source::requested::Requested;
use crate::{Error, SourceKind, Store};

/// Opens a store of any layout. `head` is the start of the file.
pub(crate) fn open(file: File, name: String, head: &[u8]) -> Result<Arc<dyn Backend>, Error> {
    if packed::recognise(head) {
        let origin = Arc::new(PackedFile::open(&file, &name)?);
        return Ok(Arc::new(Requested::new(origin, SourceKind::Store)));
    }
    if points::header::recognise(head) {
        return Ok(Arc::new(points::PointStore::open(file, name, head)?));
    }
    Ok(Arc::new(Store::from_file(file, name)?))
}

impl Backend for Store {
    fn describe(&self) -> Description {
        Description {
            fingerprint: Some(self.fingerprint()),
            file_bytes: Some(self.file_bytes()),
            has_distances: lca_vicinity::Weights::are_distances(self),
            remembers_sharing: self.holds_records(),
            ..Description::of(SourceKind::Store)
        }
    }

    fn graph(self: Arc<Self>, _: &Context) -> Result<Arc<dyn Graph>, Error> {
        Ok(self)
    }

    fn verify(&self, _: &Context) -> Result<(), Error> {
        Store::verify(self)
    }

    fn expect_scan(&self) {
        Store::expect_scan(self);
    }
}
