//! From columns to sequences and text: choosing how each column is stored.

use super::borrow::{self, Trim};
use super::column::Column;
use super::shapes::{Shapes, Split};
use super::value::{Value, WINDOW, len_of, mask_of, start_of, text_of, window_at};
use super::{ColumnKind, MAX_DEPTH, MAX_TEXT_SPREAD, words};
use crate::base::zigzag::Zigzag;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::{accelerated, prefetch_near};
use crate::method::sequence::{Effort, Writer, WriterMemory, align, ranks_after_sorting};
use crate::method::{Chunking, Parts};

/// Fewer values are stored as text, which costs less than describing anything else.
const FEWEST_ANALYSED: usize = 6;

/// Fewer values have too little to gain from a lender.
const FEWEST_BORROWING: usize = 48;

/// The earlier columns that are tried as lenders.
const LENDERS: usize = 24;

/// Text of this length gets a stream, and so a method and codes, of its own.
const OWN_STREAM_FROM: usize = 24 << 10;

/// The values that are looked at to tell what a column has.
const GLANCE: usize = 16;

struct ColumnWriter<'a> {
    bytes: &'a [u8],
    out: Writer<'a>,
    /// The stream of the edges' text, and of short columns.
    shared_text: usize,
    /// The earlier columns that have text worth borrowing, each with its number.
    lenders: Vec<(usize, &'a [Value])>,
    /// The bytes of text that a reader will have made.
    text_len: usize,
}

pub fn write(
    bytes: &[u8],
    columns: &[Column],
    care: Effort,
    parts: &mut Parts,
    memory: &mut WriterMemory,
) -> Option<()> {
    let mut out = Writer::new(bytes.len(), care, parts, memory);
    let shared_text = out.add_stream(Chunking::Chosen);
    let mut writer = ColumnWriter { bytes, out, shared_text, lenders: Vec::new(), text_len: 0 };
    let kept = Vec::from_iter(columns.iter().filter(|column| !column.edges.is_empty()));
    writer.write_edges(columns, &kept);
    for (number, column) in kept.iter().enumerate() {
        writer.write_column(number, &column.values)?;
        writer.write_choices(column);
    }
    let steps: usize = kept.iter().map(|column| column.values.len()).sum();
    (steps <= bytes.len() && writer.text_len <= MAX_TEXT_SPREAD * bytes.len()).then_some(())?;
    writer.out.finish()
}

impl<'a> ColumnWriter<'a> {
    fn write_edges(&mut self, all: &[Column], kept: &[&Column]) {
        let mut count = 0;
        let new_numbers = Vec::from_iter(all.iter().map(|column| {
            count += u64::from(!column.edges.is_empty());
            count - 1
        }));
        let edges = || {
            kept.iter()
                .zip(0_u64..)
                .flat_map(|(column, own)| column.edges.iter().map(move |it| (own, it)))
        };
        self.out.put(kept.len());
        self.out.write_numbers(kept.iter().map(|column| column.values.len() as u64).collect(), &[]);
        self.out.write_rare(kept.iter().map(|column| column.edges.len() as u64 - 1).collect());
        self.out.write_rare(
            edges()
                .map(|(own, edge)| new_numbers[edge.target as usize].wrapping_sub(own + 1).zigzag())
                .collect(),
        );
        self.out.write_rare(edges().map(|(_, edge)| edge.len.into()).collect());
        self.out.put(self.shared_text);
        for (_, edge) in edges() {
            self.out
                .stream(self.shared_text)
                .extend(&self.bytes[edge.start as usize..][..edge.len as usize]);
            self.text_len += edge.len as usize;
        }
    }

    fn write_choices(&mut self, Column { values, edges, turns, .. }: &Column) {
        if edges.len() > 1 {
            let mut choices = self.out.spares.with_capacity(values.len());
            let ends = turns[1..].iter().map(|turn| turn.value as usize).chain([values.len()]);
            turns.iter().zip(ends).for_each(|(turn, end)| choices.resize(end, turn.edge.into()));
            self.out.write_ids(choices, edges.len(), values, None);
        }
    }

    fn write_column(&mut self, number: usize, values: &'a [Value]) -> Option<()> {
        let is_varied = values.len() >= FEWEST_BORROWING && self.is_varied_text(values);
        match is_varied.then(|| self.best_lender(values)).flatten() {
            Some((lender, trim)) => self.write_borrowed(number, values, lender, trim)?,
            None => self.write_values(values, 1)?,
        }
        self.lenders.extend(is_varied.then_some((number, values)));
        Some(())
    }

    fn glance(values: &[Value]) -> impl ExactSizeIterator<Item = Value> + Clone {
        values.iter().copied().step_by(values.len().div_ceil(GLANCE))
    }

    /// Whether the values are mostly digits, as far as they have any. Those that are not, such as
    /// `null`, must be short.
    fn is_numeric(&self, values: &[Value]) -> bool {
        let (mut numbers, mut others) = (0, 0);
        for value in Self::glance(values) {
            let digits = window_at(self.bytes, start_of(value))
                .map_or(0, |it| mask_of(it, |byte| byte.is_ascii_digit()));
            let has_digit =
                (digits.trailing_zeros() as usize) < len_of(value) && len_of(value) <= WINDOW;
            numbers += usize::from(has_digit);
            others += usize::from(!has_digit && len_of(value) > 4);
        }
        numbers > 3 * others
    }

    /// Roughly how many values are empty or a short word such as `null`, which numbers store as cheaply
    /// as a dictionary does.
    fn count_blank(&self, values: &[Value]) -> usize {
        let sample = values.iter().step_by(values.len().div_ceil(8 * GLANCE));
        let is_blank = |value: &&Value| {
            !text_of(self.bytes, **value).iter().take(5).any(u8::is_ascii_digit)
                && len_of(**value) <= 4
        };
        values.len() * sample.clone().filter(is_blank).count() / sample.len()
    }

    /// Whether the values differ a lot from record to record, and are more than plain amounts.
    fn is_varied_text(&self, values: &[Value]) -> bool {
        let mut texts =
            Vec::from_iter(Self::glance(values).map(|value| text_of(self.bytes, value)));
        texts.retain(|text| text.len() > 4 && !matches!(text[0], b'0'..=b'9' | b'-'));
        texts.sort_unstable();
        texts.dedup();
        texts.len() >= GLANCE / 3
    }

    fn best_lender(&self, values: &[Value]) -> Option<((usize, &'a [Value]), Trim)> {
        let lenders =
            self.lenders.iter().rev().filter(|(_, it)| it.len() >= values.len() / 2).take(LENDERS);
        let judged = lenders
            .filter_map(|&lender| Some((lender, borrow::judge(self.bytes, values, lender.1)?)));
        judged
            .min_by_key(|&(_, (_, saved))| usize::MAX - saved)
            .map(|(lender, (trim, _))| (lender, trim))
    }

    fn write_borrowed(
        &mut self,
        number: usize,
        values: &[Value],
        lender: (usize, &[Value]),
        trim: Trim,
    ) -> Option<()> {
        let indexes = self.out.spares.collect(align(values, lender.1).map(|index| index as u64));
        let (mut flags, [mut befores, mut behinds, mut others]) =
            (self.out.spares.with_capacity(values.len()), [const { Vec::new() }; 3]);
        accelerated!(
            self.out.kernel,
            for (&own, &index) in values.iter().zip(&indexes) {
                let found = borrow::around(self.bytes, own, lender.1[index as usize], trim);
                flags.push(u64::from(found.is_none()));
                match found {
                    Some([before, behind]) => {
                        befores.push(before);
                        behinds.push(behind);
                        self.text_len += if len_of(before | behind) > 0 { len_of(own) } else { 0 };
                    }
                    None => others.push(own),
                }
            }
        );
        for field in [ColumnKind::Borrowed as usize, number - lender.0, trim.front, trim.back] {
            self.out.put(field);
        }
        let steps = self.out.steps(indexes);
        self.out.write_rare(steps);
        self.out.write_flags(flags, values);
        [befores, behinds, others].iter().try_for_each(|part| self.write_values(part, 2))
    }

    fn write_values(&mut self, values: &[Value], depth: usize) -> Option<()> {
        if values.len() < FEWEST_ANALYSED {
            return self.write_text(self.bytes, values);
        }
        let (is_numeric, count) = (self.is_numeric(values), values.len());
        let mut ids = self.out.spares.with_capacity(count);
        // Numbers have a good way of their own, so a dictionary must do more for them.
        let is_hopeless = |seen: usize, words: usize| match (seen == count, is_numeric) {
            (true, true) => {
                2 * words > count
                    || 8 * words > count && 4 * words > 3 * (count - self.count_blank(values))
            }
            (true, false) => 8 * words > 7 * count,
            (false, true) => 32 * seen >= count.min(8192) && 8 * words > 7 * seen,
            (false, false) => 8 * seen >= count.min(8192) && 32 * words > 31 * seen,
        };
        match accelerated!(
            self.out.kernel,
            words::intern(self.bytes, values, &mut ids, is_hopeless)
        ) {
            Some(words) => self.write_words(values, ids, words, depth),
            None => {
                self.out.spares.give(ids);
                self.write_distinct(values, is_numeric, depth)
            }
        }
    }

    fn write_words(
        &mut self,
        values: &[Value],
        ids: Vec<u64>,
        words: Vec<Value>,
        depth: usize,
    ) -> Option<()> {
        self.out.put(ColumnKind::Words as usize);
        self.out.put(words.len());
        // In a sorted dictionary, amounts that are close have ids that are close.
        let amounts =
            Self::glance(&words).filter_map(|word| words::amount(self.bytes, word)).count();
        let is_sortable =
            words.len() >= FEWEST_ANALYSED && 4 * amounts >= 3 * words.len().min(GLANCE / 2 + 1);
        let mut sorted = if is_sortable { words.clone() } else { Vec::new() };
        let ranks = ranks_after_sorting(&mut sorted, |word| words::amount(self.bytes, word));
        let is_ranked = self.out.write_ids(ids, words.len(), values, is_sortable.then_some(&ranks));
        let words = if is_ranked { sorted } else { words };
        let is_numeric = words.len() >= FEWEST_ANALYSED && self.is_numeric(&words);
        self.write_distinct(&words, is_numeric, depth + 1)
    }

    /// Writes values that a dictionary does not help.
    fn write_distinct(&mut self, values: &[Value], is_numeric: bool, depth: usize) -> Option<()> {
        if !is_numeric || depth >= MAX_DEPTH {
            return self.write_text(self.bytes, values);
        }
        let (kernel, count) = (self.out.kernel, values.len());
        let [ids, numbers] = [(); 2].map(|()| self.out.spares.with_capacity(count));
        let mut split =
            Split { shapes: Shapes::default(), ids, numbers, numbered: Vec::with_capacity(count) };
        if accelerated!(kernel, split.fill(kernel, self.bytes, values, 4 + count / 4)).is_none() {
            return self.write_text(self.bytes, values);
        }
        let Split { mut shapes, ids, numbers, numbered } = split;
        self.text_len += numbered.iter().map(|&value| len_of(value)).sum::<usize>();
        self.out.put(ColumnKind::Numbers as usize);
        self.out.put(shapes.values.len());
        shapes.text.extend([0; WINDOW]);
        self.write_text(&shapes.text, &shapes.values)?;
        self.out.write_ids(ids, shapes.values.len(), values, None);
        self.out.write_numbers(numbers, &numbered);
        Some(())
    }

    /// `None` if every byte occurs in the values, so that none is left to end them.
    fn write_text(&mut self, bytes: &[u8], values: &[Value]) -> Option<()> {
        if values.is_empty() {
            return Some(());
        }
        let len = values.len() + values.iter().map(|&value| len_of(value)).sum::<usize>();
        let index = if len >= OWN_STREAM_FROM {
            self.out.add_stream(Chunking::Chosen)
        } else {
            self.shared_text
        };
        let (kernel, mut ending) = (self.out.kernel, b'\n');
        let stream = self.out.stream(index);
        let start = stream.len();
        stream.resize(start + len + WINDOW, 0);
        accelerated!(kernel, gather(bytes, values, ending, &mut stream[start..]));
        if memchr::memchr_iter(ending, &stream[start..start + len]).count() > values.len() {
            ending = count_bytes([&stream[start..start + len]])
                .iter()
                .position(|&count| count == 0)? as u8;
            gather(bytes, values, ending, &mut stream[start..]);
        }
        stream.truncate(start + len);
        self.text_len += len;
        for field in [ColumnKind::Text as usize, index, ending.into()] {
            self.out.put(field);
        }
        Some(())
    }
}

/// Copies each value and an ending. The output has a window to spare.
#[inline(always)]
fn gather(bytes: &[u8], values: &[Value], ending: u8, output: &mut [u8]) {
    let mut at = 0;
    for (index, &value) in values.iter().enumerate() {
        if let Some(&coming) = values.get(index + words::LOOKAHEAD) {
            prefetch_near(bytes.as_ptr(), start_of(coming));
        }
        let len = len_of(value);
        match window_at(bytes, start_of(value)) {
            Some(window) if len <= WINDOW => output[at..][..WINDOW].copy_from_slice(window),
            _ => output[at..][..len].copy_from_slice(text_of(bytes, value)),
        }
        output[at + len] = ending;
        at += len + 1;
    }
}
