//! Judging what a method would make of some bytes, from a few of them.

use memchr::memmem;

use crate::huffman::bytes::counts::count_bytes;
use crate::lz::compare::bytes_at;
use crate::lz::{Greedy, Search};
use crate::method::repeats::Repeats;
use crate::method::{Chunking, Parts, Transform, coded_bits, sample_positions};

/// The share of the bytes, in thousandths, that repeats leave of a few short pieces. `None` if
/// they find next to nothing there.
pub fn near_repeats_permille(bytes: &[u8], scratch: &mut Parts) -> Option<usize> {
    const PIECES: usize = 10;
    const PIECE_LEN: usize = 2560;
    const SEARCH: Search = Search::Greedy(Greedy {
        short_bytes: 5,
        short_bits: 12,
        long_bits: 0,
        skip_after: Greedy::MAX_SKIP_AFTER,
    });
    let len = PIECE_LEN.min(bytes.len() / PIECES);
    let pieces = Vec::from_iter(
        sample_positions(0..bytes.len() - len, PIECES).map(|start| &bytes[start..][..len]),
    );
    Repeats { search: SEARCH, chunking: Chunking::Fitted }.split(&pieces.concat(), scratch)?;
    let bits: u64 =
        scratch.streams.iter().map(|stream| coded_bits(&count_bytes([&stream[..]]))).sum();
    Some(bits as usize * 125 / (PIECES * len))
}

/// Roughly what the bytes would take as steps from those a sample's width before. It errs on the low side.
#[inline(always)]
pub fn steps_len(bytes: &[u8]) -> usize {
    const PIECES: usize = 4;
    const PIECE_LEN: usize = 128;
    const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];
    let Some(end) = bytes.len().checked_sub(PIECE_LEN).filter(|&end| end > PIECES * PIECE_LEN)
    else {
        return usize::MAX;
    };
    // For each width, the bits of the bytes at even places and at odd ones.
    let mut sums = [[0; 2]; WIDTHS.len()];
    for start in sample_positions(8..end, PIECES) {
        for (sum, width) in sums.iter_mut().zip(WIDTHS) {
            let [here, before] = [start, start - width].map(|at| bytes_at::<PIECE_LEN>(bytes, at));
            let mut bits = [0; PIECE_LEN];
            for index in 0..PIECE_LEN {
                // Doubling drops a float's random sign, and adds a bit for the step's own.
                let step = ((here[index].wrapping_sub(before[index]) << 1) as i8).unsigned_abs();
                // Its bits, and up to two more where it is as large as noise.
                for least in [1, 2, 4, 8, 16, 32, 32, 64, 64] {
                    bits[index] += u8::from(step >= least);
                }
            }
            for (lane, sum) in sum.iter_mut().enumerate() {
                let pairs = bits.as_chunks::<2>().0.iter().map(|&pair| u16::from_le_bytes(pair));
                *sum += usize::from(
                    pairs.map(|pair| pair >> (8 * (lane ^ (start % 2))) & 0xFF).sum::<u16>(),
                );
            }
        }
    }
    let [even, odd] = sums.into_iter().min_by_key(|[even, odd]| even + odd).unwrap_or_default();
    // Smooth bytes between rough ones are numbers, of which a better predictor may leave next to nothing.
    let bits = if 3 * even.min(odd) < 2 * even.max(odd) { 0 } else { even + odd };
    bits * bytes.len() / (8 * PIECES * PIECE_LEN)
}

/// Whether a piece from the middle is UTF-8, with many characters beyond ASCII.
pub fn is_wide_text(bytes: &[u8]) -> bool {
    const PIECE_LEN: usize = 128;
    bytes[bytes.len() / 2..].first_chunk::<PIECE_LEN>().is_some_and(|piece| {
        let wide_len = piece.iter().filter(|byte| !byte.is_ascii()).count();
        wide_len >= PIECE_LEN / 4
            && piece.utf8_chunks().take(4).any(|it| it.valid().len() > PIECE_LEN / 2)
    })
}

/// How to tell whether a stream still has repeats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Probing {
    pub probes: usize,
    /// The probes that must find their bytes again.
    pub hits: usize,
    pub len: usize,
    /// How far back each looks.
    pub reach: usize,
}

/// Whether enough short pieces of the stream also stand shortly before.
pub fn is_regular(stream: &[u8], Probing { probes, hits, len, reach }: Probing) -> bool {
    let Some(end) = stream.len().checked_sub(len) else { return false };
    let (mut found, mut missed) = (0, 0);
    for at in sample_positions(end / 8..end, probes) {
        let before = &stream[at.saturating_sub(reach)..at + len - 1];
        match memmem::find(before, &stream[at..at + len]) {
            Some(_) => found += 1,
            None => missed += 1,
        }
        if found == hits || missed > probes - hits {
            break;
        }
    }
    found == hits
}
