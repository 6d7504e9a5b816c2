//! This module lists the methods that `huff compare` runs, and measures one on a message.

use std::time::{Duration, Instant};

use huff::huffman::{Bits, Frequencies, Habits};
use huff::{Codec, Level, Options};

use super::prefix_codes::{self, Codes, fixed_length, huffman, shannon_fano};
use super::{adaptive_huffman, arithmetic, lz77, lzw, repeated_huffman, run_length};
use crate::cli::commands::view::measures::LengthStatistics;

/// Methods that are added go last, so that each keeps its index in the JSON.
pub const METHODS: [(&str, Method); 14] = [
    ("fixed-length", Method::PrefixCode(|message| fixed_length(message.frequencies))),
    ("Shannon-Fano", Method::PrefixCode(|message| shannon_fano(message.frequencies))),
    ("Huffman", Method::PrefixCode(|message| huffman(message.frequencies, message.habits))),
    ("repeated Huffman", Method::RepeatedHuffman),
    ("run-length", Method::Bytes(run_length::encode_plain)),
    ("modified run-length", Method::Bytes(run_length::encode_modified)),
    ("huff --fast", Method::Huff(Level::Fast)),
    ("huff default", Method::Huff(Level::Default)),
    ("huff --best", Method::Huff(Level::Best)),
    ("adaptive Huffman", Method::Bits(adaptive_huffman::encode)),
    ("arithmetic", Method::Bits(arithmetic::encode)),
    ("LZ77", Method::Bits(lz77::encode)),
    ("LZW", Method::Bits(lzw::encode)),
    ("LZW then Huffman", Method::BitsWithTable(lzw::encode_with_huffman)),
];

pub enum Method {
    /// A function that gives each symbol a codeword.
    PrefixCode(fn(&Message) -> Codes<u32>),
    RepeatedHuffman,
    /// An encoder that writes whole bytes, and needs no table.
    Bytes(fn(&[u8]) -> Vec<u8>),
    /// An encoder that writes bits, and needs no table.
    Bits(fn(&[u8]) -> Bits),
    /// An encoder that writes bits, among them its table.
    BitsWithTable(fn(&[u8]) -> Bits),
    Huff(Level),
}

/// The input. The prefix codes work on its symbols, and the other methods on its bytes.
pub struct Message<'a> {
    pub bytes: &'a [u8],
    /// Each symbol is a number that is small enough to index a table.
    pub symbols: &'a [u32],
    pub frequencies: &'a Frequencies<u32>,
    pub habits: Habits,
}

/// Whether a method's size includes the table that its decoder needs.
#[derive(Clone, Copy)]
pub enum TableCost {
    NoTable,
    Included,
    NotIncluded,
}

pub struct Measurement {
    pub bits: usize,
    pub table: TableCost,
    pub time: Duration,
    /// Only a prefix code has the lengths of codewords.
    pub lengths: Option<LengthStatistics>,
    /// Only repeated Huffman coding has passes.
    pub passes: Option<u8>,
}

impl Measurement {
    fn new(bits: usize, table: TableCost) -> Self {
        Self { bits, table, time: Duration::ZERO, lengths: None, passes: None }
    }
}

impl Method {
    pub fn measure(&self, message: &Message) -> Measurement {
        let start = Instant::now();
        let measurement = self.encode(message);
        Measurement { time: start.elapsed(), ..measurement }
    }

    fn encode(&self, message: &Message) -> Measurement {
        let bytes = message.bytes;
        match *self {
            Self::PrefixCode(make_codes) => {
                let codes = make_codes(message);
                let lengths =
                    LengthStatistics::new(message.frequencies, |symbol| codes[symbol].len());
                let bits = prefix_codes::encode(&codes, message.symbols).len();
                Measurement {
                    lengths: Some(lengths),
                    ..Measurement::new(bits, TableCost::NotIncluded)
                }
            }
            Self::RepeatedHuffman => {
                let encoded = repeated_huffman::encode(bytes);
                let passes = Some(encoded[0]);
                Measurement { passes, ..Measurement::new(8 * encoded.len(), TableCost::Included) }
            }
            Self::Bytes(encode) => Measurement::new(8 * encode(bytes).len(), TableCost::NoTable),
            Self::Bits(encode) => Measurement::new(encode(bytes).len(), TableCost::NoTable),
            Self::BitsWithTable(encode) => {
                Measurement::new(encode(bytes).len(), TableCost::Included)
            }
            Self::Huff(level) => {
                let mut encoded = Vec::new();
                Codec::new(Options::new().level(level).threads(0)).compress(bytes, &mut encoded);
                Measurement::new(8 * encoded.len(), TableCost::Included)
            }
        }
    }
}
