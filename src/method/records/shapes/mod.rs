//! A value as its *shape*, in which the digits are blank, and one number made of all those digits.
//!
//! `2013-05-23` is `0000-00-00` and 20130523. That covers decimals, dates, addresses and `id-0042`
//! alike, and loses no zero. A number with more digits than its shape has blanks puts the others in
//! front of the first blank, so that `7.5` and `1207.5` can share the shape `0.0`.

use std::collections::HashMap;

use super::value::{
    Value, WINDOW, Window, first_bits, first_lanes, hash_window, len_of, mask_of, start_of,
    text_of, value, window_at,
};
use super::words::LOOKAHEAD;
use crate::kernel::{Kernel, equal_bytes, prefetch_near};

/// So many digits fill one shuffle. Any before them stay in the shape.
const MAX_DIGITS: usize = 16;
const HALF: u64 = 100_000_000;
pub const MAX_NUMBER: u64 = HALF * HALF - 1;

/// A shuffle puts 0 in a lane with this index.
const NO_LANE: u8 = 0x80;

pub const MAX_SHAPES: usize = 1024;

/// The places of a shape's blanks: its last digits. A shape that is longer than a window has none.
fn blanks(shape: &[u8]) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
    let mut window = [0; WINDOW];
    if let Some(start) = window.get_mut(..shape.len()) {
        start.copy_from_slice(shape);
    }
    let mut digits = last_digits(&window, WINDOW);
    (0..digits.count_ones()).map(move |_| {
        let at = digits.trailing_zeros() as usize;
        digits &= digits - 1;
        at
    })
}

/// A bit for each of the last digits among so many bytes.
#[inline(always)]
fn last_digits(window: &Window, len: usize) -> u32 {
    let mut digits = mask_of(window, |byte| byte.is_ascii_digit()) & first_bits(len);
    while digits.count_ones() as usize > MAX_DIGITS {
        digits &= digits - 1;
    }
    digits
}

pub fn has_blanks(shape: &[u8]) -> bool {
    shape.len() <= WINDOW && shape.iter().any(u8::is_ascii_digit)
}

/// Eight digits, the first in the lowest byte, as a number. Each product joins neighbours: to pairs,
/// to fours, and to eight.
#[inline(always)]
fn number_of(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// All values with the same text around the same digits.
struct Pattern {
    blanked: Window,
    len: usize,
    /// For each half of the window, the lane that each digit of the number comes from.
    gather: [[u8; 16]; 2],
    first_blank: Option<usize>,
    /// The id of the shape with only one blank in its first group, and of the one with all.
    shapes: [Option<u32>; 2],
}

impl Pattern {
    fn new(blanked: Window, len: usize) -> Self {
        let (blanks, mut gather) = (blanks(&blanked[..len]), [[NO_LANE; 16]; 2]);
        for (digit, at) in (MAX_DIGITS - blanks.len()..).zip(blanks.clone()) {
            gather[at / 16][digit] = (at % 16) as u8;
        }
        Self { blanked, len, gather, first_blank: blanks.min(), shapes: [None; 2] }
    }

    fn shape(&self, is_whole: bool) -> Vec<u8> {
        let mut shape = self.blanked[..self.len].to_vec();
        let digits = shape.iter().filter(|byte| byte.is_ascii_digit()).count();
        if let Some(first) = self.first_blank.filter(|_| !is_whole && digits <= MAX_DIGITS) {
            let group = shape[first..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            shape.drain(first..first + group - 1);
        }
        shape
    }
}

/// The shapes of a column, in the order that they came.
#[derive(Default)]
pub struct Shapes {
    pub text: Vec<u8>,
    pub values: Vec<Value>,
    ids: HashMap<Vec<u8>, u32>,
}

impl Shapes {
    fn id_of(&mut self, shape: Vec<u8>) -> u32 {
        *self.ids.entry(shape).or_insert_with_key(|shape| {
            self.values.push(value(self.text.len(), shape.len()));
            self.text.extend(shape);
            self.values.len() as u32 - 1
        })
    }
}

/// A column, taken apart.
pub struct Split {
    pub shapes: Shapes,
    /// One for each value.
    pub ids: Vec<u64>,
    /// One for each value whose shape has blanks, and those values.
    pub numbers: Vec<u64>,
    pub numbered: Vec<Value>,
}

/// The value with zeros for its last digits and for all that follows it.
#[inline(always)]
fn blanked(window: &Window, len: usize) -> Window {
    let digits = last_digits(window, len);
    let (inside, kept) = (first_lanes(len), first_lanes(digits.trailing_zeros() as usize));
    let mut blanked = [0; WINDOW];
    for at in 0..WINDOW {
        let blank = u8::from(window[at].is_ascii_digit()).wrapping_neg() & !kept[at];
        blanked[at] = window[at] & inside[at] & !(blank & 0x0F);
    }
    blanked
}

/// Whether some values start with a zero that could be left out, as times of day do. All then keep
/// their width, so as to share a shape.
fn is_padded(bytes: &[u8], values: &[Value]) -> bool {
    let has_leading_zero = |&value: &Value| {
        let mut digits = text_of(bytes, value).iter().skip_while(|byte| !byte.is_ascii_digit());
        digits.next() == Some(&b'0') && digits.next().is_some_and(u8::is_ascii_digit)
    };
    values.iter().step_by(values.len().div_ceil(16)).filter(|it| has_leading_zero(it)).count() > 1
}

impl Split {
    /// Fills the three vectors. It gives up if the values have more than `most_patterns` patterns.
    #[inline(always)]
    pub fn fill(
        &mut self,
        kernel: Kernel,
        bytes: &[u8],
        values: &[Value],
        most_patterns: usize,
    ) -> Option<()> {
        const SLOTS: usize = 2 * MAX_SHAPES;
        const MOST_PROBES: usize = 16;
        let (mut patterns, mut slots) = (Vec::<Pattern>::new(), [0_u16; SLOTS]);
        let (is_padded, most_patterns) =
            (is_padded(bytes, values), most_patterns.min(MAX_SHAPES / 2));
        for (index, &value) in values.iter().enumerate() {
            if let Some(&coming) = values.get(index + LOOKAHEAD) {
                prefetch_near(bytes.as_ptr(), start_of(coming));
            }
            let (window, len) = (window_at(bytes, start_of(value))?, len_of(value));
            if len > WINDOW {
                self.ids.push(self.shapes.id_of(text_of(bytes, value).to_vec()).into());
                (self.shapes.values.len() <= most_patterns).then_some(())?;
                continue;
            }
            let blanked = blanked(window, len);
            // Through memory, or the compiler builds each word from single bytes.
            let first = (hash_window(std::hint::black_box(&blanked), WINDOW) >> 48) as usize;
            let mut probe = first;
            let pattern = loop {
                let number = usize::from(slots[probe % SLOTS]);
                match patterns.get(number.wrapping_sub(1)) {
                    Some(it) if it.len == len && equal_bytes(&it.blanked, &blanked) == u32::MAX => {
                        break &mut patterns[number - 1];
                    }
                    Some(_) if probe < first + MOST_PROBES => probe += 1,
                    None if patterns.len() < most_patterns => {
                        patterns.push(Pattern::new(blanked, len));
                        slots[probe % SLOTS] = patterns.len() as u16;
                    }
                    _ => return None,
                }
            };
            let is_whole = is_padded | (window[pattern.first_blank.unwrap_or(0) % WINDOW] == b'0');
            let id = match pattern.shapes[usize::from(is_whole)] {
                Some(id) => id,
                None => {
                    let id = self.shapes.id_of(pattern.shape(is_whole));
                    *pattern.shapes[usize::from(is_whole)].insert(id)
                }
            };
            self.ids.push(id.into());
            if pattern.first_blank.is_some() {
                let ([front, back], [from_front, from_back]) =
                    (bytemuck::must_cast(*window), pattern.gather);
                let front = u128::from_le_bytes(kernel.shuffle(front, from_front));
                let back = u128::from_le_bytes(kernel.shuffle(back, from_back));
                let digits = (front | back) & u128::from_le_bytes([0x0F; 16]);
                self.numbers
                    .push(number_of(digits as u64) * HALF + number_of((digits >> 64) as u64));
                self.numbered.push(value);
            }
        }
        (self.shapes.values.len() <= MAX_SHAPES).then_some(())
    }
}

/// A shape, widened for numbers of one length.
#[derive(Clone, Copy)]
pub struct Stencil {
    text: Window,
    /// For each place, the digit of the number that goes there.
    scatter: [[u8; 16]; 2],
    pub len: usize,
}

/// A number's digits, each a byte from 0 to 9.
pub type Digits = [u8; MAX_DIGITS];

/// The numbers that get their digits at a time.
pub const BATCH: usize = 32;

/// From 0 digits behind the leading zeros to all.
pub const LENGTHS: usize = MAX_DIGITS + 1;

/// Fills in the digits of up to a batch of numbers, each at most [`MAX_NUMBER`]. Each step halves
/// the groups of digits, and runs on vectors.
#[inline(always)]
pub fn fill_digits(numbers: &[u64], digits: &mut [Digits; BATCH]) {
    let (mut eights, mut fours, mut pairs) =
        ([[0_u32; 2]; BATCH], [[0_u16; 2]; 2 * BATCH], [[0_u16; 2]; 4 * BATCH]);
    for (halves, number) in eights.iter_mut().zip(numbers) {
        *halves = [(number / HALF) as u32, (number % HALF) as u32];
    }
    for (halves, eight) in fours.iter_mut().zip(eights.as_flattened()) {
        *halves = [(eight / 10_000) as u16, (eight % 10_000) as u16];
    }
    for (halves, four) in pairs.iter_mut().zip(fours.as_flattened()) {
        *halves = [four / 100, four % 100];
    }
    for (halves, pair) in
        digits.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(pairs.as_flattened())
    {
        *halves = (pair / 10 + (pair % 10) * 256).to_le_bytes();
    }
}

/// The digits behind the leading zeros.
#[inline(always)]
pub fn length_of(digits: &Digits) -> usize {
    MAX_DIGITS - equal_bytes(digits, &[0; MAX_DIGITS]).trailing_ones() as usize
}

impl Stencil {
    /// `None` if the shape has no blank, or would grow beyond a window.
    pub fn new(shape: &[u8], digits: usize) -> Option<Self> {
        let blanks = blanks(shape);
        let (first, extra) = (blanks.clone().next()?, digits.saturating_sub(blanks.len()));
        let (mut text, mut scatter, len) = ([0; WINDOW], [NO_LANE; WINDOW], shape.len() + extra);
        text.get_mut(first + extra..len)?.copy_from_slice(&shape[first..]);
        text[..first].copy_from_slice(&shape[..first]);
        let places = (first..first + extra).chain(blanks.clone().map(|at| at + extra));
        for (at, digit) in places.zip(MAX_DIGITS - blanks.len() - extra..) {
            (text[at], scatter[at]) = (b'0', digit as u8);
        }
        Some(Self { text, scatter: bytemuck::must_cast(scatter), len })
    }

    #[inline(always)]
    pub fn fill(&self, kernel: Kernel, digits: Digits, output: &mut Window) {
        let halves = output.as_chunks_mut::<16>().0.iter_mut().zip(self.text.as_chunks::<16>().0);
        for ((output, text), scatter) in halves.zip(self.scatter) {
            let digits = kernel.shuffle(digits, scatter);
            *output = std::array::from_fn(|at| text[at] | digits[at]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_agree_with_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(1);
        let edges = (0..16).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
        for number in edges.chain((0..9999).map(|_| rng.u64(..=MAX_NUMBER) >> rng.u32(..50))) {
            let mut batch = [[0; _]; _];
            fill_digits(&[number], &mut batch);
            assert_eq!(batch[0].map(|digit| digit + b'0'), format!("{number:016}").as_bytes());
            assert_eq!(
                length_of(&batch[0]),
                number.checked_ilog10().map_or(0, |it| it as usize + 1)
            );
            let digits = u128::from_le_bytes(batch[0]);
            assert_eq!(number_of(digits as u64) * HALF + number_of((digits >> 64) as u64), number);
        }
    }
}
