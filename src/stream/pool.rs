//! Threads that stay between the calls of a state machine, and hand jobs back in their first order.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::options::Options;
use crate::error::{Error, Result};

/// A thread's tables, and the step that it takes on each job.
pub trait Worker: 'static {
    type Job: Default + Send;

    fn new(options: &Options) -> Self;
    fn work(&mut self, job: &mut Self::Job) -> Result<()>;
}

/// The first error of a state machine ends it. This answers every later call.
#[derive(Default)]
pub struct Failure(Option<String>);

impl Failure {
    pub fn check(&self) -> Result<()> {
        self.0
            .clone()
            .map_or(Ok(()), |text| Err(Error::Read(io::Error::new(ErrorKind::InvalidData, text))))
    }

    pub fn note(&mut self, error: &Error) {
        self.0.get_or_insert_with(|| error.to_string());
    }
}

/// A job and how it went.
pub type Done<Job> = (Job, Result<()>);

/// A thread that has one job at a time. It ends when this is dropped.
struct Helper<Job> {
    jobs: Sender<Job>,
    /// The lock only makes the owner `Sync`.
    results: Mutex<Receiver<Done<Job>>>,
}

enum Slot<Job> {
    /// The lock only keeps the owner unwind-safe, which an I/O error is not.
    Done(Mutex<Done<Job>>),
    Running(Helper<Job>),
}

pub struct WorkerPool<W: Worker> {
    /// For the jobs of the caller's thread. It gives up its memory once helpers take over.
    own: Option<W>,
    idle: Vec<Helper<W::Job>>,
    /// Oldest first.
    slots: VecDeque<Slot<W::Job>>,
    /// The most jobs at a time.
    size: usize,
}

impl<W: Worker> WorkerPool<W> {
    pub fn new() -> Self {
        Self { own: None, idle: Vec::new(), slots: VecDeque::new(), size: 1 }
    }

    pub fn has_room(&self) -> bool {
        self.slots.len() < self.size
    }

    pub fn is_idle(&self) -> bool {
        self.slots.is_empty()
    }

    /// Helpers beyond this number end once they are idle.
    pub fn resize(&mut self, size: usize) {
        self.size = size;
        self.idle.truncate(size.saturating_sub(self.slots.len()));
    }

    /// Starts on a job. One that is not `large` gets no new thread.
    pub fn give(&mut self, options: &Options, mut job: W::Job, is_large: bool) {
        let needs_helper = self.size > 1 && (is_large || !self.is_idle());
        let helper =
            needs_helper.then(|| self.idle.pop().or_else(|| Self::start(options))).flatten();
        let slot = match helper {
            Some(helper) => {
                self.own = None;
                helper.jobs.send(job).map_err(drop).expect("a helper waits for jobs");
                Slot::Running(helper)
            }
            None => {
                let outcome = self.own.get_or_insert_with(|| W::new(options)).work(&mut job);
                Slot::Done(Mutex::new((job, outcome)))
            }
        };
        self.slots.push_back(slot);
    }

    /// The oldest job, if it is done, or if there is one and the caller `waits`.
    pub fn take(&mut self, waits: bool) -> Option<Done<W::Job>> {
        let mut helper = match self.slots.pop_front()? {
            Slot::Done(done) => {
                return Some(done.into_inner().unwrap_or_else(PoisonError::into_inner));
            }
            Slot::Running(helper) => helper,
        };
        let results = helper.results.get_mut().unwrap_or_else(PoisonError::into_inner);
        let result =
            if waits { results.recv().map_err(TryRecvError::from) } else { results.try_recv() };
        if let Err(TryRecvError::Empty) = result {
            self.slots.push_front(Slot::Running(helper));
            return None;
        }
        self.idle.push(helper);
        self.resize(self.size);
        Some(result.expect("a helper does not panic"))
    }

    /// If the system has no thread to give, the caller's does the work.
    fn start(options: &Options) -> Option<Helper<W::Job>> {
        let ((jobs, inbox), (outbox, results)) = (mpsc::channel::<W::Job>(), mpsc::channel());
        let options = options.clone();
        let serve = move || {
            let mut worker = W::new(&options);
            for mut job in inbox {
                let outcome = worker.work(&mut job);
                drop(outbox.send((job, outcome)));
            }
        };
        thread::Builder::new().spawn(serve).ok()?;
        Some(Helper { jobs, results: Mutex::new(results) })
    }
}
