//! The kernel for any CPU.

use super::{BATCH, ByteSet, Stretches, places_of};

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
    for (row, _) in known_pairs.iter_mut().zip(&*set).filter(|&(_, &known)| known) {
        *row = *set;
    }
    let is_known =
        |pair: &[u8; 2]| known_pairs.as_flattened()[usize::from(u16::from_le_bytes(*pair))];
    let (groups, rest) = input.as_chunks::<64>();
    for group in groups {
        if !group.as_chunks().0.iter().fold(true, |all, pair| all & is_known(pair)) {
            mark(group, set);
        }
    }
    mark(rest, set);
}

pub fn mark(bytes: &[u8], set: &mut ByteSet) {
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
    places_of(&are_escapes).fold(0, |taken, index| {
        fields[index] = extras[taken % BATCH];
        taken + 1
    })
}

/// One load serves two fields.
#[inline(always)]
pub fn read_fields(widths: &[u8], bits: &[u8], mut position: usize, fields: &mut [u32]) -> usize {
    const MASKS: [u32; 256] = {
        let (mut masks, mut width) = ([0; 256], 0);
        while width < 32 {
            masks[width] = (1 << width) - 1;
            width += 1;
        }
        masks
    };
    let words = Stretches::of(bits);
    let mut read = |widths: [u8; 2]| {
        let word = u64::from_le_bytes(*words.get(position / 8)?) >> (position % 8);
        let [first, second] = widths.map(usize::from);
        position += first + second;
        Some([word as u32 & MASKS[first], (word >> (first % 64)) as u32 & MASKS[second]])
    };
    let (pairs, rest) = fields.as_chunks_mut();
    for (pair, &widths) in pairs.iter_mut().zip(widths.as_chunks().0) {
        let Some(both) = read(widths) else { return usize::MAX };
        *pair = both;
    }
    if let ([field], Some(&width)) = (rest, widths.last()) {
        let Some([last, _]) = read([width, 0]) else { return usize::MAX };
        *field = last;
    }
    position
}

#[inline(always)]
pub fn hold_values(flags: &[u8; BATCH], values: &[u32; BATCH + 8], held: &mut [u32; BATCH]) {
    let mut index = 0;
    for (held, &flag) in held.iter_mut().zip(flags) {
        index += usize::from(flag >> 7);
        *held = values[index];
    }
}

#[inline(always)]
pub fn running_sums(numbers: &mut [u32; BATCH], mut sum: u32) {
    for number in numbers {
        sum = sum.wrapping_add(*number);
        *number = sum;
    }
}

/// Values are worked on in the top bits of 16, so that both depths wrap around alike.
pub fn add_predictions<const DEPTH: usize>(planes: &mut [Vec<u8>; DEPTH], width: usize) {
    let mut last_row = vec![0_i16; width];
    for start in (0..planes[0].len()).step_by(width) {
        let (mut left, mut corner) = (0_i16, 0);
        let mut rows = planes.each_mut().map(|plane| &mut plane[start..][..width]);
        for (x, above) in last_row.iter_mut().enumerate() {
            let miss =
                i16::from_be_bytes([rows[0][x], if DEPTH == 2 { rows[DEPTH - 1][x] } else { 0 }]);
            let between = corner.max(left.min(*above)).min(left.max(*above));
            left = miss.wrapping_add(left).wrapping_add(*above).wrapping_sub(between);
            rows.iter_mut().zip(left.to_be_bytes()).for_each(|(row, byte)| row[x] = byte);
            corner = std::mem::replace(above, left);
        }
    }
}
