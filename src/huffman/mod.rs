//! Huffman coding as the textbook has it, for any type of symbol.
//!
//! | Step | What happens | Type | Source |
//! |---|---|---|---|
//! | 1. Count | Each symbol gets the number of times that it occurs | [`Frequencies`] | `frequency.rs` |
//! | 2. Build the tree | The two lightest nodes of a min-heap are merged until one is left | [`Tree`] | `heap.rs`, `tree.rs` |
//! | 3. Encode | Each symbol's code is its path from the root | [`CodeTable`] | `code_table.rs` |
//! | 4. Decode | The bits lead from the root back down to the symbols | [`Tree::decode`] | `decode.rs` |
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
//! The other files can wait for a second reading. `habits.rs` has the choices on which books differ,
//! and `from_codes.rs` rebuilds a tree from its codes. The compressor builds its codes with this same
//! tree, then limits their length (`length_limit.rs`) and makes them canonical (`canonical.rs`).
//! `bytes/` has its fast forms for an alphabet of bytes. `src/packing/` writes codes to a file.

pub(crate) mod bytes;
mod canonical;
mod code_table;
mod decode;
mod frequency;
mod from_codes;
mod habits;
mod heap;
mod length_limit;
mod tree;

#[cfg(feature = "gzip")]
pub(crate) use canonical::canonical_codes;
pub(crate) use canonical::{MAX_CODE_BITS, first_codes};
pub use code_table::CodeTable;
pub use frequency::Frequencies;
pub use habits::Habits;
pub(crate) use length_limit::limited_lengths;
pub use tree::{Node, Tree};

/// A sequence of bits, packed most significant first.
pub type Bits = bitvec::vec::BitVec<u8, bitvec::order::Msb0>;

/// A borrowed part of [`Bits`].
pub type BitStr = bitvec::slice::BitSlice<u8, bitvec::order::Msb0>;
