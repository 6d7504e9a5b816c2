//! The textbook's steps for an alphabet of bytes, in the forms that are quick. A learner can skip this folder.

pub mod code;
pub mod counts;
