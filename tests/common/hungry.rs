//! Inputs on which huff needs the most memory, to compress them or to read them back.

use std::io::Write;

use fastrand::Rng;

use super::samples::{program, text};

/// Makes an input of so many bytes.
pub type Generator = fn(usize) -> Vec<u8>;

/// Lets `append` add bytes until there are `len`.
fn generate(len: usize, mut append: impl FnMut(&mut Rng, &mut Vec<u8>)) -> Vec<u8> {
    let mut rng = Rng::with_seed(len as u64);
    let mut bytes = Vec::new();
    while bytes.len() < len {
        append(&mut rng, &mut bytes);
    }
    bytes.truncate(len);
    bytes
}

/// Lines of 8 to 12 fields, of which so many percent hold a digit, and the others nothing.
fn ragged_table(len: usize, percent_filled: u8) -> Vec<u8> {
    generate(len, |rng, bytes| {
        let fields = if rng.u8(..4) == 0 { rng.usize(8..12) } else { 12 };
        for field in 1..=fields {
            if rng.u8(..100) < percent_filled {
                bytes.push(rng.u8(b'0'..=b'9'));
            }
            bytes.push(if field == fields { b'\n' } else { b',' });
        }
    })
}

/// A value costs memory however short it is, and here nearly every byte ends one.
pub fn empty_fields(len: usize) -> Vec<u8> {
    ragged_table(len, 10)
}

/// The same with a value to keep for each field.
pub fn digit_fields(len: usize) -> Vec<u8> {
    ragged_table(len, 100)
}

/// One column that rises in uneven steps, so that it is taken for records and not for repeats.
pub fn short_numbers(len: usize) -> Vec<u8> {
    let mut number = 0;
    generate(len, |rng, bytes| {
        number = (number + rng.u32(..=40)) % 10_000;
        writeln!(bytes, "{number}").unwrap();
    })
}

/// Rows of a counter and four fields of one byte, each of which is widened to a number.
pub fn binary_rows(len: usize) -> Vec<u8> {
    generate(len, |rng, bytes| {
        bytes.extend((bytes.len() as u32).to_le_bytes());
        bytes.extend([rng.u8(..3), rng.u8(..), rng.u8(..40), rng.u8(100..110)]);
    })
}

/// Its output is as long as its input.
pub fn noise(len: usize) -> Vec<u8> {
    generate(len, |rng, bytes| bytes.extend(rng.u64(..).to_le_bytes()))
}

/// It gets a filtered copy, many matches and many literals.
pub fn program_with_noise(len: usize) -> Vec<u8> {
    let code = program(false, len / 3 + 1000);
    let mut pieces = code.chunks(1000);
    generate(len, |rng, bytes| {
        bytes.extend((0..2000).map(|_| rng.u8(..)));
        bytes.extend(pieces.next().unwrap());
    })
}

/// A span with long copies is written a second time, with those taken out first.
pub fn long_copies(len: usize) -> Vec<u8> {
    let fresh = program_with_noise(len);
    generate(len, |rng, bytes| {
        let start = bytes.len();
        bytes.extend(fresh[start..].iter().take(200_000));
        let source = rng.usize(start.saturating_sub(500_000)..=start);
        bytes.extend_from_within(source..bytes.len().min(source + 60_000));
    })
}

/// Words of six bytes in no order, each of which is a match.
pub fn short_matches(len: usize) -> Vec<u8> {
    let words = noise(6 * 4096);
    generate(len, |rng, bytes| bytes.extend(&words[6 * rng.usize(..4096)..][..6]))
}

/// Each byte is one of 100 that may follow the last. Only sorting finds that, and it gains little.
pub fn barely_sortable(len: usize) -> Vec<u8> {
    let followers = noise(256 * 100);
    generate(len, |rng, bytes| {
        let last = usize::from(bytes.last().copied().unwrap_or(0));
        bytes.push(followers[100 * last + rng.usize(..100)]);
    })
}

/// It is sorted, and leaves a body nearly as long as itself.
pub fn noise_with_text(len: usize) -> Vec<u8> {
    let words = text(len / 3 + 1000);
    let mut pieces = words.chunks(1000);
    generate(len, |rng, bytes| {
        bytes.extend((0..2000).map(|_| rng.u8(..)));
        bytes.extend(pieces.next().unwrap());
    })
}

/// Floats whose planes hardly shrink.
pub fn floats(len: usize) -> Vec<u8> {
    generate(len, |rng, bytes| bytes.extend(rng.f64().to_le_bytes()))
}
