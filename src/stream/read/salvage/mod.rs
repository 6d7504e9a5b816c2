//! Finds the intact blocks of a damaged input, and writes them at their original offsets.
//!
//! Any byte may be the start of a header. A block is trusted once its checksum holds, and since the
//! checksum covers the block's offset, it also tells how much was lost before the block.
//!
//! [`scan`] searches the input through a [`lookahead`] buffer, [`frame`] says what each block that it
//! finds means for the current frame, and [`assembler`] writes the output.

mod assembler;
mod frame;
mod lookahead;
mod scan;

pub use assembler::Loss;
