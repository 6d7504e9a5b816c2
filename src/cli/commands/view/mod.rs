//! The commands that show the algorithm at work.

mod bits;
mod blocks;
mod code;
mod codes;
mod compare;
mod diagram;
mod merges;
mod quoting;
mod side_by_side;
mod source;
mod stats;
mod study;
mod svg;
mod tree;
mod tree_file;
mod unbits;
mod weights;

pub use bits::bits;
pub use codes::codes;
pub use compare::compare;
pub use stats::stats;
pub use tree::tree;
