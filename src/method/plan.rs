//! Judging the transforms, and repeats beside them, from samples.

use super::table::{CHARACTERS, NUMBERS, PICTURE, PICTURE_LOW_FIRST, RUNS, SOUND};
use crate::huffman::count_bytes;
use crate::lz::{Finder, Greedy, Search};
use crate::transform::{
    Chunking, Guess, Parts, Sample, Split, characters, coded_bits, numbers, picture, repeats, runs,
    scattered, sound,
};

/// A transform must promise to leave no more than this of plain coding's size, to be worth its time.
const WORTHWHILE_PERCENT: u64 = 97;

/// A transform, how to set it, and the size that it promises.
#[derive(Clone)]
pub struct Plan {
    pub method: u8,
    pub split: Split,
    pub settings: Vec<usize>,
    pub len: usize,
}

/// It runs for every block, so it must say no quickly.
type Guesser = fn(&Sample, scratch: &mut Parts) -> Option<Guess>;

const SAMPLED: [(u8, Guesser, Split); 4] = [
    (NUMBERS, numbers::guess, numbers::split),
    (CHARACTERS, characters::guess, characters::split),
    (RUNS, runs::guess, runs::split),
    (SOUND, sound::guess, sound::split),
];

impl Plan {
    /// The transform that promises the most, if any promises enough. Pictures are found apart.
    pub fn for_sample(sample: &Sample, may_be_sound: bool, scratch: &mut Parts) -> Option<Self> {
        let sampled = SAMPLED.into_iter().filter(|&(method, ..)| method != SOUND || may_be_sound);
        let guesses = sampled
            .filter_map(|(method, guess, split)| Some((method, guess(sample, scratch)?, split)));
        let (method, Guess { settings, bits }, split) =
            guesses.min_by_key(|(_, guess, _)| guess.bits)?;
        let is_worthwhile = 100 * bits < WORTHWHILE_PERCENT * sample.plain_bits();
        is_worthwhile.then(|| Self { method, split, settings, len: sample.scaled_up(bits) })
    }

    pub fn for_picture(
        sample: &Sample,
        layout: picture::Layout,
        bits_per_kib: u64,
    ) -> Option<Self> {
        let (plain_len, len) =
            (sample.scaled_up(sample.plain_bits()) as u64, sample.block.bytes.len() as u64);
        let pixels = layout.range().len() as u64;
        let len = pixels * bits_per_kib / (8 << 10) + plain_len * (len - pixels) / len;
        let (method, split): (u8, Split) = match layout.low_first {
            true => (PICTURE_LOW_FIRST, picture::split::<true>),
            false => (PICTURE, picture::split::<false>),
        };
        (100 * len < WORTHWHILE_PERCENT * plain_len).then(|| Self {
            method,
            split,
            settings: layout.settings(),
            len: len as usize,
        })
    }

    /// Whether its data is measurements, in which short repeats are chance and long ones rare.
    pub fn is_signal(&self) -> bool {
        ![CHARACTERS, RUNS].contains(&self.method)
    }
}

/// The share of the bytes, in thousandths, that repeats leave of a few short pieces. `None` if
/// they find next to nothing there.
pub fn near_repeats_permille(
    bytes: &[u8],
    finder: &mut Finder,
    scratch: &mut Parts,
) -> Option<usize> {
    const PIECES: usize = 10;
    const PIECE_LEN: usize = 2560;
    const SEARCH: Search = Search::Greedy(Greedy {
        short_bytes: 5,
        short_bits: 12,
        long_bits: 0,
        patience: Greedy::MOST_PATIENCE,
    });
    let len = PIECE_LEN.min(bytes.len() / PIECES);
    let pieces =
        Vec::from_iter(scattered(0..bytes.len() - len, PIECES).map(|start| &bytes[start..][..len]));
    repeats::split(&pieces.concat(), finder, SEARCH, Chunking::Fitted, scratch)?;
    let bits: u64 =
        scratch.streams.iter().map(|stream| coded_bits(&count_bytes([&stream[..]]))).sum();
    Some(bits as usize * 125 / (PIECES * len))
}
