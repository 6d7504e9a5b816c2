//! This module turns the library's errors into Python's exceptions.

use std::io;

use huff::Error;
use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::pycell::PyBorrowMutError;

pyo3::import_exception!(huff_compress._errors, BadHuffFile);
pyo3::import_exception!(huff_compress._errors, TruncatedHuffFile);

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Read(error) | Error::Write(error) => error.into(),
        Error::OutOfMemory(_) => PyMemoryError::new_err(error.to_string()),
        Error::TooFewSamples => PyValueError::new_err(error.to_string()),
        Error::Truncated(_) => TruncatedHuffFile::new_err(error.to_string()),
        _ => BadHuffFile::new_err(error.to_string()),
    }
}

/// An exception that a file object raised comes out unchanged.
pub fn io_exception(error: io::Error) -> PyErr {
    match error.downcast::<Error>() {
        Ok(error) => exception(error),
        // A decoder repeats only the message of its first error.
        Err(error) if error.kind() == io::ErrorKind::InvalidData => {
            BadHuffFile::new_err(error.to_string())
        }
        Err(error) => error.into(),
    }
}

/// The Python side keeps other threads out, so only a signal handler or the file object itself can
/// find a stream in use. Python's own files raise the same class.
pub fn reentrant_call(_: PyBorrowMutError) -> PyErr {
    PyRuntimeError::new_err("reentrant call: the file is in the middle of a read or a write")
}
