//! This crate is `huff_compress._native`, which gives the Python package what it needs of the library.
//!
//! `whole` compresses and decompresses a buffer in one call. `compressor` and `decompressor` do so
//! through a file object. All take their options from `settings`. `buffer` and `file` adapt Python's
//! objects to Rust, `errors` maps errors to exceptions, and `long_call` lets Ctrl-C stop long work.

mod buffer;
mod compressor;
mod decompressor;
mod errors;
mod file;
mod long_call;
mod settings;
mod whole;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::buffer::data_view;
    #[pymodule_export]
    use crate::compressor::Compressor;
    #[pymodule_export]
    use crate::decompressor::Decompressor;
    #[pymodule_export]
    use crate::settings::{Dictionary, Settings};
    #[pymodule_export]
    #[pymodule_export]
    use crate::whole::{compress, decompress};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
