//! This module lets several files be searched at once, and prints their output in the files' order.
//!
//! The file whose turn it is prints as it goes. A later file collects its output. If that grows too
//! long, its thread waits for its turn; if the file is done first, its output is left for the thread
//! that finishes the file before it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::mem;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};

use crate::cli::files::Input;
use crate::cli::system::{self, Identity, Standard};
use crate::cli::terminal::{print_error, print_message};

const NAME: &str = "standard output";

/// A file collects this much before it must wait for its turn.
const MAX_COLLECTED_LEN: usize = 1 << 20;

/// With this many files started, one slow file seldom holds up the other threads.
const MAX_FILES_IN_FLIGHT: usize = 64;

/// What the files have come to so far.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub has_selected: bool,
    pub has_failed: bool,
}

/// Where the lines go.
pub enum Destination {
    /// Standard output. The separator goes between the lines of two files.
    Standard { separator: Vec<u8> },
    /// Nothing is printed, so the first selected line ends the search.
    Nowhere,
}

pub struct OrderedOutput {
    state: Mutex<State>,
    turn_changed: Condvar,
    /// Standard output, to ask the system about.
    file: Option<File>,
    identity: Option<Identity>,
}

struct State {
    stream: Box<dyn Write + Send>,
    destination: Destination,
    /// The index of the file whose turn it is.
    turn: usize,
    /// The later files that are done, by their index.
    finished: BTreeMap<usize, Collected>,
    /// Whether the file whose turn it is has had a selected line printed or counted.
    has_turn_selected: bool,
    totals: Totals,
    /// Once this is set, no more is printed, and all searches stop.
    is_closed: bool,
    write_error: Option<io::Error>,
    waiting_threads: usize,
}

/// What a file has to print.
#[derive(Default)]
struct Collected {
    bytes: Vec<u8>,
    warnings: Vec<String>,
    error: Option<anyhow::Error>,
    totals: Totals,
}

/// One file's part of the output.
pub struct FileOutput<'a> {
    shared: &'a OrderedOutput,
    index: usize,
    collected: Collected,
}

impl OrderedOutput {
    pub fn new(destination: Destination) -> Result<Self> {
        let mut file = None;
        let mut stream: Box<dyn Write + Send> = Box::new(io::sink());
        if let Destination::Standard { .. } = destination {
            file = Some(system::standard(Standard::Output).context(NAME)?);
            stream = system::text_stream(Standard::Output).context(NAME)?;
        }
        let state = State {
            stream,
            destination,
            turn: 0,
            finished: BTreeMap::new(),
            has_turn_selected: false,
            totals: Totals::default(),
            is_closed: false,
            write_error: None,
            waiting_threads: 0,
        };
        let identity = file.as_ref().and_then(Identity::of_file);
        Ok(Self { state: Mutex::new(state), turn_changed: Condvar::new(), file, identity })
    }

    /// Whether the output goes to the regular file that this input reads.
    pub fn is_file_of(&self, input: &Input) -> bool {
        input.metadata.is_some() && input.identity == self.identity
    }

    /// Waits until the file with this index may start. `None` if the search is over.
    pub fn for_file(&self, index: usize) -> Option<FileOutput<'_>> {
        let state = self.wait_until(|turn| index < turn + MAX_FILES_IN_FLIGHT);
        if state.is_closed {
            return None;
        }
        Some(FileOutput { shared: self, index, collected: Collected::default() })
    }

    pub fn finish(self) -> Result<Totals> {
        let state = self.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let Some(error) = state.write_error {
            return Err(error).context(NAME);
        }
        if let Some(file) = self.file {
            system::close(file).context(NAME)?;
        }
        Ok(state.totals)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until the turn meets the condition, or the search is over.
    fn wait_until(&self, is_reached: impl Fn(usize) -> bool) -> MutexGuard<'_, State> {
        let mut state = self.lock();
        while !state.is_closed && !is_reached(state.turn) {
            state.waiting_threads += 1;
            state = self.turn_changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting_threads -= 1;
        }
        state
    }

    fn notify(&self, state: &State) {
        // Notifying is a system call even when no thread waits.
        if state.waiting_threads > 0 {
            self.turn_changed.notify_all();
        }
    }
}

impl State {
    /// Prints and clears the bytes of the file whose turn it is.
    fn print(&mut self, collected: &mut Collected) {
        let is_first_selection = collected.totals.has_selected && !self.has_turn_selected;
        let mut separator: &[u8] = &[];
        if is_first_selection {
            match &self.destination {
                Destination::Standard { separator: bytes } if self.totals.has_selected => {
                    separator = bytes;
                }
                Destination::Standard { .. } => {}
                Destination::Nowhere => self.is_closed = true,
            }
            self.has_turn_selected = true;
            self.totals.has_selected = true;
        }
        let written = self.stream.write_all(separator);
        if let Err(error) = written.and_then(|()| self.stream.write_all(&collected.bytes)) {
            self.write_error = Some(error);
            self.is_closed = true;
        }
        collected.bytes.clear();
    }

    /// Prints the files that are done and whose turn has come.
    fn print_finished(&mut self) {
        while !self.is_closed
            && let Some(mut collected) = self.finished.remove(&self.turn)
        {
            self.print(&mut collected);
            collected.warnings.iter().for_each(print_message);
            collected.error.iter().for_each(print_error);
            self.totals.has_failed |= collected.totals.has_failed;
            self.has_turn_selected = false;
            self.turn += 1;
        }
    }
}

impl FileOutput<'_> {
    pub fn note_selected(&mut self) {
        self.collected.totals.has_selected = true;
    }

    pub fn push(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(MAX_COLLECTED_LEN) {
            self.collected.bytes.extend_from_slice(piece);
            if self.collected.bytes.len() >= MAX_COLLECTED_LEN {
                self.print_in_turn();
            }
        }
    }

    #[cold]
    fn print_in_turn(&mut self) {
        let mut state = self.shared.wait_until(|turn| turn == self.index);
        if !state.is_closed {
            state.print(&mut self.collected);
        }
        self.collected.bytes.clear();
        self.shared.notify(&state);
    }

    /// Prints what has been collected, if it is this file's turn. Tells whether the search goes on.
    pub fn flush(&mut self) -> bool {
        let mut state = self.shared.lock();
        if state.turn == self.index && !state.is_closed {
            if !self.collected.bytes.is_empty() {
                state.print(&mut self.collected);
            } else if state.totals.has_selected {
                // After `| head`, there may be no further match whose write would fail.
                state.is_closed = self.shared.file.as_ref().is_some_and(system::has_lost_reader);
            }
            self.shared.notify(&state);
        }
        !state.is_closed
    }

    /// Ends the file. Its warnings and its error are printed after its lines.
    pub fn finish(mut self, warnings: Vec<String>, result: Result<()>) {
        self.collected.totals.has_failed |= result.is_err();
        self.collected.warnings = warnings;
        self.collected.error = result.err();
        let mut state = self.shared.lock();
        state.finished.insert(self.index, mem::take(&mut self.collected));
        state.print_finished();
        self.shared.notify(&state);
    }

    pub fn fail_silently(mut self) {
        self.collected.totals.has_failed = true;
        self.finish(Vec::new(), Ok(()));
    }
}
