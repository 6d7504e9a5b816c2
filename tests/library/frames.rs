//! Each rule for headers, end markers and what lies between frames, with the error that it gives.

use std::io::{self, Cursor, ErrorKind, Read};

use huff::{Codec, Decoder, Error, Place};

use crate::common::compress_in_blocks;
use crate::common::forge::*;
use crate::common::samples::*;
use crate::spec;

/// The error of every way to read the file, which must all agree, as must the specification.
#[track_caller]
fn error_of(file: &[u8]) -> Error {
    let error = huff::decompress(file).unwrap_err();
    let streamed = Codec::default().decompress_stream(file, io::sink()).unwrap_err();
    let pulled = Decoder::new(file).read_to_end(&mut Vec::new()).unwrap_err();
    assert_eq!(streamed.to_string(), error.to_string());
    assert_eq!(pulled.to_string(), error.to_string());
    assert_eq!(spec::Decoder::default().file(file), None);
    error
}

#[track_caller]
fn assert_damaged(file: &[u8], words: &str) {
    let error = error_of(file);
    assert!(matches!(error, Error::Damaged { reason, .. } if reason.contains(words)), "{error}");
}

fn stored_block(offset: u64, original: &[u8]) -> Vec<u8> {
    let body = stored_chunk(original);
    let lens = [original.len() as u64, body.len() as u64];
    [header(0, Some(offset), lens, checksum(offset, original)), body].concat()
}

#[test]
fn the_longest_block_and_the_longest_body_are_accepted() {
    let zeros = vec![0; 16 * MIB];
    assert!(huff::decompress(&frame(0, &filled(0, zeros.len()), &zeros)).unwrap() == zeros);

    // A chunk of one byte takes two.
    let chunks = |len: usize| frame(0, &stored_chunk(b"x").repeat(len), &vec![b'x'; len]);
    assert_eq!(huff::decompress(&chunks(1024)).unwrap(), [b'x'; 1024]);
    assert_damaged(&chunks(1025), "out of range");
}

#[test]
fn only_a_sole_block_may_be_empty_but_a_frame_may_have_no_block() {
    assert_eq!(huff::decompress(&frame(0, b"", b"")).unwrap(), b"");
    assert_eq!(huff::decompress(&frame_of(0, &[])).unwrap(), b"");
    assert_damaged(&frame_of(0, &[(Vec::new(), Vec::new())]), "it is empty");
}

#[test]
fn every_byte_of_a_header_check_counts() {
    let file = frame_of(0, &[(stored_chunk(b"abc"), b"abc".to_vec())]);
    let body_start = header_starts(&file)[1] - stored_chunk(b"abc").len();
    for position in (body_start - 2..body_start).chain(file.len() - 4..file.len()) {
        let mut changed = file.clone();
        changed[position] ^= 1;
        assert_damaged(&changed, "header check mismatch");
    }
}

#[test]
fn a_header_starts_with_one_of_three_tags() {
    for tag in (0..=u8::MAX).filter(|tag| ![0xB1, 0xB2, 0xBE].contains(tag)) {
        assert_damaged(&[&MAGIC[..], &[tag]].concat(), "header is missing");
    }
}

#[test]
fn blocks_must_follow_each_other_and_add_up_to_their_end_marker() {
    let start = [&MAGIC[..], &stored_block(0, b"abc")].concat();
    let digest = checksum(0, b"abc");
    assert_eq!(huff::decompress(&[&start[..], &end_marker(3, digest)].concat()).unwrap(), b"abc");
    let sole_block = frame(0, &stored_chunk(b"d"), b"d").split_off(MAGIC.len());
    for (next, words) in [
        (stored_block(2, b"d"), "out of order"),
        (stored_block(4, b"d"), "out of order"),
        (sole_block, "out of order"),
        (end_marker(2, digest), "out of order"),
        (end_marker(4, digest), "out of order"),
        (end_marker(3, digest ^ 1), "from another file"),
    ] {
        assert_damaged(&[&start[..], &next].concat(), words);
    }
}

#[test]
fn a_body_must_be_used_up_match_its_checksum_and_name_what_it_needs() {
    let body = stored_chunk(b"abc");
    assert_damaged(&frame(0, &[&body[..], &[0]].concat(), b"abc"), "left over");
    assert_damaged(&frame(0, &body, b"abd"), "checksum mismatch");
    assert_damaged(&frame(19, &body, b"abc"), "names no dictionary");

    let far = far_body(None, Some(0), &[], b"abc");
    assert_damaged(&frame(16, &[&far[..], &[0]].concat(), b"abc"), "left over");
    assert_damaged(&frame(16, &far, b"abd"), "checksum mismatch");
}

#[test]
fn what_is_no_frame_is_named_by_where_it_stands() {
    let first = huff::compress(b"abc");
    let behind_first = |bytes: &[u8]| error_of(&[&first[..], bytes].concat());
    let behind_zero = [&[0], &first[..]].concat();
    for foreign in [&b"x"[..], b"\xC8x", b"\xC8Ux", b"\xC8UF\0", &behind_zero] {
        assert!(matches!(error_of(foreign), Error::NotHuff), "{foreign:?}");
        assert!(matches!(behind_first(foreign), Error::TrailingBytes), "{foreign:?}");
    }
    for len in 1..=MAGIC.len() {
        assert!(matches!(behind_first(&MAGIC[..len]), Error::Truncated(_)), "{len}");
    }
    assert!(matches!(behind_first(b"\xC8UF\x02"), Error::UnknownVersion(2)));
    assert!(huff::is_compressed(b"\xC8UF") && !huff::is_compressed(b"\xC8Ux\x01"));
}

#[test]
fn an_error_counts_blocks_and_bytes_over_all_frames() {
    let first = compress_in_blocks(&text(300), 100);
    let second = [&MAGIC[..], &stored_block(0, b"abc"), &stored_block(3, b"de")].concat();
    let file = [first, second].concat();
    let fields = |place: Place| (place.block, place.start, place.len);
    let Error::Truncated(in_body) = error_of(&file[..file.len() - 1]) else { panic!() };
    assert_eq!(fields(in_body), (4, 303, Some(2)));
    let Error::Truncated(behind_body) = error_of(&file) else { panic!() };
    assert_eq!(fields(behind_body), (5, 305, None));
}

/// Gives its bytes, then one answer, and must not be read again.
struct LastAnswer<'a>(&'a [u8], Option<io::Result<usize>>);

impl Read for LastAnswer<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0 {
            [] => self.1.take().expect("a terminal would wait here"),
            _ => self.0.read(buffer),
        }
    }
}

#[test]
fn a_failed_read_is_no_truncation_and_the_end_is_read_only_once() {
    let file = compress_in_blocks(&text(100), 50);
    let mut codec = Codec::default();
    for len in 0..=file.len() {
        let failing = LastAnswer(&file[..len], Some(Err(ErrorKind::BrokenPipe.into())));
        let outcome = codec.decompress_stream(failing, io::sink());
        assert!(matches!(outcome, Err(Error::Read(_))), "{len}: {outcome:?}");
    }
    codec.decompress_stream(LastAnswer(&file, Some(Ok(0))), io::sink()).unwrap();
}

#[test]
fn a_description_reads_to_the_end_of_a_long_sole_block() {
    let original = noise(200_000);
    let file = frame(0, &stored_chunk(&original), &original);
    let info = huff::info(Cursor::new(file.repeat(2))).unwrap();
    assert_eq!((info.frames, info.sizes.compressed), (2, 2 * file.len() as u64));
    let outcome = huff::info(Cursor::new(&file[..file.len() - 1]));
    assert!(matches!(outcome, Err(Error::Truncated(_))), "{outcome:?}");
}
