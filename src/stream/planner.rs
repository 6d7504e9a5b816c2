//! Fits the number of threads to the memory that there is.
//!
//! A failed allocation ends a Rust program. So before work starts on a larger block than any before,
//! its memory is asked for in a way that can fail, and given back.

use super::options::Options;
use crate::base::buffer::can_allocate;
use crate::error::{Error, Result};

/// The address space that a further thread takes without using it: its stack, and its own heap in glibc.
const THREAD_ADDRESS_SPACE: usize = 68 << 20;

/// Up to this many bytes are assumed to be available, since asking takes system calls.
const UNCHECKED_MEMORY: usize = 1 << 20;

/// A patch runs no more threads than fit this, whatever the old file's size. It leaves room for the
/// program within 256 MiB.
const PATCH_MEMORY: u64 = 248 << 20;

#[derive(Default)]
pub struct ThreadPlanner {
    /// The most bytes that one thread has needed so far.
    per_thread: usize,
    /// The most bytes that all threads have needed in common, for a window or an old file.
    shared: u64,
    /// The number of threads that fit. It is computed again after either figure has grown.
    threads: Option<usize>,
}

impl ThreadPlanner {
    /// Makes sure that one thread can have `needed` bytes, of which `held` are already allocated.
    pub fn check_per_thread(
        &mut self,
        options: &Options,
        needed: usize,
        held: usize,
    ) -> Result<()> {
        if needed <= self.per_thread.max(UNCHECKED_MEMORY) {
            return Ok(());
        }
        let total = needed as u64 + self.shared;
        let additional = needed.saturating_sub(held.max(self.per_thread));
        if total > options.max_memory || !can_allocate(additional) {
            return Err(Error::OutOfMemory(total));
        }
        self.per_thread = needed;
        self.threads = None;
        Ok(())
    }

    /// Makes sure that the threads can share `needed` bytes. That figure may later grow to `eventual`,
    /// which is therefore what an error asks for.
    pub fn check_shared(&mut self, options: &Options, needed: u64, eventual: u64) -> Result<()> {
        if needed <= self.shared.max(UNCHECKED_MEMORY as u64) {
            return Ok(());
        }
        let per_thread = self.per_thread as u64;
        let additional = usize::try_from(needed - self.shared + per_thread);
        if needed + per_thread > options.max_memory || !additional.is_ok_and(can_allocate) {
            return Err(Error::OutOfMemory(eventual + per_thread));
        }
        self.shared = needed;
        self.threads = None;
        Ok(())
    }

    /// The number of threads that fit. Counting cores takes system calls, so ask only once there is
    /// work for more than one thread.
    pub fn threads(&mut self, options: &Options) -> usize {
        if let Some(threads) = self.threads {
            return threads;
        }
        let candidates = 2..=options.thread_count();
        let threads = candidates.rev().find(|&threads| self.fits(options, threads)).unwrap_or(1);
        self.threads = Some(threads);
        threads
    }

    fn fits(&self, options: &Options, threads: usize) -> bool {
        let mut limit = options.max_memory;
        if options.old.is_some() && options.window.is_none() {
            limit = limit.min(PATCH_MEMORY);
        }
        let used = threads.saturating_mul(self.per_thread.max(UNCHECKED_MEMORY));
        let reserved = (threads - 1).saturating_mul(THREAD_ADDRESS_SPACE);
        used as u64 <= limit.saturating_sub(self.shared)
            && can_allocate(used.saturating_add(reserved))
    }
}
