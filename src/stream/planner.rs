//! Fitting the threads to the memory that there is.
//!
//! A failed allocation ends a Rust program. So before work starts on a larger block than any before,
//! its memory is asked for in a way that can fail, and given back.

use super::options::Options;
use crate::base::buffer::can_allocate;
use crate::error::{Error, Result};

/// The addresses that a further thread takes without using them: its stack, and its own heap in glibc.
const THREAD_ADDRESSES: usize = 68 << 20;

/// Less than this is not worth asking about.
const TRIFLE: usize = 1 << 20;

/// A patch runs no more threads than fit this, whatever the old file's size. It leaves room for the
/// program within 256 MiB.
const PATCH_MEMORY: u64 = 248 << 20;

/// The most that a thread has needed so far, what all of them share, and how many threads fit.
#[derive(Default)]
pub struct ThreadPlanner {
    per_thread: usize,
    shared: u64,
    threads: Option<usize>,
}

impl ThreadPlanner {
    /// Makes sure that one thread can have `needed` bytes, of which it already holds some.
    pub fn check(&mut self, options: &Options, needed: usize, held: usize) -> Result<()> {
        if needed > self.per_thread.max(TRIFLE) {
            let more = needed.saturating_sub(held.max(self.per_thread));
            if needed as u64 + self.shared > options.max_memory || !can_allocate(more) {
                return Err(Error::OutOfMemory(needed as u64 + self.shared));
            }
            (self.per_thread, self.threads) = (needed, None);
        }
        Ok(())
    }

    /// Makes sure that the threads can share `needed` bytes, which may grow to `most`.
    pub fn check_shared(&mut self, options: &Options, needed: u64, most: u64) -> Result<()> {
        if needed > self.shared.max(TRIFLE as u64) {
            let each = self.per_thread as u64;
            let more = usize::try_from(needed - self.shared + each);
            if needed + each > options.max_memory || !more.is_ok_and(can_allocate) {
                return Err(Error::OutOfMemory(most + each));
            }
            (self.shared, self.threads) = (needed, None);
        }
        Ok(())
    }

    /// It is asked only once there is work for more than one, because counting cores takes system calls.
    pub fn threads(&mut self, options: &Options) -> usize {
        let is_patch = options.old.is_some() && options.window.is_none();
        let limit = options.max_memory.min(if is_patch { PATCH_MEMORY } else { u64::MAX });
        let (each, room) = (self.per_thread.max(TRIFLE), limit.saturating_sub(self.shared));
        let fits = |&threads: &usize| {
            let used = threads.saturating_mul(each);
            used as u64 <= room
                && can_allocate(used.saturating_add((threads - 1).saturating_mul(THREAD_ADDRESSES)))
        };
        *self
            .threads
            .get_or_insert_with(|| (2..=options.thread_count()).rev().find(fits).unwrap_or(1))
    }
}
