//! Linux and other Unix systems.

mod files;
mod limits;
mod metadata;
mod signals;
mod streams;
mod time;

use std::ffi::OsString;

pub use files::*;
pub use limits::{free_descriptors, has_address_limit, memory_limit};
pub use metadata::{hand_over, inherit};
pub use signals::{fail_at_once, remove_on_signal};
pub use streams::*;
pub use time::local_time;

// Makes the unwinder part of the binary. Loading it as a library takes a tenth of a small file's time.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

pub fn prepare(status: super::Status) {
    signals::set_up(status);
    limits::spare_addresses();
}

pub fn arguments() -> Vec<OsString> {
    std::env::args_os().collect()
}
