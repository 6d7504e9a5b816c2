//! From columns to the block: a value, an edge's text, and on to the column that the edge names.

use std::ops::Range;

use super::value::{Value, WINDOW, len_of, start_of, window_at};
use crate::error::{Fault, check};

const WRONG_LENGTH: Fault = Fault("its values and edges do not make its length");
const MISCOUNTED: Fault = Fault("a column is visited more often than it has values");

/// A place in the text, and a column.
#[derive(Clone, Copy)]
pub struct Edge {
    pub start: u32,
    pub len: u32,
    pub target: u32,
}

/// How far a column has come.
#[repr(align(32))]
pub struct Lane {
    /// Among the values of all columns.
    next: u32,
    end: u32,
    /// If it has several edges: from a value's index to that of its choice, wrapping around.
    to_choice: Option<u32>,
    only_edge: Edge,
}

impl Lane {
    pub fn new(values: Range<usize>, only_edge: Edge) -> Self {
        Self { next: values.start as u32, end: values.end as u32, to_choice: None, only_edge }
    }

    pub fn choose_from(&mut self, first_choice: usize) {
        self.to_choice = Some((first_choice as u32).wrapping_sub(self.next));
    }

    /// Those that are left.
    pub fn values(&self) -> Range<usize> {
        self.next as usize..self.end as usize
    }
}

/// Each choice is an index into the edges. The text has a window to spare.
#[inline(always)]
pub fn walk(
    lanes: &mut [Lane],
    values: &[Value],
    choices: &[u32],
    edges: &[Edge],
    text: &[u8],
    output: &mut [u8],
) -> Result<(), Fault> {
    let (mut column, mut at) = (0, 0);
    for _ in 0..values.len() {
        let lane = lanes.get_mut(column).ok_or(MISCOUNTED)?;
        let index = lane.next;
        lane.next += 1;
        // A column that runs over takes the next one's values. That is noticed at the end.
        let value = *values.get(index as usize).ok_or(MISCOUNTED)?;
        let edge = match lane.to_choice {
            None => &lane.only_edge,
            Some(step) => {
                let choice = choices.get(index.wrapping_add(step) as usize).ok_or(MISCOUNTED)?;
                edges.get(*choice as usize).ok_or(MISCOUNTED)?
            }
        };
        let Edge { start, len, target } = *edge;
        at = copy(text, start_of(value), len_of(value), output, at)?;
        at = copy(text, start as usize, len as usize, output, at)?;
        column = target as usize;
    }
    check(lanes.iter().all(|lane| lane.next == lane.end), MISCOUNTED.0)?;
    check(at == output.len(), WRONG_LENGTH.0)
}

/// Returns the place behind the copy. It may write up to a window beyond that.
#[inline(always)]
fn copy(
    text: &[u8],
    start: usize,
    len: usize,
    output: &mut [u8],
    at: usize,
) -> Result<usize, Fault> {
    let mut done = 0;
    while let Some(source) = window_at(text, start + done)
        && let Some(target) = output.get_mut(at + done..at + done + WINDOW)
    {
        target.copy_from_slice(source);
        done += WINDOW;
        if done >= len {
            return Ok(at + len);
        }
    }
    copy_exactly(text, start, len, output, at)
}

#[cold]
fn copy_exactly(
    text: &[u8],
    start: usize,
    len: usize,
    output: &mut [u8],
    at: usize,
) -> Result<usize, Fault> {
    let (source, target) =
        text.get(start..start + len).zip(output.get_mut(at..at + len)).ok_or(WRONG_LENGTH)?;
    target.copy_from_slice(source);
    Ok(at + len)
}
