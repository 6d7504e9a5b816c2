//! The textbook's steps in their fast forms, for an alphabet of bytes. A learner can skip this folder.
//!
//! `counts` counts bytes into an array, and estimates their entropy. `code` turns those counts into
//! the canonical code that `packing/` stores and `kernel/` runs.

pub mod code;
pub mod counts;
