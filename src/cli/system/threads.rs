//! This module starts threads so that a lack of memory is an error.
//!
//! A new thread maps a stack for its signal handlers, and aborts the process if it cannot. So the room
//! is checked first, and the caller waits until the thread has taken it.

use std::io;
use std::sync::mpsc;

use super::native::has_address_limit;

/// More than a thread's two stacks take.
const THREAD_ADDRESS_SPACE: usize = 4 << 20;

/// The work for a new thread, as `spawn` takes it.
type Work<'a, T> = Box<dyn FnOnce() -> T + Send + 'a>;

/// Has `spawn` start a thread for the work, and returns its handle.
pub fn start_thread<'a, T, Handle>(
    work: impl FnOnce() -> T + Send + 'a,
    spawn: impl FnOnce(Work<'a, T>) -> io::Result<Handle>,
) -> io::Result<Handle> {
    if !has_address_limit() {
        return spawn(Box::new(work));
    }
    if memmap2::MmapMut::map_anon(THREAD_ADDRESS_SPACE).is_err() {
        return Err(io::Error::other("not enough memory"));
    }
    let (running, wait_until_running) = mpsc::channel::<()>();
    let handle = spawn(Box::new(move || {
        drop(running);
        work()
    }))?;
    // This returns once the sender has been dropped.
    let _ = wait_until_running.recv();
    Ok(handle)
}
