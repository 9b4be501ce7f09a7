//! Reads the ids, the coordinates and the priorities of a table in a file, a folder or a data frame.

use std::ops::Range;

use lca_vicinity::points::{Geometry, Location};

use crate::formats::Content;
use crate::formats::table::{Batch, ColumnType, IdReader, Table};
use crate::source::records::{Chosen, no_id, priority};
use crate::{Error, IdType, Label, MemoryPoints, PointsBuilder, ReadOptions, ReadReport};

pub(crate) fn read<'a>(
    content: Content<'a>,
    name: &str,
    options: &'a ReadOptions,
    geometry: Geometry,
) -> Result<(MemoryPoints, ReadReport), Error> {
    if options.vertices.is_some() {
        let refusal = "--vertices does not go with a table of points; add rows with no coordinates";
        return Err(Error::InvalidOption(refusal.into()));
    }
    let (option, axes) = match geometry {
        Geometry::Sphere => ("lonlat", &options.lonlat),
        _ => ("points", &options.points),
    };
    let asked = axes.iter().chain(&options.id).chain(&options.priority_column);
    let table = Table::open(content, name, options, &Vec::from_iter(asked.map(String::as_str)))?;

    // The coordinates take the first places.
    let mut chosen = Chosen::new(&table);
    for axis in axes {
        let place = chosen.single(axis, option)?;
        if chosen.columns[..place].contains(&chosen.columns[place]) {
            return Err(Error::InvalidOption(format!("--{option} names {axis:?} twice")));
        }
    }
    let id_places = options.id.as_deref().map(|id| chosen.flat(id, "id")).transpose()?;
    let id_type = match &id_places {
        Some(places) => table.id_type(&chosen.columns[places.clone()]),
        None => Some(IdType::Integer { bits: 64, signed: true }),
    };
    let priority_column = options.priority_column.as_deref();
    let priority_place =
        priority_column.map(|it| chosen.single(it, "priority-column")).transpose()?;
    let columns = chosen.columns;

    let mut rows = Rows {
        options,
        geometry,
        id_places,
        priority_place,
        ids: IdReader::new(options),
        builder: PointsBuilder::new(geometry),
        count: 0,
        unlocated: 0,
    };
    let mut report =
        table.scan(&columns, |batch| (0..batch.rows()).try_for_each(|row| rows.add(batch, row)))?;
    report.edges_read = rows.count;
    report.id_type = id_type;
    report.notes.extend(rows.notes());
    let points = rows.builder.build().map_err(|error| match error {
        Error::Points(message) => Error::Content { file: name.into(), line: None, message },
        other => other,
    })?;
    Ok((points, report))
}

struct Rows<'a> {
    options: &'a ReadOptions,
    geometry: Geometry,
    id_places: Option<Range<usize>>,
    priority_place: Option<usize>,
    ids: IdReader<'a>,
    builder: PointsBuilder,
    count: u64,
    /// The rows that have no coordinates.
    unlocated: u64,
}

impl Rows<'_> {
    #[inline]
    fn add(&mut self, batch: &Batch, row: usize) -> Result<(), Error> {
        self.count += 1;
        let location = self.location(batch, row)?;
        self.unlocated += u64::from(location.is_none());
        let mut priority = None;
        if let Some(place) = self.priority_place {
            priority = priority::in_cell(batch, place, row, self.options)?;
            if self.options.descending {
                priority = priority.map(|number| -number);
            }
        }
        let label: Label = match &self.id_places {
            None => self.count.into(),
            Some(places) => match self.ids.read(batch, places.clone(), row)? {
                Some(label) => label.into(),
                None => {
                    let column = self.options.id.as_deref().unwrap_or_default();
                    return Err(batch.refusal(row, no_id(column)));
                }
            },
        };
        self.builder.add(label, location, priority).map_err(|error| match error {
            Error::Points(message) => batch.refusal(row, message),
            other => other,
        })
    }

    /// A row has all of its coordinates, or none.
    #[inline]
    fn location(&self, batch: &Batch, row: usize) -> Result<Option<Location>, Error> {
        let dimensions = self.geometry.dimensions();
        let mut location = [0.0; 3];
        let mut given = 0;
        for (place, slot) in location.iter_mut().enumerate().take(dimensions) {
            if let Some(number) = self.coordinate(batch, place, row)? {
                *slot = number;
                given += 1;
            }
        }
        if given == 0 {
            return Ok(None);
        }
        if given < dimensions {
            let refusal = "a point has only some of its coordinates; give all of them, or none";
            return Err(batch.refusal(row, refusal));
        }
        Ok(Some(location))
    }

    #[inline]
    fn coordinate(&self, batch: &Batch, place: usize, row: usize) -> Result<Option<f64>, Error> {
        let cells = batch.cells(place);
        let missing = &self.options.missing;
        // pandas holds a missing number as NaN, so in a frame that is no error.
        if batch.is_from_frame() && cells.is_null(row) {
            return Ok(None);
        }
        if !missing.is_empty() && !matches!(cells.column_type(), ColumnType::Float { .. }) {
            let mut buffer = String::new();
            let text = cells.text(row, &mut buffer)?;
            if missing.iter().any(|missing| missing == text) {
                return Ok(None);
            }
        }
        cells.number(row)
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.ids.note());
        if self.id_places.is_none() {
            notes.push(
                "the rows are numbered from 1, so reordering them changes the answers; name a \
                 column of ids with --id"
                    .into(),
            );
        }
        match self.unlocated {
            0 => {}
            1 => notes.push("1 row has no coordinates, and so has no neighbor".into()),
            count => notes.push(format!("{count} rows have no coordinates, and so no neighbors")),
        }
        notes
    }
}
