//! Blocks that keep to the format's limits on streams and numbers, and ask for as much memory as those allow.

use super::forge::*;

const PICTURE: u8 = 3;
const BLOCK_SORT: u8 = 6;
const RECORDS: u8 = 14;
const ROWS: u8 = 15;
const LONG: u8 = 16;
const NESTED: u8 = 64;

const CONSTANT: u64 = 0;
const SPARSE: u64 = 2;
const LOOKUP: u64 = 5;
const KEPT: u8 = 0x80;

const MAX_RECORDS_LEN: usize = 4 << 20;

/// Each with a name, and whether it decodes. The others are refused for the memory that they ask for.
pub fn greedy_blocks(len: usize) -> Vec<(&'static str, Vec<u8>, bool)> {
    let records_len = len.min(MAX_RECORDS_LEN);
    vec![
        ("rows of many sequences", frame(ROWS + NESTED, &many_sequences(len), &vec![0; len]), true),
        ("a picture of one row", frame(PICTURE, &one_row(len), &vec![128; len]), true),
        ("a copy for every 8 bytes", frame(LONG, &many_copies(len), &vec![0; len]), false),
        ("rows of deep sequences", frame(ROWS + NESTED, &deep_rows(len), &vec![0; len]), false),
        ("deep records", frame(RECORDS, &deep_records(records_len), &vec![0; records_len]), false),
    ]
}

fn numbers(values: &[u64]) -> Vec<u8> {
    values.iter().copied().flat_map(varint).collect()
}

/// A stream of these bytes, and then so many zeros.
fn stream(start: &[u8], zeros: usize) -> Vec<u8> {
    [varint((start.len() + zeros) as u64), stored_chunk(start), filled(0, zeros)].concat()
}

/// Each band is one row of two bytes, and has a constant sequence, which is kept.
fn many_sequences(len: usize) -> Vec<u8> {
    const NUMBERS: u64 = 2;
    const LEAD: usize = 8;
    // The script is a nested stream of 16-bit numbers, whose planes are each one byte repeated.
    let start = numbers(&[LEAD as u64, 1, 1, 1, 2]);
    let rows = (len - LEAD) / 2;
    let lead = [start, vec![KEPT, 0, KEPT, 0]].concat();
    let plane = |byte| [varint(rows as u64 - 2), filled(byte, rows - 2)].concat();
    let settings = numbers(&[3, 0, lead.len() as u64, 2, 3]);
    let script_len = (lead.len() + 2 * (rows - 2)) as u64;
    let script =
        [numbers(&[script_len, NUMBERS]), settings, stream(&lead, 0), plane(KEPT), plane(0)];
    [vec![0, 3], script.concat(), vec![0], numbers(&[LEAD as u64, 0]), filled(0, LEAD)].concat()
}

fn one_row(len: usize) -> Vec<u8> {
    let settings = numbers(&[6, 0, 1, len as u64, len as u64, 1, 1]);
    [settings, vec![2], stream(&[], 0), stream(&[], len)].concat()
}

/// Its lists have the most further bytes that they may, and the last is in a sorted block.
fn many_copies(len: usize) -> Vec<u8> {
    let count = len / 8;
    let piece = |len: usize| [varint(len as u64), vec![0], filled(0, len)].concat();
    let list_start = [piece(count), varint(len as u64)].concat();
    let mut body = far_body(None, Some(0), &[], &[]);
    body.pop();
    body.extend(varint(count as u64));
    body.extend([list_start.clone(), piece(len)].concat().repeat(2));
    body.extend(
        [list_start, varint(len as u64), vec![BLOCK_SORT, 0, 1], stream(&[], 2 * len)].concat(),
    );
    body
}

/// A sequence of so many zeros, which holds as many others while it is read as its depth allows.
fn deep_sequence(count: u64) -> Vec<u8> {
    let constant = numbers(&[CONSTANT, 0]);
    let innermost = [numbers(&[SPARSE, count]), constant.clone(), constant.clone()].concat();
    (0..6).fold(innermost, |inner, _| [numbers(&[LOOKUP, count]), constant.clone(), inner].concat())
}

/// It fills its streams to the limit, keeps all the numbers that it may, and then reads a deep sequence.
fn deep_rows(len: usize) -> Vec<u8> {
    let band = (len as u64 / 16).min(1 << 20);
    let mut script = numbers(&[0, band, 16]);
    script.extend([0; 16]);
    script.push(2);
    // Constants of 64 bits, which the raw bits have.
    script.extend([KEPT, 64].repeat(8));
    script.extend(deep_sequence(band));
    let rest = len - script.len();
    let plain = |start: &[u8], zeros: usize| {
        [varint((start.len() + zeros) as u64), vec![0], stored_chunk(start), filled(0, zeros)]
            .concat()
    };
    [vec![0, 3], plain(&script, 0), plain(&[0xFF; 64], len - 64), plain(&[], rest)].concat()
}

/// One column with the most edges that it may have, whose targets and lengths are deep sequences.
fn deep_records(len: usize) -> Vec<u8> {
    let edges = len as u64 / 4;
    let raw_bits = (edges - 1).to_le_bytes();
    let width = u64::from((edges - 1).ilog2() + 1);
    let mut script = numbers(&[1, CONSTANT, 0, CONSTANT, width]);
    for _ in 0..2 {
        let mut sequence = deep_sequence(edges);
        sequence[0] |= KEPT;
        script.extend(sequence);
    }
    [vec![0, 3], stream(&script, 0), stream(&raw_bits, 0), stream(&[], len)].concat()
}
