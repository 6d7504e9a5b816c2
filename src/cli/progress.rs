//! One progress bar for a whole job, which appears once the job turns out to be long.

use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::args::Coding;
use super::input::{Input, STANDARD};

const PATIENCE: Duration = Duration::from_millis(500);

pub struct Progress<'a> {
    files: &'a [PathBuf],
    /// When the bar appears, if ever.
    due: Option<Instant>,
    forced: bool,
    done: u64,
    bar: Option<ProgressBar>,
}

impl<'a> Progress<'a> {
    pub fn new(files: &'a [PathBuf], coding: &Coding) -> Self {
        let due = match coding.progress {
            true => Some(Instant::now()),
            false => {
                (!coding.quiet && io::stderr().is_terminal()).then(|| Instant::now() + PATIENCE)
            }
        };
        Self { files, due, forced: coding.progress, done: 0, bar: None }
    }

    /// Leaves the terminal to the output.
    pub fn give_way(&mut self) {
        self.due = self.due.filter(|_| self.forced);
    }

    /// Takes the bar off the screen while something else is printed.
    pub fn aside(&self, print: impl FnOnce()) {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn advance(&mut self, len: u64) {
        self.done += len;
        if self.due.take_if(|due| *due <= Instant::now()).is_some() {
            self.bar = Some(self.new_bar());
        }
        if let Some(bar) = &self.bar {
            bar.set_position(self.done);
        }
    }

    fn new_bar(&self) -> ProgressBar {
        let len = |path: &PathBuf| {
            let path = if path.as_os_str() == STANDARD { Path::new("/dev/stdin") } else { path };
            path.metadata().map_or(Some(0), |file| file.is_file().then_some(file.len()))
        };
        let total: Option<u64> = self.files.iter().map(len).sum();
        let template = match total {
            Some(_) => "{bar:24} {percent:>3}% of {total_bytes}, {bytes_per_sec}, {eta} left",
            None => "{bytes}, {bytes_per_sec}, {elapsed}",
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let target = ProgressDrawTarget::term_like_with_hz(Box::new(console::Term::stderr()), 10);
        let bar = ProgressBar::with_draw_target(total, target).with_style(style);
        // What was done before the bar appeared must not count as done in no time.
        let bar = bar.with_position(self.done);
        bar.reset_eta();
        bar
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        match &self.bar {
            Some(bar) if self.forced => bar.abandon(),
            Some(bar) => bar.finish_and_clear(),
            None => {}
        }
    }
}

/// An input that moves the bar as it is read.
pub struct Watched<'a, 'job>(pub &'a mut Input, pub &'a mut Progress<'job>);

impl Read for Watched<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| self.1.advance(len as u64))
    }
}

impl Seek for Watched<'_, '_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}
