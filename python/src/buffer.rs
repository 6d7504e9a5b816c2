//! This module borrows the bytes of Python's objects, without a copy.

use std::ffi::{c_int, c_void};
use std::ptr::{NonNull, null_mut};

use pyo3::ffi::{Py_ssize_t, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};

// The buffer protocol joined the stable ABI only with Python 3.11. These two have always been in it.
#[cfg_attr(windows, link(name = "python3", kind = "raw-dylib"))]
unsafe extern "C" {
    fn PyObject_AsReadBuffer(
        of: *mut PyObject,
        start: *mut *mut c_void,
        len: *mut Py_ssize_t,
    ) -> c_int;
    fn PyObject_AsWriteBuffer(
        of: *mut PyObject,
        start: *mut *mut c_void,
        len: *mut Py_ssize_t,
    ) -> c_int;
}

type GetBuffer = unsafe extern "C" fn(*mut PyObject, *mut *mut c_void, *mut Py_ssize_t) -> c_int;

/// Bytes that stay at their address for as long as this value lives.
struct PinnedBytes {
    /// A view that nobody else can release. While it lives, its object is neither freed nor resized.
    _view: Py<PyMemoryView>,
    bytes: NonNull<[u8]>,
}

// SAFETY: the view may be dropped on any thread, and the bytes belong to none.
unsafe impl Send for PinnedBytes {}

impl PinnedBytes {
    fn new(object: &Bound<PyAny>, get_buffer: GetBuffer) -> PyResult<Self> {
        let view = PyMemoryView::from(object)?;
        let mut start = null_mut();
        let mut len = 0;
        // SAFETY: the view is live, the thread is attached, and both results have their types.
        if unsafe { get_buffer(view.as_ptr(), &mut start, &mut len) } != 0 {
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
        PinnedBytes::new(object, PyObject_AsReadBuffer).map(Self)
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the bytes are pinned. As with zlib, the caller must not change them meanwhile.
        unsafe { self.0.bytes.as_ref() }
    }
}

/// Bytes to fill.
pub struct Output(PinnedBytes);

impl Output {
    pub fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        PinnedBytes::new(object, PyObject_AsWriteBuffer).map(Self)
    }

    /// A new `bytes`, to be filled before Python sees it. Its pages take no memory until then, so a
    /// forged length costs none.
    pub fn in_new_bytes(py: Python, len: u64) -> PyResult<(Py<PyAny>, Self)> {
        let bytes = py.get_type::<PyBytes>().call1((len,))?;
        let pinned = PinnedBytes::new(&bytes, PyObject_AsReadBuffer)?;
        Ok((bytes.unbind(), Self(pinned)))
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the bytes are pinned, and are either new or lent by the caller to be written to.
        unsafe { self.0.bytes.as_mut() }
    }
}
