//! Huffman coding as the textbook has it, for any type of symbol.
//!
//! 1. [`Frequencies`] counts the symbols.
//! 2. [`Tree`] merges the two lightest nodes of a min-heap until one is left.
//! 3. [`CodeTable`] reads each symbol's code off its path from the root, and encodes.
//! 4. [`Tree::decode`] follows the bits back down to the symbols.
//!
//! ```
//! use huff::huffman::{CodeTable, Frequencies, Tree};
//!
//! let tree = Tree::new(&Frequencies::count("Huffman".chars()));
//! let bits = CodeTable::new(&tree).encode("Huffman".chars())?;
//! assert_eq!(bits.len(), 18);
//! assert_eq!(String::from_iter(tree.decode(&bits)?), "Huffman");
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! The compressor builds its codes with this same tree. It then limits their length (`limit.rs`), and
//! makes them canonical (`canonical.rs`).

pub(crate) mod bytes;
mod canonical;
mod code_table;
mod frequency;
mod from_codes;
mod habits;
mod heap;
mod length_limit;
mod tree;

#[cfg(feature = "gzip")]
pub(crate) use canonical::canonical_codes;
pub(crate) use canonical::{MAX_CODE_BITS, count_up, first_codes};
pub use code_table::CodeTable;
pub use frequency::Frequencies;
pub use habits::Habits;
pub(crate) use length_limit::limited_lengths;
pub use tree::{Node, Tree};

/// A sequence of bits, packed most significant first.
pub type Bits = bitvec::vec::BitVec<u8, bitvec::order::Msb0>;

/// A borrowed part of [`Bits`].
pub type BitStr = bitvec::slice::BitSlice<u8, bitvec::order::Msb0>;
