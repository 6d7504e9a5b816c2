//! Learning a text and its codes from samples.
//!
//! A *phrase* is eight bytes in a row, and is worth as much as there are samples with it. The text is
//! made of the pieces of samples whose phrases are worth the most, where each phrase counts only once.

use std::collections::BinaryHeap;

use super::PRECISIONS;
use super::search::{Searcher, Tables};
use crate::base::raw_bits::split;
use crate::error::{Error, Result};
use crate::lz::text::hasher;
use crate::method::short::{Codes, Counts, Fields, MAX_BLOCK_LEN, MAX_TEXT_LEN};

const FEWEST_SAMPLES: usize = 8;
const FEWEST_BYTES: u64 = 2 << 10;

/// Long enough to keep most messages whole, so that one match can follow another.
const PIECE_LEN: usize = 1024;

/// Phrases are counted by a hash of so many bits.
const HASH_BITS: u32 = 22;

/// One sample in so many is kept out of a first text. The codes are made from those, since a sample
/// that is in the text would be one long match, unlike any later message.
const HELD_OUT_ONE_IN: usize = 4;

/// The most bytes whose symbols are counted. More would change no code.
const MOST_COUNTED: u64 = 8 << 20;

/// A text takes three passes: to count the phrases, to weigh the pieces, and to weigh them again.
const PASSES: u64 = 3;

/// Counts the bytes that the passes over the samples have been through.
struct Progress<'a> {
    done: u64,
    total: u64,
    on_progress: &'a mut dyn FnMut(f64),
}

impl Progress<'_> {
    fn advance_to(&mut self, done: u64) {
        self.done = done;
        (self.on_progress)(done as f64 / self.total as f64);
    }
}

fn total_len(samples: &[&[u8]]) -> u64 {
    samples.iter().map(|sample| sample.len() as u64).sum()
}

pub fn learn(
    mut samples: Vec<&[u8]>,
    text_len: usize,
    on_progress: &mut dyn FnMut(f64),
) -> Result<(Vec<u8>, Codes)> {
    samples.retain(|sample| !sample.is_empty());
    for sample in &mut samples {
        *sample = &sample[..sample.len().min(MAX_BLOCK_LEN)];
    }
    let total = total_len(&samples);
    if samples.len() < FEWEST_SAMPLES || total < FEWEST_BYTES {
        return Err(Error::TooFewSamples);
    }
    let groups = samples.chunks(HELD_OUT_ONE_IN);
    let others = Vec::from_iter(groups.clone().flat_map(|group| &group[1..]).copied());
    let counted_one_in = (total / HELD_OUT_ONE_IN as u64).div_ceil(MOST_COUNTED);
    let held_out = groups.map(|group| group[0]).step_by(counted_one_in as usize);
    let work = PASSES * (total_len(&others) + total);
    let mut progress = Progress { done: 0, total: work, on_progress };
    let counts = count_symbols(&choose_text(&others, text_len, &mut progress), held_out);
    drop(others);
    let largest = [u8::MAX.into(), MAX_BLOCK_LEN, MAX_BLOCK_LEN, MAX_TEXT_LEN + MAX_BLOCK_LEN];
    let last_symbols =
        [0, 1, 2, 3].map(|field| split(largest[field] as u32, PRECISIONS[field]).symbol);
    let text = choose_text(&samples, text_len, &mut progress);
    Ok((text, Codes::for_counts(&counts, last_symbols, PRECISIONS)))
}

fn count_symbols<'a>(text: &[u8], samples: impl Iterator<Item = &'a [u8]>) -> Counts {
    let (tables, mut searcher) = (Tables::new(text), Searcher::new(text));
    let (mut fields, mut sums) = (Fields::default(), [[0; _]; _]);
    for sample in samples {
        let counts = fields.fill(sample, searcher.parse(&tables, sample), PRECISIONS);
        let pairs = sums.as_flattened_mut().iter_mut().zip(counts.as_flattened());
        pairs.for_each(|(sum, count)| *sum += count);
    }
    sums
}

/// The hashes of the phrases in some bytes, each once.
fn phrases(bytes: &[u8]) -> Vec<usize> {
    let hash =
        |&word: &[u8; 8]| u64::from_le_bytes(word).wrapping_mul(hasher(8)) >> (64 - HASH_BITS);
    let mut hashes = Vec::from_iter(bytes.array_windows().map(|word| hash(word) as usize));
    hashes.sort_unstable();
    hashes.dedup();
    hashes
}

fn choose_text(samples: &[&[u8]], text_len: usize, progress: &mut Progress) -> Vec<u8> {
    let end = progress.done + PASSES * total_len(samples);
    let mut worths = vec![0_u32; 1 << HASH_BITS];
    for sample in samples {
        phrases(sample).into_iter().for_each(|phrase| worths[phrase] += 1);
        progress.advance_to(progress.done + sample.len() as u64);
    }
    // A phrase that only its own sample has is unlikely to come again.
    let worth_per_kib = |piece: &[u8], worths: &[u32]| {
        let sum: u64 =
            phrases(piece).iter().map(|&it| u64::from(worths[it].saturating_sub(1))).sum();
        (sum << 10) / piece.len() as u64
    };
    let even_pieces = |len: usize| len.div_ceil(len.div_ceil(PIECE_LEN.min(text_len).max(1)));
    let pieces = samples.iter().flat_map(|sample| sample.chunks(even_pieces(sample.len())));
    let mut weighed = Vec::with_capacity(pieces.clone().count());
    for piece in pieces {
        weighed.push((worth_per_kib(piece, &worths), piece));
        progress.advance_to(progress.done + piece.len() as u64);
    }
    let mut queue = BinaryHeap::from(weighed);

    let (mut chosen, mut room) = (Vec::new(), text_len);
    while let Some((once, piece)) = queue.pop().filter(|&(worth, it)| worth > 0 && it.len() <= room)
    {
        // A piece only ever loses worth, so it is weighed again only when it comes to the top.
        let now = worth_per_kib(piece, &worths);
        // That happens about once to each, but there is no telling.
        progress.advance_to(end.min(progress.done + piece.len() as u64));
        if now < once {
            queue.push((now, piece));
            continue;
        }
        phrases(piece).into_iter().for_each(|phrase| worths[phrase] = 0);
        chosen.push(piece);
        room -= piece.len();
    }
    progress.advance_to(end);
    // The best come last, where offsets are shortest.
    chosen.reverse();
    chosen.concat()
}
