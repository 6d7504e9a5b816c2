//! Rows of binary numbers: arrays of several columns, and packed structures.
//!
//! Each field of the rows becomes a [sequence](super::sequence), which finds its differences, or the
//! few values that it takes. Floats that were once decimals turn back into whole numbers first.

mod decimals;
mod detect;

use decimals::Decimals;

use super::descriptor::{Body, Kind, Method, Transform};
use super::parts::{Chunking, Parts};
use super::sequence::{
    Effort, MAX_STREAMS, Numbers, Reader, Spares, Writer, WriterMemory, max_count,
};
use crate::error::{Fault, check};
use crate::kernel::accelerated;

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Rows,
    estimate: Some(detect::guess),
    max_streams: MAX_STREAMS,
    memory_per_byte: 6,
    ..Method::new(15, "rows", Body::Streams(join))
}];

const MAX_FIELDS: usize = 1024;

/// The rows are taken in bands of about this many bytes, which bounds the memory for their sequences.
const BAND_LEN: usize = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Field {
    /// From 1 to 8 bytes, the lowest first.
    pub width: usize,
    /// For a float of 4 or 8 bytes that has so many decimals.
    pub decimals: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Layout {
    /// The bytes before the first row.
    pub lead: usize,
    pub fields: Vec<Field>,
}

impl Field {
    /// Its number in the script.
    fn code(self) -> usize {
        self.width - 1 + 8 * self.decimals.map_or(0, |count| count + 1)
    }

    fn of_code(code: usize) -> Option<Self> {
        let field = Self { width: code % 8 + 1, decimals: (code / 8).checked_sub(1) };
        (field.decimals.is_none() || [4, 8].contains(&field.width)).then_some(field)
    }

    fn scale(self) -> Option<Decimals> {
        self.decimals.map(|count| Decimals::new(self.width, count))
    }
}

/// The field of this width at the start of the bytes.
#[inline(always)]
fn load(bytes: &[u8], width: usize) -> u64 {
    match bytes.first_chunk() {
        Some(&word) => u64::from_le_bytes(word) & u64::MAX >> (64 - 8 * width),
        None => bytes[..width].iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)),
    }
}

/// Each field with its place in the row.
fn placed(fields: &[Field]) -> impl Iterator<Item = (usize, Field)> {
    fields
        .iter()
        .scan(0, |place, &field| Some((std::mem::replace(place, *place + field.width), field)))
}

impl Transform for Layout {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        let row_len: usize = self.fields.iter().map(|field| field.width).sum();
        let rows = bytes.len().checked_sub(self.lead)?.checked_div(row_len)?;
        let band_rows = rows.div_ceil(
            rows.div_ceil((BAND_LEN / row_len).min(max_count(bytes.len())).max(1)).max(1),
        );
        (rows > 0 && self.fields.len() <= MAX_FIELDS).then_some(())?;
        let table = &bytes[self.lead..][..rows * row_len];
        parts.with_memory(
            |_| WriterMemory::default(),
            |parts, memory| {
                let mut out = Writer::new(bytes.len(), Effort::QUICK, parts, memory);
                let edges = out.add_stream(Chunking::Fitted);
                out.stream(edges)
                    .extend(bytes[..self.lead].iter().chain(&bytes[self.lead + table.len()..]));
                [self.lead, band_rows, self.fields.len()]
                    .into_iter()
                    .for_each(|field| out.put(field));
                self.fields.iter().for_each(|field| out.put(field.code()));
                out.put(edges);
                for (band, first_row) in
                    table.chunks(band_rows * row_len).zip((0..).step_by(band_rows))
                {
                    let has_links = self.fields.len() > 1;
                    let places = Vec::from_iter(
                        first_row
                            ..first_row + if has_links { (band.len() / row_len) as u32 } else { 0 },
                    );
                    out.forget();
                    for (place, field) in placed(&self.fields) {
                        let starts = (0..band.len() / row_len).map(|row| row * row_len + place);
                        let mut numbers =
                            out.spares.collect(starts.map(|at| load(&band[at..], field.width)));
                        if let Some(decimals) = field.scale() {
                            let mut exceptions = out.spares.with_capacity(numbers.len());
                            accelerated!(out.kernel, decimals.split(&mut numbers, &mut exceptions));
                            out.write_rare(exceptions);
                        } else {
                            accelerated!(out.kernel, centre(&mut numbers, field.width));
                        }
                        out.write_numbers_or_table(numbers, &places);
                    }
                }
                out.finish()
            },
        )
    }
}

/// Brings small negative numbers next to the positive ones. The bits above the field do not count.
#[inline(always)]
fn centre(numbers: &mut [u64], width: usize) {
    let (sign, quarter) = (1 << (8 * width - 1), 1 << (8 * width - 2));
    let is_small = |number: &u64| number.wrapping_add(quarter) & sign == 0;
    if numbers.iter().all(is_small) && numbers.iter().any(|number| number & sign != 0) {
        numbers.iter_mut().for_each(|number| *number = (*number ^ sign).wrapping_add(sign));
    }
}

fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let [] = parts.settings()?;
    parts.with_memory(|_| Spares::default(), |parts, spares| join_rows(parts, spares, bytes))
}

fn join_rows(parts: &Parts, spares: &mut Spares<Numbers>, bytes: &mut [u8]) -> Result<(), Fault> {
    let mut input = Reader::new(parts, bytes.len(), spares)?;
    let lead = input.field(bytes.len(), "its rows start beyond the block")?;
    let band_rows = input.field(BAND_LEN, "its bands have too many rows")?;
    let mut fields = Vec::new();
    for _ in 0..input.field(MAX_FIELDS, "its rows have too many fields")? {
        const UNKNOWN: &str = "a field is of no known kind";
        let code = input.field(8 * Decimals::MOST + 15, UNKNOWN)?;
        fields.push(Field::of_code(code).ok_or(Fault(UNKNOWN))?);
    }
    let row_len: usize = fields.iter().map(|field| field.width).sum();
    check(band_rows > 0 && row_len > 0, "its rows or its bands are empty")?;
    let (before, rest) = bytes.split_at_mut(lead);
    let (table, behind) = rest.split_at_mut(rest.len() / row_len * row_len);
    let edges = input.named_stream()?;
    for edge in [before, behind] {
        edge.copy_from_slice(edges.split_off(..edge.len()).ok_or(Fault("its edges are missing"))?);
    }
    for band in table.chunks_mut(band_rows.saturating_mul(row_len)) {
        for (place, field) in placed(&fields) {
            let count = band.len() / row_len;
            let exceptions = field.scale().map(|_| input.read(count)).transpose()?;
            let mut numbers = input.read(count)?;
            if let Some((decimals, exceptions)) = field.scale().zip(exceptions) {
                accelerated!(input.kernel, decimals.join(&mut numbers, &exceptions));
                input.spares.give(exceptions);
            }
            store(&numbers, field.width, &mut band[place..], row_len);
            input.spares.give(numbers);
        }
    }
    input.finish()
}

/// Puts the low bytes of each number at the start of a row.
fn store(numbers: &[u64], width: usize, rows: &mut [u8], row_len: usize) {
    #[inline(always)]
    fn each(numbers: &[u64], width: usize, rows: &mut [u8], row_len: usize) {
        for (row, number) in rows.chunks_mut(row_len).zip(numbers) {
            row[..width].copy_from_slice(&number.to_le_bytes()[..width]);
        }
    }
    // With a constant width, each copy is one move.
    match width {
        1 => each(numbers, 1, rows, row_len),
        2 => each(numbers, 2, rows, row_len),
        4 => each(numbers, 4, rows, row_len),
        8 => each(numbers, 8, rows, row_len),
        _ => each(numbers, width, rows, row_len),
    }
}
