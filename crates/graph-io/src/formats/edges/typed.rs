//! Edge lists whose columns have names and types: Parquet files and data frames.

use super::groups::GroupWatch;
use super::lists::Lists;
use super::rows::{EdgeRows, Origin};
use crate::Error;
use crate::formats::fault::{Parsed, refuse};
use crate::formats::guess::columns::{self, Selection};
use crate::formats::guess::sheet::Sheet;
use crate::formats::output::Output;
use crate::formats::table::row::Row;
use crate::formats::table::{Batch, ColumnType, Field, Table, common_id_type};
use crate::formats::{Format, IdType, ReadOptions, ReadReport};

/// `observe` is told how many bytes have been reached.
pub(in crate::formats) fn read(
    mut table: Table,
    options: &ReadOptions,
    out: &mut Output,
    observe: &dyn Fn(u64),
) -> Result<(), Error> {
    // Text is the slowest to decode, and if the columns are named it is only needed to find scores.
    let needs_text =
        options.columns.is_none() || options.wants_weights() && options.weight.is_none();
    let is_text =
        |field: &Field| matches!(field.column_type, ColumnType::Text | ColumnType::Binary);
    let top = table.sample(|field| needs_text || !is_text(field))?;
    let selection = select(&table, &top, options, &mut out.report);
    let selection = selection.map_err(|fault| table.locate(fault))?;

    let [a, b] = selection.ends.each_ref().map(|end| table.id_type(end));
    let mut id_type = common_id_type(a, b);
    let mut group = GroupWatch::of(&selection);
    let mut edges = EdgeRows::new(&selection, "row", &top, group.as_mut(), options);
    let mut rows_read = 0;
    table.scan(&selection.all(), |batch| {
        if !selection.is_joined() {
            // The types that a frame's first rows had, or the first part, need not be those of all.
            let [a, b] = [0, 1].map(|place| batch.cells(place).column_type().id_type());
            id_type = common_id_type(id_type.filter(|_| rows_read > 0), common_id_type(a, b));
        }
        if batch.is_from_frame() {
            check_ids_of_frame(batch, selection.ends.iter().map(Vec::len).sum())?;
        }
        let first = if batch.is_from_frame() { rows_read } else { rows_read + 1 };
        edges.take(batch, Origin { first, show: None, has_checked_lone_ends: false }, out)?;
        rows_read += batch.rows() as u64;
        observe(batch.bytes_read);
        Ok(())
    })?;
    out.report.id_type = if options.prefix_sides { Some(IdType::Text) } else { id_type };
    out.report.notes.extend(edges.into_notes());
    out.report.notes.extend(group.and_then(GroupWatch::into_note));
    if out.report.edges_read == 0 {
        out.note("the table has no row with two labels, so the graph has no edges".into());
    }
    Ok(())
}

fn select(
    table: &Table,
    top: &[Row],
    options: &ReadOptions,
    report: &mut ReadReport,
) -> Parsed<Selection> {
    let fields = table.fields();
    if fields.len() < 2 {
        refuse!(file: "an edge list needs two columns, but the table has {}", fields.len());
    }
    let header = table.header();
    let mut sheet = Sheet::new(header.as_ref(), top);
    sheet.stored_width = table.stored_width();
    sheet.fields = fields;
    sheet.is_frame = table.is_frame();
    sheet.index = table.paired_index();

    let mut selection = columns::select_ends(&sheet, options, report)?;
    let may_have_lists = options.format.is_none() && !sheet.is_frame && !selection.is_joined();
    if may_have_lists && Lists::find(&sheet, selection.ids()).is_some() {
        refuse!(file:
            "a cell seems to hold a list of labels; flatten it to one pair a row, or give \
             --input-format parquet if each cell is one label"
        );
    }
    table.check_flat(&selection.ends.concat())?;
    selection.weight = columns::select_weight(&sheet, &selection, options, report)?;
    table.check_flat(selection.weight.as_slice())?;
    report.format = Format::Parquet;
    report.header = Some(table.names().map(str::to_owned).collect());
    report.columns = Some(selection.ids().map(|at| at + 1));
    Ok(selection)
}

/// A caller gets a frame's ids back as integers or as text, and a flag or a fraction is neither.
fn check_ids_of_frame(batch: &Batch, id_columns: usize) -> Result<(), Error> {
    for cells in (0..id_columns).map(|place| batch.cells(place)) {
        match cells.column_type() {
            ColumnType::Boolean => {
                return Err(batch.refusal(0, "an end cannot be a bool; see --columns"));
            }
            ColumnType::Float { .. } => {
                for row in 0..batch.rows() {
                    if let Some(number) = cells.number(row)?
                        && number.fract().abs() > 0.0
                    {
                        let message =
                            format!("the id {number} is not an exact integer; see --columns");
                        return Err(batch.refusal(row, message));
                    }
                }
            }
            _ => {}
        }
    }
    Ok(())
}
