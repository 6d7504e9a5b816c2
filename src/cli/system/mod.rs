//! What differs between systems, behind one list of names. All of the command's `unsafe` is here.

mod allocator;
mod blocking_file;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::io::Write;

pub use blocking_file::BlockingFile;
#[cfg(unix)]
use unix as native;
#[cfg(windows)]
use windows as native;

pub use native::{
    END_OF_INPUT, Identity, arguments, close, create_folder_like, create_named, create_nameless,
    file_name, free_descriptors, give_name, hand_over, has_address_limit, inherit, is_open_stream,
    is_terminal_taken, is_typed_by_a_person, is_write_protected, last_change, local_time,
    memory_limit, oddity, prepare, remove_on_signal, reopen_to_read, replace, standard, sync,
    sync_folder, text_stream,
};

#[derive(Clone, Copy)]
pub enum Standard {
    Input,
    Output,
    Error,
}

/// Says how far the work has come. It may run in a signal handler, so it must not allocate or lock.
pub type Status = fn(&mut dyn Write) -> std::io::Result<()>;
