//! Judging repeats without a search of all the bytes.

use memchr::memmem;

use crate::counts::count_bytes;
use crate::lz::{Greedy, Search};
use crate::transform::repeats::Repeats;
use crate::transform::{Chunking, Parts, Settings, coded_bits, scattered};

/// The share of the bytes, in thousandths, that repeats leave of a few short pieces. `None` if
/// they find next to nothing there.
pub fn near_repeats_permille(bytes: &[u8], scratch: &mut Parts) -> Option<usize> {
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
    Repeats { search: SEARCH, chunking: Chunking::Fitted }.split(&pieces.concat(), scratch)?;
    let bits: u64 =
        scratch.streams.iter().map(|stream| coded_bits(&count_bytes([&stream[..]]))).sum();
    Some(bits as usize * 125 / (PIECES * len))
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
    for at in scattered(end / 8..end, probes) {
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
