//! This folder hides what differs between systems, and holds all of the command's `unsafe` code.
//!
//! `unix` and `windows` each define the names that are exported below, and `native` is the one in
//! use. The functions are documented in `unix`. [`allocator`], [`blocking_file`] and [`threads`] serve both.

mod allocator;
mod blocking_file;
mod threads;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::io::Write;

pub use allocator::set_out_of_memory_exit_code;
pub use blocking_file::BlockingFile;
pub use threads::start_thread;
#[cfg(unix)]
use unix as native;
#[cfg(windows)]
use windows as native;

pub use native::{
    END_OF_INPUT, Identity, arguments, available_descriptors, change_stamp, close, copy_attributes,
    copy_owner, create_anonymous, create_folder_like, create_named, create_private_folder,
    create_symbolic_link, file_name_from_bytes, hard_link_id, has_address_limit, has_lost_reader,
    init, is_interactive, is_open_stream, is_terminal_in_use, is_utf8_locale, is_write_protected,
    link_anonymous, local_time, memory_limit, open_listed_file, reason_not_to_remove,
    remove_on_signal, rename_over, reopen_to_read, restrict_to_owner, return_long_buffers,
    standard, sync, sync_folder, text_stream,
};

/// What an archive stores of a member beside its time, as Unix has it.
#[derive(Clone, Copy)]
pub struct Attributes {
    pub mode: u32,
    pub user: u32,
    pub group: u32,
}

/// A standard stream. The variants are in the order of their file descriptors.
#[derive(Clone, Copy)]
pub enum Standard {
    Input,
    Output,
    Error,
}

#[derive(Clone, Copy)]
pub enum Direction {
    Read,
    Write,
}

/// A function that reports the progress. It may run in a signal handler, so it must not allocate
/// or lock.
pub type StatusWriter = fn(&mut dyn Write) -> std::io::Result<()>;
