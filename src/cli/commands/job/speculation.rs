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

/// The files that are open at a time. With these, one slow file seldom holds up the other threads.
const MOST_OPEN_FILES: usize = 32;

/// Its input, its output, and one that is open for a moment.
const DESCRIPTORS_PER_FILE: usize = 3;

/// For the file that is in its turn, for what is opened to finish it, and for messages.
const SPARE_DESCRIPTORS: usize = 8;

/// How much is done at once.
#[derive(Clone, Copy)]
pub struct Concurrency {
    pub threads: usize,
    /// Those that are being coded, and those that wait for their turn.
    open_files: usize,
}

impl Concurrency {
    /// For a job of so many files, where `asked_threads` is 0 for the default. `None` if it goes one
    /// file at a time.
    pub fn of_job(settings: &Settings, files: usize, asked_threads: usize) -> Option<Self> {
        let has_own_output = settings.writes_files() || settings.action == Action::Test;
        // Far copies take their memory once for each file.
        let has_far_copies = settings.coding.long.is_some() || settings.coding.patch_from.is_some();
        if files < 2 || !has_own_output || has_far_copies || system::has_address_limit() {
            return None;
        }
        let wanted = SPARE_DESCRIPTORS + DESCRIPTORS_PER_FILE * files.min(MOST_OPEN_FILES);
        let free = system::free_descriptors(wanted);
        let open_files = free.saturating_sub(SPARE_DESCRIPTORS) / DESCRIPTORS_PER_FILE;
        let threads = if asked_threads > 0 { asked_threads } else { default_threads() };
        let threads = threads.min(open_files);
        (threads > 1).then_some(Self { threads, open_files })
    }
}

fn default_threads() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get).min(MOST_DEFAULT_THREADS)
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
    /// The most items that have been taken, and whose turn has not come.
    most_open: usize,
    queue: Mutex<Queue<T>>,
    changed: Condvar,
}

type Locked<'a, T> = MutexGuard<'a, Queue<T>>;

/// Works ahead on the items, and hands the results to `in_turn` until one is missing or that refuses
/// one. Returns how many it has taken. By then all threads have ended, and their memory is free.
pub fn run<Item: Sync, T: Send, Work: FnMut(&Item) -> Option<T>>(
    items: &[Item],
    concurrency: Concurrency,
    new_worker: &(impl Fn() -> Work + Sync),
    mut in_turn: impl FnMut(&Item, T) -> bool,
) -> usize {
    let queue = Queue { next: 0, due: 0, is_closed: false, ready: BTreeMap::new(), sleepers: 0 };
    let shared = Shared {
        items,
        most_open: concurrency.open_files,
        queue: Mutex::new(queue),
        changed: Condvar::new(),
    };
    thread::scope(|scope| {
        for _ in 1..concurrency.threads {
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
        if queue.is_closed || index == self.items.len().min(queue.due + self.most_open) {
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
