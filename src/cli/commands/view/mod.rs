//! The commands that show the algorithm at work.

mod bits;
mod codes;
mod compare;
mod source;
mod stats;
mod study;
mod svg;
mod tree;
mod unbits;
mod weights;

pub use bits::bits;
pub use codes::codes;
pub use compare::compare;
pub use stats::stats;
pub use tree::tree;
