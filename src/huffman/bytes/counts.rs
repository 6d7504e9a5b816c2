//! Counts bytes quickly, and estimates from the counts how many bits a code would take.

use crate::huffman::Frequencies;

/// Counts indexed by byte: what the compressor uses in place of a map.
pub type ByteCounts = [u32; 256];

/// The frequencies in which each index is a symbol.
#[inline(always)]
pub fn to_frequencies(counts: &[u32]) -> Frequencies<u16> {
    let mut pairs = vec![(0, 0); counts.len()];
    let mut len = 0;
    for (symbol, &count) in (0..).zip(counts) {
        // A symbol that does not occur is overwritten by the next, which saves the CPU a branch.
        pairs[len] = (symbol, u64::from(count));
        len += usize::from(count > 0);
    }
    pairs.truncate(len);
    Frequencies::from_sorted(pairs)
}

/// Counts the bytes of all the pieces together.
#[inline(always)]
pub fn count_bytes<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> ByteCounts {
    // With one histogram, equal neighbours would each wait for the other's increment.
    const HISTOGRAMS: usize = 4;
    let mut histograms = [[0_u32; 256]; HISTOGRAMS];
    for piece in pieces {
        let (groups, rest) = piece.as_chunks::<{ 2 * HISTOGRAMS }>();
        for group in groups {
            for (index, &byte) in group.iter().enumerate() {
                histograms[index % HISTOGRAMS][usize::from(byte)] += 1;
            }
        }
        for &byte in rest {
            histograms[0][usize::from(byte)] += 1;
        }
    }
    std::array::from_fn(|byte| histograms.iter().map(|histogram| histogram[byte]).sum())
}

/// The fractional bits of the fixed-point number that [`log2`] returns.
pub const LOG_FRACTION_BITS: u32 = 16;

/// The logarithm of a count, to within 0.01, and 0 for 0.
///
/// The result steers the encoder, whose choices must be the same on every CPU, so no mathematics
/// library is called.
#[inline(always)]
pub fn log2(count: u32) -> u32 {
    const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
    const FRACTION_MASK: u32 = (1 << LOG_FRACTION_BITS) - 1;
    /// 0.346 in fixed point. On 0..1, log2(1 + x) is close to x + 0.346 x (1 - x).
    const CURVATURE: u32 = 22_700;

    // A float's exponent is the whole part of the logarithm, and its mantissa x stands for 1 + x.
    let float_bits = ((count as i32).max(1) as f32).to_bits() - 1_f32.to_bits();
    let linear = float_bits >> (MANTISSA_BITS - LOG_FRACTION_BITS);
    let x = linear & FRACTION_MASK;
    let parabola = (x * (FRACTION_MASK - x)) >> LOG_FRACTION_BITS;
    linear + ((parabola * CURVATURE) >> LOG_FRACTION_BITS)
}

/// The fewest bits that any code could spend on symbols with these counts, to about 1%.
#[inline(always)]
pub fn entropy_bits(counts: &[u32]) -> u64 {
    let mut entropy = Entropy::default();
    entropy.add(counts);
    entropy.bits()
}

/// The same for counts that come in parts. It is total × log2(total), less the sum of count × log2(count).
#[derive(Default)]
pub struct Entropy {
    total: u32,
    sum: u64,
}

impl Entropy {
    #[inline(always)]
    pub fn add(&mut self, counts: &[u32]) {
        self.sum += counts.iter().map(|&count| times_log2(count)).sum::<u64>();
        self.total += counts.iter().sum::<u32>();
    }

    #[inline(always)]
    pub fn bits(&self) -> u64 {
        times_log2(self.total).saturating_sub(self.sum) >> LOG_FRACTION_BITS
    }
}

#[inline(always)]
fn times_log2(count: u32) -> u64 {
    u64::from(count) * u64::from(log2(count))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_of_counting_agree() {
        let text = b"it was the best of times, it was the worst of times";
        let counts = count_bytes([&text[..13], &text[13..]]);
        assert_eq!(to_frequencies(&counts), Frequencies::count(text.map(u16::from)));
    }

    #[test]
    fn entropy_is_close_to_the_true_value() {
        assert_eq!(entropy_bits(&[0, 500]), 0);
        assert_eq!(entropy_bits(&[64; 4]), 512);
        assert!(entropy_bits(&[10, 14, 17, 18, 21, 50]).abs_diff(307) <= 2);
    }

    #[test]
    fn logarithms_are_within_a_hundredth() {
        assert_eq!(log2(0), 0);
        for count in (1..5000).chain([1 << 20, i32::MAX as u32]) {
            let estimate = f64::from(log2(count)) / f64::from(1 << LOG_FRACTION_BITS);
            assert!((estimate - f64::from(count).log2()).abs() < 0.01, "{count}");
        }
    }
}
