//! `huff_compress._native`: what the Python package needs of the Rust library.

mod buffer;
mod errors;
mod file;
mod long_call;
mod settings;
mod streams;
mod whole;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::settings::{Dictionary, Settings};
    #[pymodule_export]
    use crate::streams::{Reader, Writer};
    #[pymodule_export]
    use crate::whole::{compress, decompress};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
