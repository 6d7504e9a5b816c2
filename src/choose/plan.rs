//! Judging the transforms from samples.

use std::rc::Rc;

use crate::method::list;
use crate::method::{Estimate, Kind, Parts, Sample, Transform, picture};

/// A transform, how to set it, and the size that it promises.
#[derive(Clone)]
pub struct Plan {
    pub settings: Rc<dyn Transform>,
    pub len: usize,
    /// What plain coding promises for the same bytes.
    pub plain_len: usize,
}

impl Plan {
    /// What each transform of these kinds promises, the smallest first. Pictures are found apart.
    pub fn for_sample(
        sample: &Sample,
        is_wanted: impl Fn(Kind) -> bool,
        scratch: &mut Parts,
    ) -> Vec<Self> {
        let guessers = list::all().filter(|it| is_wanted(it.kind)).filter_map(|it| it.estimate);
        let mut guesses = Vec::from_iter(guessers.filter_map(|guess| guess(sample, scratch)));
        guesses.sort_by_key(|guess| guess.bits);
        let plain_len = if guesses.is_empty() { 0 } else { sample.scaled_up(sample.plain_bits()) };
        let plan =
            |Estimate { settings, bits }| Self { settings, len: sample.scaled_up(bits), plain_len };
        guesses.into_iter().map(plan).collect()
    }

    pub fn for_picture(sample: &Sample, layout: picture::Layout, bits_per_kib: u64) -> Self {
        let (plain_len, block_len) =
            (sample.scaled_up(sample.plain_bits()), sample.block.bytes.len() as u64);
        let pixels = layout.range().len() as u64;
        let others_len = plain_len as u64 * (block_len - pixels) / block_len;
        let len = (pixels * bits_per_kib / (8 << 10) + others_len) as usize;
        Self { settings: Rc::new(layout), len, plain_len }
    }

    pub fn kind(&self) -> Kind {
        self.settings.methods()[0].kind
    }
}
