//! Cutting the input into spans, which are what a thread compresses at a time.

use std::io::Read;

use super::memory::ThreadPlanner;
use super::options::Options;
use super::reading::read_up_to;
use crate::base::buffer::PageAlignedBuffer;
use crate::base::pipeline::Filled;
use crate::error::Result;
use crate::kernel::{Kernel, accelerated};

/// With `rsyncable`, no span is longer than this, for a change spoils the span that it is in.
const MAX_RSYNCABLE_LEN: usize = 4 << 20;

/// How spans are cut, and what a thread needs for the longest.
#[derive(Clone, Copy)]
pub struct Spanning {
    pub max_len: usize,
    /// The bytes before a span that come with it.
    pub history_len: usize,
    memory_per_byte: usize,
    by_content: Option<Kernel>,
}

impl Spanning {
    pub fn new(options: &Options, span_len: usize, memory: usize) -> Self {
        let max_len = if options.rsyncable { span_len.min(MAX_RSYNCABLE_LEN) } else { span_len };
        let by_content = options.rsyncable.then_some(options.kernel);
        Self { max_len, history_len: 0, memory_per_byte: memory.div_ceil(span_len), by_content }
    }

    /// What a thread needs for the spans of so many bytes.
    pub fn memory_for(self, len: usize) -> usize {
        len.min(self.max_len) * self.memory_per_byte
    }

    /// The length of the span that starts these bytes. Unless the input ends with them, they must be
    /// at least `max_len`.
    pub fn first_len(self, bytes: &[u8]) -> usize {
        match (bytes.get(..self.max_len), self.by_content) {
            (Some(longest), Some(kernel)) => {
                self.max_len / 2 + accelerated!(kernel, landmark(&longest[self.max_len / 2..]))
            }
            _ => bytes.len().min(self.max_len),
        }
    }
}

/// The last place whose next bytes have the least hash of all. It stays with its bytes when others
/// are put in before them.
#[inline(always)]
fn landmark(bytes: &[u8]) -> usize {
    const GROUP: usize = 4096;
    const HASHED: usize = 12;
    let (mut least, mut best) = (u32::MAX, None);
    for start in (0..bytes.len()).step_by(GROUP) {
        let Some(group) = bytes[start..].first_chunk::<{ GROUP + HASHED }>() else { break };
        let mut own = u32::MAX;
        // A phase at a time, so that the words are side by side and fill vectors.
        for phase in 0..4 {
            let words = &group[phase..].as_chunks().0[..GROUP / 4 + 2];
            for index in 0..GROUP / 4 {
                own = own.min(hash([words[index], words[index + 1], words[index + 2]]));
            }
        }
        if own <= least {
            (least, best) = (own, Some((start, group)));
        }
    }
    let Some((start, group)) = best else { return 0 };
    let is_least = |&at: &usize| {
        group[at..].as_chunks().0.first_chunk().is_some_and(|&words| hash(words) == least)
    };
    start + (0..GROUP).rfind(is_least).unwrap_or(0)
}

#[inline(always)]
fn hash([first, second, third]: [[u8; 4]; 3]) -> u32 {
    // The first constant keeps zeros from being the least.
    let mixed = (u32::from_le_bytes(first) ^ 0x5BD1_E995).wrapping_mul(0x9E37_79B1);
    let rest = u32::from_le_bytes(second) ^ u32::from_le_bytes(third) << 1;
    (mixed ^ mixed >> 15 ^ rest).wrapping_mul(0x85EB_CA6B)
}

/// A span, behind its history.
#[derive(Default)]
pub struct Span {
    buffer: PageAlignedBuffer,
    pub history_len: usize,
    pub len: usize,
    /// The bytes of the input before it.
    pub offset: u64,
    pub is_last: bool,
}

impl Span {
    pub fn bytes(&self) -> &[u8] {
        &self.with_history()[self.history_len..]
    }

    pub fn with_history(&self) -> &[u8] {
        self.buffer.first(self.history_len + self.len)
    }
}

pub struct SpanReader<'a, R> {
    input: R,
    spanning: Spanning,
    options: &'a Options,
    pub budget: &'a mut ThreadPlanner,
    /// The next span's history, and then what was read of that span.
    carried: Vec<u8>,
    history_len: usize,
    offset: u64,
    ended: bool,
}

impl<'a, R: Read> SpanReader<'a, R> {
    pub fn new(
        input: R,
        spanning: Spanning,
        options: &'a Options,
        budget: &'a mut ThreadPlanner,
    ) -> Self {
        Self {
            input,
            spanning,
            options,
            budget,
            carried: Vec::new(),
            history_len: 0,
            offset: 0,
            ended: false,
        }
    }

    /// Reads the next span. The last may be empty.
    pub fn fill(&mut self, span: &mut Span) -> Result<Filled> {
        if self.ended {
            return Ok(Filled::Nothing);
        }
        let limit = self.history_len + self.spanning.max_len;
        let read = read_up_to(&mut self.carried.chain(&mut self.input), &mut span.buffer, limit)?;
        let bytes = span.buffer.first(read);
        (span.history_len, span.offset, span.is_last) =
            (self.history_len, self.offset, read < limit);
        span.len = self.spanning.first_len(&bytes[span.history_len..]);

        let end = span.history_len + span.len;
        self.history_len = self.spanning.history_len.min(end);
        bytes[end - self.history_len..].clone_into(&mut self.carried);
        (self.offset, self.ended) = (self.offset + span.len as u64, span.is_last);
        self.options.check_cancelled()?;
        self.budget.check(self.options, self.spanning.memory_for(read - span.history_len), read)?;
        Ok(if span.is_last {
            Filled::Small
        } else {
            Filled::Large { threads: self.budget.threads(self.options) }
        })
    }
}
