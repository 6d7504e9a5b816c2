//! Splits a value into its *shape*, in which the digits are blank, and one number made of those digits.
//!
//! `2013-05-23` is `0000-00-00` and 20130523. That covers decimals, dates, addresses and `id-0042`
//! alike, and loses no zero. A number with more digits than its shape has blanks puts the others in
//! front of the first blank, so that `7.5` and `1207.5` can share the shape `0.0`.
//!
//! The writer uses [`parse`] and the reader uses [`template`]. Both move digits with byte shuffles,
//! and leave the arithmetic to [`digits`].

pub mod clock;
pub mod digits;
mod parse;
mod template;

pub use parse::ParsedNumbers;
pub use template::{Template, TemplateCache};

use super::window::{WINDOW, Window, first_bits, mask_of};
use digits::MAX_DIGITS;

pub const MAX_SHAPES: usize = 1024;

/// A shuffle works on this many bytes, which is half a window.
const LANES: usize = 16;

/// A shuffle puts 0 in a lane with this index.
const ZERO_LANE: u8 = 0x80;

pub fn has_blanks(shape: &[u8]) -> bool {
    shape.len() <= WINDOW && shape.iter().any(u8::is_ascii_digit)
}

/// The offsets of a shape's blanks, in order. A shape that is longer than a window has none.
fn blanks(shape: &[u8]) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
    let mut window = [0; WINDOW];
    if let Some(start) = window.get_mut(..shape.len()) {
        start.copy_from_slice(shape);
    }
    let mut mask = blank_mask(&window, WINDOW);
    (0..mask.count_ones()).map(move |_| {
        let offset = mask.trailing_zeros() as usize;
        mask &= mask - 1;
        offset
    })
}

/// A bit for each of the last [`MAX_DIGITS`] digits in the first `len` bytes.
#[inline(always)]
fn blank_mask(window: &Window, len: usize) -> u32 {
    let mut mask = mask_of(window, |byte| byte.is_ascii_digit()) & first_bits(len);
    while mask.count_ones() as usize > MAX_DIGITS {
        mask &= mask - 1;
    }
    mask
}
