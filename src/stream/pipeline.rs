//! Runs jobs on several threads, and hands them on in their first order.
//!
//! There is no thread for reading or writing. Each one fills a job, works on it and drains it, so
//! the bytes stay in one core's cache. If its job is not due soon, it leaves it for whoever drains
//! the one before, and starts on another.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// What filling a job came to.
pub enum Filled {
    /// The input is at its end.
    Nothing,
    /// A job that is not worth starting a thread for.
    Small,
    Large,
}

/// The three steps of a job, and how to get the state that a further thread needs for its work.
pub struct Steps<'a, Worker, Job> {
    pub threads: &'a (dyn Fn() -> usize + Sync),
    pub new_worker: &'a (dyn Fn() -> Worker + Sync),
    pub fill: &'a mut (dyn FnMut(&mut Job) -> Result<Filled> + Send),
    pub work: &'a (dyn Fn(&mut Worker, &mut Job) -> Result<()> + Sync),
    pub drain: Drain<'a, Job>,
}

type Drain<'a, Job> = &'a mut (dyn FnMut(&Job) -> Result<()> + Send);

/// Runs until the input ends, or up to the first job that fails in any step.
pub fn run<Worker, Job: Default + Send>(
    worker: &mut Worker,
    steps: Steps<Worker, Job>,
) -> Result<()> {
    let Steps { threads, new_worker, fill, work, drain } = steps;
    let pipeline = Pipeline {
        threads,
        thread_limit: OnceLock::new(),
        new_worker,
        work,
        source: Mutex::new(Source { fill, filled: 0, threads: 1, ended: false }),
        sink: Mutex::new(Sink {
            drain: Some(drain),
            drained: 0,
            waiting: BTreeMap::new(),
            spare: vec![Job::default()],
            stopped: false,
            error: None,
        }),
        spare_returned: Condvar::new(),
    };
    thread::scope(|scope| pipeline.serve(scope, worker));
    lock(&pipeline.sink).error.take().map_or(Ok(()), Err)
}

struct Pipeline<'a, Worker, Job> {
    /// Asked only once a job is large, because counting cores takes system calls.
    threads: &'a (dyn Fn() -> usize + Sync),
    thread_limit: OnceLock<usize>,
    new_worker: &'a (dyn Fn() -> Worker + Sync),
    work: &'a (dyn Fn(&mut Worker, &mut Job) -> Result<()> + Sync),
    source: Mutex<Source<'a, Job>>,
    sink: Mutex<Sink<'a, Job>>,
    spare_returned: Condvar,
}

struct Source<'a, Job> {
    fill: &'a mut (dyn FnMut(&mut Job) -> Result<Filled> + Send),
    filled: u64,
    threads: usize,
    ended: bool,
}

struct Sink<'a, Job> {
    /// Taken by the thread that is draining.
    drain: Option<Drain<'a, Job>>,
    drained: u64,
    waiting: BTreeMap<u64, Result<Job>>,
    /// There are only so many jobs, which bounds the memory.
    spare: Vec<Job>,
    stopped: bool,
    error: Option<Error>,
}

impl<Worker, Job: Default + Send> Pipeline<'_, Worker, Job> {
    fn serve<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, worker: &mut Worker) {
        // A thread leaves at the end of the input, after an error, or because the caller's reader
        // or writer panicked. In no case is there anything left for the others to wait for.
        let _stop = OnDrop(|| {
            lock(&self.sink).stopped = true;
            self.wake_others();
        });
        while let Some(mut job) = self.take_spare()
            && let Some((number, filled)) = self.fill(scope, &mut job)
        {
            let outcome = filled.and_then(|()| (self.work)(worker, &mut job));
            self.hand_in(number, outcome.map(|()| job));
        }
    }

    /// Waking is a system call even with nobody to wake, and small files feel it.
    fn wake_others(&self) {
        if self.thread_limit.get().is_some() {
            self.spare_returned.notify_all();
        }
    }

    /// Gives another thread a moment to get out of the way. Most waits are shorter than going to
    /// sleep and being woken, or than moving a block to another core's cache.
    fn linger(&self, is_ready: impl Fn() -> bool) {
        let start = Instant::now();
        while !is_ready() && start.elapsed() < Duration::from_millis(1) {
            thread::yield_now();
        }
    }

    fn take_spare(&self) -> Option<Job> {
        let must_wait = |sink: &mut Sink<Job>| sink.spare.is_empty() && !sink.stopped;
        let sink = self.spare_returned.wait_while(lock(&self.sink), must_wait);
        let mut sink = sink.unwrap_or_else(PoisonError::into_inner);
        if sink.stopped { None } else { sink.spare.pop() }
    }

    fn fill<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        job: &mut Job,
    ) -> Option<(u64, Result<()>)> {
        self.linger(|| self.source.try_lock().is_ok());
        let mut source = self.source.lock().ok().filter(|source| !source.ended)?;
        let filled = (source.fill)(job);
        source.ended = matches!(filled, Ok(Filled::Nothing) | Err(_));
        match filled {
            Ok(Filled::Nothing) => return None,
            Ok(Filled::Large) if source.threads < *self.thread_limit.get_or_init(self.threads) => {
                source.threads += 1;
                // Every other thread brings an extra job, to go on with while one waits its turn.
                let jobs = 2 - source.threads % 2;
                lock(&self.sink).spare.extend((0..jobs).map(|_| Job::default()));
                // If the system has no thread to give, those that run do the work.
                let serve = || self.serve(scope, &mut (self.new_worker)());
                drop(thread::Builder::new().spawn_scoped(scope, serve));
            }
            _ => {}
        }
        source.filled += 1;
        Some((source.filled - 1, filled.map(drop)))
    }

    /// Queues the job, then drains all that are due unless another thread is doing so.
    fn hand_in(&self, number: u64, outcome: Result<Job>) {
        self.linger(|| lock(&self.sink).drained == number);
        let mut sink = lock(&self.sink);
        sink.waiting.insert(number, outcome);
        let Some(drain) = sink.drain.take() else { return };
        while let due = sink.drained
            && let Some(outcome) = sink.waiting.remove(&due)
        {
            drop(sink);
            let outcome = outcome.and_then(|job| drain(&job).map(|()| job));
            sink = lock(&self.sink);
            match outcome {
                Ok(job) => sink.spare.push(job),
                Err(error) => return (sink.error, sink.stopped) = (Some(error), true),
            }
            sink.drained += 1;
            self.wake_others();
        }
        sink.drain = Some(drain);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}
