//! From the columns of records to their block: a value, an edge's text, and on to the column that
//! the edge names.
//!
//! A value is where it starts in the text, and below that a byte for its length. Every index is
//! checked and made a pointer before the walk, so that a step needs only two checks of its own.

use std::ops::Range;
use std::ptr::{copy_nonoverlapping, null};

use super::{opaque, prefetch_near};

/// The bytes that one move takes. So many must follow the text.
pub const MOVE_LEN: usize = 32;

const CACHE_LINE: usize = 64;

/// A place in the text, and a column.
#[derive(Clone, Copy)]
pub struct Edge {
    pub start: u32,
    pub len: u32,
    pub target: u32,
}

pub struct Column {
    /// Among the values of all columns.
    pub values: Range<usize>,
    pub exit: Exit,
}

#[derive(Clone, Copy)]
pub enum Exit {
    /// The index of its one edge.
    Only(usize),
    /// The index of its first value's choice.
    Chosen(usize),
}

pub struct Walk<'a> {
    pub columns: &'a [Column],
    pub values: &'a [u32],
    /// Each is an index into the edges.
    pub choices: &'a [u32],
    pub edges: &'a [Edge],
    pub text: &'a [u8],
}

/// An edge, as pointers.
#[derive(Clone, Copy)]
struct Link {
    text: *const u8,
    len: usize,
    target: *mut Lane,
}

/// How far a column has come.
#[repr(align(64))]
struct Lane {
    next: *const u32,
    end: *const u32,
    /// Null if it has only one edge.
    next_choice: *const u32,
    only: Link,
}

impl Lane {
    /// The next value and its link.
    ///
    /// # Safety
    /// The lane must be valid, with a choice for each value if it has any, each an index into the links.
    #[inline(always)]
    unsafe fn step(&mut self, links: &[Link]) -> Option<(u32, Link)> {
        (self.next != self.end).then_some(())?;
        // SAFETY: the lane is not at its end.
        unsafe {
            let (value, mut link) = (*self.next, &self.only);
            self.next = self.next.add(1);
            if !self.next_choice.is_null() {
                link = links.get_unchecked(*self.next_choice as usize);
                self.next_choice = self.next_choice.add(1);
            }
            Some((value, *link))
        }
    }
}

impl Walk<'_> {
    /// The bytes that [`Self::fill`] allocates.
    pub fn memory(&self) -> usize {
        self.columns.len() * size_of::<Lane>() + self.edges.len() * size_of::<Link>()
    }

    /// Goes from the first column to one that has no value left. Tells whether that used every
    /// value and filled the output.
    #[inline(always)]
    pub fn fill(self, output: &mut [u8]) -> bool {
        let mut lanes = Vec::with_capacity(self.columns.len());
        let first: *mut Lane = lanes.as_mut_ptr();
        let Some(links) = self.link(first) else { return false };
        for (index, column) in self.columns.iter().enumerate() {
            let Some(lane) = self.lane(column, &links) else { return false };
            // SAFETY: the vector has room for a lane for each column. They need no dropping.
            unsafe { first.add(index).write(lane) };
        }
        // SAFETY: all that `follow` needs has just been checked.
        unsafe {
            follow(first, &links, self.text.as_ptr(), output)
                && (0..self.columns.len())
                    .map(|index| &*first.add(index))
                    .all(|lane| lane.next == lane.end)
        }
    }

    /// The edges as links, if they, the values and the choices are all in bounds.
    #[inline(always)]
    fn link(&self, lanes: *mut Lane) -> Option<Vec<Link>> {
        let values_end =
            self.values.iter().fold(0, |most, value| most.max((value >> 8) + (value & 0xFF)));
        let last_choice = self.choices.iter().fold(0, |most, &choice| most.max(choice));
        let text_len = self.text.len().checked_sub(MOVE_LEN)?;
        (values_end as usize <= text_len && (last_choice as usize) < self.edges.len())
            .then_some(())?;
        let mut links = Vec::with_capacity(self.edges.len());
        for edge in self.edges {
            let [start, len, target] = [edge.start, edge.len, edge.target].map(|it| it as usize);
            if start.checked_add(len)? > text_len || target >= self.columns.len() {
                return None;
            }
            let text = self.text[start..].as_ptr();
            links.push(Link { text, len, target: lanes.wrapping_add(target) });
        }
        Some(links)
    }

    fn lane(&self, column: &Column, links: &[Link]) -> Option<Lane> {
        let Range { start: next, end } = self.values.get(column.values.clone())?.as_ptr_range();
        let (next_choice, edge) = match column.exit {
            Exit::Only(edge) => (null(), edge),
            Exit::Chosen(first) => {
                (self.choices.get(first..)?.get(..column.values.len())?.as_ptr(), 0)
            }
        };
        Some(Lane { next, end, next_choice, only: *links.get(edge)? })
    }
}

/// Tells whether the steps filled the output.
///
/// # Safety
/// The lane, and those of the links, must be valid, with a choice for each value if they have any.
/// Each choice must be an index into the links, and [`MOVE_LEN`] bytes must follow each text.
#[inline(always)]
unsafe fn follow(first: *mut Lane, links: &[Link], text: *const u8, output: &mut [u8]) -> bool {
    let Range { start: mut target, end } = output.as_mut_ptr_range();
    let roomy_end = end.addr().saturating_sub(MOVE_LEN);
    let longest_step = links.iter().map(|link| link.len).max().unwrap_or(0) + usize::from(u8::MAX);
    if end.addr().checked_add(longest_step).is_none() {
        return false;
    }
    // SAFETY: a lane is read only up to its end, and each step's room in the output is checked.
    unsafe {
        // Each step is fetched before the one ahead of it is copied. A CPU may hold a load back until
        // it knows where all stores before it go, and that is known only from the step's own loads.
        let mut coming = (*first).step(links);
        while let Some((value, link)) = coming {
            coming = (*link.target).step(links);
            let (source, len) = (text.add(value as usize >> 8), usize::from(value as u8));
            // A column's texts mostly follow each other, and the CPU does not fetch ahead for so many.
            prefetch_near(source, CACHE_LINE);
            let (middle, behind) = (target.wrapping_add(len), target.addr() + (len + link.len));
            if behind <= roomy_end {
                move_at_least::<MOVE_LEN>(source, target, len);
                move_at_least::<4>(link.text, middle, link.len);
            } else if behind <= end.addr() {
                std::hint::cold_path();
                copy_nonoverlapping(source, target, len);
                copy_nonoverlapping(link.text, middle, link.len);
            } else {
                return false;
            }
            target = target.with_addr(behind);
        }
    }
    target == end
}

/// Up to `SHORT` bytes take a short move, since a store that straddles a multiple of 32 takes
/// several times as long as one that does not.
///
/// # Safety
/// Both places must have [`MOVE_LEN`] bytes more than `len`, and not overlap.
#[inline(always)]
unsafe fn move_at_least<const SHORT: usize>(source: *const u8, target: *mut u8, len: usize) {
    // SAFETY: no move starts further in than `len`.
    unsafe {
        if len <= SHORT {
            return copy_nonoverlapping(source, target, SHORT);
        }
        let mut done = 0;
        while done < len {
            copy_nonoverlapping(source.add(done), target.add(done), MOVE_LEN);
            // Without this the compiler calls `memcpy`, which takes longer for so few bytes.
            done = opaque((done + MOVE_LEN) as u64) as usize;
        }
    }
}
