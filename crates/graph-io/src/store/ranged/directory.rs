//! One version of a store, and the places of the vertices that have been seen in it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use lca_vicinity::{GraphError, Lists, Side, Vertex, Wanted};

use crate::database::handles::Handles;
use crate::store::ranged::access::{Format, Place, Ranges};

/// Past this many places, all are forgotten. A vertex is then found again by its label.
const MOST_PLACES: usize = 1 << 19;

pub(super) struct Directory {
    pub(super) format: Box<dyn Format>,
    places: Mutex<HashMap<Vertex, Place>>,
}

/// A directory, with the means to read its file.
pub(super) struct Reading<'a> {
    pub(super) directory: &'a Directory,
    pub(super) file: &'a dyn Ranges,
    pub(super) handles: &'a Handles,
}

impl Directory {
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

impl Reading<'_> {
    pub(super) fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        let format = &self.directory.format;
        let (vertices, places): (Vec<_>, Vec<_>) = self.places(&wanted.lists)?.into_iter().unzip();
        for (v, list) in vertices.into_iter().zip(format.lists(self.file, self.handles, &places)?) {
            out.put(
                v,
                &list.neighbors.iter().map(|entry| entry.0).collect::<Vec<_>>(),
                &list.weights,
            );
            for (u, place) in &list.neighbors {
                if let Some(degree) = place.degree {
                    out.put_degree(*u, degree);
                }
            }
            self.directory.remember(list.neighbors);
        }
        let (vertices, places): (Vec<_>, Vec<_>) =
            self.places(&wanted.degrees)?.into_iter().unzip();
        let degrees = vertices.into_iter().zip(format.degrees(self.file, &places)?);
        degrees.for_each(|(v, degree)| out.put_degree(v, degree));
        Ok(())
    }

    pub(super) fn find_all(&self, labels: &[&str]) -> Result<Vec<Option<Vertex>>, GraphError> {
        let places = self.directory.format.locate(self.file, labels)?;
        let find = |(&label, place): (&&str, Option<Place>)| {
            let Some(place) = place else { return Ok(None) };
            let v = self.handles.handle(label.into())?;
            self.directory.remember([(v, place)]);
            Ok(Some(v))
        };
        labels.iter().zip(places).map(find).collect()
    }

    pub(super) fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.places(&[v])?.pop().map(|found| found.1.side).ok_or(GraphError::NoSuchVertex(v))
    }

    pub(super) fn vertices_at(&self, indices: &[u64]) -> Result<Vec<Vertex>, GraphError> {
        let format = &self.directory.format;
        if let Some(&index) = indices.iter().find(|&&index| index >= format.summary().vertices) {
            return Err(GraphError::NoSuchVertex(index));
        }
        let found = format.vertices_at(self.file, self.handles, indices)?;
        let vertices = found.iter().map(|found| found.0).collect();
        self.directory.remember(found);
        Ok(vertices)
    }

    /// Leaves out the vertices that this version lacks.
    fn places(&self, vertices: &[Vertex]) -> Result<Vec<(Vertex, Place)>, GraphError> {
        let (mut found, mut unknown) = (Vec::with_capacity(vertices.len()), Vec::new());
        let known = self.directory.places();
        for &v in vertices {
            let mut label = String::new();
            match known.get(&v) {
                Some(place) => found.push((v, place.clone())),
                None => {
                    unknown.extend(self.handles.label(v, &mut label).is_ok().then_some((v, label)))
                }
            }
        }
        drop(known);
        if !unknown.is_empty() {
            let labels: Vec<_> = unknown.iter().map(|it| it.1.as_str()).collect();
            let places = unknown.iter().zip(self.directory.format.locate(self.file, &labels)?);
            let located: Vec<_> = places.filter_map(|(it, place)| Some((it.0, place?))).collect();
            found.extend_from_slice(&located);
            self.directory.remember(located);
        }
        Ok(found)
    }
}
