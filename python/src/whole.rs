//! This module compresses or decompresses a whole buffer into `bytes`, in one call.

use std::io::Cursor;

use huff::{Codec, Error};
use pyo3::prelude::*;
use pyo3::types::PySlice;

use crate::buffer::{Input, Output};
use crate::errors::exception;
use crate::long_call;
use crate::settings::Settings;

#[pyfunction]
pub fn compress<'py>(data: &Bound<'py, PyAny>, settings: &Settings) -> PyResult<Bound<'py, PyAny>> {
    let py = data.py();
    let input = Input::new(data)?;
    let len = input.bytes().len();
    let (buffer, mut output) = Output::in_new_bytes(py, huff::compress_bound(len) as u64)?;
    let work = move |options| Codec::new(options).compress_slice(input.bytes(), output.bytes());
    let compressed_len = long_call::run(py, len as u64, settings.options.clone(), work)?;
    buffer.bind(py).get_item(PySlice::new(py, 0, compressed_len as isize, 1))
}

#[pyfunction]
pub fn decompress(data: &Bound<PyAny>, settings: &Settings) -> PyResult<Py<PyAny>> {
    let py = data.py();
    let input = Input::new(data)?;
    let file = Cursor::new(input.bytes());
    let len = py.detach(|| huff::info(file)).map_err(exception)?.sizes.original;
    if len > settings.max_size {
        return Err(exception(Error::TooLarge(settings.max_size)));
    }
    let (original, mut output) = Output::in_new_bytes(py, len)?;
    let work = move |options| Codec::new(options).decompress_slice(input.bytes(), output.bytes());
    long_call::run(py, len, settings.options.clone(), work)?;
    Ok(original)
}
