//! The commands that show the algorithm at work.

mod bits;
mod blocks;
mod classic_coders;
mod code;
mod codes;
mod compare;
mod decode_bits;
mod diagram;
mod measures;
mod quoting;
mod side_by_side;
mod source;
mod stats;
mod steps;
mod svg;
mod tree;
mod tree_file;
mod weights;

pub use bits::bits;
pub use codes::codes;
pub use compare::compare;
pub use stats::stats;
pub use tree::tree;
