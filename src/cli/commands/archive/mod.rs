//! This folder packs a folder into a tar archive, and gets files back out of one.
//!
//! The `tar` crate writes and parses the headers. What goes into an archive, and what an archive may
//! do to the disk, is decided here.
//!
//! | Module | Job |
//! |---|---|
//! | [`pack`] | Turns a folder into a stream of tar bytes, for `huff compress DIR` |
//! | [`extract`] | `huff extract`: selects the members, and lists or extracts them |
//! | [`members`] | Reads an archive's members, within limits |
//! | [`target`] | Creates the files, and keeps them within the target folder |

mod extract;
mod members;
mod pack;
mod target;

pub use extract::run as extract;
pub use pack::run as pack;

/// A tar archive consists of blocks of this length, and ends in two of zeros.
const BLOCK_LEN: usize = 512;
