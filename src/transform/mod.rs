//! Reversible steps in front of the Huffman coder.
//!
//! Huffman coding sees only how often each byte occurs. A transform splits a block into streams in
//! which that is all there is to see. To add one, write its file and put it in [`ALL`].

mod block_sort;
mod characters;
mod cuts;
mod numbers;
mod parts;
mod picture;
mod runs;
mod sample;
#[cfg(test)]
mod tests;

pub use parts::Parts;
use parts::{Guess, Transform};
use sample::Sample;
pub use sample::{Block, HEAD_LEN, surely_below_plain};

const ALL: [&Transform; 5] = [
    &numbers::TRANSFORM,
    &picture::TRANSFORM,
    &characters::TRANSFORM,
    &runs::TRANSFORM,
    &block_sort::TRANSFORM,
];

/// The transform with this method number.
pub fn find(method: u8) -> Option<&'static Transform> {
    ALL.into_iter().find(|transform| transform.method == method)
}

/// A transform, and how to set it.
pub struct Plan {
    transform: &'static Transform,
    settings: Vec<usize>,
}

impl Plan {
    /// Splits the bytes into `parts`, and returns the method number, unless they do not suit.
    pub fn apply(&self, bytes: &[u8], parts: &mut Parts) -> Option<u8> {
        parts.settings.clone_from(&self.settings);
        (self.transform.split)(bytes, parts)?;
        parts.is_within_limits(bytes.len()).then_some(self.transform.method)
    }
}

/// The cheap transform that promises the most, if any promises enough to be worth its time.
pub fn choose(block: Block, scratch: &mut Parts) -> Option<Plan> {
    let sample = Sample::of(block)?;
    let guesses = ALL
        .into_iter()
        .filter_map(|transform| Some((transform, (transform.guess)(&sample, scratch)?)));
    let (transform, Guess { settings, bits }) = guesses.min_by_key(|(_, guess)| guess.bits)?;
    (bits < sample.plain_bits() * 97 / 100).then_some(Plan { transform, settings })
}

/// The transform that is too slow to be chosen from a sample.
pub fn block_sorting() -> Plan {
    Plan { transform: &block_sort::TRANSFORM, settings: Vec::new() }
}
