//! The chooser, which splits a span into blocks and picks the method for each.
//!
//! Every method is a candidate that gives a low estimate of its size. One rule, the [`cost`] model, says
//! which candidates are written and which body is kept, and the [`level`] sets its weights. To see why
//! a block got its method, read [`cost`], and then the rounds in [`block`].
//!
//! | Module | Job |
//! |---|---|
//! | [`level`] | The table of levels |
//! | [`cost`], [`best`] | The rule, and the cheapest body so far |
//! | [`estimate`] | What a method would come to, without writing it |
//! | [`block`] | The candidates for a block |
//! | [`short`], [`references`] | Those for a short span, and for one with far copies or a dictionary |
//! | [`span`], with [`records`], [`regions`] and [`texture`] | Where a span is cut into blocks, each a [`choice`] |
//! | [`body`] | Writing a transform's body and its nested streams |

mod best;
mod block;
mod body;
mod choice;
mod cost;
mod estimate;
pub mod level;
mod records;
mod references;
mod regions;
mod short;
mod span;
mod texture;

use best::Best;
use body::BodyWriter;
pub use choice::Choice;
use choice::State;
use cost::Cost;
use level::LevelParams;
pub use regions::WHOLE_UP_TO;

use crate::base::block::Block;
use crate::kernel::Kernel;
use crate::lz::HashChains;
use crate::method::list::{KEYED, MAX_DEPTH};
use crate::method::{self, Parts};
use crate::packing::ChunkWriter;
use crate::reference::FarMatches;
use crate::reference::dictionary::{Dictionary, DictionaryMatcher};
use crate::reference::key::{Key, KeyId};

/// A key's code is slow, and saves no more than a table, which only a short block notices.
const KEYED_UP_TO: usize = 64 << 10;

/// What the chooser uses of the caller's options.
pub struct Config {
    pub params: &'static LevelParams,
    pub kernel: Kernel,
    pub key: Option<Key>,
    pub dictionary: Option<Dictionary>,
}

/// One thread's tables and buffers for all methods.
pub struct Chooser {
    params: &'static LevelParams,
    key: Option<Key>,
    dictionary: Option<(Dictionary, DictionaryMatcher)>,
    chunks: ChunkWriter,
    /// One for each depth.
    parts: [Parts; MAX_DEPTH],
    filtered: Vec<u8>,
    chains: HashChains,
    short: method::short::Writer,
}

impl Chooser {
    pub fn new(Config { params, kernel, key, dictionary }: Config) -> Self {
        let with_matcher = |dictionary: Dictionary| {
            let matcher = DictionaryMatcher::new(dictionary.text());
            (dictionary, matcher)
        };
        Self {
            params,
            key,
            dictionary: dictionary.map(with_matcher),
            chunks: ChunkWriter::new(kernel),
            parts: std::array::from_fn(|_| Parts::new(kernel)),
            filtered: Vec::new(),
            chains: HashChains::default(),
            short: method::short::Writer::new(kernel),
        }
    }

    /// What a block's header must name: the dictionary or the key.
    pub fn key_id(&self) -> Option<KeyId> {
        let of_dictionary = self.dictionary.as_ref().map(|(dictionary, _)| dictionary.header_id());
        of_dictionary.or(self.key.as_ref().map(Key::id))
    }

    /// The blocks that the span becomes.
    pub fn split(&mut self, span: Block, far: &FarMatches) -> Vec<Choice> {
        if far.has_header() || self.dictionary.is_some() {
            return vec![Choice { range: 0..span.bytes.len(), state: State::WithReferences }];
        }
        self.split_without_references(span)
    }

    /// Appends the body of one of those blocks, and returns its method.
    pub fn encode(
        &mut self,
        span: Block,
        choice: Choice,
        far: &FarMatches,
        output: &mut Vec<u8>,
    ) -> u8 {
        match choice.state {
            State::WithReferences if far.has_header() => {
                self.write_with_far_copies(span, far, output)
            }
            _ => self.write_choice(span, choice, output),
        }
    }

    fn split_without_references(&mut self, span: Block) -> Vec<Choice> {
        let span_len = span.bytes.len();
        if !self.params.searches.is_empty() && span_len <= LevelParams::SHORT_BLOCK {
            return vec![Choice { range: 0..span_len, state: State::Short }];
        }
        let choices = self.split_span(span);
        // A gap would lose bytes in silence, and `--rm` would trust the result.
        let mut end = 0;
        for choice in &choices {
            assert_eq!(choice.range.start, end, "each block follows the one before");
            end = choice.range.end;
        }
        assert_eq!(end, span_len, "the blocks make up their span");
        choices
    }

    fn write_choice(&mut self, span: Block, choice: Choice, output: &mut Vec<u8>) -> u8 {
        let block = span.part(choice.range);
        let region = match choice.state {
            State::Open(region) => Some(region),
            State::Short => None,
            State::Written { method, body } => {
                output.extend(body);
                return method;
            }
            State::WithReferences => return self.write_with_dictionary(block, output),
            State::Plain => return self.writer(block).write_plain(block.bytes, output),
        };
        let mut best = Best::new(self.params.cost, block.bytes.len(), output);
        match region {
            Some(region) => self.writer(block).write_best(block, region, &mut best),
            None => self.write_best_for_short(block, &mut best),
        }
        if let Some(key) = &self.key
            && block.bytes.len() <= KEYED_UP_TO
        {
            best.consider(Cost::UNKNOWN, |output| {
                key.coder().encode(block.bytes, output);
                Some(KEYED.number)
            });
        }
        best.method().expect("plain chunks are written if all else gives up")
    }

    fn writer(&mut self, block: Block) -> BodyWriter<'_> {
        let Self { params, chunks, filtered, parts, .. } = self;
        BodyWriter::for_block(params, chunks, filtered, parts, block.bytes.len())
    }
}
