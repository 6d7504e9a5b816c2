//! Runs the jobs of a state machine on threads that stay between its calls, and returns the jobs in
//! the order in which they were submitted.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::options::Options;
use crate::error::Result;

/// One thread's state, and the step that the thread takes on each job.
pub trait Worker: 'static {
    type Job: Default + Send;

    fn new(options: &Options) -> Self;
    fn work(&mut self, options: &Options, job: &mut Self::Job) -> Result<()>;
}

/// A job, and whether the work on it succeeded.
pub type Finished<Job> = (Job, Result<()>);

/// Whether to wait for a job that is still running.
#[derive(Clone, Copy)]
pub enum Wait {
    UntilFinished,
    Never,
}

pub struct WorkerPool<W: Worker> {
    /// Works on the caller's thread. It is dropped, to free its memory, once other threads take over.
    inline_worker: Option<W>,
    idle_threads: Vec<WorkerThread<W::Job>>,
    /// The jobs that have not been taken back, oldest first.
    queue: VecDeque<Slot<W::Job>>,
    /// The most jobs at a time.
    capacity: usize,
}

enum Slot<Job> {
    /// The lock only keeps the pool unwind-safe, which an I/O error is not.
    Finished(Mutex<Finished<Job>>),
    Running(WorkerThread<Job>),
}

impl<W: Worker> WorkerPool<W> {
    pub fn new() -> Self {
        Self { inline_worker: None, idle_threads: Vec::new(), queue: VecDeque::new(), capacity: 1 }
    }

    pub fn has_room(&self) -> bool {
        self.queue.len() < self.capacity
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    /// Sets the most jobs at a time. Threads beyond that number end once they are idle.
    pub fn set_capacity(&mut self, capacity: usize) {
        self.capacity = capacity;
        self.end_surplus_threads();
    }

    /// Starts on a job. Unless it is large or has others to wait for, the caller's thread does it now.
    pub fn submit(&mut self, options: &Options, mut job: W::Job, is_large: bool) {
        let wants_thread = self.capacity > 1 && (is_large || !self.is_empty());
        if wants_thread && let Some(thread) = self.idle_or_new_thread(options) {
            self.inline_worker = None;
            thread.send(job);
            self.queue.push_back(Slot::Running(thread));
        } else {
            let worker = self.inline_worker.get_or_insert_with(|| W::new(options));
            let outcome = worker.work(options, &mut job);
            self.queue.push_back(Slot::Finished(Mutex::new((job, outcome))));
        }
    }

    /// Returns the oldest job, unless there is none or it is still running.
    pub fn take_oldest(&mut self, wait: Wait) -> Option<Finished<W::Job>> {
        match self.queue.pop_front()? {
            Slot::Finished(finished) => {
                Some(finished.into_inner().unwrap_or_else(PoisonError::into_inner))
            }
            Slot::Running(mut thread) => {
                let finished = thread.receive(wait);
                if finished.is_some() {
                    self.idle_threads.push(thread);
                    self.end_surplus_threads();
                } else {
                    self.queue.push_front(Slot::Running(thread));
                }
                finished
            }
        }
    }

    /// Waits for the running jobs, and then lets every thread end. The jobs keep their order.
    pub fn release_threads(&mut self) {
        for _ in 0..self.queue.len() {
            if let Some(finished) = self.take_oldest(Wait::UntilFinished) {
                self.queue.push_back(Slot::Finished(Mutex::new(finished)));
            }
        }
        self.idle_threads.clear();
    }

    fn idle_or_new_thread(&mut self, options: &Options) -> Option<WorkerThread<W::Job>> {
        self.idle_threads.pop().or_else(|| Self::spawn(options.clone()))
    }

    fn end_surplus_threads(&mut self) {
        self.idle_threads.truncate(self.capacity.saturating_sub(self.queue.len()));
    }

    /// Returns `None` if the system has no thread to give.
    fn spawn(options: Options) -> Option<WorkerThread<W::Job>> {
        let (job_sender, job_receiver) = mpsc::channel::<W::Job>();
        let (result_sender, result_receiver) = mpsc::channel();
        let serve = move || {
            let mut worker = W::new(&options);
            for mut job in job_receiver {
                let outcome = worker.work(&options, &mut job);
                // The pool may have been dropped meanwhile.
                let _ = result_sender.send((job, outcome));
            }
        };
        thread::Builder::new().spawn(serve).ok()?;
        Some(WorkerThread { jobs: job_sender, results: Mutex::new(result_receiver) })
    }
}

/// A thread that has one job at a time. The thread ends when this is dropped.
struct WorkerThread<Job> {
    jobs: Sender<Job>,
    /// The lock only makes the pool `Sync`.
    results: Mutex<Receiver<Finished<Job>>>,
}

impl<Job> WorkerThread<Job> {
    fn send(&self, job: Job) {
        self.jobs.send(job).expect("an idle worker waits for jobs");
    }

    fn receive(&mut self, wait: Wait) -> Option<Finished<Job>> {
        let results = self.results.get_mut().unwrap_or_else(PoisonError::into_inner);
        let received = match wait {
            Wait::UntilFinished => results.recv().map_err(TryRecvError::from),
            Wait::Never => results.try_recv(),
        };
        match received {
            Ok(finished) => Some(finished),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => panic!("a worker thread has panicked"),
        }
    }
}
