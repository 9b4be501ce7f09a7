//! The columns and row groups of one Parquet file.

use std::fs::File;
use std::sync::Arc;

use parquet::file::metadata::ParquetMetaData;

use super::decoder::Decoder;
use super::guard::guarded;
use super::pages::Pages;
use super::thrift::damaged;
use super::{footer, schema};
use crate::formats::fault::Parsed;
use crate::formats::table::Field;

pub(super) struct ParquetFile {
    file: Arc<File>,
    metadata: ParquetMetaData,
    pub(super) fields: Vec<Field>,
    /// For each field, its position among the stored columns.
    leaves: Vec<usize>,
}

impl ParquetFile {
    pub(super) fn open(file: File) -> Parsed<Self> {
        let metadata = footer::read(&file)?;
        let (fields, leaves) = guarded(|| Ok(schema::fields(metadata.file_metadata())))?;
        Ok(Self { file: Arc::new(file), metadata, fields, leaves })
    }

    pub(super) fn group_count(&self) -> usize {
        self.metadata.num_row_groups()
    }

    pub(super) fn rows_in(&self, group: usize) -> Parsed<u64> {
        let rows = self.metadata.row_group(group).num_rows();
        guarded(|| Ok(u64::try_from(rows).map_err(|_| damaged("a count of rows is negative"))?))
    }

    /// Starts to read the field `at` in one row group.
    pub(super) fn decoder(&self, group: usize, at: usize) -> Parsed<Decoder> {
        let rows = self.rows_in(group)?;
        guarded(|| {
            let chunk = self.metadata.row_group(group).column(self.leaves[at]);
            let pages = Pages::new(self.file.clone(), chunk, rows)?;
            Ok(Decoder::new(chunk.column_descr_ptr(), pages))
        })
    }
}
