//! One version of a store on a server.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use lca_net::object::{Object, PARALLEL, Version};
use lca_vicinity::{GraphError, interrupt};

use super::cache::Cache;
use super::lookup::Lookup;
use crate::Error;
use crate::database::network;
use crate::store::packed::{self, Packed};
use crate::store::plain::Plain;
use crate::store::ranged::access::{Bytes, Ranges};

pub(super) struct RemoteVersion {
    pub(super) version: Version,
    pub(super) lookup: Lookup,
    pub(super) is_packed: bool,
    /// Whether the next view should open the file again.
    pub(super) is_given_up: AtomicBool,
    cache: Mutex<Cache>,
}

impl RemoteVersion {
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
        let lookup = if is_packed {
            Packed::new(&head, version.bytes()).map(Lookup::new)
        } else {
            Plain::new(&head, version.bytes()).map(Lookup::new)
        };
        let lookup =
            lookup.map_err(|message| Error::Store { file: object.to_string(), message })?;
        let cache = Mutex::new(Cache::new(head.into()));
        Ok(Self { version, lookup, is_packed, is_given_up: AtomicBool::new(false), cache })
    }

    /// Gives this version up.
    pub(super) fn give_up(&self, object: &Object, cause: impl std::fmt::Display) -> GraphError {
        self.is_given_up.store(true, Relaxed);
        GraphError::SnapshotLost(format!("{object}: {cause}").into())
    }

    pub(super) fn explain(&self, object: &Object, error: lca_net::Error) -> GraphError {
        match error {
            lca_net::Error::Changed => self.give_up(object, error),
            _ => network::failure(object, error).into_graph_error(),
        }
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The bytes of one version, from the cache or else the server, and a count of what they cost.
pub(super) struct Requests<'a> {
    pub(super) object: &'a Object,
    pub(super) current: &'a RemoteVersion,
    pub(super) round_trips: Cell<u32>,
}

impl Ranges for Requests<'_> {
    fn read(&self, ranges: &[Range<u64>]) -> Result<Vec<Bytes>, GraphError> {
        let Self { object, current, round_trips } = self;
        let mut found = HashMap::new();
        let mut missing = Vec::new();
        let mut cache = current.cache();
        let is_trusted = cache.is_trusted();
        for range in ranges {
            if found.contains_key(range) {
                continue;
            }
            // A missing range gets its bytes below. Its entry keeps it from being asked for twice.
            let mut bytes = Bytes::default();
            if !range.is_empty() {
                match cache.get(range) {
                    Some(cached) if is_trusted => bytes = cached,
                    _ => missing.push(range.clone()),
                }
            }
            found.insert(range.clone(), bytes);
        }
        drop(cache);
        if !missing.is_empty() {
            interrupt::poll()?;
            let parts = object.read(&current.version, &missing);
            let parts = parts.map_err(|error| current.explain(object, error))?;
            let waves = missing.len().div_ceil(PARALLEL) as u32;
            round_trips.update(|count| count.saturating_add(waves));
            let mut cache = current.cache();
            for (range, bytes) in missing.into_iter().zip(parts.into_iter().map(Bytes::from)) {
                cache.put(range.clone(), bytes.clone());
                found.insert(range, bytes);
            }
        }
        Ok(ranges.iter().map(|range| found[range].clone()).collect())
    }
}
