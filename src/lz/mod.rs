//! LZ77 match finding: the input becomes literal bytes, and matches that copy from earlier bytes.
//!
//! A [`MatchFinder`] runs the [`Search`] that its caller names, and hands each [`Match`] to a
//! [`Sink`]. Nothing here knows how matches are stored: the sink says how far they may reach, and
//! as a [`Format`] it gives the [`Prices`] that optimal parsing needs.
//!
//! | Search | Remembers | Picks |
//! |---|---|---|
//! | [`Greedy`] | The last position for each hash | The first match that it meets |
//! | [`Lazy`] | The last 16 positions for each hash, in [`rows`] | The best, unless the next byte starts a better one |
//! | [`Optimal`] | The last 8 MiB, in binary [`trees`] | The cheapest sequence of literals and matches |
//! | [`far`] | One position in 64, the [`landmarks`] | Only long matches |
//! | [`HashChains`] | Every position of a short block | The best of a few, here or at the next byte |
//!
//! [`RepeatProbe`] and [`RecordProbe`] estimate what a search would find, without running one.
//!
//! The words are zstd's. A *position* is an index into the input. A match copies from its *source*,
//! which is *offset* bytes earlier. The *anchor* is the end of the last match, where the pending
//! literals start.

mod chains;
pub mod compare;
mod far;
mod finder;
mod greedy;
pub mod hash;
pub mod landmarks;
mod lazy;
mod matches;
mod neighbourhood;
mod optimal;
mod prices;
mod probe;
mod recent;
mod record_probe;
mod rows;
#[cfg(test)]
mod tests;
mod trees;

pub use chains::HashChains;
pub use finder::{MatchFinder, Search};
pub use greedy::Greedy;
pub use lazy::Lazy;
pub use matches::{MAX_LEN, MIN_MATCH, Match, RECENT_OFFSETS, Sink};
pub use optimal::Optimal;
pub use prices::{Format, Prices, SymbolStats};
pub use probe::RepeatProbe;
pub use recent::RecentOffsets;
pub use record_probe::RecordProbe;
