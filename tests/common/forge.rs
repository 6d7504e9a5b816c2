//! Writes fields of the format by hand, for files that huff itself would never write.

use crc32fast::hash as crc;

pub const MAGIC: [u8; 4] = [0xC8, 0x55, 0x46, 1];

pub fn varint(value: u64) -> Vec<u8> {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

pub fn checksum(offset: u64, original: &[u8]) -> u32 {
    crc(&[&offset.to_le_bytes()[..], original].concat())
}

/// A header whose check holds. Without an offset it is a sole block's.
pub fn header(method: u8, offset: Option<u64>, lens: [u64; 2], checksum: u32) -> Vec<u8> {
    let mut header = vec![if offset.is_some() { 0xB1 } else { 0xB2 }, method];
    header.extend(offset.into_iter().chain(lens).flat_map(varint));
    header.extend(checksum.to_le_bytes());
    header.extend((crc(&header) as u16).to_le_bytes());
    header
}

pub fn end_marker(len: u64, digest: u32) -> Vec<u8> {
    let mut marker = [&[0xBE], &varint(len)[..], &digest.to_le_bytes()].concat();
    marker.extend(crc(&marker).to_le_bytes());
    marker
}

/// A frame of one block, which claims that `body` decodes to `original`.
pub fn frame(method: u8, body: &[u8], original: &[u8]) -> Vec<u8> {
    let lens = [original.len() as u64, body.len() as u64];
    [&MAGIC[..], &header(method, None, lens, checksum(0, original)), body].concat()
}

pub fn stored_chunk(bytes: &[u8]) -> Vec<u8> {
    let start = if bytes.is_empty() { Vec::new() } else { varint(4 * bytes.len() as u64) };
    start.into_iter().chain(bytes.iter().map(|byte| byte.wrapping_add(1))).collect()
}

pub fn transform_body(settings: &[usize], streams: &[Vec<u8>]) -> Vec<u8> {
    let mut body = varint(settings.len() as u64);
    body.extend(settings.iter().flat_map(|&setting| varint(setting as u64)));
    body.extend(varint(streams.len() as u64));
    for stream in streams {
        body.extend(varint(stream.len() as u64).into_iter().chain(stored_chunk(stream)));
    }
    body
}

/// The body of `runs` with a background of 0.
fn runs_body(bytes: &[u8]) -> Vec<u8> {
    let [mut literals, mut zero_counts, mut other_counts] = [const { Vec::new() }; 3];
    for run in bytes.chunk_by(|left, right| left == right) {
        let literal_count = if run[0] == 0 { 1 } else { 2 };
        literals.extend(run.iter().take(literal_count));
        if let Some(repeats) = run.len().checked_sub(literal_count) {
            let counts = if run[0] == 0 { &mut zero_counts } else { &mut other_counts };
            counts.extend(varint(repeats as u64));
        }
    }
    transform_body(&[0], &[literals, zero_counts, other_counts])
}

/// The body of a nested transform, each of whose streams has the method `runs`.
pub fn nested_body(settings: &[usize], streams: &[Vec<u8>]) -> Vec<u8> {
    const RUNS: u8 = 5;
    let mut body = varint(settings.len() as u64);
    body.extend(settings.iter().flat_map(|&setting| varint(setting as u64)));
    body.extend(varint(streams.len() as u64));
    for stream in streams {
        body.extend(varint(stream.len() as u64));
        if !stream.is_empty() {
            body.push(RUNS);
            body.extend(runs_body(stream));
        }
    }
    body
}

/// The method and the body of a frame that has a sole block, and no key.
pub fn sole_block(frame: &[u8]) -> (u8, &[u8]) {
    let [0xB2, method, fields @ ..] = &frame[MAGIC.len()..] else { panic!("no sole block") };
    let lens = fields.split_inclusive(|&byte| byte < 0x80).take(2).flatten().count();
    (*method, &fields[lens + 6..])
}

/// Where each block of a single frame starts, and where its end marker does.
pub fn header_starts(frame: &[u8]) -> Vec<usize> {
    let mut starts = vec![MAGIC.len()];
    while let start = starts[starts.len() - 1]
        && frame[start] == 0xB1
    {
        let mut fields = frame[start + 2..].split_inclusive(|&byte| byte < 0x80);
        let [offset, len, body_len] = [(); 3].map(|()| fields.next().unwrap());
        let body = body_len.iter().rev().fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7F));
        starts.push(start + 2 + offset.len() + len.len() + body_len.len() + 6 + body);
    }
    starts
}

/// A file in the older layout, from each symbol's code and the text's bits, all as 0s and 1s.
pub fn legacy(codes: &[(u8, &str)], bits: &str) -> Vec<u8> {
    let mut file = vec![codes.len() as u8];
    for (symbol, code) in codes {
        file.push(*symbol);
        file.extend(u128::from_str_radix(&format!("1{code}"), 2).unwrap().to_be_bytes());
    }
    let pad_count = bits.len().next_multiple_of(8) - bits.len();
    let padded = format!("{bits}{}", "0".repeat(pad_count));
    let byte = |digits: &[u8]| digits.iter().fold(0, |byte, digit| byte << 1 | (digit - b'0'));
    file.extend(padded.as_bytes().chunks(8).map(byte).chain([pad_count as u8]));
    file
}

/// The body of nested `repeats` with no match: so many literals, with this method and body.
pub fn only_literals(len: usize, method: u8, body: &[u8]) -> Vec<u8> {
    [&[1, 0, 7], &varint(len as u64)[..], &[method], body, &[0; 6]].concat()
}

/// One stored piece, or none.
pub fn pieces(bytes: &[u8]) -> Vec<u8> {
    match bytes {
        [] => Vec::new(),
        _ => [varint(bytes.len() as u64), vec![0], stored_chunk(bytes)].concat(),
    }
}

/// The body of a block with far copies, each a gap, a length less 8 and a shift code.
pub fn far_body(
    old: Option<&[u8]>,
    window: Option<u64>,
    copies: &[[u64; 3]],
    rest: &[u8],
) -> Vec<u8> {
    let mut body = Vec::new();
    if let Some(old) = old {
        body.extend(varint(old.len() as u64).into_iter().chain(crc(old).to_le_bytes()));
    }
    body.extend(window.into_iter().flat_map(varint));
    body.extend((crc(&body) as u16).to_le_bytes());
    body.extend(varint(copies.len() as u64));
    for field in (0..3).filter(|_| !copies.is_empty()) {
        let numbers = copies.iter().map(|copy| copy[field]);
        let firsts = Vec::from_iter(numbers.clone().map(|number| varint(number)[0]));
        let further = Vec::from_iter(numbers.flat_map(|number| varint(number).split_off(1)));
        body.extend([pieces(&firsts), varint(further.len() as u64), pieces(&further)].concat());
    }
    [body, pieces(rest)].concat()
}

/// A frame with a block for each body, which claims to decode to the bytes beside it.
pub fn frame_of(method: u8, blocks: &[(Vec<u8>, Vec<u8>)]) -> Vec<u8> {
    let (mut frame, mut offset, mut digest) = (MAGIC.to_vec(), 0, 0_u32);
    for (body, original) in blocks {
        let (lens, sum) = ([original.len() as u64, body.len() as u64], checksum(offset, original));
        frame.extend(header(method, Some(offset), lens, sum).iter().chain(body));
        (offset, digest) = (offset + lens[0], digest.wrapping_add(sum));
    }
    [frame, end_marker(offset, digest)].concat()
}

/// Chunks that stand for one byte so many times.
pub fn filled(byte: u8, len: usize) -> Vec<u8> {
    let lens = (0..len).step_by(1 << 20).map(|start| (len - start).min(1 << 20));
    lens.flat_map(|len| [varint(4 * len as u64 + 1), vec![byte]].concat()).collect()
}
