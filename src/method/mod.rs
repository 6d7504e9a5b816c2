//! Methods: the ways from a block's bytes to its body and back, and the choice among them.
//!
//! | Module | Job |
//! |---|---|
//! | [`table`] | Lists the methods, and the limits of a body |
//! | [`texture`], [`plan`], [`estimate`] | Measure. They decide nothing |
//! | [`decide`] | Says from those figures what is worth trying. It sees no bytes |
//! | [`cut`], [`choose`] | Ask both, try what they are told to, and keep the smallest |
//! | [`decode`] | Turns a body back |

mod choose;
mod cut;
mod decide;
mod decode;
mod estimate;
mod plan;
mod table;
mod texture;

pub use choose::{Choice, Chooser};
pub use decide::WHOLE_UP_TO;
pub use decode::{BodyDecoder, with_waiting_share};
pub use table::{
    DICTIONARY, PIECES_FOLLOW, decoding_memory_per_byte, has_reach, has_window,
    max_decoding_memory, name, read_reach,
};
