//! Reads a list of values of each [`ListKind`], and appends them to the reader's values.

use std::ops::Range;

use super::{ColumnReader, TOO_MUCH_TEXT, are_all_below};
use crate::base::budget::ChargedVec;
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::method::records::borrow::Trim;
use crate::method::records::shapes::digits::{self, BATCH, MAX_NUMBER};
use crate::method::records::shapes::{MAX_SHAPES, TemplateCache, has_blanks};
use crate::method::records::value::{MAX_VALUE_LEN, Value, len_of, start_of, text_of, value};
use crate::method::records::window::{WINDOW, find_from, window_at};
use crate::method::records::{ListKind, MAX_DEPTH};

const BAD_SOURCE: &str = "a column borrows what is not there";
const VALUE_TOO_LONG: &str = "a value is too long";

impl ColumnReader<'_> {
    pub(super) fn read_list(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        if count == 0 {
            return Ok(());
        }
        check(depth <= MAX_DEPTH, "a column's kinds nest too deeply")?;
        let kind = self.input.field(ListKind::ALL.len() - 1, "a column's kind is unknown")?;
        match ListKind::ALL[kind] {
            ListKind::Text => accelerated!(self.input.kernel, self.read_text(count)),
            ListKind::Words => self.read_words(count, depth),
            ListKind::Numbers => self.read_numbers(count, depth),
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
        let ids = self.input.read(count)?;
        let mut words = self.read_inner(word_count, depth)?;
        accelerated!(self.input.kernel, {
            check(are_all_below(&ids, word_count as u64), "an id goes beyond its dictionary")?;
            // A dictionary whose length is a power of two needs no bounds check for each id.
            let mask = word_count.next_power_of_two() - 1;
            words.resize(mask + 1, 0)?;
            let words = &words[..=mask];
            self.values.extend(ids.iter().map(|&id| words[id as usize & mask]))
        })?;
        self.input.pool.recycle(ids);
        Ok(())
    }

    fn read_numbers(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        let shape_count =
            self.input.field(count.min(MAX_SHAPES), "a column has too many shapes")?;
        let shapes = self.read_inner(shape_count, depth)?;
        let ids = self.input.read(count)?;
        check(are_all_below(&ids, shape_count as u64), "an id goes beyond its column's shapes")?;
        let takes_number =
            Vec::from_iter(shapes.iter().map(|&shape| has_blanks(text_of(self.text, shape))));
        let number_count = if takes_number.contains(&false) {
            ids.iter().filter(|&&id| takes_number[id as usize]).count()
        } else {
            count
        };
        let numbers = self.input.read(number_count)?;
        check(are_all_below(&numbers, MAX_NUMBER + 1), "a number has too many digits")?;
        self.reserve_text(number_count * WINDOW)?;
        accelerated!(self.input.kernel, self.fill_shapes(&shapes, &takes_number, &ids, &numbers))?;
        self.input.pool.recycle(ids);
        self.input.pool.recycle(numbers);
        check(self.text_len <= self.max_text_len, TOO_MUCH_TEXT)
    }

    /// Appends a value for each id: its shape, filled with the next number if it takes one.
    #[inline(always)]
    fn fill_shapes(
        &mut self,
        shapes: &[Value],
        takes_number: &[bool],
        ids: &[u64],
        numbers: &[u64],
    ) -> Result<(), Fault> {
        let kernel = self.input.kernel;
        let mut templates = TemplateCache::new(shapes);
        let text_end = self.text.len().min(self.max_text_len + WINDOW);
        let text = &mut self.text[..text_end];
        let mut position = self.text_len;
        let mut batch = [[0; _]; BATCH];
        let mut numbers_used = 0;
        let first_value = self.values.len();
        self.values.resize(first_value + ids.len(), 0)?;
        for (output, &id) in self.values[first_value..].iter_mut().zip(ids) {
            let id = id as usize;
            if !takes_number[id] {
                *output = shapes[id];
                continue;
            }
            if numbers_used % BATCH == 0 {
                digits::from_numbers(&numbers[numbers_used..], &mut batch);
            }
            let digits = batch[numbers_used % BATCH];
            let template = templates.get(text, id, digits::significant_len(&digits));
            let template = template.ok_or(Fault("a number is too long for its shape"))?;
            let window = text.get_mut(position..).and_then(<[u8]>::first_chunk_mut);
            template.fill(kernel, digits, window.ok_or(Fault(TOO_MUCH_TEXT))?);
            *output = value(position, template.len);
            position += template.len;
            numbers_used += 1;
        }
        self.text_len = position;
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
        let prefixes = self.read_inner(borrowed_count, depth)?;
        let suffixes = self.read_inner(borrowed_count, depth)?;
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
