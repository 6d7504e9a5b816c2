//! Methods: the ways from a block's bytes to its body, and back.
//!
//! Huffman coding sees only how often each byte occurs. Most methods are transforms, which split a
//! block into streams in which that is all there is to see, and join them again. [`list`] has all
//! methods, [`decode`] turns a body back, and `choose/` picks among them.

#[cfg(test)]
mod allocations;
mod bit_fields;
pub mod block_sort;
mod boundaries;
pub mod characters;
mod decode;
mod descriptor;
pub mod filter;
pub mod list;
pub mod numbers;
mod parts;
pub mod picture;
pub mod records;
pub mod repeats;
mod report;
pub mod rows;
pub mod runs;
mod sample;
mod sequence;
pub mod short;
pub mod sound;
#[cfg(test)]
mod tests;

pub use decode::{BodyDecoder, with_waiting_share};
pub use descriptor::{Body, Estimate, Kind, Method, Transform};
pub use list::{
    DICTIONARY, PIECES_FOLLOW, decoding_memory_per_byte, has_far_header, has_window,
    max_decoding_memory, name,
};
pub use parts::{Chunking, Parts};
pub use report::Column;
pub use sample::{
    Sample, coded_bits, is_text_byte, middle, plain_len_lower_bound, sample_positions,
};
pub use sequence::Effort;
