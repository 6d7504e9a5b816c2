//! These commands show the algorithm at work: `codes`, `tree`, `bits`, `stats` and `compare`. Each
//! has a module of its name.
//!
//! All start from `weights`, which are symbols with their counts or probabilities. `source` counts
//! them in a message or reads them from a table, and `blocks` extends them to sequences. A `code`
//! gives each symbol its codeword, and `measures` says how good that code is.
//!
//! - `codes` lists the code, with the names spelt by `quoting`.
//! - `tree` makes a `diagram` of the tree, and replays its merges with `steps`. `svg` draws either,
//!   and `tree_file` saves the drawing.
//! - `bits` encodes a message as 0s and 1s, and `decode_bits` decodes those.
//! - `compare` runs the `classic_coders`, and sets the codes of a table `side_by_side`.

mod bits;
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
