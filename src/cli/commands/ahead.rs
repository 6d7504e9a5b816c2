//! Several small files at once, each of which would leave all cores but one idle.
//!
//! Other threads only work *ahead*: they code a file into an output that has no name yet, and say
//! nothing. All that anyone could notice happens on the first thread, in the files' order. If there is
//! anything unusual about a file, what was done ahead is dropped, and the file is done in its turn.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::operands::Operand;
use super::settings::{Action, Settings};
use crate::cli::files::STANDARD;
use crate::cli::system;

/// A longer input has blocks for several threads at most levels.
const MAX_ORIGINAL_LEN: u64 = 6 << 20;
const MAX_COMPRESSED_LEN: u64 = 1 << 20;

/// As for the blocks of one file.
const MOST_DEFAULT_THREADS: usize = 8;

/// Each file that waits for its turn holds two descriptors.
const MOST_WAITING: usize = 32;

/// The threads for a job of so many files, where `asked` is 0 for the default.
pub fn thread_count(settings: &Settings, files: usize, asked: usize) -> usize {
    let coding = &settings.coding;
    let has_own_output = settings.writes_files() || settings.action == Action::Test;
    // Far copies take their memory once for each file.
    if files < 2
        || !has_own_output
        || coding.long.is_some()
        || coding.patch_from.is_some()
        || system::has_tight_limits()
    {
        return 1;
    }
    let cores =
        || thread::available_parallelism().map_or(1, NonZero::get).min(MOST_DEFAULT_THREADS);
    (if asked > 0 { asked } else { cores() }).min(files).min(MOST_WAITING)
}

pub fn is_small(operand: &Operand, settings: &Settings) -> bool {
    let most =
        if settings.action == Action::Compress { MAX_ORIGINAL_LEN } else { MAX_COMPRESSED_LEN };
    let file = operand.path.symlink_metadata();
    operand.path != *STANDARD && file.is_ok_and(|file| file.is_file() && file.len() <= most)
}

struct Queue<T> {
    /// The first item that no thread has taken, and the first whose turn has not come.
    next: usize,
    due: usize,
    is_closed: bool,
    /// `None` for one that could not be done ahead.
    ready: BTreeMap<usize, Option<T>>,
    sleepers: usize,
}

struct Shared<'a, Item, T> {
    items: &'a [Item],
    queue: Mutex<Queue<T>>,
    changed: Condvar,
}

type Locked<'a, T> = MutexGuard<'a, Queue<T>>;

/// Works ahead on the items, and hands the results to `in_turn` until one is missing or that refuses
/// one. Returns how many it has taken. By then all threads have ended, and their memory is free.
pub fn run<Item: Sync, T: Send, Work: FnMut(&Item) -> Option<T>>(
    items: &[Item],
    threads: usize,
    new_worker: &(impl Fn() -> Work + Sync),
    mut in_turn: impl FnMut(&Item, T) -> bool,
) -> usize {
    let queue = Queue { next: 0, due: 0, is_closed: false, ready: BTreeMap::new(), sleepers: 0 };
    let shared = Shared { items, queue: Mutex::new(queue), changed: Condvar::new() };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no thread to give, this one does the work.
            drop(thread::Builder::new().spawn_scoped(scope, || shared.help(&mut new_worker())));
        }
        let mut work = new_worker();
        let is_taken =
            |item: &&Item| shared.take_due(&mut work).is_some_and(|done| in_turn(item, done));
        let taken = items.iter().take_while(is_taken).count();
        shared.lock().is_closed = true;
        shared.changed.notify_all();
        taken
    })
}

impl<Item, T> Shared<'_, Item, T> {
    fn lock(&self) -> Locked<'_, T> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn help(&self, work: &mut impl FnMut(&Item) -> Option<T>) {
        let mut queue = self.lock();
        while !queue.is_closed {
            queue = self.work_or_wait(queue, work);
        }
    }

    fn take_due(&self, work: &mut impl FnMut(&Item) -> Option<T>) -> Option<T> {
        let mut queue = self.lock();
        loop {
            let due = queue.due;
            if let Some(done) = queue.ready.remove(&due) {
                queue.due += 1;
                self.wake(&queue);
                return done;
            }
            queue = self.work_or_wait(queue, work);
        }
    }

    fn work_or_wait<'s>(
        &'s self,
        mut queue: Locked<'s, T>,
        work: &mut impl FnMut(&Item) -> Option<T>,
    ) -> Locked<'s, T> {
        let index = queue.next;
        if queue.is_closed || index == self.items.len().min(queue.due + MOST_WAITING) {
            queue.sleepers += 1;
            queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
            queue.sleepers -= 1;
            return queue;
        }
        queue.next += 1;
        drop(queue);
        let done = work(&self.items[index]);
        let mut queue = self.lock();
        queue.is_closed |= done.is_none();
        queue.ready.insert(index, done);
        self.wake(&queue);
        queue
    }

    /// Waking is a system call even with nobody to wake.
    fn wake(&self, queue: &Queue<T>) {
        if queue.sleepers > 0 {
            self.changed.notify_all();
        }
    }
}
