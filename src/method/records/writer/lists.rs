//! Chooses the kind of a list of values, and writes dictionaries and text.
//!
//! A list gets a dictionary if its cardinality is low. What is left, a dictionary's words included,
//! becomes numbers if it can, and otherwise plain text.

use super::ColumnWriter;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::accelerated;
use crate::method::Chunking;
use crate::method::records::statistics::{self, Content};
use crate::method::records::value::{Value, len_of, prefetch_ahead, start_of, text_of, total_len};
use crate::method::records::window::{WINDOW, window_at};
use crate::method::records::{ListKind, MAX_DEPTH, dictionary};
use crate::method::sequence::sort_and_rank;

/// A shorter list is stored as text, which costs less than describing anything else.
const MIN_ANALYSED_LEN: usize = 6;

/// Many values that are this short on average are abbreviations, such as `JFK`. Their letters and their
/// repeats are unlike those of other text, so they get a stream of their own.
const MAX_ABBREVIATION_LEN: usize = 6;
const MIN_ABBREVIATIONS: usize = 256;

impl ColumnWriter<'_> {
    /// Writes a list of values in any kind but the borrowed one.
    pub(super) fn write_list(&mut self, values: &[Value], depth: usize) -> Option<()> {
        let bytes = self.bytes;
        if values.len() < MIN_ANALYSED_LEN || depth == MAX_DEPTH {
            return self.write_text(bytes, values);
        }
        let content = statistics::classify(bytes, values);
        if content == Content::Numeric && self.are_better_as_times(values) {
            return self.write_distinct(values, content, depth);
        }
        let mut ids = self.out.pool.with_capacity(values.len());
        let should_give_up = |seen, distinct| {
            statistics::is_cardinality_too_high(bytes, values, content, seen, distinct)
        };
        match accelerated!(
            self.out.kernel,
            dictionary::intern(bytes, values, &mut ids, self.table, should_give_up)
        ) {
            Some(words) => self.write_words(values, ids, words, depth),
            None => {
                self.out.pool.recycle(ids);
                self.write_distinct(values, content, depth)
            }
        }
    }

    fn write_words(
        &mut self,
        values: &[Value],
        ids: Vec<u64>,
        mut words: Vec<Value>,
        depth: usize,
    ) -> Option<()> {
        let bytes = self.bytes;
        self.begin(ListKind::Words);
        self.out.put(words.len());
        if words.len() < MIN_ANALYSED_LEN {
            self.out.write_ids(ids, words.len(), values, None);
            return self.write_text(bytes, &words);
        }
        if statistics::are_sortable(bytes, &words) {
            // In a sorted dictionary, numbers that are close have ids that are close.
            let mut sorted = words.clone();
            let ranks = sort_and_rank(&mut sorted, |word| {
                dictionary::numeric_key(text_of(bytes, word)).unwrap_or(0)
            });
            let uses_ranks = self.out.write_ids(ids, words.len(), values, Some(&ranks));
            if uses_ranks {
                words = sorted;
            }
        } else {
            self.out.write_ids(ids, words.len(), values, None);
        }
        self.write_distinct(&words, statistics::classify(bytes, &words), depth + 1)
    }

    /// Writes values that a dictionary does not help: as numbers if possible, and otherwise as text.
    fn write_distinct(&mut self, values: &[Value], content: Content, depth: usize) -> Option<()> {
        if depth < MAX_DEPTH && self.write_if_numbers(values, content, depth)? {
            return Some(());
        }
        self.write_text(self.bytes, values)
    }

    /// Returns `None` if every byte occurs in the values, so that none is left to terminate them.
    pub(super) fn write_text(&mut self, bytes: &[u8], values: &[Value]) -> Option<()> {
        if values.is_empty() {
            return Some(());
        }
        let len = total_len(values) + values.len();
        let kernel = self.out.kernel;
        let are_abbreviations =
            values.len() >= MIN_ABBREVIATIONS && len <= (MAX_ABBREVIATION_LEN + 1) * values.len();
        let stream_index = if are_abbreviations && self.out.has_streams_to_spare() {
            self.out.add_stream(Chunking::Chosen)
        } else {
            self.text_stream
        };
        let stream = self.out.stream(stream_index);
        let start = stream.len();
        stream.resize(start + len + WINDOW, 0);
        let output = &mut stream[start..];
        let mut terminator = b'\n';
        accelerated!(kernel, gather(bytes, values, terminator, output));
        let occurs_in_values =
            memchr::memchr_iter(terminator, &output[..len]).count() > values.len();
        if occurs_in_values {
            terminator = count_bytes([&output[..len]]).iter().position(|&count| count == 0)? as u8;
            gather(bytes, values, terminator, output);
        }
        stream.truncate(start + len);
        self.text_len += len;
        self.begin(ListKind::Text);
        self.out.put(stream_index);
        self.out.put(terminator.into());
        Some(())
    }
}

/// Copies each value and a terminator. The output must have a window to spare.
#[inline(always)]
fn gather(bytes: &[u8], values: &[Value], terminator: u8, output: &mut [u8]) {
    let mut position = 0;
    for (index, &value) in values.iter().enumerate() {
        prefetch_ahead(bytes, values, index);
        let len = len_of(value);
        match window_at(bytes, start_of(value)) {
            Some(window) if len <= WINDOW => output[position..][..WINDOW].copy_from_slice(window),
            _ => output[position..][..len].copy_from_slice(text_of(bytes, value)),
        }
        output[position + len] = terminator;
        position += len + 1;
    }
}
