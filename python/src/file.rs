//! This module makes a Python file object a Rust reader and writer.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::Input;

pub struct File(pub Py<PyAny>);

/// Unlike `Python::attach`, this also works while Python ends, which is when it closes the files left open.
fn attach<T>(work: impl FnOnce(Python) -> T) -> T {
    // SAFETY: a file is only used within a call from Python, and on the thread of that call.
    unsafe { Python::attach_unchecked(work) }
}

impl Read for File {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        attach(|py| {
            let file = self.0.bind(py);
            // `read` would wait for all that is asked of a pipe, and so hold up what was flushed.
            let is_stream =
                file.hasattr("read1")? && !file.call_method0("seekable")?.is_truthy()?;
            let method = if is_stream { "read1" } else { "read" };
            let data = file.call_method1(method, (buffer.len(),))?;
            if data.is_none() {
                return Err(ErrorKind::WouldBlock.into());
            }
            let data = Input::new(&data)?;
            let too_long = |_| PyOSError::new_err("read() returned more than was asked for");
            buffer.write_all(data.bytes()).map_err(too_long)?;
            Ok(data.bytes().len())
        })
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        attach(|py| {
            let file = self.0.bind(py);
            let written = file.call_method1("write", (PyBytes::new(py, bytes),))?;
            match written.extract::<Option<usize>>()? {
                Some(len) => Ok(len),
                None if is_raw(file)? => Err(ErrorKind::WouldBlock.into()),
                // Many simple classes take everything, and return nothing.
                None => Ok(bytes.len()),
            }
        })
    }

    /// The Python side flushes its file.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn is_raw(file: &Bound<PyAny>) -> PyResult<bool> {
    file.is_instance(&file.py().import("io")?.getattr("RawIOBase")?)
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let (offset, whence) = match target {
            SeekFrom::Start(offset) => (i128::from(offset), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        attach(|py| {
            self.0.call_method1(py, "seek", (offset, whence))?;
            Ok(self.0.call_method0(py, "tell")?.extract(py)?)
        })
    }
}
