//! Rebuilds a block of the `records` method from its columns.
//!
//! The columns are the nodes of a graph. An edge has the text that stands between two values, and leads
//! to the column of the second. Each step of the walk copies the current column's next value, copies the
//! text of that value's edge, and moves to the edge's target.
//!
//! A value is `start << 8 | len`, a range of the text. Every index is checked and made a pointer before
//! the walk, so that a step needs only two checks of its own.

use std::ops::Range;
use std::ptr::{copy_nonoverlapping, null};

use super::{opaque, prefetch_l1};

/// The bytes that are copied at once. So many must follow the text.
pub const COPY_LEN: usize = 32;

const CACHE_LINE: usize = 64;

/// Most edges are a separator of no more bytes than this.
const SHORT_EDGE_LEN: usize = 4;

/// A range of the text, and the index of the column that comes after it.
#[derive(Clone, Copy)]
pub struct Edge {
    pub start: u32,
    pub len: u32,
    pub target: u32,
}

pub struct Column {
    /// Its range among the values of all columns.
    pub values: Range<usize>,
    pub exit: Exit,
}

/// Which edge follows each value of a column.
#[derive(Clone, Copy)]
pub enum Exit {
    /// The column has one edge, with this index.
    Only(usize),
    /// Each value has an entry in [`Walk::choices`], from this index on.
    Chosen(usize),
}

/// All that the walk reads. None of it is trusted.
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
struct ResolvedEdge {
    text: *const u8,
    len: usize,
    target: *mut Cursor,
}

/// How far a column has been read.
#[repr(align(64))]
struct Cursor {
    next: *const u32,
    end: *const u32,
    /// Null if the column has only one edge.
    next_choice: *const u32,
    only_edge: ResolvedEdge,
}

impl Cursor {
    /// The next value and its edge.
    ///
    /// # Safety
    /// The cursor must be valid, with a choice for each value if it has any, each an index into the edges.
    #[inline(always)]
    unsafe fn step(&mut self, edges: &[ResolvedEdge]) -> Option<(u32, ResolvedEdge)> {
        if self.next == self.end {
            return None;
        }
        // SAFETY: the cursor is not at its end.
        unsafe {
            let value = *self.next;
            let mut edge = &self.only_edge;
            // The CPU does not fetch ahead for as many lists as there are columns.
            prefetch_l1(self.next.cast::<u8>(), CACHE_LINE);
            self.next = self.next.add(1);
            if !self.next_choice.is_null() {
                edge = edges.get_unchecked(*self.next_choice as usize);
                self.next_choice = self.next_choice.add(1);
            }
            Some((value, *edge))
        }
    }
}

impl Walk<'_> {
    /// The bytes that [`Self::fill`] allocates.
    pub fn memory(&self) -> usize {
        self.columns.len() * size_of::<Cursor>() + self.edges.len() * size_of::<ResolvedEdge>()
    }

    /// Goes from the first column to one that has no value left. Tells whether that used every
    /// value and filled the output.
    #[inline(always)]
    pub fn fill(self, output: &mut [u8]) -> bool {
        let mut cursors = Vec::with_capacity(self.columns.len());
        let first: *mut Cursor = cursors.as_mut_ptr();
        let Some(edges) = self.resolve_edges(first) else { return false };
        for (index, column) in self.columns.iter().enumerate() {
            let Some(cursor) = self.cursor(column, &edges) else { return false };
            // SAFETY: the vector has room for a cursor for each column. They need no dropping.
            unsafe { first.add(index).write(cursor) };
        }
        // SAFETY: all that `follow` needs has just been checked.
        let is_filled = unsafe { follow(first, &edges, self.text.as_ptr(), output) };
        // SAFETY: a cursor was written for each column.
        let cursors = unsafe { std::slice::from_raw_parts(first, self.columns.len()) };
        is_filled && cursors.iter().all(|cursor| cursor.next == cursor.end)
    }

    /// The edges as pointers, if they, the values and the choices are all in bounds.
    #[inline(always)]
    fn resolve_edges(&self, cursors: *mut Cursor) -> Option<Vec<ResolvedEdge>> {
        let values_end =
            self.values.iter().fold(0, |max, value| max.max((value >> 8) + (value & 0xFF)));
        let max_choice = self.choices.iter().fold(0, |max, &choice| max.max(choice));
        let text_len = self.text.len().checked_sub(COPY_LEN)?;
        if values_end as usize > text_len || max_choice as usize >= self.edges.len() {
            return None;
        }
        let mut edges = Vec::with_capacity(self.edges.len());
        for edge in self.edges {
            let start = edge.start as usize;
            let len = edge.len as usize;
            let target = edge.target as usize;
            if start.checked_add(len)? > text_len || target >= self.columns.len() {
                return None;
            }
            let text = self.text[start..].as_ptr();
            edges.push(ResolvedEdge { text, len, target: cursors.wrapping_add(target) });
        }
        Some(edges)
    }

    /// A cursor at the column's first value, if its values, choices and edge are in bounds.
    fn cursor(&self, column: &Column, edges: &[ResolvedEdge]) -> Option<Cursor> {
        let Range { start: next, end } = self.values.get(column.values.clone())?.as_ptr_range();
        let (next_choice, only) = match column.exit {
            Exit::Only(only) => (null(), only),
            Exit::Chosen(first) => {
                let choices = self.choices.get(first..)?.get(..column.values.len())?;
                (choices.as_ptr(), 0)
            }
        };
        Some(Cursor { next, end, next_choice, only_edge: *edges.get(only)? })
    }
}

/// Walks from the first cursor until a column has no value left. Tells whether that filled the output.
///
/// # Safety
/// The cursor, and those of the edges, must be valid, with a choice for each value if they have any.
/// Each choice must be an index into the edges, and [`COPY_LEN`] bytes must follow each text.
#[inline(always)]
unsafe fn follow(
    first: *mut Cursor,
    edges: &[ResolvedEdge],
    text: *const u8,
    output: &mut [u8],
) -> bool {
    let Range { start: mut target, end } = output.as_mut_ptr_range();
    let fast_end = end.addr().saturating_sub(COPY_LEN);
    let longest_step = edges.iter().map(|edge| edge.len).max().unwrap_or(0) + usize::from(u8::MAX);
    if end.addr().checked_add(longest_step).is_none() {
        return false;
    }
    // SAFETY: a cursor is read only up to its end, and each step's room in the output is checked.
    unsafe {
        // Each step is fetched before the one ahead of it is copied. A CPU may hold a load back until
        // it knows where all stores before it go, and that is known only from the step's own loads.
        let mut next_step = (*first).step(edges);
        while let Some((value, edge)) = next_step {
            next_step = (*edge.target).step(edges);
            let source = text.add(value as usize >> 8);
            let len = usize::from(value as u8);
            // A column's texts mostly follow each other, and the CPU does not fetch ahead for so many.
            prefetch_l1(source, CACHE_LINE);
            let value_end = target.wrapping_add(len);
            let step_end = target.addr() + (len + edge.len);
            if step_end <= fast_end {
                wild_copy::<COPY_LEN>(source, target, len);
                wild_copy::<SHORT_EDGE_LEN>(edge.text, value_end, edge.len);
            } else if step_end <= end.addr() {
                std::hint::cold_path();
                copy_nonoverlapping(source, target, len);
                copy_nonoverlapping(edge.text, value_end, edge.len);
            } else {
                return false;
            }
            target = target.with_addr(step_end);
        }
    }
    target == end
}

/// Copies at least `len` bytes. Up to `SHORT` take a copy of just that size, since a store that
/// straddles a multiple of 32 takes several times as long as one that does not.
///
/// # Safety
/// Both pointers must have [`COPY_LEN`] bytes more than `len`, and not overlap.
#[inline(always)]
unsafe fn wild_copy<const SHORT: usize>(source: *const u8, target: *mut u8, len: usize) {
    // SAFETY: no copy starts further in than `len`.
    unsafe {
        if len <= SHORT {
            return copy_nonoverlapping(source, target, SHORT);
        }
        let mut done = 0;
        while done < len {
            copy_nonoverlapping(source.add(done), target.add(done), COPY_LEN);
            // Without this the compiler calls `memcpy`, which takes longer for so few bytes.
            done = opaque((done + COPY_LEN) as u64) as usize;
        }
    }
}
