//! Small pieces that every layer uses, and that know nothing of the format's methods.
//!
//! - [`block`] pairs some bytes of the input with their offset.
//! - [`varint`], [`zigzag`] and [`raw_bits`] turn numbers into bytes and bits.
//! - [`buffer`] reuses memory, and [`budget`] limits how much of it a decoder takes.
//! - [`pipeline`] runs jobs on several threads, and keeps their results in order.

pub mod block;
pub mod budget;
pub mod buffer;
pub mod pipeline;
pub mod raw_bits;
pub mod varint;
pub mod zigzag;
