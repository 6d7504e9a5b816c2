//! What a block may need from outside itself: a key, a dictionary, or the sources of far copies.

pub mod dictionary;
pub mod far;
pub mod key;
