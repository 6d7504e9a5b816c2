//! Small pieces that every layer uses, and that know nothing of the format's methods.

pub mod block;
pub mod budget;
pub mod buffer;
pub mod pipeline;
pub mod raw_bits;
pub mod varint;
pub mod zigzag;
