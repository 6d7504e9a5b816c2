//! The columns that a scan builds, and the pass that folds constant columns into their edges.

use std::ops::Range;

use super::splitter::{ColumnKey, Syntax};
use super::value::{MAX_VALUE_LEN, Value, are_equal, len_of, start_of, total_len, value};

/// Folding a constant repeats its text in several edges. That pays only if the column has at least
/// this many values for each copy.
const MIN_VALUES_PER_COPY: usize = 64;

/// The text between two values, where it first occurred, and the column of the second value.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub start: u32,
    pub len: u32,
    pub target: u32,
    /// That of the target, kept here to spare the scan a load.
    pub syntax: Syntax,
}

/// Consecutive values of a column that all take the same edge. A run lasts until the next starts.
#[derive(Clone, Copy)]
pub struct EdgeRun {
    pub first_value: u32,
    pub edge: u32,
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

#[inline(always)]
fn are_all_equal(bytes: &[u8], values: &[Value]) -> bool {
    // The last value is the likeliest to differ from the first.
    for &value in values.iter().rev() {
        if !are_equal(bytes, values[0], value) {
            return false;
        }
    }
    true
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
