//! The part of a block that a splitter may look at.

use crate::kernel::ByteWindows;
use crate::method::records::window::{WideWindow, mask_of, window_at};

/// The bytes of a block before `end`. Positions are the block's, and a window must follow `end`.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub bytes: &'a [u8],
    pub end: usize,
}

impl<'a> Text<'a> {
    /// The byte at this position. Outside the text it is a newline, which ends everything.
    #[inline(always)]
    pub fn at(self, position: usize) -> u8 {
        match self.bytes.get(position) {
            Some(&byte) if position < self.end => byte,
            _ => b'\n',
        }
    }

    /// The same text, but no further than this position.
    #[inline(always)]
    pub fn up_to(self, end: usize) -> Self {
        Self { end: self.end.min(end), ..self }
    }

    /// The byte so many places before this position.
    #[inline(always)]
    pub fn before(self, position: usize, distance: usize) -> u8 {
        self.at(position.wrapping_sub(distance))
    }

    /// The position of the first byte from `position` on that passes the test, or else the end.
    #[inline(always)]
    pub fn find(self, mut position: usize, test: impl Fn(u8) -> bool) -> usize {
        while let Some(window) = window_at(self.bytes, position) {
            let found = mask_of(window, &test);
            position += found.trailing_zeros() as usize;
            if found != 0 || position >= self.end {
                break;
            }
        }
        position.min(self.end)
    }

    /// The bytes from this position on, if it lies within the text. Some of them may not.
    #[inline(always)]
    pub fn wide_window(self, position: usize) -> Option<&'a WideWindow> {
        ByteWindows::new(self.bytes).get(position).filter(|_| position < self.end)
    }

    #[inline(always)]
    pub fn skip_spaces(self, mut position: usize) -> usize {
        while self.at(position) == b' ' {
            position += 1;
        }
        position
    }
}
