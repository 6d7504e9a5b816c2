//! Describes the columns of an input, by decoding its blocks and adding up what each says of them.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::Read;

use super::job::{BlockJob, WindowStorage};
use super::one_shot::{Decompressor, frame_reader};
use crate::error::Result;
use crate::method::Column;
use crate::stream::options::Options;

/// Once there are this many columns, only the larger half is kept, so that memory stays bounded.
const MAX_COLUMNS: usize = 1 << 16;

/// Columns of different blocks are taken to be one if they have the same label, and as many columns
/// with that label come before them.
#[derive(Default)]
struct Totals(HashMap<(Vec<u8>, usize), Column>);

impl Totals {
    fn add_block(&mut self, columns: Vec<Column>) {
        let mut label_counts = HashMap::new();
        for column in columns {
            let count = label_counts.entry(column.label.clone()).or_insert(0);
            *count += 1;
            self.0
                .entry((column.label.clone(), *count))
                .and_modify(|total| {
                    total.values += column.values;
                    total.compressed_len += column.compressed_len;
                })
                .or_insert(column);
        }
        if self.0.len() > MAX_COLUMNS {
            let largest = std::mem::take(self).largest_first().take(MAX_COLUMNS / 2);
            self.0.extend(largest);
        }
    }

    fn largest_first(self) -> impl Iterator<Item = ((Vec<u8>, usize), Column)> {
        let mut entries = Vec::from_iter(self.0);
        entries.sort_by_cached_key(|(key, column)| (Reverse(column.compressed_len), key.clone()));
        entries.into_iter()
    }
}

pub fn columns(input: impl Read, options: &Options) -> Result<Vec<Column>> {
    let Decompressor { mut decoder, mut planner, .. } = Decompressor::new(options);
    let mut frames = frame_reader(input, options);
    let mut job = BlockJob::default();
    let mut totals = Totals::default();
    // The first call has nothing to return, and starts the noting.
    decoder.take_columns();
    while let Some((header, place)) = frames.next_block()? {
        options.check_size(frames.parser.next.start)?;
        job.load(&mut frames, header, place)?;
        job.check_memory(options, &mut planner, WindowStorage::Output)?;
        job.decode(&mut decoder)?;
        for columns in decoder.take_columns() {
            totals.add_block(columns);
        }
    }
    Ok(totals.largest_first().map(|(_, column)| column).collect())
}
