//! Repeats: the literals and matches that `lz/` finds, with each field in a stream of its own.
//!
//! Each stream gets its own Huffman code, and is decoded whole. What is left is a bare copy loop.

mod fields;
mod prices;
mod reader;
mod writer;

use super::descriptor::{Body, Method, Transform};
use super::filter::Filter;
use super::parts::{Chunking, Parts};
use crate::lz::Search;

const METHOD: Method = Method::new(7, "repeats", Body::Streams(reader::join));

pub static METHODS: [Method; 3] = [
    METHOD,
    METHOD.behind(Filter::X86, 9, "x86+repeats"),
    METHOD.behind(Filter::Arm64, 11, "arm64+repeats"),
];

#[derive(Clone, Copy)]
pub struct Repeats {
    pub search: Search,
    pub chunking: Chunking,
}

impl Transform for Repeats {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        writer::split(bytes, self.search, self.chunking, parts)
    }
}
