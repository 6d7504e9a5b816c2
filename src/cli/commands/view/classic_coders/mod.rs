//! These are the classic coders that `huff compare` sets beside Huffman's.
//!
//! `methods` lists them, and measures each on a message. `bits` writes their output. Every other
//! module is one coder or one family of coders. Only the sizes are wanted, so each decoder is in its
//! coder's tests, where it shows that the output holds the whole message.

mod adaptive_huffman;
mod arithmetic;
mod bits;
mod lz77;
mod lzw;
mod methods;
mod prefix_codes;
mod repeated_huffman;
mod run_length;
#[cfg(test)]
mod testing;

pub use methods::{METHODS, Measurement, Message, TableCost};
pub use prefix_codes::{fixed_length, huffman, shannon_fano};
