//! The blocks that a span is split into, on their way to being written.

use std::ops::Range;

use super::best::{Best, cost_of};
use super::cost::CostModel;
use super::regions::Region;

/// One block of a span.
pub struct Choice {
    pub(super) range: Range<usize>,
    pub(super) state: State,
}

pub(super) enum State {
    /// Its method is yet to be chosen.
    Open(Region),
    /// Its body had to be written to choose it.
    Written {
        method: u8,
        body: Vec<u8>,
    },
    /// It is a whole span, which is too short to split.
    Short,
    /// It is a whole span, with far copies or a dictionary.
    WithReferences,
    Plain,
}

impl Choice {
    /// A whole span as plain chunks, which are hardly longer than the bytes, whatever those are.
    pub fn plain(len: usize) -> Self {
        Self { range: 0..len, state: State::Plain }
    }

    /// Its position in the span.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }
}

impl From<Region> for Choice {
    fn from(region: Region) -> Self {
        Self { range: region.range.clone(), state: State::Open(region) }
    }
}

impl From<WrittenBlock> for Choice {
    fn from(WrittenBlock { range, method, body }: WrittenBlock) -> Self {
        Self { range, state: State::Written { method, body } }
    }
}

/// A block whose body has been written aside.
#[derive(Clone)]
pub struct WrittenBlock {
    pub range: Range<usize>,
    pub method: u8,
    pub body: Vec<u8>,
}

impl WrittenBlock {
    /// `write` appends the body and names its method, unless it gives up.
    pub fn new(
        range: Range<usize>,
        write: impl FnOnce(&mut Vec<u8>) -> Option<u8>,
    ) -> Option<Self> {
        let mut body = Vec::new();
        let method = write(&mut body)?;
        body.shrink_to_fit();
        Some(Self { range, method, body })
    }

    /// The best of the candidates that `consider` brings, if it is cheaper than this price.
    pub fn cheaper_than(
        price: usize,
        model: CostModel,
        range: Range<usize>,
        consider: impl FnOnce(&mut Best),
    ) -> Option<Self> {
        Self::new(range.clone(), |body| {
            let mut best = Best::new(model, range.len(), body).below_price(price);
            consider(&mut best);
            best.method()
        })
    }
}

pub fn total_price(blocks: &[WrittenBlock], model: CostModel) -> usize {
    blocks.iter().map(|block| model.price(cost_of(block.method, block.body.len()))).sum()
}
