//! From sequences and text to columns. All of it is untrusted.

use std::ops::Range;

use super::borrow::Trim;
use super::shapes::{
    BATCH, LENGTHS, MAX_NUMBER, MAX_SHAPES, Stencil, fill_digits, has_blanks, length_of,
};
use super::value::{
    MAX_VALUE_LEN, Value, WINDOW, find_from, len_of, start_of, text_of, value, window_at,
};
use super::{ColumnKind, MAX_COLUMNS, MAX_DEPTH, MAX_LEN, MAX_TEXT_SPREAD};
use crate::base::budget::{ChargedVec, MemoryBudget};
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::kernel::walk::{Column, Edge, Exit, Walk};
use crate::method::Parts;
use crate::method::sequence::{Numbers, Reader, Spares, max_count};

const TOO_MUCH_TEXT: &str = "its columns have too much text";
const BAD_LENDER: Fault = Fault("a column borrows what is not there");

/// It is kept from block to block, for its memory alone.
struct Memory {
    spares: Spares<Numbers>,
    text: ChargedVec<u8>,
    values: ChargedVec<Value>,
    choices: ChargedVec<u32>,
}

impl Memory {
    fn new(budget: &MemoryBudget) -> Self {
        Self {
            spares: Spares::default(),
            text: ChargedVec::new(budget),
            values: ChargedVec::new(budget),
            choices: ChargedVec::new(budget),
        }
    }
}

struct ColumnReader<'a> {
    input: Reader<'a>,
    /// All that values and edges refer to, and then leftovers.
    text: &'a mut ChargedVec<u8>,
    text_len: usize,
    max_text_len: usize,
    /// The values of each column in turn.
    values: &'a mut ChargedVec<Value>,
    columns: Vec<Column>,
}

pub fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let [] = parts.settings()?;
    check(bytes.len() <= MAX_LEN, "it is too long for records")?;
    parts.with_memory(Memory::new, |parts, memory| join_columns(parts, memory, bytes))
}

fn join_columns(parts: &Parts, memory: &mut Memory, bytes: &mut [u8]) -> Result<(), Fault> {
    let Memory { spares, text, values, choices } = memory;
    values.clear();
    choices.clear();
    let mut input = Reader::new(parts, bytes.len(), spares)?;
    let (value_counts, edge_counts) = read_counts(&mut input, bytes.len())?;
    values.reserve(value_counts.iter().sum())?;
    let max_text_len = MAX_TEXT_SPREAD * bytes.len();
    let mut reader =
        ColumnReader { input, text, text_len: 0, max_text_len, values, columns: Vec::new() };

    let edges = reader.read_edges(&edge_counts)?;
    let mut first_edge = 0;
    for (count, edge_count) in value_counts.into_iter().zip(edge_counts) {
        let start = reader.values.len();
        reader.read_column(count, 1)?;
        let exit = reader.read_exit(count, first_edge..first_edge + edge_count, choices)?;
        reader.columns.push(Column { values: start..start + count, exit });
        first_edge += edge_count;
    }
    let ColumnReader { input, columns, .. } = reader;
    input.finish()?;

    let walk = Walk { columns: &columns, values, choices, edges: &edges, text };
    let _charge = parts.budget.charge(walk.memory())?;
    let is_filled = accelerated!(parts.kernel, walk.fill(bytes));
    check(is_filled, "its values and edges do not make its length")
}

/// The number of values of each column, and the number of its edges.
fn read_counts(input: &mut Reader, block_len: usize) -> Result<(Vec<usize>, Vec<usize>), Fault> {
    let columns = input.field(MAX_COLUMNS, "it has too many columns")?;
    let values = input.read(columns)?;
    let has_few_values = sum_of(&values, max_count(block_len)).is_some_and(|sum| sum <= block_len);
    check(has_few_values, "its columns have too many values")?;
    // Each column has one edge more than is stored.
    let edges = input.read(columns)?;
    let most_stored = block_len.saturating_sub(columns);
    let has_few_edges = sum_of(&edges, block_len).is_some_and(|sum| sum <= most_stored);
    check(has_few_edges, "its columns have too many edges")?;

    let value_counts = values.iter().map(|&count| count as usize).collect();
    let edge_counts = edges.iter().map(|&count| count as usize + 1).collect();
    Ok((value_counts, edge_counts))
}

/// `None` if one of the numbers is greater than `largest`.
fn sum_of(numbers: &[u64], largest: usize) -> Option<usize> {
    if !is_below(numbers, largest as u64 + 1) {
        return None;
    }
    numbers.iter().sum::<u64>().try_into().ok()
}

#[inline(always)]
fn is_below(numbers: &[u64], limit: u64) -> bool {
    // With no comparison, which a CPU's oldest vectors lack for such wide numbers.
    let tops = numbers
        .iter()
        .fold(0, |all, &number| all | number | limit.wrapping_sub(1).wrapping_sub(number));
    tops >> 63 == 0
}

impl ColumnReader<'_> {
    /// Room for up to so many more bytes of text, and a window to spare.
    fn make_room(&mut self, len: usize) -> Result<(), Fault> {
        let needed = self.max_text_len.min(self.text_len + len) + WINDOW;
        self.text.resize(needed.max(self.text.len()), 0)
    }

    /// Returns where it starts.
    fn add_text(&mut self, text: &[u8]) -> Result<usize, Fault> {
        let start = self.text_len;
        check(text.len() <= self.max_text_len - start, TOO_MUCH_TEXT)?;
        self.make_room(text.len())?;
        self.text[start..][..text.len()].copy_from_slice(text);
        self.text_len += text.len();
        Ok(start)
    }

    fn read_edges(&mut self, edge_counts: &[usize]) -> Result<ChargedVec<Edge>, Fault> {
        let count = edge_counts.iter().sum();
        let steps = self.input.read(count)?;
        let lens = self.input.read(count)?;
        let text_len = sum_of(&lens, self.max_text_len).filter(|&sum| sum <= self.max_text_len);
        let text_len = text_len.ok_or(Fault(TOO_MUCH_TEXT))?;
        let text = self.input.named_stream()?.split_off(..text_len);
        let mut start = self.add_text(text.ok_or(Fault("an edge's text is missing"))?)? as u32;

        let mut edges = ChargedVec::new(self.input.budget);
        edges.reserve(count)?;
        for (column, &edge_count) in (0_u64..).zip(edge_counts) {
            for index in edges.len()..edges.len() + edge_count {
                let target = (column + 1).wrapping_add(steps[index].unzigzag());
                check(target < edge_counts.len() as u64, "an edge leads to no column")?;
                let len = lens[index] as u32;
                edges.push(Edge { start, len, target: target as u32 })?;
                start += len;
            }
        }
        Ok(edges)
    }

    /// Reads which of these edges each of so many values takes, if there are several.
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
        check(is_below(&chosen, edges.len() as u64), "a choice goes beyond its column's edges")?;
        choices.extend(chosen.iter().map(|&choice| edges.start as u32 + choice as u32))?;
        self.input.spares.give(chosen);
        Ok(exit)
    }

    /// Appends so many values.
    fn read_column(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        use ColumnKind::*;
        if count == 0 {
            return Ok(());
        }
        check(depth <= MAX_DEPTH, "a column's kinds nest too deeply")?;
        let kinds = [Text, Words, Numbers, Borrowed];
        match kinds[self.input.field(kinds.len() - 1, "a column's kind is unknown")?] {
            Text => accelerated!(self.input.kernel, self.read_text(count)),
            Words => self.read_words(count, depth),
            Numbers => self.read_numbers(count, depth),
            Borrowed => accelerated!(self.input.kernel, self.read_borrowed(count, depth)),
        }
    }

    /// The values of a column within a column.
    fn read_inner(&mut self, count: usize, depth: usize) -> Result<ChargedVec<Value>, Fault> {
        let start = self.values.len();
        self.read_column(count, depth + 1)?;
        let mut inner = ChargedVec::new(self.input.budget);
        inner.extend(self.values[start..].iter().copied())?;
        self.values.truncate(start);
        Ok(inner)
    }

    #[inline(always)]
    fn read_text(&mut self, count: usize) -> Result<(), Fault> {
        let index = self.input.stream_index()?;
        let ending = self.input.field(u8::MAX.into(), "a column's ending is no byte")? as u8;
        let (rest, start, mut at) = (*self.input.stream(index), self.text_len, 0);
        let find_end = |at: usize| {
            find_from(rest, at, |byte| byte == ending)
                .or_else(|| Some(at + memchr::memchr(ending, &rest[at..])?))
        };
        for _ in 0..count {
            let end = find_end(at).ok_or(Fault("a column's text is missing"))?;
            check(end - at <= MAX_VALUE_LEN, "a value is too long")?;
            check(start + end < self.max_text_len, TOO_MUCH_TEXT)?;
            self.values.push(value(start + at, end - at))?;
            at = end + 1;
        }
        *self.input.stream(index) = &rest[at..];
        self.add_text(&rest[..at]).map(drop)
    }

    fn read_words(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        let len = self.input.field(count, "a column's dictionary is longer than it")?;
        let ids = self.input.read(count)?;
        let mut words = self.read_inner(len, depth)?;
        accelerated!(self.input.kernel, {
            check(is_below(&ids, len as u64), "an id goes beyond its dictionary")?;
            // A table whose length is a power of two needs no check for each id.
            let mask = len.next_power_of_two() - 1;
            words.resize(mask + 1, 0)?;
            let words = &words[..=mask];
            self.values.extend(ids.iter().map(|&id| words[id as usize & mask]))
        })?;
        self.input.spares.give(ids);
        Ok(())
    }

    fn read_numbers(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        let len = self.input.field(count.min(MAX_SHAPES), "a column has too many shapes")?;
        let shapes = self.read_inner(len, depth)?;
        let ids = self.input.read(count)?;
        check(is_below(&ids, len as u64), "an id goes beyond its column's shapes")?;
        let are_numbered =
            Vec::from_iter(shapes.iter().map(|&shape| has_blanks(text_of(self.text, shape))));
        let numbered = match are_numbered.contains(&false) {
            true => ids.iter().filter(|&&id| are_numbered[id as usize]).count(),
            false => count,
        };
        let numbers = self.input.read(numbered)?;
        check(is_below(&numbers, MAX_NUMBER + 1), "a number has too many digits")?;
        self.make_room(numbered * WINDOW)?;
        accelerated!(self.input.kernel, self.fill_shapes(&shapes, &are_numbered, &ids, &numbers))?;
        self.input.spares.give(ids);
        self.input.spares.give(numbers);
        check(self.text_len <= self.max_text_len, TOO_MUCH_TEXT)
    }

    #[inline(always)]
    fn fill_shapes(
        &mut self,
        shapes: &[Value],
        are_numbered: &[bool],
        ids: &[u64],
        numbers: &[u64],
    ) -> Result<(), Fault> {
        // For each shape and each length of number, a stencil's index once it is made.
        let (mut made, mut stencils) = (vec![u16::MAX; shapes.len() * LENGTHS], Vec::new());
        let text_end = self.text.len().min(self.max_text_len + WINDOW);
        let (kernel, text, mut at) = (self.input.kernel, &mut self.text[..text_end], self.text_len);
        let (start, mut batch, mut taken) = (self.values.len(), [[0; _]; BATCH], 0);
        self.values.resize(start + ids.len(), 0)?;
        for (place, id) in self.values[start..].iter_mut().zip(ids.iter().map(|&id| id as usize)) {
            if !are_numbered[id] {
                *place = shapes[id];
                continue;
            }
            if taken % BATCH == 0 {
                fill_digits(&numbers[taken..], &mut batch);
            }
            let digits = batch[taken % BATCH];
            let kind = id * LENGTHS + length_of(&digits);
            let stencil: &Stencil = match stencils.get(usize::from(made[kind])) {
                Some(stencil) => stencil,
                None => {
                    let stencil = Stencil::new(text_of(text, shapes[id]), kind % LENGTHS);
                    made[kind] = stencils.len() as u16;
                    stencils.push_mut(stencil.ok_or(Fault("a number is too long for its shape"))?)
                }
            };
            let window = text.get_mut(at..).and_then(<[u8]>::first_chunk_mut);
            stencil.fill(kernel, digits, window.ok_or(Fault(TOO_MUCH_TEXT))?);
            *place = value(at, stencil.len);
            (at, taken) = (at + stencil.len, taken + 1);
        }
        self.text_len = at;
        Ok(())
    }

    #[inline(always)]
    fn read_borrowed(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        check(depth == 1, "a column within a column borrows")?;
        let distance = self.input.field(self.columns.len(), BAD_LENDER.0)?;
        let lender =
            self.columns.get(self.columns.len() - distance).ok_or(BAD_LENDER)?.values.clone();
        let front = self.input.field(MAX_VALUE_LEN, BAD_LENDER.0)?;
        let trim = Trim { front, back: self.input.field(MAX_VALUE_LEN, BAD_LENDER.0)? };
        let indexes = self.input.read_indexes(count)?;
        let flags = self.input.read(count)?;
        check(is_below(&indexes, lender.len() as u64), BAD_LENDER.0)?;
        let borrowing = flags.iter().filter(|&&flag| flag == 0).count();
        let befores = self.read_inner(borrowing, depth)?;
        let behinds = self.read_inner(borrowing, depth)?;
        let others = self.read_inner(count - borrowing, depth)?;
        let mut arounds = befores.iter().copied().zip(behinds.iter().copied());
        let mut others = others.iter().copied();
        for (&index, &flag) in indexes.iter().zip(flags.iter()) {
            let own = if flag == 0 {
                let core =
                    trim.apply(self.values[lender.start + index as usize]).ok_or(BAD_LENDER)?;
                let (before, behind) = arounds.next().unwrap_or_default();
                if len_of(before | behind) == 0 {
                    core
                } else {
                    self.join_texts([before, core, behind])?
                }
            } else {
                others.next().unwrap_or_default()
            };
            self.values.push(own)?;
        }
        self.input.spares.give(indexes);
        self.input.spares.give(flags);
        Ok(())
    }

    #[inline(always)]
    fn join_texts(&mut self, parts: [Value; 3]) -> Result<Value, Fault> {
        let (start, len) = (self.text_len, len_of(parts[0]) + len_of(parts[1]) + len_of(parts[2]));
        check(len <= MAX_VALUE_LEN, "a value is too long")?;
        check(len <= self.max_text_len - start, TOO_MUCH_TEXT)?;
        if self.text.len() < start + len + WINDOW {
            self.make_room(len.max(start / 8))?;
        }
        for part in parts {
            let (from, to) = (start_of(part), self.text_len);
            match window_at(self.text, from).copied() {
                Some(window) if len_of(part) <= WINDOW => {
                    self.text[to..][..WINDOW].copy_from_slice(&window)
                }
                _ => self.text.copy_within(from..from + len_of(part), to),
            }
            self.text_len += len_of(part);
        }
        Ok(value(start, len))
    }
}
