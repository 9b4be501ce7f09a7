//! Looking vertices up in one version of a store.
//!
//! A vertex's *place* says where its list is. Finding it by the label takes several reads, but each list
//! also gives the places of its neighbours. So the places that have been seen are remembered.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use lca_vicinity::{GraphError, Lists, Side, Vertex, Wanted};

use crate::database::handles::Handles;
use crate::store::ranged::access::{Format, Place, Ranges};

/// Past this many places, all are forgotten. A vertex is then found again by its label.
const MOST_PLACES: usize = 1 << 19;

/// How to read the store, and the places that are known.
pub(super) struct Lookup {
    pub(super) format: Box<dyn Format>,
    places: Mutex<HashMap<Vertex, Place>>,
}

/// A [`Lookup`], with the means to read its file.
pub(super) struct LookupInFile<'a> {
    pub(super) lookup: &'a Lookup,
    pub(super) file: &'a dyn Ranges,
    pub(super) handles: &'a Handles,
}

impl Lookup {
    pub(super) fn new(format: impl Format + 'static) -> Self {
        Self { format: Box::new(format), places: Mutex::default() }
    }

    fn places(&self) -> MutexGuard<'_, HashMap<Vertex, Place>> {
        self.places.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn remember(&self, found: impl IntoIterator<Item = (Vertex, Place)>) {
        let mut places = self.places();
        if places.len() > MOST_PLACES {
            places.clear();
        }
        places.extend(found);
    }
}

impl LookupInFile<'_> {
    pub(super) fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        let format = &self.lookup.format;
        let (vertices, places): (Vec<_>, Vec<_>) = self.places(&wanted.lists)?.into_iter().unzip();
        for (v, list) in vertices.into_iter().zip(format.lists(self.file, self.handles, &places)?) {
            let neighbors: Vec<Vertex> = list.neighbors.iter().map(|&(u, _)| u).collect();
            out.put(v, &neighbors, &list.weights);
            for (u, place) in &list.neighbors {
                if let Some(degree) = place.degree {
                    out.put_degree(*u, degree);
                }
            }
            self.lookup.remember(list.neighbors);
        }
        let (vertices, places): (Vec<_>, Vec<_>) =
            self.places(&wanted.degrees)?.into_iter().unzip();
        for (v, degree) in vertices.into_iter().zip(format.degrees(self.file, &places)?) {
            out.put_degree(v, degree);
        }
        Ok(())
    }

    pub(super) fn find_all(&self, labels: &[&str]) -> Result<Vec<Option<Vertex>>, GraphError> {
        let places = self.lookup.format.locate(self.file, labels)?;
        let find = |(&label, place): (&&str, Option<Place>)| {
            let Some(place) = place else { return Ok(None) };
            let v = self.handles.handle(label.into())?;
            self.lookup.remember([(v, place)]);
            Ok(Some(v))
        };
        labels.iter().zip(places).map(find).collect()
    }

    pub(super) fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.places(&[v])?.pop().map(|(_, place)| place.side).ok_or(GraphError::NoSuchVertex(v))
    }

    pub(super) fn vertices_at(&self, indices: &[u64]) -> Result<Vec<Vertex>, GraphError> {
        let format = &self.lookup.format;
        if let Some(&index) = indices.iter().find(|&&index| index >= format.summary().vertices) {
            return Err(GraphError::NoSuchVertex(index));
        }
        let found = format.vertices_at(self.file, self.handles, indices)?;
        let vertices = found.iter().map(|&(v, _)| v).collect();
        self.lookup.remember(found);
        Ok(vertices)
    }

    /// The place of each vertex, in no order. Leaves out the vertices that this version lacks.
    fn places(&self, vertices: &[Vertex]) -> Result<Vec<(Vertex, Place)>, GraphError> {
        let mut found = Vec::with_capacity(vertices.len());
        let mut unknown = Vec::new();
        let known = self.lookup.places();
        for &v in vertices {
            let mut label = String::new();
            if let Some(place) = known.get(&v) {
                found.push((v, place.clone()));
            } else if self.handles.label(v, &mut label).is_ok() {
                unknown.push((v, label));
            }
        }
        drop(known);
        if unknown.is_empty() {
            return Ok(found);
        }

        let labels: Vec<&str> = unknown.iter().map(|(_, label)| label.as_str()).collect();
        let places = self.lookup.format.locate(self.file, &labels)?;
        let located: Vec<(Vertex, Place)> =
            unknown.iter().zip(places).filter_map(|((v, _), place)| Some((*v, place?))).collect();
        found.extend_from_slice(&located);
        self.lookup.remember(located);
        Ok(found)
    }
}
