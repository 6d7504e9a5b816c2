//! This folder is the side of [`system`](super) for Linux and other Unix systems.
//!
//! [`files`] creates, names and syncs files, and [`metadata`] copies their permissions. [`signals`]
//! removes the temporary file when the process is killed. [`streams`] handles the standard streams
//! and the terminal, [`limits`] reads resource limits, and [`time`] formats local times.

mod archive;
mod files;
mod limits;
mod metadata;
mod signals;
mod streams;
mod time;

use std::ffi::OsString;

pub use archive::*;
pub use files::*;
pub use limits::{available_descriptors, has_address_limit, memory_limit, return_long_buffers};
pub use metadata::{copy_attributes, copy_owner};
pub use signals::{exit_immediately, remove_on_signal};
pub use streams::*;
pub use time::local_time;

// Makes the unwinder part of the binary. Loading it as a library takes a tenth of a small file's time.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

/// Sets the process up. This must run before any other thread starts.
pub fn init(status: super::StatusWriter) {
    signals::init(status);
    limits::conserve_address_space();
}

pub fn arguments() -> Vec<OsString> {
    std::env::args_os().collect()
}
