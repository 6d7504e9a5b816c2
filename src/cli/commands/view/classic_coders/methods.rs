//! Runs every coder on one message.

use std::time::{Duration, Instant};

use huff::huffman::{Frequencies, Habits};
use huff::{Codec, Level, Options};

use super::bits::BitString;
use super::prefix_codes::{self, Codes};
use super::{adaptive, arithmetic, lz77, lzw, repeated, run_length};
use crate::cli::commands::view::measures::Lengths;

/// The prefix codes work on its symbols, and the other methods on its bytes.
pub struct Message<'a> {
    pub bytes: &'a [u8],
    /// Each by a number that is small enough to index a table.
    pub symbols: &'a [u32],
    pub frequencies: &'a Frequencies<u32>,
    pub habits: Habits,
}

#[derive(Default)]
pub struct Outcome {
    pub bits: usize,
    pub time: Duration,
    /// Only a code for single symbols has them.
    pub lengths: Option<Lengths>,
    /// `None` if the method needs no table.
    pub includes_table: Option<bool>,
    pub passes: Option<u8>,
}

pub enum Method {
    Code(fn(&Message) -> Codes<u32>),
    Repeated,
    Bytes(fn(&[u8]) -> Vec<u8>),
    Bits(fn(&[u8]) -> BitString),
    BitsWithTable(fn(&[u8]) -> BitString),
    Huff(Level),
}

/// Methods that are added go last, so that each keeps its place in the JSON.
pub const METHODS: [(&str, Method); 14] = [
    ("fixed-length", Method::Code(|it| prefix_codes::fixed_length(it.frequencies))),
    ("Shannon-Fano", Method::Code(|it| prefix_codes::shannon_fano(it.frequencies))),
    ("Huffman", Method::Code(|it| prefix_codes::huffman(it.frequencies, it.habits))),
    ("repeated Huffman", Method::Repeated),
    ("run-length", Method::Bytes(run_length::plain)),
    ("modified run-length", Method::Bytes(run_length::modified)),
    ("huff --fast", Method::Huff(Level::Fast)),
    ("huff default", Method::Huff(Level::Default)),
    ("huff --best", Method::Huff(Level::Best)),
    ("adaptive Huffman", Method::Bits(adaptive::encode)),
    ("arithmetic", Method::Bits(arithmetic::encode)),
    ("LZ77", Method::Bits(lz77::encode)),
    ("LZW", Method::Bits(lzw::encode)),
    ("LZW then Huffman", Method::BitsWithTable(lzw::encode_with_huffman)),
];

impl Method {
    pub fn run(&self, message: &Message) -> Outcome {
        let (start, bytes) = (Instant::now(), message.bytes);
        let bare = |bits: usize| Outcome { bits, ..Outcome::default() };
        let with_table = |bits: usize| Outcome { includes_table: Some(true), ..bare(bits) };
        let outcome = match *self {
            Self::Code(make_codes) => {
                let codes = make_codes(message);
                let lengths = Some(Lengths::of(message.frequencies, |symbol| codes[symbol].len()));
                let bits = prefix_codes::encode(&codes, message.symbols.iter().copied()).len();
                Outcome { lengths, includes_table: Some(false), ..bare(bits) }
            }
            Self::Repeated => {
                let coded = repeated::encode(bytes);
                Outcome { passes: Some(coded[0]), ..with_table(8 * coded.len()) }
            }
            Self::Bytes(encode) => bare(8 * encode(bytes).len()),
            Self::Bits(encode) => bare(encode(bytes).len()),
            Self::BitsWithTable(encode) => with_table(encode(bytes).len()),
            Self::Huff(level) => {
                let mut coded = Vec::new();
                Codec::new(Options::new().level(level).threads(0)).compress(bytes, &mut coded);
                with_table(8 * coded.len())
            }
        };
        Outcome { time: start.elapsed(), ..outcome }
    }
}
