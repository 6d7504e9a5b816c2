//! Training learns a dictionary's text and codes from samples, much as zstd's COVER algorithm does.
//!
//! An *n-gram* is eight consecutive bytes, and its *frequency* is the number of samples that have
//! it. The samples are cut into *segments*, each scored by the frequencies of its n-grams. The text
//! is the best segments, picked greedily. An n-gram that is in the text already scores no more.

use std::collections::BinaryHeap;

use super::search::{DictionaryMatcher, TextIndex};
use crate::base::raw_bits::split;
use crate::error::{Error, Result};
use crate::lz::hash::hash_word;
use crate::method::short::{Codes, Counts, Fields, MAX_BLOCK_LEN, MAX_TEXT_LEN, Precisions};

/// For literals, literal counts, match lengths and offsets. Messages of one kind share exact lengths
/// and offsets, so these symbols are precise.
pub const PRECISIONS: Precisions = [7, 3, 4, 3];

/// The largest value of each of those fields. The codes must have a symbol for it.
const MAX_VALUES: [usize; 4] =
    [u8::MAX as usize, MAX_BLOCK_LEN, MAX_BLOCK_LEN, MAX_TEXT_LEN + MAX_BLOCK_LEN];

const MIN_SAMPLES: usize = 8;
const MIN_TOTAL_LEN: u64 = 2 << 10;

/// Long enough to keep most messages whole, so that one match can follow another.
const MAX_SEGMENT_LEN: usize = 1024;

const NGRAM_LEN: usize = 8;

/// N-grams are counted by a hash of so many bits.
const HASH_BITS: u32 = 22;

/// One sample in so many is held out of a trial text. The codes are built from those, since a sample
/// that is in the text would be one long match, unlike any later message.
const HELD_OUT_ONE_IN: usize = 4;

/// The most bytes whose symbols are counted. More would change no code.
const MAX_COUNTED_LEN: u64 = 8 << 20;

/// A text takes three passes: to count the n-grams, to score the segments, and to score them again.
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

/// Returns a text of at most `text_len` bytes, and the codes for blocks that copy from it.
pub fn train(
    mut samples: Vec<&[u8]>,
    text_len: usize,
    on_progress: &mut dyn FnMut(f64),
) -> Result<(Vec<u8>, Codes)> {
    samples.retain(|sample| !sample.is_empty());
    for sample in &mut samples {
        *sample = &sample[..sample.len().min(MAX_BLOCK_LEN)];
    }
    let samples_len = total_len(&samples);
    if samples.len() < MIN_SAMPLES || samples_len < MIN_TOTAL_LEN {
        return Err(Error::TooFewSamples);
    }
    let groups = samples.chunks(HELD_OUT_ONE_IN);
    let trial_samples = Vec::from_iter(groups.clone().flat_map(|group| &group[1..]).copied());
    let counted_one_in = (samples_len / HELD_OUT_ONE_IN as u64).div_ceil(MAX_COUNTED_LEN);
    let held_out = groups.map(|group| group[0]).step_by(counted_one_in as usize);
    let total = PASSES * (total_len(&trial_samples) + samples_len);
    let mut progress = Progress { done: 0, total, on_progress };

    let counts = count_symbols(&choose_text(&trial_samples, text_len, &mut progress), held_out);
    drop(trial_samples);
    let last_symbols =
        std::array::from_fn(|field| split(MAX_VALUES[field] as u32, PRECISIONS[field]).symbol);
    let text = choose_text(&samples, text_len, &mut progress);
    Ok((text, Codes::for_counts(&counts, last_symbols, PRECISIONS)))
}

/// Counts the symbols that the samples would be compressed to with this text.
fn count_symbols<'a>(text: &[u8], samples: impl Iterator<Item = &'a [u8]>) -> Counts {
    let index = TextIndex::new(text);
    let mut finder = DictionaryMatcher::new(text);
    let mut fields = Fields::default();
    let mut sums = [[0; _]; _];
    for sample in samples {
        let counts = fields.fill(sample, finder.parse(&index, sample), PRECISIONS);
        for (sum, count) in sums.as_flattened_mut().iter_mut().zip(counts.as_flattened()) {
            *sum += count;
        }
    }
    sums
}

/// The frequency of each n-gram, by its hash.
struct Frequencies(Vec<u32>);

impl Frequencies {
    fn count(samples: &[&[u8]], progress: &mut Progress) -> Self {
        let mut frequencies = vec![0; 1 << HASH_BITS];
        for sample in samples {
            for ngram in distinct_ngrams(sample) {
                frequencies[ngram] += 1;
            }
            progress.advance_to(progress.done + sample.len() as u64);
        }
        Self(frequencies)
    }

    /// The sum of the segment's frequencies, per KiB. Its own sample does not count, since an
    /// n-gram that no other sample has is unlikely to come again.
    fn score(&self, segment: &[u8]) -> u64 {
        let ngrams = distinct_ngrams(segment);
        let sum: u64 = ngrams.iter().map(|&ngram| u64::from(self.0[ngram].saturating_sub(1))).sum();
        (sum << 10) / segment.len() as u64
    }

    fn clear_ngrams_of(&mut self, segment: &[u8]) {
        for ngram in distinct_ngrams(segment) {
            self.0[ngram] = 0;
        }
    }
}

/// The hashes of the n-grams in some bytes, each once.
fn distinct_ngrams(bytes: &[u8]) -> Vec<usize> {
    let hash = |&ngram: &[u8; NGRAM_LEN]| {
        (hash_word(u64::from_le_bytes(ngram), NGRAM_LEN as u32) >> (u64::BITS - HASH_BITS)) as usize
    };
    let mut hashes = Vec::from_iter(bytes.array_windows().map(hash));
    hashes.sort_unstable();
    hashes.dedup();
    hashes
}

/// Cuts a sample into the fewest segments that could each fit the text, all of about one length.
fn segments_of(sample: &[u8], text_len: usize) -> impl Iterator<Item = &[u8]> + Clone {
    let count = sample.len().div_ceil(text_len.clamp(1, MAX_SEGMENT_LEN));
    sample.chunks(sample.len().div_ceil(count))
}

fn choose_text(samples: &[&[u8]], text_len: usize, progress: &mut Progress) -> Vec<u8> {
    let progress_end = progress.done + PASSES * total_len(samples);
    let mut frequencies = Frequencies::count(samples, progress);
    let segments = samples.iter().flat_map(|sample| segments_of(sample, text_len));
    let mut scored = Vec::with_capacity(segments.clone().count());
    for segment in segments {
        scored.push((frequencies.score(segment), segment));
        progress.advance_to(progress.done + segment.len() as u64);
    }

    // Invariant: a segment's score in the queue is at least its true one, since scores only fall.
    // So a segment needs scoring again only when it comes to the top.
    let mut queue = BinaryHeap::from(scored);
    let mut chosen = Vec::new();
    let mut free_len = text_len;
    while let Some((queued_score, segment)) = queue.pop() {
        if queued_score == 0 || segment.len() > free_len {
            break;
        }
        let score = frequencies.score(segment);
        // A segment comes to the top about once, but it may do so more often.
        progress.advance_to(progress_end.min(progress.done + segment.len() as u64));
        if score < queued_score {
            queue.push((score, segment));
            continue;
        }
        frequencies.clear_ngrams_of(segment);
        chosen.push(segment);
        free_len -= segment.len();
    }
    progress.advance_to(progress_end);
    // The best segments come last, where offsets are shortest.
    chosen.reverse();
    chosen.concat()
}
