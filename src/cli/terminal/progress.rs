//! One progress bar for a whole job, which appears once the job turns out to be long.
//!
//! It counts work that is finished. A block can take seconds, so a thread of its own draws it.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::cli::system;

const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const DRAWING_STACK: usize = 256 << 10;

static DONE: OnceLock<Arc<AtomicU64>> = OnceLock::new();

/// What will be done when the current input is. 0 if that is not known.
pub static DONE_AFTER_INPUT: AtomicU64 = AtomicU64::new(0);

/// The bar, while it is on the screen.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn lock_bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The bytes of input that are finished with.
pub fn done() -> &'static Arc<AtomicU64> {
    DONE.get_or_init(Arc::default)
}

pub fn status(out: &mut dyn Write) -> io::Result<()> {
    let done = DONE.get().map_or(0, |done| done.load(Ordering::Relaxed));
    match DONE_AFTER_INPUT.load(Ordering::Relaxed) {
        total if total > 0 && total >= done => writeln!(
            out,
            "huff: {done} of {total} bytes done ({}%)",
            100 * u128::from(done) / u128::from(total)
        ),
        _ => writeln!(out, "huff: {done} bytes done"),
    }
}

/// Takes the bar off the screen while something else is printed or asked.
pub fn aside<T>(work: impl FnOnce() -> T) -> T {
    match &*lock_bar() {
        Some(bar) => bar.suspend(work),
        None => work(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Show {
    Never,
    /// At a terminal, once the job turns out to be long.
    IfLong,
    Always,
}

impl Show {
    /// For the options `--progress` and `--quiet`.
    pub fn of_options(progress: bool, quiet: bool) -> Self {
        if progress {
            Self::Always
        } else if quiet {
            Self::Never
        } else {
            Self::IfLong
        }
    }
}

/// Dropping it ends the bar.
pub struct Progress {
    show: Show,
    drawer: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// `total` is asked for the bytes of the whole job only if the bar appears.
    pub fn start(show: Show, total: impl FnOnce() -> Option<u64> + Send + 'static) -> Self {
        let start = Instant::now();
        let (sender, ended) = mpsc::channel::<()>();
        let draw = move || {
            let goes_on_for = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if show == Show::IfLong && !goes_on_for(PATIENCE) {
                return;
            }
            let total = total();
            redraw(show, total, start);
            while goes_on_for(TICK) {
                redraw(show, total, start);
            }
            redraw(show, total, start);
            if let Some(bar) = lock_bar().take() {
                if show == Show::Always { bar.abandon() } else { bar.finish_and_clear() }
            }
        };
        let is_wanted =
            show == Show::Always || (show == Show::IfLong && io::stderr().is_terminal());
        let thread = is_wanted
            .then(|| thread::Builder::new().stack_size(DRAWING_STACK).spawn(draw).ok())
            .flatten();
        Self { show, drawer: thread.map(|thread| (sender, thread)) }
    }

    /// Leaves the terminal to the input or the output.
    pub fn give_way(&mut self) {
        if self.show != Show::Always {
            self.end();
        }
    }

    fn end(&mut self) {
        if let Some((sender, thread)) = self.drawer.take() {
            drop(sender);
            drop(thread.join());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.end();
    }
}

/// Unless it was asked for, the bar stays away while another program has the terminal.
fn redraw(show: Show, total: Option<u64>, start: Instant) {
    let mut bar = lock_bar();
    if show == Show::Always || !system::is_terminal_taken() {
        update(bar.get_or_insert_with(|| new_bar(total)), start);
    } else if let Some(bar) = bar.take() {
        // To clear its line now would be to clear one of the other program's.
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
    let (done, elapsed) = (done().load(Ordering::Relaxed), start.elapsed());
    let speed = done as f64 / elapsed.as_secs_f64();
    let time = match bar
        .length()
        .map(|total| Duration::try_from_secs_f64(total.saturating_sub(done) as f64 / speed))
    {
        Some(Ok(left)) => format!("{:#} left", HumanDuration(left)),
        _ => format!("{:#}", HumanDuration(elapsed)),
    };
    bar.set_position(done);
    bar.set_message(format!("{}/s, {time}", HumanBytes(speed as u64)));
}
