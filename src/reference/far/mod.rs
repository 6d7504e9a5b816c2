//! A far copy is a part of a block that also occurs in an old file, or before the block in its frame.
//!
//! Far copies are taken out of a block first, and what is left goes to the usual methods. A copy's
//! *source* is a position in one address space: the old file's bytes from 0, and then the frame's own
//! bytes from the *origin* on. Its *displacement* is its source minus its start in the block.
//!
//! To compress, a [`FarMatcher`] looks up a span's landmarks in an [`index`] of each source, and
//! [`search`] grows the hits into copies, reading the bytes through [`sources`]. To decompress, the
//! copies are filled in from the [`History`], or by [`fetch()`] from a file.
//!
//! | Module | Job |
//! |---|---|
//! | [`copy`] | A copy, and the gaps between copies |
//! | [`old_file`], [`history`] | The two sources |
//! | [`index`] | Where each landmark was last seen |
//! | [`sources`], [`search`], [`finder`] | Finding the copies of a span |
//! | [`header`], [`list`] | How a body stores its sources, and its copies |
//! | [`mod@fetch`] | Reading the copies from a file |

mod copy;
mod fetch;
mod finder;
mod header;
mod history;
mod index;
pub mod list;
mod old_file;
mod search;
mod sources;

pub use copy::{FarCopy, MIN_COPY_LEN, copied_len, gaps};
pub use fetch::fetch;
pub use finder::FarMatcher;
pub use header::{FarHeader, MAX_WINDOW};
pub use history::History;
pub use old_file::{Contents, Damage, Decoded, Locator, OldFile, OldVersion, Resources, read_at};
