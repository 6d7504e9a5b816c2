//! Formats numbers in their shapes, by shuffling their digits into a template of the text.

use super::digits::{Digits, MAX_DIGITS};
use super::{LANES, ZERO_LANE, blanks};
use crate::kernel::Kernel;
use crate::method::records::value::{Value, text_of};
use crate::method::records::window::{WINDOW, Window};

/// A number has from none to all of its digits after its leading zeros.
const DIGIT_COUNTS: usize = MAX_DIGITS + 1;

/// A shape, widened for numbers with one count of digits.
#[derive(Clone, Copy)]
pub struct Template {
    /// It has `0` in each blank.
    text: Window,
    /// For each byte of the text, the index of the digit that goes there.
    scatter: [[u8; LANES]; 2],
    pub len: usize,
    /// The least and the greatest number that it is for.
    pub numbers: (u64, u64),
}

impl Template {
    /// Returns `None` if the shape has no blank, or would grow beyond a window.
    fn new(shape: &[u8], digit_count: usize) -> Option<Self> {
        let blanks = blanks(shape);
        let first = blanks.clone().next()?;
        let extra = digit_count.saturating_sub(blanks.len());
        let len = shape.len() + extra;
        let mut text = [0; WINDOW];
        text.get_mut(first + extra..len)?.copy_from_slice(&shape[first..]);
        text[..first].copy_from_slice(&shape[..first]);

        let mut scatter = [ZERO_LANE; WINDOW];
        let first_digit = MAX_DIGITS - blanks.len() - extra;
        let widest = (blanks.len() + extra) as u32;
        let least = if extra == 0 { 0 } else { 10_u64.pow(widest - 1) };
        let numbers = (least, 10_u64.pow(widest) - 1);
        let offsets = (first..first + extra).chain(blanks.map(|offset| offset + extra));
        for (offset, digit) in offsets.zip(first_digit..) {
            text[offset] = b'0';
            scatter[offset] = digit as u8;
        }
        Some(Self { text, scatter: bytemuck::must_cast(scatter), len, numbers })
    }

    /// For each byte, `output[i] = text[i] | digits[scatter[i]]`.
    #[inline(always)]
    pub fn fill(&self, kernel: Kernel, digits: Digits, output: &mut Window) {
        let scattered =
            [kernel.shuffle(digits, self.scatter[0]), kernel.shuffle(digits, self.scatter[1])];
        let scattered: Window = bytemuck::must_cast(scattered);
        for lane in 0..WINDOW {
            output[lane] = self.text[lane] | scattered[lane];
        }
    }
}

/// The templates for the shapes of one list, each made when it is first needed.
pub struct TemplateCache<'a> {
    shapes: &'a [Value],
    /// For each shape and count of digits, an index into the templates, or `u16::MAX`.
    indexes: Box<[u16]>,
    templates: Vec<Template>,
}

impl<'a> TemplateCache<'a> {
    #[inline(always)]
    pub fn new(shapes: &'a [Value]) -> Self {
        let indexes = vec![u16::MAX; shapes.len() * DIGIT_COUNTS].into_boxed_slice();
        Self { shapes, indexes, templates: Vec::new() }
    }

    /// `text` is what the shapes refer to. Returns `None` if the number does not fit the shape.
    #[inline(always)]
    pub fn get(&mut self, text: &[u8], shape_id: usize, digit_count: usize) -> Option<&Template> {
        let key = shape_id * DIGIT_COUNTS + digit_count;
        let index = usize::from(self.indexes[key]);
        if index < self.templates.len() {
            return Some(&self.templates[index]);
        }
        std::hint::cold_path();
        let template = Template::new(text_of(text, self.shapes[shape_id]), digit_count)?;
        self.indexes[key] = self.templates.len() as u16;
        Some(self.templates.push_mut(template))
    }
}
