//! This module borrows the bytes of Python's objects, without a copy.

use std::ffi::{c_int, c_void};
use std::ptr::{NonNull, null_mut};

use pyo3::exceptions::PyTypeError;
use pyo3::ffi::{Py_ssize_t, PyObject};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};

// The buffer protocol joined the stable ABI only with Python 3.11. This has always been in it.
#[cfg_attr(windows, link(name = "python3", kind = "raw-dylib"))]
unsafe extern "C" {
    fn PyObject_AsReadBuffer(
        of: *mut PyObject,
        start: *mut *mut c_void,
        len: *mut Py_ssize_t,
    ) -> c_int;
}

/// Returns a view of the object's bytes, unless those are pointers to Python objects.
#[pyfunction]
pub fn data_view<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyMemoryView>> {
    let view = PyMemoryView::from(object)?;
    if !object.is_instance_of::<PyBytes>() {
        let format: String = view.getattr(intern!(object.py(), "format"))?.extract()?;
        // The names of a structure's fields stand between colons.
        let mut type_codes = format.split(':').step_by(2);
        if type_codes.any(|codes| codes.contains('O')) {
            let message = "the buffer holds pointers to Python objects, not their data";
            return Err(PyTypeError::new_err(message));
        }
    }
    Ok(view)
}

/// Bytes that stay at their address for as long as this value lives.
struct PinnedBytes {
    /// A view that nobody else can release. While it lives, its object is neither freed nor resized.
    _view: Py<PyMemoryView>,
    bytes: NonNull<[u8]>,
}

// SAFETY: the view may be dropped on any thread, and the bytes belong to none.
unsafe impl Send for PinnedBytes {}

impl PinnedBytes {
    fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        let view = data_view(object)?;
        let mut start = null_mut();
        let mut len = 0;
        // SAFETY: the view is live, the thread is attached, and both results have their types.
        if unsafe { PyObject_AsReadBuffer(view.as_ptr(), &mut start, &mut len) } != 0 {
            return Err(PyErr::fetch(object.py()));
        }
        let start = NonNull::new(start.cast()).unwrap_or(NonNull::dangling());
        Ok(Self { _view: view.unbind(), bytes: NonNull::slice_from_raw_parts(start, len as usize) })
    }
}

/// Bytes to read.
pub struct Input(PinnedBytes);

impl Input {
    pub fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        PinnedBytes::new(object).map(Self)
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the bytes are pinned. As with zlib, the caller must not change them meanwhile.
        unsafe { self.0.bytes.as_ref() }
    }
}

/// Bytes to fill.
pub struct Output(PinnedBytes);

impl Output {
    /// A new `bytes`, to be filled before Python sees it. Its pages take no memory until then, so a
    /// forged length costs none.
    pub fn in_new_bytes(py: Python, len: u64) -> PyResult<(Py<PyAny>, Self)> {
        let bytes = py.get_type::<PyBytes>().call1((len,))?;
        let pinned = PinnedBytes::new(&bytes)?;
        Ok((bytes.unbind(), Self(pinned)))
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the bytes are pinned, and nobody else has seen them yet.
        unsafe { self.0.bytes.as_mut() }
    }
}
