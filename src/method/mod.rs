//! Methods: the ways from a block's bytes to its body and back, and the choice among them.

mod choose;
mod cut;
mod decode;
mod plan;
mod table;
mod texture;

pub use choose::{Choice, Chooser};
pub use cut::WHOLE_UP_TO;
pub use decode::BodyDecoder;
pub use table::{decoding_memory_per_byte, name};
