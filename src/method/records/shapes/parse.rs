//! Parses a list of values into shapes and numbers.
//!
//! Each value has its digits zeroed, and the result is looked up in a hash table of [`Pattern`]s.
//! The pattern knows the value's shape, and the shuffle that gathers its digits.

use std::collections::HashMap;

use super::clock::Clock;
use super::digits::{self, MAX_DIGITS};
use super::{LANES, MAX_SHAPES, ZERO_LANE, blank_mask, blanks};
use crate::kernel::{Kernel, equal_bytes};
use crate::method::records::statistics::sample;
use crate::method::records::value::{Value, len_of, prefetch_ahead, start_of, text_of, value};
use crate::method::records::window::{WINDOW, Window, first_lanes, hash_window, window_at};
use crate::method::sequence::BufferPool;

/// Shapes pay only if values share them. A list may have a few patterns, and one more for every so
/// many values.
const FREE_PATTERNS: usize = 4;
const VALUES_PER_PATTERN: usize = 4;

/// A pattern can give two shapes.
const MAX_PATTERNS: usize = MAX_SHAPES / 2;

/// The hash table is at most a quarter full, so only values that were made to collide need more probes.
const SLOTS: usize = 4 * MAX_PATTERNS;
const MAX_PROBES: usize = 16;

/// A list is zero-padded if a sample of this length has so many values with a leading zero.
const PADDING_SAMPLE_LEN: usize = 16;
const MIN_PADDED_SAMPLES: usize = 2;

/// The distinct shapes of a list, in order of first use.
#[derive(Default)]
pub struct Shapes {
    pub text: Vec<u8>,
    /// Each refers to `text`.
    pub values: Vec<Value>,
    ids: HashMap<Vec<u8>, u32>,
}

impl Shapes {
    fn intern(&mut self, shape: Vec<u8>) -> u32 {
        *self.ids.entry(shape).or_insert_with_key(|shape| {
            self.values.push(value(self.text.len(), shape.len()));
            self.text.extend(shape);
            self.values.len() as u32 - 1
        })
    }
}

/// What all values have in common that differ only in the values of their digits.
struct Pattern {
    /// The text with zeros for those digits.
    zeroed: Window,
    len: usize,
    /// For each half of the window, the lane that each digit of the number comes from.
    gather: [[u8; LANES]; 2],
    first_blank: Option<usize>,
    /// The ids of its two shapes, once they are used: that for values which do not keep their
    /// width, and that for values which do.
    shape_ids: [Option<u32>; 2],
}

impl Pattern {
    fn new(zeroed: Window, len: usize) -> Self {
        let blanks = blanks(&zeroed[..len]);
        let mut gather = [[ZERO_LANE; LANES]; 2];
        for (digit, offset) in (MAX_DIGITS - blanks.len()..).zip(blanks.clone()) {
            gather[offset / LANES][digit] = (offset % LANES) as u8;
        }
        Self { zeroed, len, gather, first_blank: blanks.min(), shape_ids: [None; 2] }
    }

    #[inline(always)]
    fn shape_id(&mut self, keeps_width: bool, shapes: &mut Shapes) -> u32 {
        let index = usize::from(keeps_width);
        if let Some(id) = self.shape_ids[index] {
            return id;
        }
        let id = shapes.intern(self.shape(keeps_width));
        self.shape_ids[index] = Some(id);
        id
    }

    /// Unless the width is kept, the first group of digits shrinks to one blank.
    fn shape(&self, keeps_width: bool) -> Vec<u8> {
        let mut shape = self.zeroed[..self.len].to_vec();
        let digit_count = shape.iter().filter(|byte| byte.is_ascii_digit()).count();
        if !keeps_width
            && digit_count <= MAX_DIGITS
            && let Some(first) = self.first_blank
        {
            let group_len = shape[first..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            shape.drain(first..first + group_len - 1);
        }
        shape
    }

    /// Shuffles the digits out of both halves of the window, and makes a number of them:
    ///
    /// ```text
    /// window    2 0 1 3 - 0 5 - 2 3
    /// gathered  . . . . . . . . 2 0 1 3 0 5 2 3
    /// ```
    #[inline(always)]
    fn number_in(&self, kernel: Kernel, window: &Window) -> u64 {
        let [front, back] = bytemuck::must_cast(*window);
        let front = u128::from_le_bytes(kernel.shuffle(front, self.gather[0]));
        let back = u128::from_le_bytes(kernel.shuffle(back, self.gather[1]));
        digits::to_number((front | back) & u128::from_le_bytes([0x0F; LANES]))
    }
}

/// A hash table with linear probing. Every pattern is within [`MAX_PROBES`] of its home slot.
struct PatternTable<'a> {
    patterns: Vec<Pattern>,
    /// Each has a pattern's index plus 1, or 0 if it is empty.
    slots: &'a mut [u16; SLOTS],
    max_patterns: usize,
    /// The index of the pattern that was found last, which is tried first.
    last: usize,
}

impl PatternTable<'_> {
    /// Returns `None` if the pattern is new and there is no room for it.
    #[inline(always)]
    fn find_or_insert(&mut self, zeroed: Window, len: usize) -> Option<&mut Pattern> {
        let is_wanted =
            |known: &Pattern| known.len == len && equal_bytes(&known.zeroed, &zeroed) == u32::MAX;
        if self.patterns.get(self.last).is_some_and(is_wanted) {
            return Some(&mut self.patterns[self.last]);
        }
        // The window goes through memory, or the compiler builds each word from single bytes.
        let home = (hash_window(std::hint::black_box(&zeroed), WINDOW) >> 48) as usize;
        let mut probe = home;
        loop {
            let index = usize::from(self.slots[probe % SLOTS]).wrapping_sub(1);
            match self.patterns.get(index) {
                Some(known) if is_wanted(known) => {
                    self.last = index;
                    return Some(&mut self.patterns[index]);
                }
                Some(_) if probe < home + MAX_PROBES => probe += 1,
                None if self.patterns.len() < self.max_patterns => {
                    self.patterns.push(Pattern::new(zeroed, len));
                    self.slots[probe % SLOTS] = self.patterns.len() as u16;
                }
                _ => return None,
            }
        }
    }
}

/// A list of values, taken apart.
pub struct ParsedNumbers {
    pub shapes: Shapes,
    /// One for each value.
    pub shape_ids: Vec<u64>,
    /// One for each value whose shape has blanks.
    pub numbers: Vec<u64>,
    /// The values that those numbers come from.
    pub numeric_values: Vec<Value>,
}

impl ParsedNumbers {
    pub fn with_capacity(count: usize, pool: &mut BufferPool) -> Self {
        Self {
            shapes: Shapes::default(),
            shape_ids: pool.with_capacity(count),
            numbers: pool.with_capacity(count),
            numeric_values: Vec::with_capacity(count),
        }
    }

    /// Replaces the numbers with counts of ticks, and returns the values that are no times.
    pub fn count_ticks(&mut self, clock: Clock) -> Vec<Value> {
        let mut misfits = Vec::new();
        for (number, &value) in self.numbers.iter_mut().zip(&self.numeric_values) {
            match clock.to_ticks(*number) {
                Some(ticks) => *number = ticks,
                None => misfits.push(value),
            }
        }
        misfits
    }

    /// Returns `None` if the values have too many shapes.
    #[inline(always)]
    pub fn parse(&mut self, kernel: Kernel, bytes: &[u8], values: &[Value]) -> Option<()> {
        let max_patterns = (FREE_PATTERNS + values.len() / VALUES_PER_PATTERN).min(MAX_PATTERNS);
        let mut table =
            PatternTable { patterns: Vec::new(), slots: &mut [0; SLOTS], max_patterns, last: 0 };
        let is_padded = is_zero_padded(bytes, values);
        for (index, &value) in values.iter().enumerate() {
            prefetch_ahead(bytes, values, index);
            let window = window_at(bytes, start_of(value))?;
            let len = len_of(value);
            if len > WINDOW {
                // Such a value has no blanks, and is its own shape.
                let id = self.shapes.intern(text_of(bytes, value).to_vec());
                self.shape_ids.push(id.into());
                if self.shapes.values.len() > max_patterns {
                    return None;
                }
                continue;
            }
            let pattern = table.find_or_insert(zero_digits(window, len), len)?;
            // A leading zero comes back only from a blank of its own.
            let first_digit = window[pattern.first_blank.unwrap_or(0) % WINDOW];
            let keeps_width = is_padded | (first_digit == b'0');
            let id = pattern.shape_id(keeps_width, &mut self.shapes);
            self.shape_ids.push(id.into());
            if pattern.first_blank.is_some() {
                self.numbers.push(pattern.number_in(kernel, window));
                self.numeric_values.push(value);
            }
        }
        if self.shapes.values.len() > MAX_SHAPES {
            return None;
        }
        Some(())
    }
}

/// The value with `0` for each digit that is a blank, and zero bytes after its end.
#[inline(always)]
fn zero_digits(window: &Window, len: usize) -> Window {
    let first_blank = blank_mask(window, len).trailing_zeros() as usize;
    let in_value = first_lanes(len);
    let before_blanks = first_lanes(first_blank);
    let mut zeroed = [0; WINDOW];
    for lane in 0..WINDOW {
        let blank = u8::from(window[lane].is_ascii_digit()).wrapping_neg() & !before_blanks[lane];
        zeroed[lane] = window[lane] & in_value[lane] & !(blank & 0x0F);
    }
    zeroed
}

/// Whether some values start with a zero that could be left out, as times of day do. All then keep
/// their width, so as to share a shape.
fn is_zero_padded(bytes: &[u8], values: &[Value]) -> bool {
    let has_leading_zero = |&value: &Value| {
        let mut digits = text_of(bytes, value).iter().skip_while(|byte| !byte.is_ascii_digit());
        digits.next() == Some(&b'0') && digits.next().is_some_and(u8::is_ascii_digit)
    };
    sample(values, PADDING_SAMPLE_LEN).filter(has_leading_zero).count() >= MIN_PADDED_SAMPLES
}
