//! Decompression. A block is decoded on any thread, and then its copies from earlier blocks are
//! resolved in order. Every driver takes those two steps, and gives out only verified bytes.
//!
//! | Module | Job |
//! |---|---|
//! | [`job`] | A block with its buffers, on its way through the two steps |
//! | [`resolve`] | The second step, wherever the earlier bytes are held |
//! | [`one_shot`] | Decodes a whole slice, or a whole reader on several threads |
//! | [`state_machine`] | Decodes for a caller that hands over input and takes output: [`Decompression`] |
//! | [`decoder`] | Wraps the state machine in `Read`: [`Decoder`] |
//! | [`index`] | Knows where the blocks of a seekable input are |
//! | [`range`], [`seekable`] | Use the index to decode one range, or many: [`SeekableDecoder`] |
//! | [`salvage`] | Recovers the intact blocks of a damaged input |
//! | [`chain`] | Reads an old file that is itself compressed, or a patch |
//! | [`mod@info`] | Describes an input from its headers |
//! | [`mod@columns`] | Describes the columns of an input |

mod chain;
mod columns;
mod decoder;
mod index;
mod info;
mod job;
mod one_shot;
mod range;
mod resolve;
mod salvage;
mod seekable;
mod state_machine;

pub use columns::columns;
pub use decoder::Decoder;
pub use info::{Info, info};
pub use one_shot::{Decompressor, read_back_by_seeking};
pub use salvage::Loss;
pub use seekable::SeekableDecoder;
pub use state_machine::Decompression;
