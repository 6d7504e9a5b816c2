//! This module reads from and writes to a Python file object.

use std::ffi::{CStr, CString, c_char};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::{mem, thread};

use pyo3::exceptions::{PyBlockingIOError, PyOSError};
use pyo3::ffi::PyObject;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyTuple};

use crate::buffer::Input;

// PyO3 declares its calls as never unwinding, but they do when Python ends the thread.
#[cfg_attr(windows, link(name = "python3", kind = "raw-dylib"))]
unsafe extern "C-unwind" {
    fn PyObject_CallMethod(
        object: *mut PyObject,
        name: *const c_char,
        format: *const c_char,
        ...
    ) -> *mut PyObject;
}

/// At exit, Python before 3.14 ends a daemon thread by unwinding its stack, which aborts the process
/// if it reaches PyO3's handler for panics. This guard parks the thread instead, as 3.14 does.
struct ParkOnUnwind;

impl Drop for ParkOnUnwind {
    fn drop(&mut self) {
        loop {
            thread::park();
        }
    }
}

fn call_method<'py>(
    file: &Bound<'py, PyAny>,
    name: &CStr,
    arguments: impl IntoPyObject<'py, Output = Bound<'py, PyTuple>, Error: Into<PyErr>>,
) -> PyResult<Bound<'py, PyAny>> {
    let arguments = arguments.into_pyobject(file.py()).map_err(Into::into)?;
    let guard = ParkOnUnwind;
    // SAFETY: the thread is attached, both objects are live, and the format "O" takes one tuple.
    let result = unsafe {
        PyObject_CallMethod(file.as_ptr(), name.as_ptr(), c"O".as_ptr(), arguments.as_ptr())
    };
    mem::forget(guard);
    // SAFETY: the call has returned a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(file.py(), result) }
}

/// Writes some of the bytes, and returns how many.
pub fn write(file: &Bound<PyAny>, bytes: &[u8]) -> PyResult<usize> {
    let written = call_method(file, c"write", (PyBytes::new(file.py(), bytes),))?;
    match written.extract::<Option<usize>>() {
        Ok(Some(0)) => Err(PyOSError::new_err("write() took no bytes")),
        Ok(Some(len)) if !written.is_instance_of::<PyBool>() => Ok(len),
        Ok(None) if is_raw(file)? => Err(PyBlockingIOError::new_err("the file is not ready")),
        // Many simple classes take everything, and return no count.
        _ => Ok(bytes.len()),
    }
}

fn is_raw(file: &Bound<PyAny>) -> PyResult<bool> {
    file.is_instance(&file.py().import("io")?.getattr("RawIOBase")?)
}

/// A file object as a Rust reader.
pub struct Source {
    pub file: Py<PyAny>,
    /// This is `read` or `read1`.
    pub read_method: CString,
}

impl Source {
    /// An exception such as `KeyboardInterrupt` says nothing of the data. So it travels as the kind
    /// of error after which the decoders can go on, and comes out unchanged.
    fn with_file<T>(&self, work: impl FnOnce(&Bound<PyAny>) -> PyResult<T>) -> io::Result<T> {
        // SAFETY: a source is only used within a call from Python, and on the thread of that call.
        // Unlike `Python::attach`, this also works while Python ends.
        let outcome = unsafe { Python::attach_unchecked(|py| work(self.file.bind(py))) };
        outcome.map_err(|exception| io::Error::new(ErrorKind::WouldBlock, exception))
    }
}

impl Read for Source {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        self.with_file(|file| {
            let data = call_method(file, &self.read_method, (buffer.len(),))?;
            if data.is_none() {
                return Err(PyBlockingIOError::new_err("the file is not ready"));
            }
            let data = Input::new(&data)?;
            let too_long = |_| PyOSError::new_err("read() returned more than was asked for");
            buffer.write_all(data.bytes()).map_err(too_long)?;
            Ok(data.bytes().len())
        })
    }
}

impl Seek for Source {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let (offset, whence) = match target {
            SeekFrom::Start(offset) => (i128::from(offset), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        self.with_file(|file| {
            call_method(file, c"seek", (offset, whence))?;
            call_method(file, c"tell", ())?.extract()
        })
    }
}
