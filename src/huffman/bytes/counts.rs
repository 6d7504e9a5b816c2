//! Counting bytes quickly, and estimating from the counts what a code would take.

use crate::huffman::Frequencies;

/// Counts indexed by byte: what the compressor uses in place of a map.
pub type ByteCounts = [u32; 256];

/// The frequencies in which each index is a symbol.
#[inline(always)]
pub fn by_index(all: &[u32]) -> Frequencies<u16> {
    let mut counts = vec![(0, 0); all.len()];
    let mut len = 0;
    for (symbol, &count) in (0..).zip(all) {
        // One that does not occur is written over, so that it costs no branch.
        counts[len] = (symbol, u64::from(count));
        len += usize::from(count > 0);
    }
    counts.truncate(len);
    Frequencies::from_sorted(counts)
}

/// Counts the bytes of all the pieces together.
#[inline(always)]
pub fn count_bytes<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> ByteCounts {
    // With one table, equal neighbours would each wait for the other's increment.
    const TABLES: usize = 4;
    let mut tables = [[0_u32; 256]; TABLES];
    for piece in pieces {
        let (groups, rest) = piece.as_chunks::<{ 2 * TABLES }>();
        for group in groups {
            for (index, &byte) in group.iter().enumerate() {
                tables[index % TABLES][usize::from(byte)] += 1;
            }
        }
        for &byte in rest {
            tables[0][usize::from(byte)] += 1;
        }
    }
    std::array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum())
}

/// The bits behind the point in what [`log2`] returns.
pub const LOG_FRACTION_BITS: u32 = 16;

/// The logarithm of a count, to within 0.01, and 0 for 0.
///
/// It steers the encoder, so it calls no mathematics library: the same choices on every CPU.
#[inline(always)]
pub fn log2(count: u32) -> u32 {
    // A float's exponent is the whole part of the logarithm, and its fraction x stands for 1 + x.
    let rough = ((count as i32).max(1) as f32).to_bits() - 1_f32.to_bits();
    let (rough, x) = (rough >> 7, rough >> 7 & 0xFFFF);
    // On 0..1, log2(1 + x) is close to x + 0.346 x (1 - x).
    rough + ((((x * (0xFFFF - x)) >> LOG_FRACTION_BITS) * 22_700) >> LOG_FRACTION_BITS)
}

/// The fewest bits that any code could spend on symbols with these counts, to about 1%.
#[inline(always)]
pub fn entropy_bits(counts: &[u32]) -> u64 {
    let times_log2 = |count: u32| u64::from(count) * u64::from(log2(count));
    let parts: u64 = counts.iter().map(|&count| times_log2(count)).sum();
    times_log2(counts.iter().sum()).saturating_sub(parts) >> LOG_FRACTION_BITS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_of_counting_agree() {
        let text = b"it was the best of times, it was the worst of times";
        let counts = count_bytes([&text[..13], &text[13..]]);
        assert_eq!(by_index(&counts), Frequencies::count(text.map(u16::from)));
    }

    #[test]
    fn entropy_is_close_to_the_true_value() {
        assert_eq!(entropy_bits(&[0, 500]), 0);
        assert_eq!(entropy_bits(&[64; 4]), 512);
        assert!(entropy_bits(&[10, 14, 17, 18, 21, 50]).abs_diff(307) <= 2);
    }
}
