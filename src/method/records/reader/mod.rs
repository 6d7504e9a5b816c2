//! Decodes a block of records. All of its input is untrusted.
//!
//! This file reads the counts, the edges and the choices of edge. [`lists`] reads each column's
//! values, with [`numbers`] and [`printed`] for those made of digits, and appends their text to one buffer.
//! The kernel's walk then copies from that to the block.

mod label;
mod lists;
mod numbers;
mod printed;
mod report;

use std::ops::Range;

use self::report::Reporter;
use super::utf16;
use super::value::Value;
use super::window::{WINDOW, are_all_within};
use super::{ENCODINGS, MAX_COLUMNS, MAX_LEN, MAX_TEXT_RATIO};
use crate::base::budget::{ChargedVec, MemoryBudget};
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::kernel::walk::{Column, Edge, Exit, Walk};
use crate::method::Parts;
use crate::method::sequence::{BufferPool, Edition, Numbers, Reader, max_count};

const TOO_LONG: &str = "it is too long for records";
const TOO_MUCH_TEXT: &str = "its columns have too much text";

/// The decoder's allocations, which are reused from block to block.
struct DecoderMemory {
    pool: BufferPool<Numbers>,
    text: ChargedVec<u8>,
    values: ChargedVec<Value>,
    choices: ChargedVec<u32>,
    utf8: ChargedVec<u8>,
}

impl DecoderMemory {
    fn new(budget: &MemoryBudget) -> Self {
        Self {
            pool: BufferPool::default(),
            text: ChargedVec::new(budget),
            values: ChargedVec::new(budget),
            choices: ChargedVec::new(budget),
            utf8: ChargedVec::new(budget),
        }
    }
}

struct ColumnReader<'a> {
    input: Reader<'a>,
    /// The first `text_len` bytes are what values and edges refer to. The rest are leftovers.
    text: &'a mut ChargedVec<u8>,
    text_len: usize,
    max_text_len: usize,
    /// The values of each column in turn.
    values: &'a mut ChargedVec<Value>,
    columns: Vec<Column>,
}

pub fn join_basic(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let [] = parts.settings()?;
    parts.with_memory(DecoderMemory::new, |parts, memory| {
        join_columns(parts, Edition::Basic, memory, bytes)
    })
}

pub fn join_extended(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    parts.with_memory(DecoderMemory::new, |parts, memory| match parts.settings[..] {
        [0] => join_columns(parts, Edition::Extended, memory, bytes),
        _ => join_utf16(parts, memory, bytes),
    })
}

fn join_utf16(
    parts: &mut Parts,
    memory: &mut DecoderMemory,
    bytes: &mut [u8],
) -> Result<(), Fault> {
    let [encoding, utf8_len, odd_byte] = parts.settings()?;
    let order =
        ENCODINGS.get(encoding).copied().flatten().ok_or(Fault("its encoding is unknown"))?;
    check(bytes.len() <= MAX_LEN && utf8_len <= bytes.len(), TOO_LONG)?;
    let (units, rest) = bytes.as_chunks_mut();
    check(odd_byte < 256_usize.pow(rest.len() as u32), "its odd byte is out of range")?;
    rest.fill(odd_byte as u8);

    let mut utf8 = std::mem::replace(&mut memory.utf8, ChargedVec::new(&parts.budget));
    utf8.resize(utf8_len, 0)?;
    join_columns(parts, Edition::Extended, memory, &mut utf8)?;
    accelerated!(parts.kernel, utf16::from_utf8(order, &utf8, units))?;
    memory.utf8 = utf8;
    Ok(())
}

fn join_columns(
    parts: &mut Parts,
    edition: Edition,
    memory: &mut DecoderMemory,
    bytes: &mut [u8],
) -> Result<(), Fault> {
    check(bytes.len() <= MAX_LEN, TOO_LONG)?;
    let DecoderMemory { pool, text, values, choices, .. } = memory;
    values.clear();
    choices.clear();
    let mut input = Reader::new(parts, bytes.len(), edition, pool)?;
    let (value_counts, edge_counts) = read_counts(&mut input, bytes.len())?;
    values.reserve(value_counts.iter().sum())?;
    let max_text_len = MAX_TEXT_RATIO * bytes.len();
    let mut reader =
        ColumnReader { input, text, text_len: 0, max_text_len, values, columns: Vec::new() };

    let edges = reader.read_edges(&edge_counts)?;
    let mut reporter = Reporter::new(parts, &mut reader.input);
    let mut first_edge = 0;
    for (count, edge_count) in value_counts.into_iter().zip(edge_counts) {
        let start = reader.values.len();
        reader.read_list(count, 1)?;
        let coding = reader.input.steps.as_mut().map(std::mem::take);
        let exit = reader.read_exit(count, first_edge..first_edge + edge_count, choices)?;
        reader.columns.push(Column { values: start..start + count, exit });
        if let Some(reporter) = &mut reporter {
            reporter.add_column(
                &mut reader,
                coding.unwrap_or_default(),
                &edges[first_edge..][..edge_count],
            );
        }
        first_edge += edge_count;
    }
    let ColumnReader { input, columns, .. } = reader;
    input.finish()?;
    let described = reporter.map(Reporter::into_columns);

    let walk = Walk { columns: &columns, values, choices, edges: &edges, text };
    let _charge = parts.budget.charge(walk.memory())?;
    let is_filled = accelerated!(parts.kernel, walk.fill(parts.kernel, bytes));
    check(is_filled, "its values and edges do not make its length")?;
    if let Some(report) = &mut parts.report {
        report.bodies.extend(described);
    }
    Ok(())
}

/// Reads the number of values of each column, and the number of its edges.
fn read_counts(input: &mut Reader, block_len: usize) -> Result<(Vec<usize>, Vec<usize>), Fault> {
    let columns = input.field(MAX_COLUMNS, "it has too many columns")?;
    let values = input.read(columns)?;
    bounded_sum(&values, max_count(block_len), block_len)
        .ok_or(Fault("its columns have too many values"))?;
    // Each column has one edge more than is stored.
    let edges = input.read(columns)?;
    bounded_sum(&edges, block_len, block_len.saturating_sub(columns))
        .ok_or(Fault("its columns have too many edges"))?;

    let value_counts = values.iter().map(|&count| count as usize).collect();
    let edge_counts = edges.iter().map(|&count| count as usize + 1).collect();
    Ok((value_counts, edge_counts))
}

/// The sum of the numbers, unless one of them or the sum is over its limit.
fn bounded_sum(numbers: &[u64], max_each: usize, max_sum: usize) -> Option<usize> {
    if !are_all_below(numbers, max_each as u64 + 1) {
        return None;
    }
    let sum: u64 = numbers.iter().sum();
    (sum <= max_sum as u64).then_some(sum as usize)
}

#[inline(always)]
fn are_all_below(numbers: &[u64], limit: u64) -> bool {
    are_all_within(numbers, 0, limit.wrapping_sub(1))
}

impl ColumnReader<'_> {
    /// Makes room for up to `len` more bytes of text, and a window to spare.
    fn reserve_text(&mut self, len: usize) -> Result<(), Fault> {
        let needed = self.max_text_len.min(self.text_len + len) + WINDOW;
        self.text.resize(needed.max(self.text.len()), 0)
    }

    fn append_text(&mut self, text: &[u8]) -> Result<(), Fault> {
        let start = self.text_len;
        check(text.len() <= self.max_text_len - start, TOO_MUCH_TEXT)?;
        self.reserve_text(text.len())?;
        self.text[start..][..text.len()].copy_from_slice(text);
        self.text_len += text.len();
        Ok(())
    }

    fn read_edges(&mut self, edge_counts: &[usize]) -> Result<ChargedVec<Edge>, Fault> {
        let count = edge_counts.iter().sum();
        let targets = self.input.read(count)?;
        let lens = self.input.read(count)?;
        let text_len =
            bounded_sum(&lens, self.max_text_len, self.max_text_len).ok_or(Fault(TOO_MUCH_TEXT))?;
        let text = self.input.named_stream()?.split_off(..text_len);
        let mut start = self.text_len as u32;
        self.append_text(text.ok_or(Fault("an edge's text is missing"))?)?;

        let mut edges = ChargedVec::new(self.input.budget);
        edges.reserve(count)?;
        for (next_column, &edge_count) in (1_u64..).zip(edge_counts) {
            for index in edges.len()..edges.len() + edge_count {
                let target = next_column.wrapping_add(targets[index].unzigzag());
                check(target < edge_counts.len() as u64, "an edge leads to no column")?;
                let len = lens[index] as u32;
                edges.push(Edge { start, len, target: target as u32 })?;
                start += len;
            }
        }
        Ok(edges)
    }

    /// Reads which of these edges each of `count` values takes, if there are several.
    fn read_exit(
        &mut self,
        count: usize,
        edges: Range<usize>,
        choices: &mut ChargedVec<u32>,
    ) -> Result<Exit, Fault> {
        if edges.len() == 1 {
            return Ok(Exit::Only(edges.start));
        }
        let exit = Exit::Chosen(choices.len());
        let chosen = self.input.read(count)?;
        let are_valid = are_all_below(&chosen, edges.len() as u64);
        check(are_valid, "a choice goes beyond its column's edges")?;
        choices.extend(chosen.iter().map(|&choice| edges.start as u32 + choice as u32))?;
        self.input.pool.recycle(chosen);
        Ok(exit)
    }
}
