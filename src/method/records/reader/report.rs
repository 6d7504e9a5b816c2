//! Describes each column as it is read, for a decoder that shows its work.

use std::collections::HashMap;

use super::ColumnReader;
use super::label::Row;
use crate::kernel::walk::Edge;
use crate::method::records::value::{len_of, text_of};
use crate::method::sequence::Reader;
use crate::method::{Column, Parts};

pub struct Reporter {
    /// For each stream, its compressed bytes for each of its own bits.
    bytes_per_bit: Vec<f64>,
    bits_left: Vec<usize>,
    /// For each column to come, the row up to it.
    rows: HashMap<usize, Row>,
    columns: Vec<Column>,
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
            let text = edge.text(reader.text);
            self.rows.entry(edge.target as usize).or_insert_with(|| row.followed_by(example, text));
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
