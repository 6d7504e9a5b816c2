//! Describes each column as it is read, for a decoder that shows its work.

use std::collections::HashMap;

use super::ColumnReader;
use crate::kernel::walk::Edge;
use crate::method::records::splitter::ends_row;
use crate::method::records::value::{len_of, text_of};
use crate::method::sequence::Reader;
use crate::method::{Column, Parts};

/// A label has at most so many bytes of the text before a value.
const MAX_LABEL_LEN: usize = 32;

/// So much of a row's text is remembered, to count its separators.
const MAX_ROW_LEN: usize = 1024;

pub struct Reporter {
    /// For each stream, its compressed bytes for each of its own bits.
    bytes_per_bit: Vec<f64>,
    bits_left: Vec<usize>,
    /// For each column to come, the text of the edges from the start of a row up to it.
    rows: HashMap<usize, Row>,
    columns: Vec<Column>,
}

#[derive(Clone, Default)]
struct Row {
    text: Vec<u8>,
    /// The bytes of the last edge, which end the text.
    edge_len: usize,
    /// The bytes of an example of each value so far in the row.
    offset: usize,
    values_before: usize,
}

impl Reporter {
    /// Returns `None` unless the parts ask for a report. The input must be at the first column.
    pub fn new(parts: &Parts, input: &mut Reader) -> Option<Self> {
        let sizes = parts.report.as_ref()?.stream_sizes.iter().zip(&parts.streams);
        let bytes_per_bit =
            sizes.map(|(&size, stream)| size as f64 / (8 * stream.len()).max(1) as f64);
        input.steps = Some(Vec::new());
        Some(Self {
            bytes_per_bit: bytes_per_bit.collect(),
            bits_left: input.bits_left(),
            rows: HashMap::new(),
            columns: Vec::new(),
        })
    }

    /// Describes the column that has just been read, which has these edges.
    pub fn add_column(
        &mut self,
        reader: &mut ColumnReader,
        coding: Vec<&'static str>,
        edges: &[Edge],
    ) {
        reader.input.steps = Some(Vec::new());
        let before = std::mem::replace(&mut self.bits_left, reader.input.bits_left());
        let used_bits = before.iter().zip(&self.bits_left).map(|(before, after)| before - after);
        let size: f64 =
            used_bits.zip(&self.bytes_per_bit).map(|(bits, rate)| bits as f64 * rate).sum();

        let index = reader.columns.len() - 1;
        let row = self.rows.remove(&index).unwrap_or_default();
        let values = &reader.values[reader.columns[index].values.clone()];
        // The start of a column is often unlike the rest, and an empty value shows nothing.
        let (first_half, second_half) = values.split_at(values.len() / 2);
        let example = second_half.iter().chain(first_half).find(|&&value| len_of(value) > 0);
        let example = example.map_or(&[][..], |&value| text_of(reader.text, value));
        for edge in edges.iter().filter(|edge| edge.target as usize > index) {
            let text = &reader.text[edge.start as usize..][..edge.len as usize];
            self.rows
                .entry(edge.target as usize)
                .or_insert_with(|| row.followed_by(example.len(), text));
        }
        // The first column mostly has one empty value, and only starts the walk.
        if index > 0 || !example.is_empty() {
            self.columns.push(Column {
                label: row.label(),
                example: example.to_vec(),
                values: values.len() as u64,
                coding,
                compressed_len: size.round() as u64,
            });
        }
    }

    pub fn into_columns(self) -> Vec<Column> {
        self.columns
    }
}

impl Row {
    fn followed_by(&self, value_len: usize, edge_text: &[u8]) -> Self {
        let last_line = edge_text.rsplit(|&byte| ends_row(byte)).next().unwrap_or_default();
        let is_same_row = last_line.len() == edge_text.len();
        let (mut text, offset) = if is_same_row {
            (self.text.clone(), self.offset + value_len)
        } else {
            (Vec::new(), 0)
        };
        let values_before = if is_same_row { self.values_before + 1 } else { 0 };
        text.extend(&last_line[last_line.len().saturating_sub(MAX_ROW_LEN)..]);
        text.drain(..text.len().saturating_sub(MAX_ROW_LEN));
        Self { edge_len: last_line.len().min(text.len()), text, offset, values_before }
    }

    /// The last words of the edge that leads here, or else the count of its last byte in the row.
    fn label(&self) -> Vec<u8> {
        let edge_text = &self.text[self.text.len() - self.edge_len..];
        let last_item = edge_text.rsplit(|byte| b",;|\t".contains(byte)).next().unwrap_or_default();
        let name = last_item[last_item.len().saturating_sub(MAX_LABEL_LEN)..].trim_ascii();
        if name.len() > 1 && name.iter().any(u8::is_ascii_alphabetic) || name.ends_with(b"\":") {
            return name.to_vec();
        }
        let Some(&last_byte) = edge_text.last() else {
            let is_first = self.text.is_empty() && self.offset == 0;
            return if is_first {
                b"field 1".to_vec()
            } else {
                format!("offset {}", self.offset + self.text.len()).into_bytes()
            };
        };
        let separator = edge_text
            .iter()
            .copied()
            .rfind(|byte| !byte.is_ascii_alphanumeric() && !b" \"'".contains(byte));
        let separator = separator.filter(|_| last_byte != b'\t').unwrap_or(last_byte);
        format!("field {}", self.fields_before(separator) + 1).into_bytes()
    }

    /// A list with commas is counted from its bracket. Spaces may be padding, so there the values count.
    fn fields_before(&self, separator: u8) -> usize {
        if separator == b' ' {
            return self.values_before;
        }
        let list_start = self
            .text
            .iter()
            .rposition(|byte| b"([".contains(byte))
            .filter(|_| b",([".contains(&separator));
        let list = &self.text[list_start.map_or(0, |bracket| bracket + 1)..];
        list.iter().filter(|&&byte| byte == separator).count()
    }
}
