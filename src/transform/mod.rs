//! Reversible steps in front of the Huffman coder.
//!
//! Huffman coding sees only how often each byte occurs. A transform splits a block into streams in
//! which that is all there is to see, and joins them again. `method/` lists and chooses them.

#[cfg(test)]
mod allocations;
mod bit_fields;
pub mod block_sort;
pub mod characters;
mod cuts;
mod descriptor;
pub mod numbers;
mod parts;
pub mod picture;
pub mod records;
pub mod repeats;
pub mod rows;
pub mod runs;
mod sample;
mod sequence;
pub mod sound;
#[cfg(test)]
mod tests;
mod zigzag;

pub use descriptor::{Body, Guess, Kind, Method, Settings};
pub use parts::{Chunking, Parts};
pub use sample::{Block, Sample, coded_bits, is_text_byte, scattered, surely_below_plain};
pub use sequence::Care;
pub use zigzag::Zigzag;
