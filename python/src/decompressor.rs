//! This module decompresses from a file object. The Python side adds the lock and the buffer.

use std::ffi::CString;
use std::io::{self, BufRead, ErrorKind, Seek, SeekFrom};

use huff::{Decoder, SeekableDecoder};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{PyTraverseError, PyVisit};

use crate::errors::{exception, io_exception, reentrant_call};
use crate::file::Source;
use crate::settings::Settings;

/// This is long enough to spread the cost of a call, and short enough to stay in the cache.
const MAX_CHUNK_LEN: usize = 256 << 10;

#[expect(clippy::large_enum_variant, reason = "it is made once, and stays in its Python object")]
enum Access {
    /// This decoder uses threads, and needs no file that can seek.
    Sequential {
        decoder: Decoder<Source>,
        position: u64,
    },
    Random(SeekableDecoder<Source>),
}

#[pyclass]
pub struct Decompressor(Access);

#[pymethods]
impl Decompressor {
    #[staticmethod]
    fn sequential(file: Py<PyAny>, read_method: &str, settings: &Settings) -> PyResult<Self> {
        let source = Source { file, read_method: CString::new(read_method)? };
        let decoder = Decoder::with_options(source, settings.options.clone());
        Ok(Self(Access::Sequential { decoder, position: 0 }))
    }

    #[staticmethod]
    fn random_access(file: Py<PyAny>, settings: &Settings) -> PyResult<Self> {
        let source = Source { file, read_method: c"read".into() };
        let decoder = SeekableDecoder::with_options(source, settings.options.clone());
        Ok(Self(Access::Random(decoder.map_err(exception)?)))
    }

    /// Returns some original bytes from this position on, or none at the end. The same position can be
    /// asked for again, so an interrupt that drops the result loses nothing. With sequential access,
    /// the position must be the start or the end of the last chunk.
    fn chunk_at<'py>(slf: &Bound<'py, Self>, position: u64) -> PyResult<Bound<'py, PyBytes>> {
        let access = &mut slf.try_borrow_mut().map_err(reentrant_call)?.0;
        let bytes = slf.py().detach(|| access.bytes_at(position)).map_err(io_exception)?;
        Ok(PyBytes::new(slf.py(), &bytes[..bytes.len().min(MAX_CHUNK_LEN)]))
    }

    /// Returns the number of original bytes, from the headers alone. It needs random access.
    fn size(slf: &Bound<Self>) -> PyResult<u64> {
        match &mut slf.try_borrow_mut().map_err(reentrant_call)?.0 {
            Access::Sequential { .. } => Err(io::Error::from(ErrorKind::NotSeekable).into()),
            Access::Random(decoder) => decoder.seek(SeekFrom::End(0)).map_err(io_exception),
        }
    }

    fn release_threads(slf: &Bound<Self>) -> PyResult<()> {
        if let Access::Sequential { decoder, .. } =
            &mut slf.try_borrow_mut().map_err(reentrant_call)?.0
        {
            decoder.release_threads();
        }
        Ok(())
    }

    /// This lets Python collect a file object that refers to its own reader.
    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        match &self.0 {
            Access::Sequential { decoder, .. } => visit.call(&decoder.get_ref().file),
            Access::Random(decoder) => visit.call(&decoder.get_ref().file),
        }
    }
}

impl Access {
    fn bytes_at(&mut self, target: u64) -> io::Result<&[u8]> {
        match self {
            Self::Sequential { decoder, position } => {
                let last_chunk_len = target.checked_sub(*position).ok_or(ErrorKind::NotSeekable)?;
                decoder.consume(last_chunk_len as usize);
                *position = target;
                decoder.fill_buf()
            }
            Self::Random(decoder) => {
                decoder.seek(SeekFrom::Start(target))?;
                decoder.fill_buf()
            }
        }
    }
}
