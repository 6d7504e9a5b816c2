//! Joins the sequences of each field into rows again. All of its input is untrusted.

use super::{BAND_LEN, Field, MAX_FIELDS, row_len};
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::method::Parts;
use crate::method::sequence::{BufferPool, Edition, Numbers, Reader};

pub fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let [] = parts.settings()?;
    parts.with_memory(|_| BufferPool::default(), |parts, pool| join_rows(parts, pool, bytes))
}

fn join_rows(parts: &Parts, pool: &mut BufferPool<Numbers>, bytes: &mut [u8]) -> Result<(), Fault> {
    let mut input = Reader::new(parts, bytes.len(), Edition::Basic, pool)?;
    let lead_len = input.field(bytes.len(), "its rows start beyond the block")?;
    let band_rows = input.field(BAND_LEN, "its bands have too many rows")?;
    let fields = read_fields(&mut input)?;
    let row_len = row_len(&fields);
    check(band_rows > 0 && row_len > 0, "its rows or its bands are empty")?;

    let (prefix_len, rest) = bytes.split_at_mut(lead_len);
    let (rows, tail) = rest.split_at_mut(rest.len() / row_len * row_len);
    let stream = input.named_stream()?;
    for output in [prefix_len, tail] {
        let stored = stream.split_off(..output.len()).ok_or(Fault("its edges are missing"))?;
        output.copy_from_slice(stored);
    }
    for band in rows.chunks_mut(band_rows.saturating_mul(row_len)) {
        let mut offset = 0;
        for &field in &fields {
            let numbers = read_column(&mut input, field, band.len() / row_len)?;
            store(&numbers, field.width, &mut band[offset..], row_len);
            input.pool.recycle(numbers);
            offset += field.width;
        }
    }
    input.finish()
}

fn read_fields(input: &mut Reader) -> Result<Vec<Field>, Fault> {
    const UNKNOWN: &str = "a field is of no known kind";
    let count = input.field(MAX_FIELDS, "its rows have too many fields")?;
    let mut fields = Vec::new();
    for _ in 0..count {
        let code = input.field(Field::MAX_CODE, UNKNOWN)?;
        fields.push(Field::from_code(code).ok_or(Fault(UNKNOWN))?);
    }
    Ok(fields)
}

/// Reads the bits that one field has in each row of a band.
fn read_column(input: &mut Reader, field: Field, row_count: usize) -> Result<Numbers, Fault> {
    let Some(decimals) = field.decimal_codec() else {
        return input.read(row_count);
    };
    let exceptions = input.read(row_count)?;
    let mut numbers = input.read(row_count)?;
    accelerated!(input.kernel, decimals.decode(&mut numbers, &exceptions));
    input.pool.recycle(exceptions);
    Ok(numbers)
}

/// Stores the low bytes of each number at the start of a row.
fn store(numbers: &[u64], width: usize, rows: &mut [u8], row_len: usize) {
    #[inline(always)]
    fn store_each(numbers: &[u64], width: usize, rows: &mut [u8], row_len: usize) {
        for (row, number) in rows.chunks_mut(row_len).zip(numbers) {
            row[..width].copy_from_slice(&number.to_le_bytes()[..width]);
        }
    }
    // With a constant width, each copy is one move.
    match width {
        1 => store_each(numbers, 1, rows, row_len),
        2 => store_each(numbers, 2, rows, row_len),
        4 => store_each(numbers, 4, rows, row_len),
        8 => store_each(numbers, 8, rows, row_len),
        _ => store_each(numbers, width, rows, row_len),
    }
}
