//! Runs jobs on several threads, and hands them on in their first order.
//!
//! There is no thread for reading or writing. Each one goes round these steps, so that a job's bytes
//! stay in one core's cache:
//!
//! 1. Take a spare job, or sleep until there is one. There are only so many, which bounds the memory.
//! 2. Fill it from the [`Source`], one thread at a time. Start another thread if it is worth one.
//! 3. Work on it.
//! 4. Hand it in to the [`Sink`]. If it is due, drain it and all that wait behind it. If not, leave
//!    it for whoever drains the one before.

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
    pub fill: Fill<'a, Job>,
    pub work: &'a (dyn Fn(&mut Worker, &mut Job) -> Result<()> + Sync),
    pub drain: Drain<'a, Job>,
}

type Fill<'a, Job> = &'a mut (dyn FnMut(&mut Job) -> Result<Filled> + Send);
type Drain<'a, Job> = &'a mut (dyn FnMut(&mut Job) -> Result<()> + Send);

/// Runs until the input ends, or up to the first job that fails in any step.
pub fn run<Worker, Job: Default + Send>(
    worker: &mut Worker,
    steps: Steps<Worker, Job>,
) -> Result<()> {
    let Steps { new_worker, fill, work, drain } = steps;
    let pipeline = Pipeline {
        new_worker,
        work,
        source: Mutex::new(Source { fill, filled: 0, threads: 1, most_threads: 1, ended: false }),
        sink: Mutex::new(Sink {
            drain: Some(drain),
            drained: 0,
            waiting: BTreeMap::new(),
            spare: vec![Job::default()],
            sleepers: 0,
            stopped: false,
            error: None,
        }),
        spare_returned: Condvar::new(),
    };
    thread::scope(|scope| pipeline.serve(scope, worker));
    lock(&pipeline.sink).error.take().map_or(Ok(()), Err)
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
    /// The number of jobs so far, and so the next one's number.
    filled: u64,
    threads: usize,
    most_threads: usize,
    ended: bool,
}

struct Sink<'a, Job> {
    /// Taken by the thread that is draining.
    drain: Option<Drain<'a, Job>>,
    /// The number of the job that is due.
    drained: u64,
    waiting: BTreeMap<u64, Result<Job>>,
    spare: Vec<Job>,
    /// Waking is a system call even with nobody to wake, and small files feel it.
    sleepers: usize,
    stopped: bool,
    error: Option<Error>,
}

/// What a thread gets from the source.
enum Turn {
    /// The job's number, and whether it could be filled.
    Work(u64, Result<()>),
    /// The jobs have grow_to, and there is no longer memory for this thread.
    Retire,
    End,
}

impl<Worker, Job: Default + Send> Pipeline<'_, Worker, Job> {
    fn serve<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, worker: &mut Worker) {
        // At the end of the input, after an error, or if the caller's reader or writer panics,
        // there is nothing left for the others to wait for.
        let stop = OnDrop(|| {
            let mut sink = lock(&self.sink);
            sink.stopped = true;
            self.wake(&sink);
        });
        while let Some(mut job) = self.take_spare() {
            match self.fill(scope, &mut job) {
                Turn::Work(number, filled) => {
                    let outcome = filled.and_then(|()| (self.work)(worker, &mut job));
                    self.hand_in(number, outcome.map(|()| job));
                }
                Turn::Retire => return std::mem::forget(stop),
                Turn::End => return,
            }
        }
    }

    fn wake(&self, sink: &Sink<Job>) {
        if sink.sleepers > 0 {
            self.spare_returned.notify_all();
        }
    }

    fn take_spare(&self) -> Option<Job> {
        let mut sink = lock(&self.sink);
        while sink.spare.is_empty() && !sink.stopped {
            sink.sleepers += 1;
            sink = self.spare_returned.wait(sink).unwrap_or_else(PoisonError::into_inner);
            sink.sleepers -= 1;
        }
        if sink.stopped { None } else { sink.spare.pop() }
    }

    fn fill<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, job: &mut Job) -> Turn {
        let Some(mut source) = self.source.lock().ok().filter(|source| !source.ended) else {
            return Turn::End;
        };
        if source.threads > source.most_threads {
            source.threads -= 1;
            return Turn::Retire;
        }
        let filled = (source.fill)(job);
        source.ended = matches!(filled, Ok(Filled::Nothing) | Err(_));
        match filled {
            Ok(Filled::Nothing) => return Turn::End,
            Ok(Filled::Large { threads }) => {
                source.most_threads = threads;
                if source.threads < threads {
                    source.threads += usize::from(self.start_thread(scope, source.threads));
                }
            }
            _ => {}
        }
        source.filled += 1;
        Turn::Work(source.filled - 1, filled.map(drop))
    }

    /// If the system has no thread to give, those that run do the work.
    fn start_thread<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        running: usize,
    ) -> bool {
        let serve = || self.serve(scope, &mut (self.new_worker)());
        let has_started = thread::Builder::new().spawn_scoped(scope, serve).is_ok();
        if has_started {
            // Every other thread brings an extra job, to go on with while one waits its turn.
            let mut sink = lock(&self.sink);
            sink.spare.extend((0..1 + running % 2).map(|_| Job::default()));
            self.wake(&sink);
        }
        has_started
    }

    fn hand_in(&self, number: u64, outcome: Result<Job>) {
        let mut sink = lock(&self.sink);
        sink.waiting.insert(number, outcome);
        let Some(drain) = sink.drain.take() else { return };
        while let due = sink.drained
            && let Some(outcome) = sink.waiting.remove(&due)
        {
            drop(sink);
            let outcome = outcome.and_then(|mut job| drain(&mut job).map(|()| job));
            sink = lock(&self.sink);
            match outcome {
                Ok(job) => sink.spare.push(job),
                // The drain is not put back, so nothing behind the fault goes out.
                Err(error) => return (sink.error, sink.stopped) = (Some(error), true),
            }
            sink.drained += 1;
            self.wake(&sink);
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
