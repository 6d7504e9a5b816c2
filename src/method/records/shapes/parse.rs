//! Parses a list of values into shapes and numbers.
//!
//! Each value has its digits zeroed, and the result is looked up in a hash table of [`Pattern`]s.
//! The pattern knows the value's shape, and the shuffle that gathers its digits.

use super::clock::{Clock, Minute};
use super::digits::MAX_DIGITS;
use super::{LANES, MAX_SHAPES, ZERO_LANE, blank_mask, blanks};
use crate::kernel::{ByteWindows, Kernel, accelerated, equal_bytes};
use crate::method::records::statistics::sample;
use crate::method::records::value::{
    Value, len_of, prefetch_ahead, prefetched_but_last, start_of, text_of, value,
};
use crate::method::records::window::{
    WINDOW, Window, first_lanes, hash_range, hash_window, window_at,
};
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

/// After so many values of one length, the next ones are likely to share a pattern.
const MIN_RUN_LEN: usize = 12;

/// A list is zero-padded if a sample of this length has so many values with a leading zero.
const PADDING_SAMPLE_LEN: usize = 16;
const MIN_PADDED_SAMPLES: usize = 2;

/// The distinct shapes of a list, in order of first use.
#[derive(Default)]
pub struct Shapes {
    pub text: Vec<u8>,
    /// Each refers to `text`.
    pub values: Vec<Value>,
    /// One for each shape. A list has at most about [`MAX_SHAPES`], so they are searched in order.
    hashes: Vec<u64>,
}

impl Shapes {
    /// Returns the id of the shape that lies in these bytes, where a window must follow it.
    fn intern(&mut self, bytes: &[u8], shape: Value) -> u32 {
        let hash = hash_range(bytes, start_of(shape), len_of(shape));
        let text = text_of(bytes, shape);
        // After a collision a shape is added again, which costs only size.
        if let Some(id) = self.hashes.iter().position(|&known| known == hash)
            && text_of(&self.text, self.values[id]) == text
        {
            return id as u32;
        }
        self.values.push(value(self.text.len(), text.len()));
        self.text.extend(text);
        self.hashes.push(hash);
        self.values.len() as u32 - 1
    }
}

/// What all values have in common that differ only in the values of their digits.
#[derive(Clone, Copy)]
struct Pattern {
    /// The text with zeros for those digits.
    zeroed: Window,
    len: usize,
    /// How far above `zeroed` each byte of a window may be: 9 in a blank, and any amount after the end.
    slack: Window,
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
        let mut slack = first_lanes(len).map(|mask| !mask);
        for (digit, offset) in (MAX_DIGITS - blanks.len()..).zip(blanks.clone()) {
            slack[offset] = 9;
            gather[offset / LANES][digit] = (offset % LANES) as u8;
        }
        Self { zeroed, len, slack, gather, first_blank: blanks.min(), shape_ids: [None; 2] }
    }

    /// Whether the value of this length at the start of the window has the pattern.
    #[inline(always)]
    fn matches(&self, window: &Window, len: usize) -> bool {
        let mut excess = [0; WINDOW];
        for lane in 0..WINDOW {
            excess[lane] =
                window[lane].wrapping_sub(self.zeroed[lane]).saturating_sub(self.slack[lane]);
        }
        len == self.len && equal_bytes(&excess, &[0; WINDOW]) == u32::MAX
    }

    /// Narrows the first blank: to the digit 0 if `first_digit` is that, and otherwise to 1 to 9.
    #[inline(always)]
    fn with_start_like(mut self, first_digit: u8) -> Self {
        let first = self.first_blank.unwrap_or(0) % WINDOW;
        (self.zeroed[first], self.slack[first]) =
            if first_digit == b'0' { (b'0', 0) } else { (b'1', 8) };
        self
    }

    /// The fast path, which appends the numbers of values for as long as they match. Returns how many.
    #[inline(always)]
    fn parse_run(
        self,
        kernel: Kernel,
        bytes: &[u8],
        values: &[Value],
        numbers: &mut Vec<u64>,
    ) -> usize {
        let windows = ByteWindows::new(bytes);
        let old_len = numbers.len();
        for value in prefetched_but_last(bytes, values) {
            match windows.get(start_of(value)) {
                Some(window) if self.matches(window, len_of(value)) => {
                    numbers.push(self.number_in(kernel, window))
                }
                _ => break,
            }
        }
        numbers.len() - old_len
    }

    #[inline(always)]
    fn shape_id(&mut self, keeps_width: bool, shapes: &mut Shapes) -> u32 {
        let index = usize::from(keeps_width);
        if let Some(id) = self.shape_ids[index] {
            return id;
        }
        let (text, len) = self.shape(keeps_width);
        let id = shapes.intern(&text, value(0, len));
        self.shape_ids[index] = Some(id);
        id
    }

    /// The shape and its length. Unless the width is kept, the first group of digits shrinks to one blank.
    fn shape(&self, keeps_width: bool) -> (Window, usize) {
        let mut shape = self.zeroed;
        let digit_count = shape.iter().filter(|byte| byte.is_ascii_digit()).count();
        if !keeps_width
            && digit_count <= MAX_DIGITS
            && let Some(first) = self.first_blank
        {
            let dropped =
                shape[first..].iter().take_while(|byte| byte.is_ascii_digit()).count() - 1;
            shape.copy_within(first + dropped.., first);
            return (shape, self.len - dropped);
        }
        (shape, self.len)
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
        let front = kernel.shuffle(front, self.gather[0]);
        let back = kernel.shuffle(back, self.gather[1]);
        let mut digits = [0; MAX_DIGITS];
        for lane in 0..MAX_DIGITS {
            digits[lane] = (front[lane] | back[lane]) & 0x0F;
        }
        kernel.digits_to_number(digits)
    }
}

/// A hash table with linear probing. Every pattern is within [`MAX_PROBES`] of its home slot.
struct PatternTable<'a> {
    patterns: Vec<Pattern>,
    /// Each has a pattern's index plus 1, or 0 if it is empty.
    slots: &'a mut [u16; SLOTS],
    max_patterns: usize,
    /// For each length, the index of the pattern that was found last, which is tried first.
    recent: [usize; WINDOW + 1],
}

impl PatternTable<'_> {
    /// Returns `None` if the pattern is new and there is no room for it.
    #[inline(always)]
    fn find_or_insert(&mut self, window: &Window, len: usize) -> Option<&mut Pattern> {
        let recent = self.recent[len];
        if self.patterns.get(recent).is_some_and(|known| known.matches(window, len)) {
            return Some(&mut self.patterns[recent]);
        }
        let zeroed = zero_digits(window, len);
        let is_wanted =
            |known: &Pattern| known.len == len && equal_bytes(&known.zeroed, &zeroed) == u32::MAX;
        // The window goes through memory, or the compiler builds each word from single bytes.
        let home = (hash_window(std::hint::black_box(&zeroed), WINDOW) >> 48) as usize;
        let mut probe = home;
        loop {
            let index = usize::from(self.slots[probe % SLOTS]).wrapping_sub(1);
            match self.patterns.get(index) {
                Some(known) if is_wanted(known) => {
                    self.recent[len] = index;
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
        let mut minute = Minute::default();
        for (number, &value) in self.numbers.iter_mut().zip(&self.numeric_values) {
            if minute.to_ticks(*number).is_none() {
                minute = clock.minute_of_digits(*number).unwrap_or_default();
            }
            match minute.to_ticks(*number) {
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
        let mut table = PatternTable {
            patterns: Vec::with_capacity(2 * FREE_PATTERNS),
            slots: &mut [0; SLOTS],
            max_patterns,
            recent: [0; _],
        };
        let is_padded = is_zero_padded(bytes, values);
        let mut index = 0;
        let mut run_len = 0;
        let mut previous_len = 0;
        while let Some(&value) = values.get(index) {
            prefetch_ahead(bytes, values, index);
            index += 1;
            let window = window_at(bytes, start_of(value))?;
            let len = len_of(value);
            if len > WINDOW {
                // Such a value has no blanks, and is its own shape.
                let id = self.shapes.intern(bytes, value);
                self.shape_ids.push(id.into());
                if self.shapes.values.len() > max_patterns {
                    return None;
                }
                continue;
            }
            let pattern = table.find_or_insert(window, len)?;
            // A leading zero comes back only from a blank of its own.
            let first_digit = window[pattern.first_blank.unwrap_or(0) % WINDOW];
            let keeps_width = is_padded | (first_digit == b'0');
            let id = pattern.shape_id(keeps_width, &mut self.shapes);
            self.shape_ids.push(id.into());
            if pattern.first_blank.is_none() {
                continue;
            }
            self.numbers.push(pattern.number_in(kernel, window));
            self.numeric_values.push(value);

            run_len = if len == previous_len { run_len + 1 } else { 0 };
            previous_len = len;
            if run_len >= MIN_RUN_LEN {
                let pattern =
                    if is_padded { *pattern } else { pattern.with_start_like(first_digit) };
                let count = accelerated!(kernel, |kernel| pattern.parse_run(
                    kernel,
                    bytes,
                    &values[index..],
                    &mut self.numbers
                ));
                self.shape_ids.resize(self.shape_ids.len() + count, id.into());
                self.numeric_values.extend(&values[index..][..count]);
                index += count;
                run_len = 0;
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
