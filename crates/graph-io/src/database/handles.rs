//! Handles for a graph whose labels are discovered as it is read.
//!
//! A *handle* is the number by which a graph knows a vertex. A label's *key* is the hash of it that
//! ranks hang on; for a small number, both are the number itself.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use lca_vicinity::{GraphError, Vertex, label};

use crate::formats::sink::{Label, Spelling};
use crate::memory::intern::Interner;

/// A number below this is its own handle, and takes no memory. Other labels are numbered from here.
const FIRST_INTERNED: Vertex = 1 << 63;

/// Gives each label one handle, and remembers it for as long as the graph lives.
#[derive(Debug, Default)]
pub(crate) struct Handles(RwLock<Known>);

#[derive(Debug, Default)]
struct Known {
    texts: Interner,
    /// The key of each text. An inquiry asks for them again each time that it reads a list.
    keys: Vec<u64>,
}

impl Handles {
    #[inline]
    pub(crate) fn handle(&self, label: Label<'_>) -> Result<Vertex, GraphError> {
        match label.0 {
            Spelling::Number(number @ ..FIRST_INTERNED) => Ok(number),
            Spelling::Number(number) => self.intern(itoa::Buffer::new().format(number)),
            Spelling::Text(text) => self.intern(text),
        }
    }

    fn intern(&self, text: &str) -> Result<Vertex, GraphError> {
        // Most labels are known, and need only the shared lock.
        let known = self.read().texts.find(text);
        let id = known.or_else(|| self.write().add(text));
        id.map(interned).ok_or_else(exhausted)
    }

    /// The handle of each label, under one lock.
    pub(crate) fn handles<'a>(
        &self,
        labels: impl Iterator<Item = &'a str>,
    ) -> Result<Vec<Vertex>, GraphError> {
        let mut known = None;
        let handle = |text| match label::decimal(text) {
            Some(number @ ..FIRST_INTERNED) => Ok(number),
            _ => {
                let known = known.get_or_insert_with(|| self.write());
                known.add(text).map(interned).ok_or_else(exhausted)
            }
        };
        labels.map(handle).collect()
    }

    pub(crate) fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        let mut slot = [v];
        self.keys(&mut slot).map(|()| slot[0])
    }

    /// Replaces each handle by its key, under one lock.
    pub(crate) fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        let mut known = None;
        for slot in handles.iter_mut().filter(|v| **v >= FIRST_INTERNED) {
            let known = known.get_or_insert_with(|| self.read());
            *slot = known.keys[known.id(*slot)? as usize];
        }
        Ok(())
    }

    pub(crate) fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        if v >= FIRST_INTERNED {
            let known = self.read();
            out.push_str(known.texts.get(known.id(v)?));
        } else {
            out.push_str(itoa::Buffer::new().format(v));
        }
        Ok(())
    }

    fn read(&self) -> RwLockReadGuard<'_, Known> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Known> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Known {
    fn add(&mut self, text: &str) -> Option<u32> {
        let id = self.texts.intern(text)?;
        let is_new = id as usize == self.keys.len();
        if is_new {
            self.keys.push(label::key(text));
        }
        Some(id)
    }

    fn id(&self, v: Vertex) -> Result<u32, GraphError> {
        let id = u32::try_from(v - FIRST_INTERNED).ok();
        id.filter(|&id| (id as usize) < self.keys.len()).ok_or(GraphError::NoSuchVertex(v))
    }
}

fn interned(id: u32) -> Vertex {
    FIRST_INTERNED + u64::from(id)
}

fn exhausted() -> GraphError {
    GraphError::backend("2^32 labels have been read; reopen the graph")
}
