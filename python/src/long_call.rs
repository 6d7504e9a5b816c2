//! This module runs work without the GIL, and lets Ctrl-C stop it.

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

/// This delay is too short for a person to notice.
const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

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
    let is_cancelled = Arc::new(AtomicBool::new(false));
    let options = options.cancel(is_cancelled.clone());
    let (sender, receiver) = mpsc::channel();
    // `detach` needs a closure that is `Send`, and a shared `Receiver` is not.
    let receiver = Mutex::new(receiver);
    thread::Builder::new().spawn(move || drop(sender.send(work(options))))?;
    let wait =
        || receiver.lock().expect("nothing panics with it").recv_timeout(SIGNAL_CHECK_INTERVAL);
    loop {
        match py.detach(wait) {
            Ok(result) => return result.map_err(exception),
            Err(RecvTimeoutError::Timeout) => {
                if let Err(interrupt) = py.check_signals() {
                    is_cancelled.store(true, Ordering::Relaxed);
                    return Err(interrupt);
                }
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("huff has panicked"));
            }
        }
    }
}
