//! One version of a store on a server.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use lca_net::object::{Object, PARALLEL, Version};
use lca_vicinity::{GraphError, interrupt};

use super::cache::Cache;
use super::directory::Directory;
use crate::Error;
use crate::store::packed::{self, Packed};
use crate::store::plain::Plain;
use crate::store::ranged::access::{Bytes, Ranges};

pub(super) struct Edition {
    pub(super) version: Version,
    pub(super) directory: Directory,
    pub(super) is_packed: bool,
    /// Whether the next view should open the file again.
    pub(super) is_suspect: AtomicBool,
    cache: Mutex<Cache>,
}

impl Edition {
    /// From the first reply.
    pub(super) fn new(
        object: &Object,
        head: Vec<u8>,
        version: Option<Version>,
    ) -> Result<Self, Error> {
        let Some(version) = version else {
            let fault = "the server ignores ranges, so each request would bring the whole store; \
                         download it, or serve it from one that honours them";
            return Err(Error::remote(object, fault));
        };
        let is_packed = packed::recognise(&head);
        let directory = match is_packed {
            true => Packed::new(&head, version.bytes()).map(Directory::new),
            false => Plain::new(&head, version.bytes()).map(Directory::new),
        };
        let directory =
            directory.map_err(|message| Error::Store { file: object.to_string(), message })?;
        let cache = Mutex::new(Cache::new(head.into()));
        Ok(Self { version, directory, is_packed, is_suspect: AtomicBool::new(false), cache })
    }

    /// Gives this version up.
    pub(super) fn lose(&self, object: &Object, cause: impl std::fmt::Display) -> GraphError {
        self.is_suspect.store(true, Relaxed);
        GraphError::SnapshotLost(format!("{object}: {cause}").into())
    }

    pub(super) fn explain(&self, object: &Object, error: lca_net::Error) -> GraphError {
        match error {
            lca_net::Error::Changed => self.lose(object, error),
            _ => GraphError::backend(Error::remote(object, error)),
        }
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// An edition's bytes, and a count of what they cost.
pub(super) struct Requests<'a> {
    pub(super) object: &'a Object,
    pub(super) edition: &'a Edition,
    pub(super) round_trips: Cell<u32>,
}

impl Ranges for Requests<'_> {
    fn read(&self, ranges: &[Range<u64>]) -> Result<Vec<Bytes>, GraphError> {
        let Self { object, edition, round_trips } = self;
        let (mut found, mut missing) = (HashMap::new(), Vec::new());
        let mut cache = edition.cache();
        let is_trusted = cache.is_trusted();
        for range in ranges {
            found.entry(range.clone()).or_insert_with(|| {
                let known = if range.is_empty() {
                    Some(Bytes::default())
                } else {
                    cache.get(range).filter(|_| is_trusted)
                };
                missing.extend(known.is_none().then(|| range.clone()));
                known.unwrap_or_default()
            });
        }
        drop(cache);
        if !missing.is_empty() {
            interrupt::poll()?;
            let parts = object.read(&edition.version, &missing);
            let parts = parts.map_err(|error| edition.explain(object, error))?;
            round_trips
                .update(|count| count.saturating_add(missing.len().div_ceil(PARALLEL) as u32));
            let mut cache = edition.cache();
            for (range, bytes) in missing.into_iter().zip(parts.into_iter().map(Bytes::from)) {
                cache.put(range.clone(), bytes.clone());
                found.insert(range, bytes);
            }
        }
        Ok(ranges.iter().map(|range| found[range].clone()).collect())
    }
}
