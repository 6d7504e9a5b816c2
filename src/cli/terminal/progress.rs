//! This module shows one progress bar for a whole job, once the job turns out to be long.
//!
//! The bar counts finished work. A block can take seconds, so a separate thread draws the bar.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::cli::system;

/// A job that ends sooner than this shows no bar.
const INITIAL_DELAY: Duration = Duration::from_millis(500);
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);
const DRAWING_STACK_LEN: usize = 256 << 10;

static DONE: OnceLock<Arc<AtomicU64>> = OnceLock::new();

/// The value that [`done`] will have at the end of the current input, or 0 if that is unknown.
pub static DONE_AFTER_INPUT: AtomicU64 = AtomicU64::new(0);

/// The bar, while it is on the screen.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn lock_bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The counter of the input bytes that have been processed.
pub fn done() -> &'static Arc<AtomicU64> {
    DONE.get_or_init(Arc::default)
}

/// Writes the line that SIGUSR1 asks for. This runs in a signal handler, so it must not allocate.
pub fn write_status(out: &mut dyn Write) -> io::Result<()> {
    let done = DONE.get().map_or(0, |done| done.load(Ordering::Relaxed));
    let total = DONE_AFTER_INPUT.load(Ordering::Relaxed);
    if total == 0 || total < done {
        return writeln!(out, "huff: {done} bytes done");
    }
    let percent = 100 * u128::from(done) / u128::from(total);
    writeln!(out, "huff: {done} of {total} bytes done ({percent}%)")
}

/// Takes the bar off the screen while something else is printed or asked.
pub fn suspend<T>(work: impl FnOnce() -> T) -> T {
    match &*lock_bar() {
        Some(bar) => bar.suspend(work),
        None => work(),
    }
}

/// When the bar is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Show {
    Never,
    /// At a terminal, once the job turns out to be long.
    IfLong,
    Always,
}

impl Show {
    /// For the options `--progress` and `--quiet`.
    pub fn from_options(progress: bool, quiet: bool) -> Self {
        if progress {
            Self::Always
        } else if quiet {
            Self::Never
        } else {
            Self::IfLong
        }
    }
}

/// The handle of the bar, which ends when this is dropped.
pub struct Progress {
    show: Show,
    /// The thread that draws. Dropping the sender tells it to stop.
    drawing: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// `total` is asked for the bytes of the whole job only if the bar appears.
    pub fn start(show: Show, total: impl FnOnce() -> Option<u64> + Send + 'static) -> Self {
        let is_wanted = match show {
            Show::Never => false,
            Show::IfLong => io::stderr().is_terminal(),
            Show::Always => true,
        };
        if !is_wanted {
            return Self { show, drawing: None };
        }
        let start = Instant::now();
        let (sender, stop) = mpsc::channel();
        let builder = thread::Builder::new().stack_size(DRAWING_STACK_LEN);
        let draw = move || draw_until_stopped(show, total, start, &stop);
        let thread = system::start_thread(draw, |work| builder.spawn(work));
        Self { show, drawing: thread.ok().map(|thread| (sender, thread)) }
    }

    /// Ends the bar, unless the user asked for it, because the input or output needs the terminal.
    pub fn release_terminal(&mut self) {
        if self.show != Show::Always {
            self.stop();
        }
    }

    fn stop(&mut self) {
        if let Some((sender, thread)) = self.drawing.take() {
            drop(sender);
            drop(thread.join());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.stop();
    }
}

fn draw_until_stopped(
    show: Show,
    total: impl FnOnce() -> Option<u64>,
    start: Instant,
    stop: &Receiver<()>,
) {
    let is_running_after = |delay| stop.recv_timeout(delay) == Err(RecvTimeoutError::Timeout);
    if show == Show::IfLong && !is_running_after(INITIAL_DELAY) {
        return;
    }
    let total = total();
    redraw(show, total, start);
    while is_running_after(REDRAW_INTERVAL) {
        redraw(show, total, start);
    }
    redraw(show, total, start);
    if let Some(bar) = lock_bar().take() {
        if show == Show::Always { bar.abandon() } else { bar.finish_and_clear() }
    }
}

/// Unless the user asked for the bar, it stays hidden while another program uses the terminal.
fn redraw(show: Show, total: Option<u64>, start: Instant) {
    let mut bar = lock_bar();
    if show == Show::Always || !system::is_terminal_in_use() {
        update(bar.get_or_insert_with(|| new_bar(total)), start);
    } else if let Some(bar) = bar.take() {
        // Clearing the bar now would erase a line of the other program's.
        bar.set_draw_target(ProgressDrawTarget::hidden());
    }
}

fn new_bar(total: Option<u64>) -> ProgressBar {
    let template = if total.is_some() { "{bar:24} {percent:>3}% {msg}" } else { "{bytes}, {msg}" };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let target = ProgressDrawTarget::term_like(Box::new(console::Term::stderr()));
    ProgressBar::with_draw_target(total, target).with_style(style)
}

/// Work is finished in bursts, so the speed is the mean since the start.
fn update(bar: &ProgressBar, start: Instant) {
    let done = done().load(Ordering::Relaxed);
    let elapsed = start.elapsed();
    let speed = done as f64 / elapsed.as_secs_f64();
    let bytes_left = bar.length().map(|total| total.saturating_sub(done));
    let time_left = bytes_left.and_then(|len| Duration::try_from_secs_f64(len as f64 / speed).ok());
    let time = match time_left {
        Some(time_left) => format!("{:#} left", HumanDuration(time_left)),
        None => format!("{:#}", HumanDuration(elapsed)),
    };
    bar.set_position(done);
    bar.set_message(format!("{}/s, {time}", HumanBytes(speed as u64)));
}
