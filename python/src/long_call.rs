//! Work that releases the GIL, and that Ctrl-C stops.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use huff::Options;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::exception;

/// So few bytes take a fraction of a second at any level, so they need no thread.
const SHORT_LEN: u64 = 1 << 20;

/// Too short for a person to notice.
const BETWEEN_CHECKS: Duration = Duration::from_millis(50);

/// Python handles signals only on its own thread, so long work gets another. After Ctrl-C that ends
/// at its next block, and nobody waits for it.
pub fn run<T: Send + 'static>(
    py: Python,
    len: u64,
    options: Options,
    work: impl FnOnce(Options) -> huff::Result<T> + Send + 'static,
) -> PyResult<T> {
    if len <= SHORT_LEN {
        return py.detach(|| work(options)).map_err(exception);
    }
    let (flag, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let (options, receiver) = (options.cancel(flag.clone()), Mutex::new(receiver));
    thread::Builder::new().spawn(move || drop(sender.send(work(options))))?;
    let wait = || receiver.lock().expect("nothing panics with it").recv_timeout(BETWEEN_CHECKS);
    loop {
        match py.detach(wait) {
            Ok(outcome) => return outcome.map_err(exception),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| flag.store(true, Ordering::Relaxed))?;
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("huff has panicked"));
            }
        }
    }
}
