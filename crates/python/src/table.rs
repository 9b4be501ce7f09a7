//! Answers as an Arrow stream.

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{RecordBatch, RecordBatchIterator};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::error::{Raised, Result};

/// Columns of answers that pandas, Polars, DuckDB and pyarrow read without a copy, any number of times.
#[pyclass(frozen, module = "graph_lca")]
pub(crate) struct Table {
    /// There is at least one.
    batches: Vec<RecordBatch>,
}

impl Table {
    pub(crate) fn new(table: lca_graph_io::output::Table) -> Result<Self> {
        Ok(Self { batches: table.into_batches().map_err(Raised::value)? })
    }
}

#[pymethods]
impl Table {
    /// The protocol lets a producer ignore the schema that is asked for.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let batches = self.batches.clone().into_iter().map(Ok);
        let reader = RecordBatchIterator::new(batches, self.batches[0].schema());
        PyCapsule::new_with_value(
            py,
            FFI_ArrowArrayStream::new(Box::new(reader)),
            c"arrow_array_stream",
        )
    }

    fn __len__(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    fn __repr__(&self) -> String {
        let schema = self.batches[0].schema();
        let columns = schema.fields().iter().map(|it| format!("{}: {}", it.name(), it.data_type()));
        format!("<Table of {} rows; {}>", self.__len__(), columns.collect::<Vec<_>>().join(", "))
    }
}
