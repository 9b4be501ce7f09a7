//! Writes a table of points as a store.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use lca_vicinity::points::{Point, PointTable};
use lca_vicinity::{Vertex, label};
use xxhash_rust::xxh3::Xxh3;

use super::header::{HEADER_BYTES, Header};
use crate::Error;
use crate::formats::replay::vertex_list;
use crate::memory::points::tree;

const BUFFER_BYTES: usize = 1 << 20;

/// Fills the empty `file`, which is called `name`, and returns the number of points. The points are sorted in memory.
pub(crate) fn write(table: &dyn PointTable, file: &File, name: &str) -> Result<u64, Error> {
    let vertices = in_label_order(table)?;
    let dimensions = table.geometry().dimensions();
    // From here on, a point goes by the rank of its label. `ranks` lists them in the store's order.
    let mut located = Vec::with_capacity(vertices.len());
    let mut unlocated = Vec::new();
    for (rank, &v) in (0u32..).zip(&vertices) {
        match table.location(v)? {
            Some(location) => located.push(Point { vertex: rank.into(), location }),
            None => unlocated.push(rank),
        }
    }
    tree::arrange(&mut located, dimensions);
    let ranks: Vec<u32> = located.iter().map(|it| it.vertex as u32).chain(unlocated).collect();
    let stored = || ranks.iter().map(|&rank| vertices[rank as usize]);
    let texts = text_labels(table, stored)?;
    let priorities = table.priorities()?;
    let mut keys: Vec<u64> = stored().collect();
    table.keys(&mut keys)?;
    let mut by_label = vec![0u32; ranks.len()];
    for (place, &rank) in (0..).zip(&ranks) {
        by_label[rank as usize] = place;
    }

    let write_all = || -> io::Result<u64> {
        let mut file = file;
        file.write_all(&[0; HEADER_BYTES])?;
        let mut body = BufWriter::with_capacity(BUFFER_BYTES, Summed { file, sum: Xxh3::new() });
        let coordinates = located.iter().flat_map(|point| &point.location[..dimensions]);
        put(&mut body, coordinates.map(|value| value.to_le_bytes()))?;
        put(&mut body, keys.iter().map(|key| key.to_le_bytes()))?;
        if let Some(priorities) = &priorities {
            put(&mut body, stored().map(|v| priorities.get(v).to_le_bytes()))?;
        }
        if let Some(texts) = &texts {
            put(&mut body, texts.ends.iter().map(|end| end.to_le_bytes()))?;
        }
        put(&mut body, ranks.iter().chain(&by_label).map(|number| number.to_le_bytes()))?;
        let joined = texts.as_ref().map_or("", |texts| &texts.joined);
        body.write_all(joined.as_bytes())?;
        let header = Header {
            geometry: table.geometry(),
            has_priorities: priorities.is_some(),
            has_text_labels: texts.is_some(),
            points: ranks.len() as u64,
            located: located.len() as u64,
            text_bytes: joined.len() as u64,
            checksum: body.into_inner()?.sum.digest128(),
        };
        file.rewind()?;
        file.write_all(&header.encode())?;
        Ok(header.points)
    };
    write_all().map_err(|error| Error::io(name, error))
}

fn in_label_order(table: &dyn PointTable) -> Result<Vec<Vertex>, Error> {
    let list = vertex_list(table)?;
    let count = u32::try_from(list.vertex_count()?).map_err(|_| Error::TooManyVertices)?;
    let mut ranked = Vec::with_capacity(count as usize);
    for index in 0..count {
        let v = list.vertex_at(index.into())?;
        ranked.push((table.label_rank(v)?, v));
    }
    ranked.sort_unstable();
    Ok(ranked.into_iter().map(|(_, v)| v).collect())
}

/// Labels end to end, with the end of each.
struct Texts {
    joined: String,
    ends: Vec<u64>,
}

/// The labels of `vertices`, unless all are numbers, which their keys tell.
fn text_labels<I: Iterator<Item = Vertex>>(
    table: &dyn PointTable,
    vertices: impl Fn() -> I,
) -> Result<Option<Texts>, Error> {
    let mut texts = Texts { joined: String::new(), ends: Vec::new() };
    let mut has_text = false;
    for v in vertices() {
        let start = texts.joined.len();
        table.label(v, &mut texts.joined)?;
        has_text |= label::decimal(&texts.joined[start..]).is_none();
        texts.ends.push(texts.joined.len() as u64);
    }
    Ok(has_text.then_some(texts))
}

fn put<const N: usize>(
    out: &mut impl Write,
    mut values: impl Iterator<Item = [u8; N]>,
) -> io::Result<()> {
    values.try_for_each(|bytes| out.write_all(&bytes))
}

/// A file, with the checksum of what was written through this.
struct Summed<'a> {
    file: &'a File,
    sum: Xxh3,
}

impl Write for Summed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.sum.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
