//! The columns that a scan builds, and the pass that folds constant columns into their edges.

use std::ops::Range;

use super::splitter::{ColumnKey, Syntax};
use super::value::{
    MAX_VALUE_LEN, Value, are_equal, count_equal, len_of, start_of, total_len, value,
};
use super::window::{WINDOW, first_bits, mask_of_pairs, ranges_equal, window_at};
use crate::base::buffer::CACHE_LINE;
use crate::kernel::prefetch_l1;

/// Folding a constant repeats its text in several edges. That pays only if the column has at least
/// this many values for each copy.
const MIN_VALUES_PER_COPY: usize = 64;

/// A splitter looks at so many bytes after a value to tell that it ends.
const END_CONTEXT_LEN: usize = 2;

/// After a wrong prediction of a value's end, a column makes none for up to so many values.
const MAX_PAUSE: u8 = 63;

/// The CPU does not fetch ahead for as many vectors as there are columns.
const VALUES_PER_CACHE_LINE: usize = CACHE_LINE / size_of::<Value>();

/// A vector of this capacity is not worth shrinking.
const MIN_KEPT_LEN: usize = 16;

/// The text between two values, where it first occurred, and the column of the second value.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub start: u32,
    pub len: u32,
    pub target: u32,
    /// That of the target, kept here to spare the scan a load.
    pub syntax: Syntax,
}

impl Edge {
    /// Whether the edge's text also stands at this position.
    #[inline(always)]
    pub fn is_at(self, bytes: &[u8], position: usize) -> bool {
        ranges_equal(bytes, self.start as usize, position, self.len as usize)
    }

    #[inline(always)]
    pub fn text(self, bytes: &[u8]) -> &[u8] {
        &bytes[self.start as usize..][..self.len as usize]
    }
}

/// Consecutive values of a column that all take the same edge. A run lasts until the next starts.
#[derive(Clone, Copy)]
pub struct EdgeRun {
    pub first_value: u32,
    pub edge: u32,
}

/// Exponential backoff, for a prediction that costs time when it fails.
#[derive(Default)]
struct Backoff {
    pause: u8,
    pause_left: u8,
}

#[derive(Default)]
pub struct Column {
    /// One with the greatest length is *long*: it may go on, and has its real end in `long_ends`.
    pub values: Vec<Value>,
    pub long_ends: Vec<u32>,
    /// The edge that was taken last, which the scan tries first.
    pub last_edge: Option<Edge>,
    pub edges: Vec<Edge>,
    pub runs: Vec<EdgeRun>,
    pub key: ColumnKey,
    end_predictions: Backoff,
}

impl Column {
    #[inline(always)]
    pub fn push(&mut self, range: Range<usize>) {
        let mut len = range.end - range.start;
        if len >= MAX_VALUE_LEN {
            std::hint::cold_path();
            self.long_ends.push(range.end as u32);
            len = MAX_VALUE_LEN;
        }
        self.values.push(value(range.start, len));
        prefetch_l1(self.values.as_ptr(), self.values.len() + VALUES_PER_CACHE_LINE);
    }

    /// Starts a run of the edge with this index, at the last value.
    #[inline(always)]
    pub fn take_edge(&mut self, index: usize) {
        self.runs.push(EdgeRun { first_value: self.values.len() as u32 - 1, edge: index as u32 });
        self.last_edge = Some(self.edges[index]);
    }

    /// The end of the value that starts here, if it differs from the last one only in its digits.
    /// The CPU can go on from such an end before it has been checked, which it cannot from a splitter's.
    #[inline(always)]
    pub fn predict_end(&mut self, bytes: &[u8], start: usize) -> Option<usize> {
        let backoff = &mut self.end_predictions;
        if backoff.pause_left > 0 {
            backoff.pause_left -= 1;
            return None;
        }
        let last = *self.values.last()?;
        if looks_like(bytes, start, last) {
            backoff.pause = 0;
            return Some(start + len_of(last));
        }
        backoff.pause = MAX_PAUSE.min(2 * backoff.pause + 1);
        backoff.pause_left = backoff.pause;
        None
    }

    /// An empty column with this one's memory.
    pub fn emptied(self) -> Self {
        let Self { mut values, mut edges, mut runs, .. } = self;
        values.clear();
        edges.clear();
        runs.clear();
        Self { values, edges, runs, ..Self::default() }
    }

    /// Gives back the memory that is well beyond what the column uses.
    pub fn shrink(&mut self) {
        let kept_len = |len: usize| (len + len / 4).max(MIN_KEPT_LEN);
        self.values.shrink_to(kept_len(self.values.len()));
        self.edges.shrink_to(kept_len(self.edges.len()));
        self.runs.shrink_to(kept_len(self.runs.len()));
    }

    pub fn has_long_values(&self) -> bool {
        !self.long_ends.is_empty()
    }

    /// Where each value lies, with the real ends of the long ones.
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let mut long_ends = self.long_ends.iter();
        self.values.iter().map(move |&value| {
            let long_end = if len_of(value) == MAX_VALUE_LEN { long_ends.next() } else { None };
            start_of(value)..long_end.map_or(start_of(value) + len_of(value), |&end| end as usize)
        })
    }

    /// The bytes of all values together.
    pub fn text_len(&self) -> usize {
        if self.has_long_values() {
            self.ranges().map(|range| range.len()).sum()
        } else {
            total_len(&self.values)
        }
    }

    /// Whether [`fold_constants`] has removed this column from the walk.
    pub fn is_folded(&self) -> bool {
        self.edges.is_empty()
    }
}

/// Whether the text at `start` is that of this short value and of the bytes after it, but for the digits.
#[inline(always)]
fn looks_like(bytes: &[u8], start: usize, model: Value) -> bool {
    let is_alike =
        |byte: u8, other: u8| (byte == other) | byte.is_ascii_digit() & other.is_ascii_digit();
    if (1..=WINDOW - END_CONTEXT_LEN).contains(&len_of(model))
        && let Some(text) = window_at(bytes, start)
        && let Some(model_text) = window_at(bytes, start_of(model))
    {
        !mask_of_pairs(text, model_text, is_alike) & first_bits(len_of(model) + END_CONTEXT_LEN)
            == 0
    } else {
        false
    }
}

/// Makes each column that has one value throughout a part of the edges around it, which saves a
/// reader its steps. Such a column is left without edges.
///
/// Wherever an edge first occurred, the constant was next to it. So an edge only moves its bounds.
#[inline(always)]
pub fn fold_constants(columns: &mut [Column], bytes: &[u8]) {
    let is_constant = find_constants(columns, bytes);
    fold_into_incoming_edges(columns, &is_constant);
    for index in 0..columns.len() {
        if let [edge] = columns[index].edges[..]
            && let target = edge.target as usize
            && is_constant[target]
            && columns[target].values.len() == columns[index].values.len()
            && let Ok([column, constant]) = columns.get_disjoint_mut([index, target])
        {
            fold_into_predecessor(column, edge, constant);
        }
    }
}

/// For each column, whether it is a constant that is worth folding.
#[inline(always)]
fn find_constants(columns: &[Column], bytes: &[u8]) -> Vec<bool> {
    let mut in_degrees = vec![0; columns.len()];
    for edge in columns.iter().flat_map(|column| &column.edges) {
        in_degrees[edge.target as usize] += 1;
    }
    let mut is_constant = vec![false; columns.len()];
    // The walk starts at the first column, so that one stays.
    for (index, Column { values, edges, .. }) in columns.iter().enumerate().skip(1) {
        let copies = in_degrees[index] * edges.len();
        if copies == 1 || copies <= values.len() / MIN_VALUES_PER_COPY {
            is_constant[index] = are_all_equal(bytes, values);
        }
    }
    is_constant
}

/// There must be a value, as there is in every column.
#[inline(always)]
fn are_all_equal(bytes: &[u8], values: &[Value]) -> bool {
    // The last value is the likeliest to differ from the first.
    are_equal(bytes, values[0], values[values.len() - 1])
        && count_equal(bytes, values[0], values, values.len()) == values.len()
}

/// Extends every edge through the constants that have only one outgoing edge.
fn fold_into_incoming_edges(columns: &mut [Column], is_constant: &[bool]) {
    let mut extensions = vec![None; columns.len()];
    for (index, column) in columns.iter_mut().enumerate() {
        if is_constant[index] && column.edges.len() == 1 {
            let outgoing = column.edges.remove(0);
            let len = len_of(column.values[0]) as u32 + outgoing.len;
            extensions[index] = Some(Edge { len, ..outgoing });
        }
    }
    for edge in columns.iter_mut().flat_map(|column| &mut column.edges) {
        while let Some(extension) = extensions[edge.target as usize] {
            edge.len += extension.len;
            edge.target = extension.target;
        }
    }
}

/// Moves the constant's edges to `column`, whose only edge is the only one into the constant.
fn fold_into_predecessor(column: &mut Column, edge: Edge, constant: &mut Column) {
    let prefix_len = edge.len + len_of(constant.values[0]) as u32;
    let extend_back = |outgoing: Edge| Edge {
        start: outgoing.start - prefix_len,
        len: prefix_len + outgoing.len,
        ..outgoing
    };
    column.edges = constant.edges.drain(..).map(extend_back).collect();
    column.runs = std::mem::take(&mut constant.runs);
}
