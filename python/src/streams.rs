//! This module reads and writes through a file object. The Python side adds buffering and modes.

use std::io::{self, BufRead, Seek, SeekFrom, Write};
use std::sync::Mutex;

use huff::{Decoder, Encoder, SeekableDecoder};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::buffer::{Input, Output};
use crate::errors::{exception, io_exception};
use crate::file::File;
use crate::settings::Settings;

/// Does some work without the GIL, for which the lock's holder may be waiting.
fn with_lock<T: Send, R: Send>(
    py: Python,
    mutex: &Mutex<T>,
    work: impl FnOnce(&mut T) -> io::Result<R> + Send,
) -> PyResult<R> {
    py.detach(|| match mutex.lock() {
        Ok(mut guard) => work(&mut guard).map_err(io_exception),
        Err(_) => Err(PyRuntimeError::new_err("huff has panicked")),
    })
}

#[expect(clippy::large_enum_variant, reason = "it is made once, and stays in its Python object")]
enum Source {
    /// This decoder uses threads, and needs no file that can seek.
    Sequential(Decoder<File>),
    Seekable(SeekableDecoder<File>),
}

#[pyclass(frozen)]
pub struct Reader(Mutex<Source>);

#[pymethods]
impl Reader {
    #[new]
    fn new(file: Py<PyAny>, settings: &Settings, seeking: bool) -> PyResult<Self> {
        let file = File(file);
        let options = settings.options.clone();
        let source = if seeking {
            Source::Seekable(SeekableDecoder::with_options(file, options).map_err(exception)?)
        } else {
            Source::Sequential(Decoder::with_options(file, options))
        };
        Ok(Self(Mutex::new(source)))
    }

    /// Gives at most one block.
    fn readinto(&self, buffer: &Bound<PyAny>) -> PyResult<usize> {
        let mut output = Output::new(buffer)?;
        with_lock(buffer.py(), &self.0, |source| {
            let reader: &mut dyn BufRead = match source {
                Source::Sequential(decoder) => decoder,
                Source::Seekable(decoder) => decoder,
            };
            reader.read(output.bytes())
        })
    }

    fn seek(&self, py: Python, position: u64) -> PyResult<u64> {
        self.seek_to(py, SeekFrom::Start(position))
    }

    fn seek_end(&self, py: Python) -> PyResult<u64> {
        self.seek_to(py, SeekFrom::End(0))
    }
}

impl Reader {
    fn seek_to(&self, py: Python, target: SeekFrom) -> PyResult<u64> {
        with_lock(py, &self.0, |source| match source {
            Source::Sequential(_) => Err(io::ErrorKind::NotSeekable.into()),
            Source::Seekable(decoder) => decoder.seek(target),
        })
    }
}

#[pyclass(frozen)]
pub struct Writer(Mutex<Encoder<File>>);

#[pymethods]
impl Writer {
    #[new]
    fn new(file: Py<PyAny>, settings: &Settings) -> Self {
        Self(Mutex::new(Encoder::with_options(File(file), settings.options.clone())))
    }

    /// Takes at most one block, and returns its length.
    fn write(&self, data: &Bound<PyAny>) -> PyResult<usize> {
        let input = Input::new(data)?;
        let bytes = input.bytes();
        with_lock(data.py(), &self.0, |encoder| encoder.write(bytes))
    }

    fn flush(&self, py: Python) -> PyResult<()> {
        with_lock(py, &self.0, Encoder::flush)
    }

    fn finish(&self, py: Python) -> PyResult<()> {
        with_lock(py, &self.0, Encoder::try_finish)
    }
}
