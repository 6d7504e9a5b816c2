//! A span as deflate blocks, with a new one wherever a new code pays for itself.

use super::alphabet::{Counts, MAX_MATCH, WINDOW, for_each_piece};
use super::block::{Block, write_stored};
use super::prices::SymbolPrices;
use crate::base::raw_bits::{BitWriter, Waiting};
use crate::choose::level::{ERRATIC_ONE_IN, GZIP_RIVALS, LevelParams};
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::{Kernel, accelerated};
use crate::lz::{Format, Match, MatchFinder, Search, Sink};
use crate::method::Sample;
use crate::stream::options::Options;

/// A block may end after this many symbols, and after each further so many.
const STEP_SYMBOLS: usize = 4096;
/// The same for a stretch without matches, which is counted more quickly.
const STEP_LITERALS: usize = 32 << 10;

/// What a new pair of codes must save: about the size of their table.
const NEW_CODES_BITS: u64 = 8 * 70;

pub struct Deflater {
    kernel: Kernel,
    /// `None` for Huffman coding alone.
    effort: Option<&'static LevelParams>,
    finder: MatchFinder,
}

impl Deflater {
    pub fn new(options: &Options) -> Self {
        let effort = (!options.huffman_only).then(|| options.level.params());
        Self { kernel: options.kernel, effort, finder: MatchFinder::new(options.kernel) }
    }

    /// Appends whole bytes of blocks for the bytes from `start` on, by the search that does best.
    pub fn deflate(&mut self, bytes: &[u8], start: usize, is_last: bool, output: &mut Vec<u8>) {
        let span = crate::base::block::Block { bytes: &bytes[start..], offset: 0 };
        let is_text = Sample::of(span).is_some_and(|sample| sample.is_ascii_text);
        let searches =
            Vec::from_iter(self.effort.iter().flat_map(|it| it.gzip_searches_for(is_text)));
        let begin = output.len();
        self.write(searches.first().copied(), bytes, start, is_last, output);
        let is_erratic =
            !searches.is_empty() && output.len() - begin < span.bytes.len() / ERRATIC_ONE_IN;
        let rivals = GZIP_RIVALS.iter().filter(|rival| is_erratic && !searches.contains(rival));
        for &search in searches.iter().skip(1).chain(rivals) {
            let second = output.len();
            self.write(Some(search), bytes, start, is_last, output);
            let is_smaller = output.len() - second < second - begin;
            output.drain(if is_smaller { begin..second } else { second..output.len() });
        }
    }

    fn write(
        &mut self,
        search: Option<Search>,
        bytes: &[u8],
        start: usize,
        is_last: bool,
        output: &mut Vec<u8>,
    ) {
        let mut writer = Writer {
            kernel: self.kernel,
            rest: &bytes[start..],
            matches: Vec::new(),
            block: Stretch::EMPTY,
            step: Stretch::EMPTY,
            waiting: Waiting::default(),
            output,
        };
        if let Some(search) = search {
            self.finder.parse(search, bytes, start, &mut writer);
        }
        writer.finish(is_last);
    }
}

/// Some bytes with their matches, as far as they are counted.
struct Stretch {
    len: usize,
    matches: usize,
    symbols: usize,
    counts: Counts,
}

impl Stretch {
    const EMPTY: Self = Self { len: 0, matches: 0, symbols: 0, counts: Counts::NONE };
}

struct Writer<'a> {
    kernel: Kernel,
    /// The bytes and the matches that are not yet written: the block's, the step's, and the others.
    rest: &'a [u8],
    matches: Vec<Match>,
    block: Stretch,
    /// What may join the block, or start the next.
    step: Stretch,
    waiting: Waiting,
    output: &'a mut Vec<u8>,
}

impl Writer<'_> {
    #[inline(always)]
    fn count(&mut self, matches: &[Match]) {
        for &found in matches {
            for_each_piece(
                found,
                #[inline(always)]
                |piece| {
                    let (step, literals) = (&mut self.step, piece.literals as usize);
                    step.counts.add_literals(&self.rest[self.block.len + step.len..], literals);
                    step.counts.add_match(piece);
                    step.len += literals + piece.len as usize;
                    (step.matches, step.symbols) = (step.matches + 1, step.symbols + literals + 1);
                    self.matches.push(piece);
                },
            );
            if self.step.symbols >= STEP_SYMBOLS {
                self.end_step();
            }
        }
    }

    fn end_step(&mut self) {
        let step = std::mem::replace(&mut self.step, Stretch::EMPTY);
        let (joint, block) = (self.block.counts.joined(&step.counts), &mut self.block);
        let [joint_bits, apart_bits] = accelerated!(
            self.kernel,
            [joint.entropy_bits(), block.counts.entropy_bits() + step.counts.entropy_bits()]
        );
        if joint_bits <= apart_bits + NEW_CODES_BITS {
            *block = Stretch {
                len: block.len + step.len,
                matches: block.matches + step.matches,
                symbols: 0,
                counts: joint,
            };
        } else {
            self.write_block(false);
            self.block = step;
        }
    }

    fn write_block(&mut self, is_last: bool) {
        let (bytes, matches) = (&self.rest[..self.block.len], &self.matches[..self.block.matches]);
        Block { bytes, matches, counts: &self.block.counts, is_last }.write(
            self.kernel,
            &mut self.waiting,
            self.output,
        );
        self.rest = &self.rest[self.block.len..];
        self.matches.drain(..self.block.matches);
    }

    fn finish(mut self, is_last: bool) {
        loop {
            let literals = &self.rest[self.block.len + self.step.len..];
            let literals = &literals[..literals.len().min(STEP_LITERALS)];
            for (sum, count) in self.step.counts.main.iter_mut().zip(count_bytes([literals])) {
                *sum += count;
            }
            self.step.len += literals.len();
            self.end_step();
            if literals.len() < STEP_LITERALS {
                break;
            }
        }
        self.write_block(is_last);
        if is_last {
            BitWriter::append(self.output, &mut self.waiting, 8, |writer| writer.align());
        } else if self.waiting.count > 0 {
            write_stored(&[], false, &mut self.waiting, self.output);
        }
    }
}

impl Sink for Writer<'_> {
    const MAX_OFFSET: usize = WINDOW;
    const REUSES_OFFSETS: bool = false;

    #[inline(always)]
    fn trimmed(len: usize) -> usize {
        const PIECE: usize = MAX_MATCH as usize;
        if len > PIECE { len - len % PIECE } else { len }
    }

    fn put(&mut self, matches: &[Match]) {
        accelerated!(self.kernel, self.count(matches));
    }
}

impl Format for Writer<'_> {
    type Prices = SymbolPrices;

    fn prices(&self) -> SymbolPrices {
        SymbolPrices::new()
    }
}
