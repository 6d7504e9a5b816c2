//! This module compresses into a file object. The Python side adds the lock and the modes.
//!
//! The writing is done here, so that no signal handler can run between a write and the record of it.

use huff::Compression;
use pyo3::prelude::*;

use crate::buffer::Input;
use crate::errors::{exception, reentrant_call};
use crate::file;
use crate::settings::Settings;

#[pyclass]
pub struct Compressor {
    compression: Compression,
    /// The number of original bytes that it has taken.
    #[pyo3(get)]
    position: u64,
}

#[pymethods]
impl Compressor {
    #[new]
    fn new(settings: &Settings) -> Self {
        Self { compression: Compression::new(settings.options.clone()), position: 0 }
    }

    /// Takes at most one block of the data, and returns its length. If it has no room, it writes out
    /// what it holds and returns 0, and the caller must call again.
    fn write(slf: &Bound<Self>, file: &Bound<PyAny>, data: &Bound<PyAny>) -> PyResult<usize> {
        let mut this = slf.try_borrow_mut().map_err(reentrant_call)?;
        let input = Input::new(data)?;
        let len = this.compression.put(input.bytes()).map_err(exception)?;
        this.position += len as u64;
        if len == 0 {
            this.write_output(file)?;
        }
        Ok(len)
    }

    fn flush(slf: &Bound<Self>, file: &Bound<PyAny>) -> PyResult<()> {
        let mut this = slf.try_borrow_mut().map_err(reentrant_call)?;
        this.compression.flush();
        this.write_output(file)
    }

    fn finish(slf: &Bound<Self>, file: &Bound<PyAny>) -> PyResult<()> {
        let mut this = slf.try_borrow_mut().map_err(reentrant_call)?;
        this.compression.finish();
        this.write_output(file)
    }

    fn release_threads(&mut self) {
        self.compression.release_threads();
    }
}

impl Compressor {
    /// Writes all the output that there is.
    fn write_output(&mut self, file: &Bound<PyAny>) -> PyResult<()> {
        loop {
            let compression = &mut self.compression;
            let output = file.py().detach(|| compression.output()).map_err(exception)?;
            if output.is_empty() {
                return Ok(());
            }
            let len = file::write(file, output)?;
            let is_partial = len < output.len();
            self.compression.consume(len);
            // A signal ends a write to a full pipe early, and its handler must run before the next.
            if is_partial {
                file.py().check_signals()?;
            }
        }
    }
}
