//! Splits a block of rows into sequences: one for each field of each band.

use super::{BAND_LEN, Field, Layout, MAX_FIELDS, load, row_len};
use crate::kernel::accelerated;
use crate::method::sequence::{BufferPool, Edition, Effort, Writer, max_count};
use crate::method::{Chunking, Parts};

pub fn split(layout: &Layout, bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let row_len = row_len(&layout.fields);
    let row_count = bytes.len().checked_sub(layout.prefix_len)?.checked_div(row_len)?;
    if row_count == 0 || layout.fields.len() > MAX_FIELDS {
        return None;
    }
    let max_band_rows = (BAND_LEN / row_len).min(max_count(bytes.len())).max(1);
    let band_count = row_count.div_ceil(max_band_rows);
    let band_rows = row_count.div_ceil(band_count);
    let (prefix_len, rest) = bytes.split_at(layout.prefix_len);
    let (rows, tail) = rest.split_at(row_count * row_len);

    parts.with_memory(
        |_| BufferPool::default(),
        |parts, pool| {
            let mut out = Writer::new(bytes.len(), Effort::ROWS, Edition::Basic, parts, pool);
            write_layout(&mut out, layout, band_rows);
            let stream = out.add_stream(Chunking::Fitted);
            out.stream(stream).extend(prefix_len.iter().chain(tail));
            out.put(stream);
            for (index, band) in rows.chunks(band_rows * row_len).enumerate() {
                write_band(&mut out, &layout.fields, band, index * band_rows);
            }
            out.finish().map(drop)
        },
    )
}

fn write_layout(out: &mut Writer, layout: &Layout, band_rows: usize) {
    out.put(layout.prefix_len);
    out.put(band_rows);
    out.put(layout.fields.len());
    for field in &layout.fields {
        out.put(field.code());
    }
}

fn write_band(out: &mut Writer, fields: &[Field], band: &[u8], first_row: usize) {
    let row_len = row_len(fields);
    let row_count = band.len() / row_len;
    // Positions serve only links, and a single field has nothing to link to.
    let positions = if fields.len() > 1 {
        Vec::from_iter(first_row as u32..(first_row + row_count) as u32)
    } else {
        Vec::new()
    };
    out.clear_history();
    let mut offset = 0;
    for field in fields {
        let starts = (0..row_count).map(|row| row * row_len + offset);
        let mut numbers = out.pool.collect(starts.map(|start| load(&band[start..], field.width)));
        if let Some(decimals) = field.decimal_codec() {
            let mut exceptions = out.pool.with_capacity(numbers.len());
            accelerated!(out.kernel, decimals.encode(&mut numbers, &mut exceptions));
            out.write_unpredicted(exceptions);
        } else {
            accelerated!(out.kernel, bias_if_signed(&mut numbers, field.width));
        }
        out.write_numbers_or_lookup(numbers, &positions);
        offset += field.width;
    }
}

/// If the numbers look like small signed ones, sets the bit above the field in those that are not
/// negative, which puts them just above the negative ones. A reader drops that bit.
#[inline(always)]
fn bias_if_signed(numbers: &mut [u64], width: usize) {
    let sign = 1 << (8 * width - 1);
    let quarter_range = 1 << (8 * width - 2);
    let is_small = |number: &u64| number.wrapping_add(quarter_range) & sign == 0;
    if numbers.iter().all(is_small) && numbers.iter().any(|number| number & sign != 0) {
        for number in numbers {
            *number = (*number ^ sign).wrapping_add(sign);
        }
    }
}
