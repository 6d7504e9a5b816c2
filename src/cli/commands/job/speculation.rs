//! This module decides when several files are processed at once. A small file has too few blocks
//! to keep more than one core busy.
//!
//! The workers only *speculate*: each converts a file into an anonymous output, and prints nothing.
//! Everything that a user could notice happens on the main thread, in the order of the files. If
//! there is anything unusual about a file, the speculative result is dropped, and the main thread
//! processes the file in the ordinary way.

use std::num::NonZero;
use std::thread;

use super::operands::Operand;
use super::ordered_pool::Concurrency;
use super::settings::{Action, Settings};
use crate::cli::files::STANDARD_STREAM;
use crate::cli::system;

/// At most levels, a longer input has blocks for several threads by itself.
const MAX_ORIGINAL_LEN: u64 = 6 << 20;
pub const MAX_COMPRESSED_LEN: u64 = 1 << 20;

/// The decoder of another format has only one thread, so `convert` gains on longer files too.
const MAX_CONVERTED_LEN: u64 = 16 << 20;

/// The same as the library's default for the blocks of one file.
const MAX_DEFAULT_THREADS: usize = 8;

/// With this many files in flight, one slow file seldom holds up the other threads.
const MAX_FILES_IN_FLIGHT: usize = 32;

/// One for the input, one for the output, and one that is open for a moment.
const DESCRIPTORS_PER_FILE: usize = 3;

/// These are kept for the file that is being committed, and for messages.
const RESERVED_DESCRIPTORS: usize = 8;

/// How much a job may do at once, or `None` if it must take one file at a time.
/// `requested_threads` is 0 for the default.
pub fn concurrency(
    settings: &Settings,
    file_count: usize,
    requested_threads: usize,
) -> Option<Concurrency> {
    let has_separate_outputs = settings.writes_files() || settings.action == Action::Test;
    // Each file in flight would need a window of its own.
    let has_far_copies = settings.coding.long.is_some() || settings.coding.patch_from.is_some();
    if !has_separate_outputs || has_far_copies {
        return None;
    }
    available_concurrency(file_count, requested_threads)
}

/// How many files the system lets a command work on at once, or `None` if that is only one.
pub fn available_concurrency(file_count: usize, requested_threads: usize) -> Option<Concurrency> {
    if file_count < 2 || system::has_address_limit() {
        return None;
    }
    let wanted = RESERVED_DESCRIPTORS + DESCRIPTORS_PER_FILE * file_count.min(MAX_FILES_IN_FLIGHT);
    let available = system::available_descriptors(wanted);
    let max_in_flight = available.saturating_sub(RESERVED_DESCRIPTORS) / DESCRIPTORS_PER_FILE;
    let threads = if requested_threads > 0 { requested_threads } else { default_threads() };
    let threads = threads.min(max_in_flight);
    if threads < 2 {
        return None;
    }
    Some(Concurrency { threads, max_in_flight })
}

fn default_threads() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get).min(MAX_DEFAULT_THREADS)
}

/// Starting threads pays only if at least the next two files are small.
pub fn can_start_batch(operands: &[Operand], settings: &Settings) -> bool {
    let [first, second, ..] = operands else { return false };
    is_small(first, settings) && is_small(second, settings)
}

/// Whether the operand is a regular file that is short enough to speculate on.
pub fn is_small(operand: &Operand, settings: &Settings) -> bool {
    let max_len = match settings.action {
        Action::Compress => MAX_ORIGINAL_LEN,
        Action::Convert => MAX_CONVERTED_LEN,
        _ => MAX_COMPRESSED_LEN,
    };
    let metadata = operand.path.symlink_metadata();
    operand.path != *STANDARD_STREAM
        && metadata.is_ok_and(|file| file.is_file() && file.len() <= max_len)
}
