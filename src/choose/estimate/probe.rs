//! Estimates from a few short pieces of the bytes.

use crate::choose::cost::scaled;
use crate::kernel::{Kernel, accelerated, equal_bytes};
use crate::lz::compare::bytes_at;
use crate::method::{Parts, repeats, sample_positions};

/// What repeats would leave of the bytes, by a search of a few short pieces. `None` if it finds next
/// to nothing there.
pub fn near_repeats_len(bytes: &[u8], scratch: &mut Parts) -> Option<usize> {
    const PIECES: usize = 10;
    const PIECE_LEN: usize = 2560;
    let piece_len = PIECE_LEN.min(bytes.len() / PIECES);
    let starts = sample_positions(0..bytes.len() - piece_len, PIECES);
    let pieces = Vec::from_iter(starts.map(|start| &bytes[start..][..piece_len])).concat();
    let bits = repeats::quick_search_bits(&pieces, scratch)?;
    Some(scaled(bytes.len(), bits as usize, 8 * pieces.len()))
}

const DELTA_PIECES: usize = 4;
const DELTA_PIECE_LEN: usize = 128;

/// The sizes that samples and pixels come in.
const DELTA_WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];
const MAX_DELTA_WIDTH: usize = 8;

/// A low estimate of what the bytes would take as differences from those a sample's width before.
#[inline(always)]
pub fn deltas_len(bytes: &[u8]) -> usize {
    const PROBED_LEN: usize = DELTA_PIECES * DELTA_PIECE_LEN;
    let last_start = bytes.len().saturating_sub(DELTA_PIECE_LEN);
    if last_start <= PROBED_LEN {
        return usize::MAX;
    }
    // For each width, the bits of the bytes at even positions and at odd ones.
    let mut sums = [[0; 2]; DELTA_WIDTHS.len()];
    for start in sample_positions(MAX_DELTA_WIDTH..last_start, DELTA_PIECES) {
        for (sum, width) in sums.iter_mut().zip(DELTA_WIDTHS) {
            let bits = delta_bits(bytes_at(bytes, start), bytes_at(bytes, start - width));
            for (parity, sum) in sum.iter_mut().enumerate() {
                let shift = 8 * (parity ^ (start % 2));
                let pairs = bits.as_chunks::<2>().0.iter().map(|&pair| u16::from_le_bytes(pair));
                *sum += usize::from(pairs.map(|pair| pair >> shift & 0xFF).sum::<u16>());
            }
        }
    }
    let [even, odd] = sums.into_iter().min_by_key(|[even, odd]| even + odd).unwrap_or_default();
    // Smooth bytes between rough ones are numbers, of which a better predictor may leave next to nothing.
    const UNEVEN_BY_ONE_IN: usize = 3;
    if even.abs_diff(odd) > even.max(odd) / UNEVEN_BY_ONE_IN {
        return 0;
    }
    (even + odd) * bytes.len() / (8 * PROBED_LEN)
}

/// Roughly the bits that each byte's difference takes.
#[inline(always)]
fn delta_bits(
    piece: &[u8; DELTA_PIECE_LEN],
    earlier: &[u8; DELTA_PIECE_LEN],
) -> [u8; DELTA_PIECE_LEN] {
    let mut bits = [0; DELTA_PIECE_LEN];
    for index in 0..DELTA_PIECE_LEN {
        // Doubling drops a float's random sign, and adds a bit for the difference's own.
        let size = ((piece[index].wrapping_sub(earlier[index]) << 1) as i8).unsigned_abs();
        // Its bits, and up to two more where it is as large as noise.
        for least in [1, 2, 4, 8, 16, 32, 32, 64, 64] {
            bits[index] += u8::from(size >= least);
        }
    }
    bits
}

/// Whether a piece from the middle is UTF-8, with many characters beyond ASCII.
pub fn is_wide_text(bytes: &[u8]) -> bool {
    const PIECE_LEN: usize = 128;
    /// The piece may start with the last three bytes of a character.
    const MOST_CHUNKS: usize = 4;
    let Some(piece) = bytes[bytes.len() / 2..].first_chunk::<PIECE_LEN>() else { return false };
    let wide_len = piece.iter().filter(|byte| !byte.is_ascii()).count();
    wide_len >= PIECE_LEN / 4
        && piece.utf8_chunks().take(MOST_CHUNKS).any(|chunk| chunk.valid().len() > PIECE_LEN / 2)
}

/// The bounds on the bytes that a probe of a stream looks for.
const MIN_PROBE_LEN: usize = 8;
const MAX_PROBE_LEN: usize = 32;

/// How to tell whether a transform's stream still has repeats.
#[derive(Debug, Clone, Copy)]
pub struct StreamProbe {
    probes: usize,
    /// The probes that must find their bytes again.
    least_hits: usize,
    len: usize,
    /// How far back each looks.
    distance: usize,
}

impl StreamProbe {
    /// It finds only streams that are nearly all repeats.
    pub const QUICK: Self = Self { probes: 8, least_hits: 8, len: 24, distance: 4 << 10 };
    pub const THOROUGH: Self = Self { probes: 16, least_hits: 3, len: 12, distance: 16 << 10 };

    /// The probe for a stream that takes `coded_len` bytes as plain chunks. The fewer bits its bytes take,
    /// the more of them must match to rule out chance.
    pub fn for_codes(stream_len: usize, coded_len: usize) -> Self {
        /// Among the thousands of places that a probe looks at, so many bytes of code seldom match by chance.
        const CODED_PROBE_LEN: usize = 3;
        let len = (stream_len * CODED_PROBE_LEN / coded_len).clamp(MIN_PROBE_LEN, MAX_PROBE_LEN);
        Self { len, ..Self::THOROUGH }
    }

    /// Whether enough short pieces of the stream also stand shortly before.
    pub fn finds_repeats(self, kernel: Kernel, stream: &[u8]) -> bool {
        let Some(end) = stream.len().checked_sub(self.len) else { return false };
        let mut hits = 0;
        let mut misses = 0;
        for start in sample_positions(end / 8..end, self.probes) {
            let before = &stream[start.saturating_sub(self.distance)..start + self.len - 1];
            if accelerated!(kernel, contains(before, &stream[start..start + self.len])) {
                hits += 1;
            } else {
                misses += 1;
            }
            if hits == self.least_hits || misses > self.probes - self.least_hits {
                break;
            }
        }
        hits == self.least_hits
    }
}

/// Whether the needle, of at least eight bytes, occurs in the haystack. `memmem` filters by two bytes,
/// which lets too much through in a stream of few symbols.
#[inline(always)]
fn contains(haystack: &[u8], needle: &[u8]) -> bool {
    const LANES: usize = 32;
    let is_at = |start: usize| haystack[start..].starts_with(needle);
    let filter: [u8; MIN_PROBE_LEN] = *bytes_at(needle, 0);
    let mut start = 0;
    while let Some(window) = haystack[start..].first_chunk::<{ LANES + MIN_PROBE_LEN }>() {
        let mut differences = [0; LANES];
        for (offset, wanted) in filter.into_iter().enumerate() {
            for (difference, byte) in differences.iter_mut().zip(&window[offset..]) {
                *difference |= byte ^ wanted;
            }
        }
        let mut candidates = equal_bytes(&differences, &[0; LANES]);
        while candidates != 0 {
            if is_at(start + candidates.trailing_zeros() as usize) {
                return true;
            }
            candidates &= candidates - 1;
        }
        start += LANES;
    }
    (start..(haystack.len() + 1).saturating_sub(needle.len())).any(is_at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_needle_is_found_just_where_memmem_finds_it() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let haystack = Vec::from_iter((0..rng.usize(..400)).map(|_| rng.u8(..2)));
            let needle = Vec::from_iter((0..rng.usize(MIN_PROBE_LEN..12)).map(|_| rng.u8(..2)));
            let expected = memchr::memmem::find(&haystack, &needle).is_some();
            assert_eq!(contains(&haystack, &needle), expected);
        }
    }
}
