//! Reads a list of values of each [`ListKind`], and appends them to the reader's values.

use std::ops::Range;

use super::{ColumnReader, TOO_MUCH_TEXT, are_all_below};
use crate::base::budget::ChargedVec;
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::method::records::borrow::Trim;
use crate::method::records::value::{MAX_VALUE_LEN, Value, len_of, start_of, value};
use crate::method::records::window::{WINDOW, find_from, window_at};
use crate::method::records::{ListKind, MAX_DEPTH};

const UNKNOWN_KIND: &str = "a column's kind is unknown";
const BAD_ID: &str = "an id goes beyond its dictionary";
const BAD_SOURCE: &str = "a column borrows what is not there";
const VALUE_TOO_LONG: &str = "a value is too long";

impl ColumnReader<'_> {
    pub(super) fn read_list(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        if count == 0 {
            return Ok(());
        }
        check(depth <= MAX_DEPTH, "a column's kinds nest too deeply")?;
        let kind = self.input.field(ListKind::ALL.len() - 1, UNKNOWN_KIND)?;
        let kind = ListKind::ALL[kind];
        check(kind.edition() <= self.input.edition, UNKNOWN_KIND)?;
        if let Some(step) = kind.step() {
            self.input.note_step(step);
        }
        match kind {
            ListKind::Text => accelerated!(self.input.kernel, self.read_text(count)),
            ListKind::Words => self.read_words(count, depth),
            ListKind::Numbers => self.read_numbers(count, depth, None),
            ListKind::Times => self.read_times(count, depth),
            ListKind::Printed => self.read_printed(count, depth),
            ListKind::HexBytes => self.read_hex_bytes(count, depth),
            ListKind::Borrowed => accelerated!(self.input.kernel, self.read_borrowed(count, depth)),
        }
    }

    /// Reads a list within one that is at this depth, and returns its values without appending them.
    fn read_inner(&mut self, count: usize, depth: usize) -> Result<ChargedVec<Value>, Fault> {
        let start = self.values.len();
        self.read_list(count, depth + 1)?;
        let mut inner = ChargedVec::new(self.input.budget);
        inner.extend(self.values[start..].iter().copied())?;
        self.values.truncate(start);
        Ok(inner)
    }

    /// The same for a list such as shapes or exceptions, whose coding a report leaves out.
    pub(super) fn read_auxiliary(
        &mut self,
        count: usize,
        depth: usize,
    ) -> Result<ChargedVec<Value>, Fault> {
        let steps = self.input.steps.take();
        let inner = self.read_inner(count, depth);
        self.input.steps = steps;
        inner
    }

    /// Reads which of `count` values are exceptions, and those. `read_others` appends the others.
    pub(super) fn read_with_exceptions(
        &mut self,
        count: usize,
        depth: usize,
        read_others: impl FnOnce(&mut Self, usize) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let steps = self.input.steps.take();
        let flags = match self.input.read_if_constant(count)? {
            Some(0) => None,
            Some(flag) => Some(self.input.filled(count, flag)?),
            None => Some(self.input.read(count)?),
        };
        self.input.steps = steps;
        let Some(flags) = flags else { return read_others(self, count) };
        let exception_count = flags.iter().filter(|&&flag| flag != 0).count();
        let exceptions = self.read_auxiliary(exception_count, depth)?;
        let first = self.values.len();
        read_others(self, count - exception_count)?;

        // From the back, each of the others moves to its place.
        self.values.resize(first + count, 0)?;
        let values = &mut self.values[first..];
        let mut exceptions_left = exception_count;
        for (index, &flag) in flags.iter().enumerate().rev() {
            exceptions_left -= usize::from(flag != 0);
            values[index] = if flag != 0 {
                exceptions[exceptions_left]
            } else {
                values[index - exceptions_left]
            };
        }
        self.input.pool.recycle(flags);
        Ok(())
    }

    #[inline(always)]
    fn read_text(&mut self, count: usize) -> Result<(), Fault> {
        let stream_index = self.input.stream_index()?;
        let terminator = self.input.field(u8::MAX.into(), "a column's ending is no byte")? as u8;
        let stream = *self.input.stream(stream_index);
        let text_start = self.text_len;
        // A search by windows fails near the end of the stream.
        let find_end = |start: usize| {
            find_from(stream, start, |byte| byte == terminator)
                .or_else(|| Some(start + memchr::memchr(terminator, &stream[start..])?))
        };
        let mut position = 0;
        for _ in 0..count {
            let end = find_end(position).ok_or(Fault("a column's text is missing"))?;
            check(end - position <= MAX_VALUE_LEN, VALUE_TOO_LONG)?;
            check(text_start + end < self.max_text_len, TOO_MUCH_TEXT)?;
            self.values.push(value(text_start + position, end - position))?;
            position = end + 1;
        }
        *self.input.stream(stream_index) = &stream[position..];
        self.append_text(&stream[..position])
    }

    fn read_words(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        let word_count = self.input.field(count, "a column's dictionary is longer than it")?;
        if let Some(id) = self.input.read_if_constant(count)? {
            let words = self.read_inner(word_count, depth)?;
            check(id < word_count as u64, BAD_ID)?;
            return self.values.resize(self.values.len() + count, words[id as usize]);
        }
        let ids = self.input.read(count)?;
        let mut words = self.read_inner(word_count, depth)?;
        accelerated!(self.input.kernel, {
            check(are_all_below(&ids, word_count as u64), BAD_ID)?;
            // A dictionary whose length is a power of two needs no bounds check for each id.
            let mask = word_count.next_power_of_two() - 1;
            words.resize(mask + 1, 0)?;
            let words = &words[..=mask];
            self.values.extend(ids.iter().map(|&id| words[id as usize & mask]))
        })?;
        self.input.pool.recycle(ids);
        Ok(())
    }

    #[inline(always)]
    fn read_borrowed(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        check(depth == 1, "a column within a column borrows")?;
        let (sources, trim) = self.read_source()?;
        let indexes = self.input.read_indexes(count)?;
        let flags = self.input.read(count)?;
        check(are_all_below(&indexes, sources.len() as u64), BAD_SOURCE)?;
        let borrowed_count = flags.iter().filter(|&&flag| flag == 0).count();
        let prefixes = self.read_auxiliary(borrowed_count, depth)?;
        let suffixes = self.read_auxiliary(borrowed_count, depth)?;
        let unborrowed = self.read_inner(count - borrowed_count, depth)?;

        let mut affixes = prefixes.iter().copied().zip(suffixes.iter().copied());
        let mut unborrowed = unborrowed.iter().copied();
        for (&index, &flag) in indexes.iter().zip(flags.iter()) {
            let value = if flag == 0 {
                let source = self.values[sources.start + index as usize];
                let core = trim.apply(source).ok_or(Fault(BAD_SOURCE))?;
                let (prefix, suffix) = affixes.next().unwrap_or_default();
                let has_affix = len_of(prefix | suffix) > 0;
                if has_affix { self.concatenate([prefix, core, suffix])? } else { core }
            } else {
                unborrowed.next().unwrap_or_default()
            };
            self.values.push(value)?;
        }
        self.input.pool.recycle(indexes);
        self.input.pool.recycle(flags);
        Ok(())
    }

    /// Reads which column is borrowed from, and returns the range of its values and their trim.
    fn read_source(&mut self) -> Result<(Range<usize>, Trim), Fault> {
        let distance = self.input.field(self.columns.len(), BAD_SOURCE)?;
        let column = self.columns.get(self.columns.len() - distance).ok_or(Fault(BAD_SOURCE))?;
        let front = self.input.field(MAX_VALUE_LEN, BAD_SOURCE)?;
        let back = self.input.field(MAX_VALUE_LEN, BAD_SOURCE)?;
        Ok((column.values.clone(), Trim { front, back }))
    }

    /// Appends the text of the parts, and returns it as one value.
    #[inline(always)]
    fn concatenate(&mut self, parts: [Value; 3]) -> Result<Value, Fault> {
        let start = self.text_len;
        let len = len_of(parts[0]) + len_of(parts[1]) + len_of(parts[2]);
        check(len <= MAX_VALUE_LEN, VALUE_TOO_LONG)?;
        check(len <= self.max_text_len - start, TOO_MUCH_TEXT)?;
        if self.text.len() < start + len + WINDOW {
            // The buffer grows by an eighth, so that this is rare.
            self.reserve_text(len.max(start / 8))?;
        }
        for part in parts {
            let from = start_of(part);
            let to = self.text_len;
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
