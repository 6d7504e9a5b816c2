//! This folder opens the commands' inputs and outputs.
//!
//! An [`Input`] is a file or standard input, and [`formats`] tells from its first bytes what it
//! holds. A [`Target`] says where an [`Output`] goes and what it may replace. An output that is a
//! regular file is written as a [`temporary`] file, and gets its name only when it is complete.
//! [`read_back`] lets the decoder read what it has written to standard output, and [`walk`] finds
//! the files in a folder.

pub mod formats;
mod input;
mod output;
mod read_back;
mod target;
mod temporary;
mod walk;

use std::path::Path;

pub use input::{Input, Layout};
pub use output::Output;
pub use target::{Replace, Target};
pub use temporary::{Durability, TemporaryFile, has_hole, replace_with_link};
pub use walk::{Order, explain as explain_walk_error, regular_files};

/// The name that stands for standard input or standard output.
pub const STANDARD_STREAM: &str = "-";

/// The folder that a file is in, which is `.` for a bare name.
pub fn parent_folder(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}
