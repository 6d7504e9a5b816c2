//! This pool works on a list of items with several threads, and delivers the results in order.
//!
//! The calling thread is a worker too, whenever the result that it needs next is not ready.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

#[derive(Clone, Copy)]
pub struct Concurrency {
    /// The number of threads, including the caller's.
    pub threads: usize,
    /// The most items that are being worked on, or whose results wait to be delivered.
    pub max_in_flight: usize,
}

/// Invariant: `next_to_deliver <= next_to_start <= next_to_deliver + max_in_flight`. Each item
/// from the first index up to the second is either with a worker or in `results`.
struct Queue<T> {
    next_to_start: usize,
    next_to_deliver: usize,
    /// By the item's index. `None` stands for an item on which the work failed.
    results: BTreeMap<usize, Option<T>>,
    /// Once this is set, no further item is started.
    is_closed: bool,
    waiting_threads: usize,
}

type QueueGuard<'a, T> = MutexGuard<'a, Queue<T>>;

struct Pool<'a, Item, T> {
    items: &'a [Item],
    max_in_flight: usize,
    queue: Mutex<Queue<T>>,
    changed: Condvar,
}

/// Gives each thread a worker from `new_worker`, and hands the results to `accept` in order.
///
/// Stops at the first item for which a worker returns `None` or `accept` returns `false`, and
/// returns the number of items before that. By then all threads have ended and freed their memory.
pub fn run<Item: Sync, T: Send, Worker: FnMut(&Item) -> Option<T>>(
    items: &[Item],
    concurrency: Concurrency,
    new_worker: &(impl Fn() -> Worker + Sync),
    mut accept: impl FnMut(&Item, T) -> bool,
) -> usize {
    let pool = Pool::new(items, concurrency.max_in_flight);
    thread::scope(|scope| {
        for _ in 1..concurrency.threads {
            let work = || pool.work_until_closed(&mut new_worker());
            // If the system has no thread to give, the calling thread does the work.
            drop(thread::Builder::new().spawn_scoped(scope, work));
        }
        let mut worker = new_worker();
        let mut accepted = 0;
        for item in items {
            let Some(result) = pool.next_result(&mut worker) else { break };
            if !accept(item, result) {
                break;
            }
            accepted += 1;
        }
        pool.close();
        accepted
    })
}

impl<'a, Item, T> Pool<'a, Item, T> {
    fn new(items: &'a [Item], max_in_flight: usize) -> Self {
        let queue = Queue {
            next_to_start: 0,
            next_to_deliver: 0,
            results: BTreeMap::new(),
            is_closed: false,
            waiting_threads: 0,
        };
        Self { items, max_in_flight, queue: Mutex::new(queue), changed: Condvar::new() }
    }

    fn lock(&self) -> QueueGuard<'_, T> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn close(&self) {
        self.lock().is_closed = true;
        self.changed.notify_all();
    }

    fn work_until_closed(&self, worker: &mut impl FnMut(&Item) -> Option<T>) {
        let mut queue = self.lock();
        while !queue.is_closed {
            queue = self.work_or_wait(queue, worker);
        }
    }

    /// Returns the next result in order, and works on other items until that is ready.
    fn next_result(&self, worker: &mut impl FnMut(&Item) -> Option<T>) -> Option<T> {
        let mut queue = self.lock();
        loop {
            let index = queue.next_to_deliver;
            if let Some(result) = queue.results.remove(&index) {
                queue.next_to_deliver += 1;
                self.notify(&queue);
                return result;
            }
            queue = self.work_or_wait(queue, worker);
        }
    }

    /// Works on the next item without the lock, or waits for a change if no item may start.
    fn work_or_wait<'s>(
        &'s self,
        mut queue: QueueGuard<'s, T>,
        worker: &mut impl FnMut(&Item) -> Option<T>,
    ) -> QueueGuard<'s, T> {
        let index = queue.next_to_start;
        let end = self.items.len().min(queue.next_to_deliver + self.max_in_flight);
        if queue.is_closed || index == end {
            queue.waiting_threads += 1;
            queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
            queue.waiting_threads -= 1;
            return queue;
        }
        queue.next_to_start += 1;
        drop(queue);

        let result = worker(&self.items[index]);

        let mut queue = self.lock();
        queue.is_closed |= result.is_none();
        queue.results.insert(index, result);
        self.notify(&queue);
        queue
    }

    fn notify(&self, queue: &Queue<T>) {
        // Notifying is a system call even when no thread waits.
        if queue.waiting_threads > 0 {
            self.changed.notify_all();
        }
    }
}
