//! This module turns the library's errors into Python's exceptions.

use std::io;

use huff::Error;
use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyValueError};

pyo3::import_exception!(huff_compress._errors, BadHuffFile);

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Read(error) | Error::Write(error) => error.into(),
        Error::OutOfMemory(_) => PyMemoryError::new_err(error.to_string()),
        Error::TooFewSamples => PyValueError::new_err(error.to_string()),
        _ => BadHuffFile::new_err(error.to_string()),
    }
}

/// An exception that a file object raised comes out unchanged.
pub fn io_exception(error: io::Error) -> PyErr {
    match error.downcast::<Error>() {
        Ok(error) => exception(error),
        Err(error) if is_earlier_damage(&error) => BadHuffFile::new_err(error.to_string()),
        Err(error) => error.into(),
    }
}

fn is_earlier_damage(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof)
}
