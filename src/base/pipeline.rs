//! Runs jobs on several threads, and passes on their results in the order of the input.
//!
//! There is no thread for reading or writing. Each one goes round these steps, so that a job's bytes
//! stay in one core's cache:
//!
//! 1. Take a spare job, or sleep until there is one. There are only so many, which bounds the memory.
//! 2. Fill it from the [`Source`], one thread at a time. Start another thread if it is worth one.
//! 3. Work on it.
//! 4. Submit it to the [`Sink`]. If it is the next in order, drain it and all that wait behind it.
//!    If not, leave it for the thread that drains the one before.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use crate::error::{Error, Result};

/// What filling a job came to.
pub enum Filled {
    /// The input is at its end.
    Nothing,
    /// A job that is not worth starting a thread for.
    Small,
    /// A job, of which this many may be worked on at once.
    Large { threads: usize },
}

/// The three steps of a job, and how to get the state that a further thread needs for its work.
pub struct Steps<'a, Worker, Job> {
    pub new_worker: &'a (dyn Fn() -> Worker + Sync),
    /// Loads the next input into a job, on one thread at a time.
    pub fill: Fill<'a, Job>,
    /// Runs on several threads at once.
    pub work: &'a (dyn Fn(&mut Worker, &mut Job) -> Result<()> + Sync),
    /// Takes a job's result, on one thread at a time and in the order of `fill`.
    pub drain: Drain<'a, Job>,
}

type Fill<'a, Job> = &'a mut (dyn FnMut(&mut Job) -> Result<Filled> + Send);
type Drain<'a, Job> = &'a mut (dyn FnMut(&mut Job) -> Result<()> + Send);

/// Runs until the input ends, or up to the first job that fails in any step. `worker` is the state of
/// the calling thread, which takes part.
pub fn run<Worker, Job: Default + Send>(
    worker: &mut Worker,
    steps: Steps<Worker, Job>,
) -> Result<()> {
    let Steps { new_worker, fill, work, drain } = steps;
    let pipeline = Pipeline {
        new_worker,
        work,
        source: Mutex::new(Source {
            fill,
            next_number: 0,
            threads: 1,
            max_threads: 1,
            has_ended: false,
        }),
        sink: Mutex::new(Sink {
            drain: Some(drain),
            next_number: 0,
            waiting: BTreeMap::new(),
            spare: vec![Job::default()],
            sleepers: 0,
            has_stopped: false,
            error: None,
        }),
        spare_returned: Condvar::new(),
    };
    thread::scope(|scope| pipeline.serve(scope, worker));
    match lock(&pipeline.sink).error.take() {
        Some(error) => Err(error),
        None => Ok(()),
    }
}

struct Pipeline<'a, Worker, Job> {
    new_worker: &'a (dyn Fn() -> Worker + Sync),
    work: &'a (dyn Fn(&mut Worker, &mut Job) -> Result<()> + Sync),
    source: Mutex<Source<'a, Job>>,
    sink: Mutex<Sink<'a, Job>>,
    spare_returned: Condvar,
}

struct Source<'a, Job> {
    fill: Fill<'a, Job>,
    /// The number that the next job gets. Jobs count from 0.
    next_number: u64,
    /// How many threads are running, and how many may.
    threads: usize,
    max_threads: usize,
    has_ended: bool,
}

struct Sink<'a, Job> {
    /// The thread that is draining takes this, so that it need not hold the lock meanwhile.
    drain: Option<Drain<'a, Job>>,
    /// The number of the job that is to be drained next.
    next_number: u64,
    /// The finished jobs that wait for their turn, by number.
    waiting: BTreeMap<u64, Result<Job>>,
    spare: Vec<Job>,
    /// How many threads wait for a spare job. Waking is a system call even with nobody to wake, and
    /// small files feel it.
    sleepers: usize,
    has_stopped: bool,
    error: Option<Error>,
}

/// What a thread gets from the source.
enum Assignment {
    /// A job to work on. If it could not be filled, that error is to come out in the job's turn.
    Work { number: u64, filled: Result<()> },
    /// The jobs have grown, and there is no longer memory for this thread.
    Retire,
    /// The input has ended or failed.
    End,
}

impl<Worker, Job: Default + Send> Pipeline<'_, Worker, Job> {
    /// The loop that every thread runs.
    fn serve<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, worker: &mut Worker) {
        // At the end of the input, after an error, or if the caller's reader or writer panics,
        // there is nothing left for the other threads to wait for.
        let stop_guard = OnDrop(|| {
            let mut sink = lock(&self.sink);
            sink.has_stopped = true;
            self.wake_sleepers(&sink);
        });
        while let Some(mut job) = self.take_spare() {
            match self.fill(scope, &mut job) {
                Assignment::Work { number, filled } => {
                    let outcome = filled.and_then(|()| (self.work)(worker, &mut job));
                    self.submit(number, outcome.map(|()| job));
                }
                Assignment::Retire => {
                    // The other threads go on.
                    std::mem::forget(stop_guard);
                    return;
                }
                Assignment::End => return,
            }
        }
    }

    fn wake_sleepers(&self, sink: &Sink<Job>) {
        if sink.sleepers > 0 {
            self.spare_returned.notify_all();
        }
    }

    /// Waits for a spare job. Returns `None` once the pipeline has stopped.
    fn take_spare(&self) -> Option<Job> {
        let mut sink = lock(&self.sink);
        while sink.spare.is_empty() && !sink.has_stopped {
            sink.sleepers += 1;
            sink = self.spare_returned.wait(sink).unwrap_or_else(PoisonError::into_inner);
            sink.sleepers -= 1;
        }
        if sink.has_stopped { None } else { sink.spare.pop() }
    }

    fn fill<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, job: &mut Job) -> Assignment {
        // The lock is poisoned if the caller's reader has panicked.
        let Ok(mut source) = self.source.lock() else { return Assignment::End };
        if source.has_ended {
            return Assignment::End;
        }
        if source.threads > source.max_threads {
            source.threads -= 1;
            return Assignment::Retire;
        }
        let filled = match (source.fill)(job) {
            Ok(Filled::Nothing) => {
                source.has_ended = true;
                return Assignment::End;
            }
            Ok(Filled::Small) => Ok(()),
            Ok(Filled::Large { threads }) => {
                source.max_threads = threads;
                if source.threads < threads {
                    self.start_thread(scope, &mut source);
                }
                Ok(())
            }
            Err(error) => {
                source.has_ended = true;
                Err(error)
            }
        };
        let number = source.next_number;
        source.next_number += 1;
        Assignment::Work { number, filled }
    }

    /// If the system has no thread to give, those that run do the work.
    fn start_thread<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        source: &mut Source<Job>,
    ) {
        let serve = || self.serve(scope, &mut (self.new_worker)());
        if thread::Builder::new().spawn_scoped(scope, serve).is_err() {
            return;
        }
        source.threads += 1;
        let mut sink = lock(&self.sink);
        sink.spare.push(Job::default());
        // Every second thread brings an extra job, to go on with while one waits for its turn.
        if source.threads.is_multiple_of(2) {
            sink.spare.push(Job::default());
        }
        self.wake_sleepers(&sink);
    }

    /// Queues a finished job. Unless another thread is draining, drains all jobs whose turn has come.
    fn submit(&self, number: u64, outcome: Result<Job>) {
        let mut sink = lock(&self.sink);
        sink.waiting.insert(number, outcome);
        let Some(drain) = sink.drain.take() else { return };
        while let Some(mut outcome) = sink.take_next() {
            drop(sink);
            if let Ok(job) = &mut outcome
                && let Err(error) = drain(job)
            {
                outcome = Err(error);
            }
            sink = lock(&self.sink);
            match outcome {
                Ok(job) => sink.spare.push(job),
                Err(error) => {
                    // The drain is not put back, so nothing after the error goes out.
                    sink.error = Some(error);
                    sink.has_stopped = true;
                    return;
                }
            }
            sink.next_number += 1;
            self.wake_sleepers(&sink);
        }
        sink.drain = Some(drain);
    }
}

impl<Job> Sink<'_, Job> {
    /// The job whose turn it is, if that is finished.
    fn take_next(&mut self) -> Option<Result<Job>> {
        self.waiting.remove(&self.next_number)
    }
}

/// Ignores poisoning: a thread's panic is passed on when it is joined.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls a function when it is dropped, even in a panic.
struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}
