//! Data frames on their way in, as streams of Arrow record batches. `_frames.py` prepares them.

use std::sync::Arc;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{
    ArrayRef, ArrowPrimitiveType, BooleanArray, LargeListArray, LargeStringArray, PrimitiveArray,
    RecordBatch, RecordBatchIterator, RecordBatchReader, make_array, types,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::Field;
use lca_algorithms::GraphError;
use lca_graph_io::{Frame, IdType};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyDict, PyList, PyString};

use crate::error::Result;
use crate::graph::Graph;
use crate::reading::read_options;
use crate::signals;

type Stream = Box<dyn RecordBatchReader + Send>;

/// Reads a frame. With `fetch`, `rows` are only its first, and `fetch(positions)` gives all of
/// those columns. Returns the graph, its ids' kind, and the positions of its ends.
#[pyfunction]
pub(crate) fn read_frame(
    rows: &Bound<'_, PyAny>,
    fetch: Option<Py<PyAny>>,
    index: Option<[usize; 2]>,
    reading: &Bound<'_, PyDict>,
    weighing: &Bound<'_, PyDict>,
) -> Result<(Graph, &'static str, Vec<usize>)> {
    let options = read_options(&[reading, weighing])?;
    let stream = stream_of(rows)?;
    let source = signals::detach(rows.py(), || {
        let mut frame = match fetch {
            None => Frame::new(stream),
            Some(fetch) => Frame::with_fetch(stream, move |columns| {
                let fetched =
                    Python::attach(|py| stream_of(&fetch.bind(py).call1((columns.to_vec(),))?));
                // The exception is carried through the library, and raised again as it was.
                Ok(fetched.map_err(|error| GraphError::Backend(error.into()))?)
            }),
        };
        if let Some(columns) = index {
            frame = frame.indexed_by(columns);
        }
        lca_graph_io::open_frame(frame, &options)
    })?;
    let report = source.report();
    let kind = match report.and_then(|report| report.id_type) {
        Some(IdType::Integer { .. } | IdType::Float { .. }) => "numbers",
        Some(IdType::Mixed) | None => "mixed",
        Some(_) => "text",
    };
    let ends = report.and_then(|report| report.columns).into_iter().flatten();
    let ends = ends.map(|number| number - 1).collect();
    Ok((Graph::of_source(source), kind, ends))
}

#[pyfunction]
pub(crate) fn join_label(parts: Vec<String>) -> String {
    lca_graph_io::join_label(parts)
}

fn invalid(error: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(format!("the data frame cannot be read: {error}"))
}

/// `rows` has Arrow's stream interface, or is a list of names and columns.
fn stream_of(rows: &Bound<'_, PyAny>) -> PyResult<Stream> {
    if let Ok(columns) = rows.cast::<PyList>() {
        let columns = columns.iter().map(|pair| {
            let (name, column): (String, Bound<'_, PyAny>) = pair.extract()?;
            Ok((name, array_of(&column)?))
        });
        let batch = RecordBatch::try_from_iter(columns.collect::<PyResult<Vec<_>>>()?);
        let batch = batch.map_err(invalid)?;
        let schema = batch.schema();
        return Ok(Box::new(RecordBatchIterator::new([Ok(batch)], schema)));
    }
    let capsule = rows.call_method0("__arrow_c_stream__")?.cast_into::<PyCapsule>()?;
    let pointer = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: by Arrow's protocol, a capsule of this name holds a stream. `from_raw` moves it out,
    // and leaves a released one for the capsule to drop.
    let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) };
    Ok(Box::new(RecordBatchStreamReader::try_new(stream).map_err(invalid)?))
}

/// `column` has Arrow's array interface, or is a list of strings and `None`, or is the name of a
/// NumPy type, an array of it, and an array that says which of its values are null. A column of
/// lists is a dict of their `lengths` and of all their `items` as a column.
fn array_of(column: &Bound<'_, PyAny>) -> PyResult<ArrayRef> {
    if let Ok(texts) = column.cast::<PyList>() {
        let texts: Vec<_> = texts.iter().collect();
        let texts =
            texts.iter().map(|text| text.cast::<PyString>().ok().map(|it| it.to_str()).transpose());
        return Ok(Arc::new(texts.collect::<PyResult<LargeStringArray>>()?));
    }
    if column.is_instance_of::<PyDict>() {
        let lengths = PyBuffer::<u64>::get(&column.get_item("lengths")?)?.to_vec(column.py())?;
        let offsets = OffsetBuffer::from_lengths(lengths.into_iter().map(|length| length as usize));
        let items = array_of(&column.get_item("items")?)?;
        let field = Arc::new(Field::new_list_field(items.data_type().clone(), true));
        return Ok(Arc::new(
            LargeListArray::try_new(field, offsets, items, None).map_err(invalid)?,
        ));
    }
    if column.hasattr("__arrow_c_array__")? {
        return imported(column);
    }
    let (type_name, values, nulls): (String, Bound<'_, PyAny>, PyBuffer<u8>) = column.extract()?;
    let nulls = nulls.to_vec(column.py())?;
    match type_name.as_str() {
        "int8" => numbers::<types::Int8Type>(&values, &nulls),
        "int16" => numbers::<types::Int16Type>(&values, &nulls),
        "int32" => numbers::<types::Int32Type>(&values, &nulls),
        "int64" => numbers::<types::Int64Type>(&values, &nulls),
        "uint8" => numbers::<types::UInt8Type>(&values, &nulls),
        "uint16" => numbers::<types::UInt16Type>(&values, &nulls),
        "uint32" => numbers::<types::UInt32Type>(&values, &nulls),
        "uint64" => numbers::<types::UInt64Type>(&values, &nulls),
        "float32" => numbers::<types::Float32Type>(&values, &nulls),
        "float64" => numbers::<types::Float64Type>(&values, &nulls),
        "bool" => {
            let flags = with_nulls::<u8>(&values, &nulls)?.map(|flag| Some(flag? != 0));
            Ok(Arc::new(flags.collect::<BooleanArray>()))
        }
        _ => Err(PyTypeError::new_err(format!("a column cannot be of the type {type_name}"))),
    }
}

fn with_nulls<T: Element>(
    values: &Bound<'_, PyAny>,
    nulls: &[u8],
) -> PyResult<impl Iterator<Item = Option<T>>> {
    let values = PyBuffer::<T>::get(values)?.to_vec(values.py())?;
    Ok(values.into_iter().zip(nulls).map(|(value, &is_null)| (is_null == 0).then_some(value)))
}

fn numbers<T>(values: &Bound<'_, PyAny>, nulls: &[u8]) -> PyResult<ArrayRef>
where
    T: ArrowPrimitiveType<Native: Element>,
{
    Ok(Arc::new(with_nulls::<T::Native>(values, nulls)?.collect::<PrimitiveArray<T>>()))
}

fn imported(column: &Bound<'_, PyAny>) -> PyResult<ArrayRef> {
    let (schema, array): (Bound<'_, PyCapsule>, Bound<'_, PyCapsule>) =
        column.call_method0("__arrow_c_array__")?.extract()?;
    let schema = schema.pointer_checked(Some(c"arrow_schema"))?.cast::<FFI_ArrowSchema>();
    let array = array.pointer_checked(Some(c"arrow_array"))?.cast::<FFI_ArrowArray>();
    // SAFETY: by Arrow's protocol, capsules of these names hold an array and its schema. The array
    // is moved out, and the schema is only read while its capsule is alive.
    let data = unsafe { from_ffi(FFI_ArrowArray::from_raw(array.as_ptr()), schema.as_ref()) };
    Ok(make_array(data.map_err(invalid)?))
}
