//! This module checks the keywords that all functions share, and wraps dictionaries.

use huff::{Level, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::Input;
use crate::errors::exception;
use crate::long_call;

/// What has been learnt of some kind of short message, from the bytes that `huff train` wrote.
#[pyclass(frozen, module = "huff_compress")]
pub struct Dictionary(huff::Dictionary);

#[pymethods]
impl Dictionary {
    #[new]
    fn new(data: &Bound<PyAny>) -> PyResult<Self> {
        huff::Dictionary::from_bytes(Input::new(data)?.bytes()).map(Self).map_err(exception)
    }

    /// Learns from at least 8 samples, and keeps at most `size` bytes of their text.
    #[staticmethod]
    #[pyo3(signature = (samples, size = huff::Dictionary::USUAL_TEXT_LEN))]
    fn train(samples: &Bound<PyAny>, size: usize) -> PyResult<Self> {
        let inputs = samples.try_iter()?.map(|sample| Input::new(&sample?));
        let inputs: Vec<Input> = inputs.collect::<PyResult<_>>()?;
        let len = inputs.iter().map(|input| input.bytes().len() as u64).sum();
        let train = move |_| huff::Dictionary::train(inputs.iter().map(Input::bytes), size);
        long_call::run(samples.py(), len, Options::new(), train).map(Self)
    }

    fn __bytes__<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, self.0.as_bytes())
    }

    /// This lets it be pickled.
    fn __getnewargs__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyBytes>,) {
        (self.__bytes__(py),)
    }
}

#[pyclass(frozen)]
pub struct Settings {
    pub options: Options,
    pub max_size: u64,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(
        level: i64,
        threads: i64,
        window: i64,
        dictionary: Option<&Dictionary>,
        max_size: Option<i64>,
    ) -> PyResult<Self> {
        let level = u8::try_from(level).ok().and_then(Level::from_number);
        let level = level.ok_or_else(|| PyValueError::new_err("level must be from 1 to 9"))?;
        let window = check_range("long", window, Options::MAX_WINDOW)?;
        let threads = check_range("threads", threads, u32::MAX.into())? as usize;
        let max_size = match max_size {
            Some(max_size) => check_range("max_size", max_size, i64::MAX as u64)?,
            None => u64::MAX,
        };
        let mut options =
            Options::new().level(level).threads(threads).long(window).max_size(max_size);
        if let Some(Dictionary(dictionary)) = dictionary {
            options = options.dictionary(dictionary.clone());
        }
        Ok(Self { options, max_size })
    }
}

fn check_range(name: &str, number: i64, max: u64) -> PyResult<u64> {
    match u64::try_from(number) {
        Ok(number) if number <= max => Ok(number),
        _ => Err(PyValueError::new_err(format!("{name} must be from 0 to {max}"))),
    }
}
