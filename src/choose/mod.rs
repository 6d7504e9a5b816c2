//! The chooser: it has a span cut into blocks, tries the methods that have a chance on each, and
//! keeps the smallest body.
//!
//! This file compares ways to cut a span, [`block`] the methods for one block, and [`body`] writes them.
//! [`short`] has the way for a short span, and [`sourced`] the bodies that lean on an old file, on earlier blocks or on a dictionary.

mod best;
mod block;
mod body;
mod cut;
mod decide;
mod estimate;
pub mod level;
mod plan;
mod records;
mod short;
mod sourced;
mod texture;

use std::cell::OnceCell;
use std::ops::Range;

use best::Best;
use body::{Nest, Writer};
pub use decide::WHOLE_UP_TO;

use crate::base::block::Block;
use crate::kernel::Kernel;
use crate::lz::{HashChains, RepeatProbe, Search};
use crate::method::block_sort::BlockSort;
use crate::method::list::{KEYED, MAX_DEPTH, NESTED, PLAIN};
use crate::method::repeats::{self, Repeats};
use crate::method::{Chunking, Kind, Parts, Transform};
use crate::packing::{ChunkWriter, LONG_CHUNK_LEN};
use crate::reference::FarMatches;
use crate::reference::dictionary::{Dictionary, DictionaryMatcher};
use crate::reference::key::Key;
use crate::reference::key::KeyId;
use cut::{Cut, Cutter};
use decide::Copies;
use level::LevelParams;

/// A key's code is slow, and saves no more than a table, which only a short block notices.
const KEYED_UP_TO: usize = 64 << 10;

/// One of the blocks that a span becomes.
pub enum Choice {
    Open(Cut),
    /// Its body had to be made to choose it.
    Done(Done),
    /// All of a span of this length, which is too short to cut.
    Short(usize),
    /// All of a span, with its far copies or its dictionary.
    Sourced(usize),
    /// All of a span, in plain chunks.
    Plain(usize),
}

#[derive(Clone)]
pub struct Done {
    range: Range<usize>,
    method: u8,
    body: Vec<u8>,
}

impl Choice {
    pub fn plain(len: usize) -> Self {
        Self::Plain(len)
    }

    pub fn range(&self) -> Range<usize> {
        match self {
            Self::Open(Cut { range, .. }) | Self::Done(Done { range, .. }) => range.clone(),
            Self::Short(len) | Self::Sourced(len) | Self::Plain(len) => 0..*len,
        }
    }
}

impl Done {
    fn by(range: Range<usize>, write: impl FnOnce(&mut Vec<u8>) -> Option<u8>) -> Option<Self> {
        let mut body = Vec::new();
        let method = write(&mut body)?;
        body.shrink_to_fit();
        Some(Self { range, method, body })
    }

    /// The blocks, or one that takes the place of them all if that is smaller.
    fn smaller(blocks: Vec<Self>, whole: Option<Self>) -> Vec<Self> {
        whole
            .filter(|whole| whole.body.len() < Self::size(&blocks))
            .map_or(blocks, |whole| vec![whole])
    }

    fn size(blocks: &[Self]) -> usize {
        blocks.iter().map(|block| block.body.len()).sum()
    }
}

pub struct Config {
    pub params: &'static LevelParams,
    pub kernel: Kernel,
    pub key: Option<Key>,
    pub dictionary: Option<Dictionary>,
}

pub struct Chooser {
    dictionary: Option<(Dictionary, DictionaryMatcher)>,
    effort: &'static LevelParams,
    key: Option<Key>,
    chunks: ChunkWriter,
    /// One for each depth.
    parts: [Parts; MAX_DEPTH],
    filtered: Vec<u8>,
    chains: HashChains,
    short: crate::method::short::Writer,
}

impl Chooser {
    pub fn new(config: Config) -> Self {
        Self {
            dictionary: config.dictionary.map(|it| (it.clone(), DictionaryMatcher::new(it.text()))),
            effort: config.params,
            key: config.key,
            chunks: ChunkWriter::new(config.kernel),
            parts: [(); _].map(|()| Parts::new(config.kernel)),
            filtered: Vec::new(),
            chains: HashChains::default(),
            short: crate::method::short::Writer::new(config.kernel),
        }
    }

    pub fn key_id(&self) -> Option<KeyId> {
        let dictionary = self.dictionary.as_ref().map(|(dictionary, _)| dictionary.header_id());
        dictionary.or(self.key.as_ref().map(Key::id))
    }

    pub fn split(&mut self, span: Block, far: &FarMatches) -> Vec<Choice> {
        if far.has_header() || self.dictionary.is_some() {
            return vec![Choice::Sourced(span.bytes.len())];
        }
        self.cut(span)
    }

    pub fn encode(
        &mut self,
        span: Block,
        choice: Choice,
        far: &FarMatches,
        output: &mut Vec<u8>,
    ) -> u8 {
        match choice {
            Choice::Plain(_) => self.encode_plainly(span.bytes, output),
            Choice::Sourced(_) => match self.dictionary.take() {
                Some((dictionary, mut matcher)) => {
                    let method = self.encode_from(&dictionary, &mut matcher, span, output);
                    self.dictionary = Some((dictionary, matcher));
                    method
                }
                None => self.encode_far(span, far.header, &far.copies, output),
            },
            _ => self.encode_block(span, choice, output),
        }
    }

    /// The blocks that the span becomes.
    fn cut(&mut self, span: Block) -> Vec<Choice> {
        if decide::is_short(self.effort, span.bytes.len()) {
            return vec![Choice::Short(span.bytes.len())];
        }
        let choices = self.cut_at_records(span);
        // A gap would lose bytes in silence, and `--rm` would trust the result.
        let follows = |end: usize, range: Range<usize>| (range.start == end).then_some(range.end);
        let end = choices.iter().map(Choice::range).try_fold(0, follows);
        assert_eq!(end, Some(span.bytes.len()), "the blocks make up their span");
        choices
    }

    fn cut_at_records(&mut self, span: Block) -> Vec<Choice> {
        let settled = self.take_records(span);
        if !settled.iter().any(|it| it.is_close_call) {
            return self.cut_around(span, settled.into_iter().flat_map(|it| it.blocks));
        }
        let ways = [false, true].map(|with_close_calls| {
            let taken = settled.iter().filter(|it| with_close_calls || !it.is_close_call);
            let choices = self.cut_around(span, taken.flat_map(|it| it.blocks.clone()));
            Vec::from_iter(choices.into_iter().filter_map(|choice| {
                Done::by(choice.range(), |body| Some(self.encode_block(span, choice, body)))
            }))
        });
        let smaller = ways.into_iter().min_by_key(|blocks| Done::size(blocks));
        smaller.into_iter().flatten().map(Choice::Done).collect()
    }

    /// These blocks, and those that the bytes between them become.
    fn cut_around(&mut self, span: Block, blocks: impl Iterator<Item = Done>) -> Vec<Choice> {
        let (mut choices, mut end) = (Vec::new(), 0);
        for done in blocks {
            if end < done.range.start {
                choices.extend(self.cut_part(span, end..done.range.start));
            }
            end = done.range.end;
            choices.push(Choice::Done(done));
        }
        if end < span.bytes.len() || choices.is_empty() {
            choices.extend(self.cut_part(span, end..span.bytes.len()));
        }
        choices
    }

    fn cut_part(&mut self, span: Block, part: Range<usize>) -> Vec<Choice> {
        let mut choices = self.cut_by_texture(span.part(part.clone()));
        for choice in &mut choices {
            if let Choice::Open(Cut { range, .. }) | Choice::Done(Done { range, .. }) = choice {
                *range = part.start + range.start..part.start + range.end;
            }
        }
        choices
    }

    fn cut_by_texture(&mut self, span: Block) -> Vec<Choice> {
        let (anchors, len) = (OnceCell::new(), span.bytes.len());
        let cuts = Cutter::cut(span, self.effort, &anchors, &mut self.parts[0]);
        let long_percent =
            || anchors.get_or_init(|| RepeatProbe::new(span.bytes)).repeated(0..len).long;
        let Some(unique_len) = decide::unique_len(self.effort, len, long_percent) else {
            return cuts.into_iter().map(Choice::Open).collect();
        };
        // Sorting gains from length. Only pictures and sound, which it hardly ever wins, stay apart.
        let sorts = self.effort.sorts;
        let may_join =
            |cut: &Cut| sorts && cut.plan.as_ref().is_none_or(|it| it.kind() == Kind::Numbers);
        let groups = cuts.chunk_by(|left, right| may_join(left) && may_join(right));
        let blocks = Vec::from_iter(groups.flat_map(|group| self.encode_group(span, group)));
        let copies_first = self.copies_first(span, unique_len, &blocks);
        Done::smaller(blocks, copies_first).into_iter().map(Choice::Done).collect()
    }

    /// Appends the body of one of those blocks, and returns its method.
    fn encode_block(&mut self, span: Block, choice: Choice, output: &mut Vec<u8>) -> u8 {
        let (block, sorts, mut best) =
            (span.part(choice.range()), self.effort.sorts, Best::new(output));
        match choice {
            Choice::Open(cut) => self.writer(block).offer_all(block, cut, sorts, &mut best),
            Choice::Sourced(_) | Choice::Plain(_) => unreachable!("only a span has these"),
            Choice::Short(_) => self.offer_for_short(block, &mut best),
            Choice::Done(Done { method, body, .. }) => {
                output.extend(body);
                return method;
            }
        }
        if let Some(key) = self.key.as_ref().filter(|_| block.bytes.len() <= KEYED_UP_TO) {
            best.offer(|output| {
                key.coder().encode(block.bytes, output);
                Some(KEYED.number)
            });
        }
        best.method.expect("plain coding is tried if all else fails")
    }

    /// Appends a body that is hardly longer than the bytes, whatever they are, and returns its method.
    pub fn encode_plainly(&mut self, bytes: &[u8], output: &mut Vec<u8>) -> u8 {
        self.chunks.write(bytes, LONG_CHUNK_LEN, output);
        PLAIN.number
    }

    fn writer(&mut self, block: Block) -> Writer<'_> {
        let Self { effort, chunks, parts, filtered, .. } = self;
        Writer { effort, chunks, filtered, nest: Nest::of_block(parts, block.bytes.len()) }
    }

    /// The blocks each on their own, or all of them as one sorted block.
    fn encode_group(&mut self, span: Block, cuts: &[Cut]) -> Vec<Done> {
        let sorts_each = self.effort.sorts && cuts.len() == 1;
        let blocks = Vec::from_iter(cuts.iter().filter_map(|cut| {
            Done::by(cut.range.clone(), |body| {
                let (block, mut best) = (span.part(cut.range.clone()), Best::new(body));
                self.writer(block).offer_all(block, cut.clone(), sorts_each, &mut best);
                best.method
            })
        }));
        let [first, .., last] = cuts else { return blocks };
        let range = first.range.start..last.range.end;
        let block = span.part(range.clone());
        let sorted =
            Done::by(range, |body| self.writer(block).write(&BlockSort, block, true, body));
        Done::smaller(blocks, sorted)
    }

    /// The span as its long copies, and the rest by the method that suits that.
    fn copies_first(&mut self, span: Block, unique_len: usize, usual: &[Done]) -> Option<Done> {
        let (span_len, scratch) = (span.bytes.len(), &mut self.parts[0]);
        let is_search = |method: u8| method & !NESTED == repeats::METHODS[0].number;
        let was_searched = matches!(usual, [only] if is_search(only.method));
        let guessed = Copies { span_len, unique_len, usual_len: Done::size(usual), was_searched };
        decide::tries_copies_first(guessed).then_some(())?;
        let far = Repeats { search: Search::Far, chunking: Chunking::Fitted };
        far.split(span.bytes, scratch)?;
        decide::tries_copies_first(Copies { unique_len: scratch.streams[0].len(), ..guessed })
            .then_some(())?;
        Done::by(0..span_len, |body| {
            self.writer(span).write_parts(&far.methods()[0], span_len, body)
        })
    }
}
