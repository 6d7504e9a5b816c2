//! Rebuilds a block of the `records` method from its columns.
//!
//! The columns are the nodes of a graph. An edge has the text that stands between two values, and leads
//! to the column of the second. Each step of the walk copies the current column's next value, copies the
//! text of that value's edge, and moves to the edge's target.
//!
//! Columns that can only follow one another form a *chain*, as the fields of a table do. It is what a
//! compiler calls a basic block: one cursor serves all its columns, and a straight loop copies them.
//!
//! A value is `start << 8 | len`, a range of the text. Every index is checked and made a pointer before
//! the walk, so that a step needs only two checks of its own.

use std::ops::Range;
use std::ptr::{copy_nonoverlapping, null};

use super::{Kernel, accelerated, opaque, prefetch_l1};
use crate::base::buffer::CACHE_LINE;

/// The bytes that are copied at once. So many must follow the text.
pub const COPY_LEN: usize = 32;

/// Most values have no more bytes than this, and nor do most edges within a chain.
const SHORT_LEN: usize = 16;

/// A range of the text, and the index of the column that comes after it.
#[derive(Clone, Copy)]
pub struct Edge {
    pub start: u32,
    pub len: u32,
    pub target: u32,
}

impl Edge {
    pub fn text(self, text: &[u8]) -> &[u8] {
        &text[self.start as usize..][..self.len as usize]
    }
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

/// All that the walk reads. Its safety rests on none of it. For the right output, each edge must be
/// the exit or a choice of one column only.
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
    /// The cursor of its column's chain.
    target: *mut Cursor,
}

/// How far a chain has been read. Its columns are equally long, and their values lie one after another.
#[repr(align(64))]
struct Cursor {
    /// These two point into the values of the first column.
    next: *const u32,
    end: *const u32,
    column_len: usize,
    /// The edges within the chain.
    inner_edges: Range<*const ResolvedEdge>,
    /// The edge that the last column takes next. It is looked up a visit ahead, so that no step waits for it.
    exit: *const ResolvedEdge,
    /// The choice after that one. Null if the last column has only one edge.
    next_choice: *const u32,
}

impl Walk<'_> {
    /// The bytes that [`Self::fill`] allocates.
    pub fn memory(&self) -> usize {
        let column_bytes = size_of::<Cursor>() + size_of::<u32>();
        self.columns.len() * column_bytes + self.edges.len() * size_of::<ResolvedEdge>()
    }

    /// Goes from the first column to one that has no value left. Tells whether that used every
    /// value and filled the output.
    #[inline(always)]
    pub fn fill(self, kernel: Kernel, output: &mut [u8]) -> bool {
        let Some(chain_indexes) = self.chain_indexes() else { return false };
        let mut cursors = Vec::with_capacity(self.columns.len());
        let first: *mut Cursor = cursors.as_mut_ptr();
        let Some(edges) = self.resolve_edges(first, &chain_indexes) else { return false };
        let mut columns = self.columns;
        let mut chain_count = 0;
        for indexes in chain_indexes.chunk_by(u32::eq) {
            let chain;
            (chain, columns) = columns.split_at(indexes.len());
            let Some(cursor) = self.cursor(chain, &edges) else { return false };
            // SAFETY: the vector has room for a cursor for each column. They need no dropping.
            unsafe { first.add(chain_count).write(cursor) };
            chain_count += 1;
        }
        // SAFETY: all that `follow` needs has just been checked.
        let is_filled =
            accelerated!(kernel, unsafe { follow(first, &edges, self.text.as_ptr(), output) });
        // SAFETY: a cursor was written for each chain.
        let cursors = unsafe { std::slice::from_raw_parts(first, chain_count) };
        is_filled && cursors.iter().all(|cursor| cursor.next == cursor.end)
    }

    /// For each column the index of its chain, if there is a column and all edges lead to one.
    fn chain_indexes(&self) -> Option<Vec<u32>> {
        let mut indexes = vec![0_u32; self.columns.len()];
        // At first these count the edges into each column.
        for edge in self.edges {
            let in_degree = indexes.get_mut(edge.target as usize)?;
            *in_degree = in_degree.saturating_add(1);
        }
        *indexes.first_mut()? = 0;
        for index in 1..indexes.len() {
            let extends_chain = indexes[index] == 1 && self.follows_previous(index);
            indexes[index] = indexes[index - 1] + u32::from(!extends_chain);
        }
        Some(indexes)
    }

    /// Whether the column before leads only to this one, and their values and edges lie as a chain's must.
    fn follows_previous(&self, index: usize) -> bool {
        let previous = &self.columns[index - 1];
        let column = &self.columns[index];
        let Exit::Only(edge) = previous.exit else { return false };
        self.edges.get(edge).is_some_and(|edge| edge.target as usize == index)
            && column.values.start == previous.values.end
            && column.values.len() == previous.values.len()
            && !matches!(column.exit, Exit::Only(next_edge) if next_edge != edge + 1)
    }

    /// The edges as pointers, if they, the values and the choices are all in bounds.
    #[inline(always)]
    fn resolve_edges(
        &self,
        cursors: *mut Cursor,
        chain_indexes: &[u32],
    ) -> Option<Vec<ResolvedEdge>> {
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
            if start.checked_add(len)? > text_len {
                return None;
            }
            let text = self.text[start..].as_ptr();
            let chain = chain_indexes[edge.target as usize] as usize;
            edges.push(ResolvedEdge { text, len, target: cursors.wrapping_add(chain) });
        }
        Some(edges)
    }

    /// A cursor at the chain's first value, if its values, choices and edges are in bounds.
    fn cursor(&self, chain: &[Column], edges: &[ResolvedEdge]) -> Option<Cursor> {
        let first = chain.first()?;
        let last = chain.last()?;
        let column_len = first.values.len();
        let next = self.values.get(first.values.start..last.values.end)?.as_ptr();
        let own_edges = match first.exit {
            Exit::Only(first_edge) => edges.get(first_edge..)?,
            Exit::Chosen(_) => &[],
        };
        let inner_count = chain.len() - 1;
        let (exit, next_choice) = match last.exit {
            Exit::Only(edge) => (edge, null()),
            Exit::Chosen(start) => match self.choices.get(start..)?.get(..column_len)? {
                [first, rest @ ..] => (*first as usize, rest.as_ptr()),
                [] => (0, null()),
            },
        };
        own_edges.get(..inner_count)?;
        let first_edge = own_edges.as_ptr();
        let inner_edges = first_edge..first_edge.wrapping_add(inner_count);
        Some(Cursor {
            next,
            end: next.wrapping_add(column_len),
            column_len,
            inner_edges,
            exit: edges.get(exit)?,
            next_choice,
        })
    }
}

/// Walks from the first cursor until a column has no value left. Tells whether that filled the output.
///
/// # Safety
/// The cursor, and those of the edges, must be valid: each column of their chains must have `column_len`
/// values, their inner edges and exits must be readable, and any choices must last to their ends.
/// Each choice must be an index into the edges, and [`COPY_LEN`] bytes must follow each text.
#[inline(always)]
unsafe fn follow(
    first: *mut Cursor,
    edges: &[ResolvedEdge],
    text: *const u8,
    output: &mut [u8],
) -> bool {
    let Range { start, end } = output.as_mut_ptr_range();
    let longest_step = edges.iter().map(|edge| edge.len).max().unwrap_or(0) + usize::from(u8::MAX);
    if end.addr().checked_add(longest_step).is_none() {
        return false;
    }
    let mut output =
        Output { next: start, fast_end: end.addr().saturating_sub(COPY_LEN), end: end.addr() };
    // SAFETY: a cursor is read only up to its end, and each step's room in the output is checked.
    unsafe {
        let mut cursor = &mut *first;
        while cursor.next != cursor.end {
            let mut value = cursor.next;
            let Range { start: mut edge, end: inner_end } = cursor.inner_edges;
            let column_len = cursor.column_len;
            cursor.next = value.add(1);
            let exit = cursor.exit;
            if !cursor.next_choice.is_null() && cursor.next != cursor.end {
                cursor.exit = edges.as_ptr().add(*cursor.next_choice as usize);
                cursor.next_choice = cursor.next_choice.add(1);
            }
            while edge != inner_end {
                if !output.step::<SHORT_LEN>(text, value, &*edge) {
                    return false;
                }
                value = value.add(column_len);
                edge = edge.add(1);
            }
            // The CPU cannot foresee the length of a chosen edge.
            if !output.step::<COPY_LEN>(text, value, &*exit) {
                return false;
            }
            cursor = &mut *(*exit).target;
        }
    }
    output.next == end
}

/// What is left of the output.
struct Output {
    next: *mut u8,
    /// Up to this address, a copy may be longer than its text.
    fast_end: usize,
    end: usize,
}

impl Output {
    /// Copies a value and the text of its edge, and tells whether there was room for them.
    ///
    /// # Safety
    /// The value must be readable, [`COPY_LEN`] bytes must follow both texts, and their lengths
    /// must not make the output's address wrap around.
    #[inline(always)]
    unsafe fn step<const EDGE_LEN: usize>(
        &mut self,
        text: *const u8,
        value: *const u32,
        edge: &ResolvedEdge,
    ) -> bool {
        // SAFETY: the caller vouches for what is read, and the room for each copy is checked here.
        unsafe {
            let source = text.add(*value as usize >> 8);
            let len = usize::from(*value as u8);
            // The CPU does not fetch ahead for as many lists as there are columns.
            prefetch_l1(value.cast::<u8>(), CACHE_LINE);
            let ResolvedEdge { text: edge_text, len: edge_len, .. } = *edge;
            let value_end = self.next.wrapping_add(len);
            let step_end = value_end.wrapping_add(edge_len);
            if step_end.addr() <= self.fast_end {
                wild_copy::<SHORT_LEN>(source, self.next, len);
                wild_copy::<EDGE_LEN>(edge_text, value_end, edge_len);
            } else if step_end.addr() <= self.end {
                std::hint::cold_path();
                copy_nonoverlapping(source, self.next, len);
                copy_nonoverlapping(edge_text, value_end, edge_len);
            } else {
                return false;
            }
            self.next = step_end;
        }
        true
    }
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
