//! The kernel for any CPU, in plain Rust. The methods of [`Kernel`](super::Kernel) say what each function does.

pub use super::bitstream::decode::{decode, lane_count};
pub use super::bitstream::encode::encode;
use super::{BATCH, ByteSet, ByteWindows, PrefixSums, true_indices};

pub fn name() -> &'static str {
    "portable"
}

pub fn is_supported() -> bool {
    true
}

/// Runs `work` as a function of its own, so that its loops have all the registers.
#[inline(never)]
pub fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[inline(always)]
pub fn run_with_shift<T>(count: u64, work: impl FnOnce(u64) -> T) -> T {
    run(
        #[inline(always)]
        move || work(count),
    )
}

/// Tests two bytes at a time against the set as it was, and looks closer only when that fails.
pub fn find_bytes(input: &[u8], set: &mut ByteSet) {
    let mut known_pairs = [[false; 256]; 256];
    for (row, &is_known) in known_pairs.iter_mut().zip(&*set) {
        if is_known {
            *row = *set;
        }
    }
    let is_known =
        |pair: &[u8; 2]| known_pairs.as_flattened()[usize::from(u16::from_le_bytes(*pair))];
    let (groups, rest) = input.as_chunks::<64>();
    for group in groups {
        if !group.as_chunks().0.iter().fold(true, |all, pair| all & is_known(pair)) {
            insert_bytes(group, set);
        }
    }
    insert_bytes(rest, set);
}

/// Adds the bytes to the set, one at a time.
pub fn insert_bytes(bytes: &[u8], set: &mut ByteSet) {
    for &byte in bytes {
        set[usize::from(byte)] = true;
    }
}

#[inline(always)]
pub fn fill_escapes(fields: &mut [u8; BATCH], escape: u8, extras: &[u8; BATCH + 16]) -> usize {
    let mut are_escapes = [false; BATCH];
    for (is_escape, &field) in are_escapes.iter_mut().zip(&*fields) {
        *is_escape = field == escape;
    }
    let mut taken = 0;
    for index in true_indices(&are_escapes) {
        fields[index] = extras[taken % BATCH];
        taken += 1;
    }
    taken
}

/// One load serves two fields.
#[inline(always)]
pub fn read_fields(widths: &[u8], bits: &[u8], mut position: usize, fields: &mut [u32]) -> usize {
    const MASKS: [u32; 256] = {
        let mut masks = [0; 256];
        let mut width = 0;
        while width < 32 {
            masks[width] = (1 << width) - 1;
            width += 1;
        }
        masks
    };
    let words = ByteWindows::new(bits);
    let mut read_pair = |widths: [u8; 2]| {
        let word = u64::from_le_bytes(*words.get(position / 8)?) >> (position % 8);
        let [first, second] = widths.map(usize::from);
        position += first + second;
        Some([word as u32 & MASKS[first], (word >> (first % 64)) as u32 & MASKS[second]])
    };
    let (pairs, rest) = fields.as_chunks_mut();
    for (pair, &widths) in pairs.iter_mut().zip(widths.as_chunks().0) {
        let Some(both) = read_pair(widths) else { return usize::MAX };
        *pair = both;
    }
    if let ([field], Some(&width)) = (rest, widths.last()) {
        let Some([last, _]) = read_pair([width, 0]) else { return usize::MAX };
        *field = last;
    }
    position
}

#[inline(always)]
pub fn repeat_values(flags: &[u8; BATCH], values: &[u32; BATCH + 8], held: &mut [u32; BATCH]) {
    let mut index = 0;
    for (held, &flag) in held.iter_mut().zip(flags) {
        index += usize::from(flag >> 7);
        *held = values[index];
    }
}

#[inline(always)]
pub fn digits_to_number(digits: [u8; 16]) -> u64 {
    let digits = u128::from_le_bytes(digits);
    eight_to_number(digits as u64) * 100_000_000 + eight_to_number((digits >> 64) as u64)
}

/// Each multiplication joins neighbours:
///
/// ```text
/// 1 2 3 4 5 6 7 8  ->  12 34 56 78  ->  1234 5678  ->  12345678
/// ```
#[inline(always)]
fn eight_to_number(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

#[inline(always)]
pub fn shuffle(bytes: [u8; 16], indices: [u8; 16]) -> [u8; 16] {
    indices.map(|index| bytes[usize::from(index % 16)] & !((index as i8 >> 7) as u8))
}

#[inline(always)]
pub fn prefix_sums(numbers: &mut [u32; BATCH], mut sum: u32) -> PrefixSums<'_> {
    for number in &mut *numbers {
        sum = sum.wrapping_add(*number);
        *number = sum;
    }
    // SAFETY: that loop is their definition.
    unsafe { PrefixSums::new(numbers) }
}

/// A sample needs those to its left and above. With each row of a band shifted one position further
/// right than the one above it, a column needs only the two columns before, and the compiler can give
/// it one vector. `avx2/picture.rs` has a drawing.
///
/// Samples are worked on in the top bits of 16, so that both depths wrap around alike.
pub fn add_predictions<const DEPTH: usize>(planes: &mut [Vec<u8>; DEPTH], width: usize) {
    let mut columns = vec![[0; BAND_ROWS]; width + BAND_ROWS];
    let mut top = vec![0; width + BAND_ROWS];
    let len = planes[0].len();
    for band in (0..len).step_by(BAND_ROWS * width) {
        let rows = (0..BAND_ROWS).zip((band..len).step_by(width));
        for (row, start) in rows.clone() {
            let [highs, lows] = [0, DEPTH - 1].map(|plane| &planes[plane][start..][..width]);
            for ((column, &high), &low) in columns[row..].iter_mut().zip(highs).zip(lows) {
                column[row] = i16::from_be_bytes([high, if DEPTH == 2 { low } else { 0 }]);
            }
        }
        add_to_columns(&mut columns, &top);
        for (row, start) in rows {
            for (index, plane) in planes.iter_mut().enumerate() {
                for (byte, column) in plane[start..][..width].iter_mut().zip(&columns[row..]) {
                    *byte = column[row].to_be_bytes()[index];
                }
            }
        }
        for (sample, column) in top.iter_mut().zip(&columns[BAND_ROWS - 1..]) {
            *sample = column[BAND_ROWS - 1];
        }
    }
}

/// So many samples of 16 bits fill the vector that nearly every CPU has.
const BAND_ROWS: usize = 8;

/// Turns a skewed band's residuals into samples. `top` is the row above the band. The padding before
/// a row stays 0, and the padding after it has no effect on the row.
#[inline(never)]
fn add_to_columns(columns: &mut [[i16; BAND_ROWS]], top: &[i16]) {
    let mut left = [0_i16; BAND_ROWS];
    let mut upper_left = [0; BAND_ROWS];
    for (column, &top) in columns.iter_mut().zip(top) {
        let above: [i16; BAND_ROWS] =
            std::array::from_fn(|row| if row == 0 { top } else { left[row - 1] });
        for row in 0..BAND_ROWS {
            // left + above - clamped is the median of left, above and left + above - upper_left.
            let clamped =
                upper_left[row].max(left[row].min(above[row])).min(left[row].max(above[row]));
            left[row] =
                column[row].wrapping_add(left[row]).wrapping_add(above[row]).wrapping_sub(clamped);
        }
        *column = left;
        upper_left = above;
    }
}
