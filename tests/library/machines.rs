//! The state machines, and what rests on them: retries, single frames, seeking and slices.

use std::error::Error as _;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use huff::{
    Codec, Compression, Decoder, Decompression, Encoder, Error, Level, Options, SeekableDecoder,
};

use crate::common::samples::*;
use crate::common::{LEVELS, compress_at, compress_in_blocks, compress_with};
use crate::wrappers::{Fitful, Metered};

fn retried<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
            outcome => return outcome.unwrap(),
        }
    }
}

fn fast(threads: usize) -> Options {
    Options::new().level(Level::Fast).threads(threads)
}

#[test]
fn nothing_is_lost_when_the_inner_reader_or_writer_is_not_ready() {
    let input = text(3 * MIB + 77);
    let file = compress_at(Level::Fast, &input);
    for threads in [1, 3] {
        let mut encoder = Encoder::with_options(Fitful::unready(Vec::new()), fast(threads));
        let mut rest = &input[..];
        while !rest.is_empty() {
            rest = &rest[retried(|| encoder.write(rest))..];
        }
        retried(|| encoder.try_finish());
        assert!(encoder.get_ref().0 == file);

        let mut decoder = Decoder::with_options(Fitful::unready(&file[..]), fast(threads));
        let mut copy = Vec::new();
        retried(|| decoder.read_to_end(&mut copy));
        assert!(copy == input);
    }
}

#[test]
fn the_machines_give_the_same_bytes_however_they_are_fed_and_drained() {
    let (input, mut rng) = (text(2 * MIB + 5), Rng::with_seed(21));
    let mut some = |len: usize| len.min(1 << rng.u32(..20));
    for threads in [1, 4] {
        let (mut machine, mut rest, mut file) =
            (Compression::new(fast(threads)), &input[..], Vec::new());
        while !machine.is_done() {
            rest = &rest[machine.put(&rest[..some(rest.len())]).unwrap()..];
            if rest.is_empty() {
                machine.finish();
            }
            let output = machine.output().unwrap();
            let len = some(output.len());
            file.extend_from_slice(&output[..len]);
            machine.consume(len);
        }
        assert!(file == compress_at(Level::Fast, &input));

        let (mut machine, mut rest, mut copy) =
            (Decompression::new(fast(threads)), &file[..], Vec::new());
        while !machine.is_done() {
            rest = &rest[machine.put(&rest[..some(rest.len())])..];
            if rest.is_empty() {
                machine.finish();
            }
            let output = machine.output().unwrap();
            let len = some(output.len());
            copy.extend_from_slice(&output[..len]);
            machine.consume(len);
        }
        assert!(copy == input);
    }
}

#[test]
fn a_single_frame_leaves_what_follows_it_to_the_caller() {
    let input = text(9000);
    for frame in [huff::compress(&input), compress_in_blocks(&input, 700)] {
        for behind in [&b""[..], b"\0\0", b"other bytes", &frame] {
            let (file, options) = ([&frame, behind].concat(), Options::new().single_frame(true));
            let (mut decoder, mut copy) =
                (Decoder::with_options(&file[..], options.clone()), Vec::new());
            decoder.read_to_end(&mut copy).unwrap();
            assert!(copy == input && decoder.into_inner() == behind);

            let (mut codec, mut rest) = (Codec::new(options), &file[..]);
            codec.decompress_stream(Read::by_ref(&mut rest), io::sink()).unwrap();
            assert!(rest == behind);
            let sizes = codec.decompress_slice(&file, &mut copy).unwrap();
            assert_eq!(sizes.compressed, frame.len() as u64);
        }
    }
}

#[test]
fn neighbouring_ranges_read_their_block_once() {
    let input = noise(4 * MIB);
    let file = compress_at(Level::Fast, &input);
    let mut decoder = SeekableDecoder::new(Metered(Cursor::new(&file), 0)).unwrap();
    for start in (0..200).rev().map(|index| 2 * MIB + 4096 * index) {
        let mut page = [0; 4096];
        decoder.seek(SeekFrom::Start(start as u64)).unwrap();
        decoder.read_exact(&mut page).unwrap();
        assert!(page == input[start..][..4096]);
    }
    assert!(decoder.get_ref().1 < MIB + MIB / 4);
    assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), input.len() as u64);
    assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
}

#[test]
fn one_reader_serves_a_description_and_then_range_after_range() {
    let input = text(9000);
    let (mut file, mut codec) = (Cursor::new(compress_in_blocks(&input, 1000)), Codec::default());
    assert_eq!(huff::info(&mut file).unwrap().blocks, 9);
    for start in [7000, 10, 4500] {
        let mut part = Vec::new();
        codec.decompress_range(&mut file, &mut part, start as u64..start as u64 + 900).unwrap();
        assert_eq!(part, input[start..][..900]);
    }
}

#[test]
fn slices_need_no_more_than_the_bound_and_say_when_they_are_too_short() {
    let cases = LEVELS.iter().flat_map(|&level| [0, 1, 300, 70_000].map(|len| (level, len, 1)));
    for (level, len, threads) in cases.chain([(Level::Fast, 5 * MIB, 2)]) {
        let (options, input) = (Options::new().level(level).threads(threads), noise(len));
        let (mut codec, mut room) =
            (Codec::new(options.clone()), vec![0; huff::compress_bound(len)]);
        let file_len = codec.compress_slice(&input, &mut room).unwrap();
        let (file, mut copy) = (compress_with(options, &input), vec![0; len]);
        assert!(room[..file_len] == file);
        assert_eq!(codec.decompress_slice(&file, &mut copy).unwrap().original, len as u64);
        assert!(copy == input);
        let outcome = codec.compress_slice(&input, &mut room[..file_len - 1]);
        assert!(matches!(outcome, Err(Error::OutputTooShort)));
        if let [_, shorter @ ..] = &mut copy[..] {
            assert!(matches!(codec.decompress_slice(&file, shorter), Err(Error::OutputTooShort)));
        }
    }
}

#[test]
fn the_source_of_an_error_is_that_of_the_writer() {
    let error = Codec::default().compress_stream(&b"text"[..], &mut [0; 3][..]).unwrap_err();
    let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
    assert_eq!(source.map(io::Error::kind), Some(ErrorKind::WriteZero));
}

#[test]
fn a_flag_that_is_set_cancels_either_way() {
    let input = text(3 * MIB);
    let file = compress_at(Level::Fast, &input);
    for threads in [1, 2] {
        let mut codec = Codec::new(fast(threads).cancel(Arc::new(AtomicBool::new(true))));
        let mut room = vec![0; huff::compress_bound(input.len())];
        assert!(matches!(codec.compress_slice(&input, &mut room), Err(Error::Cancelled)));
        assert!(matches!(codec.decompress_slice(&file, &mut room), Err(Error::Cancelled)));
    }
}

#[test]
fn releasing_the_threads_in_mid_stream_changes_no_byte() {
    let data = b"0123456789abcdef is a line of text\n".repeat(300_000);
    let options = Options::new().level(Level::from_number(2).unwrap()).threads(3);
    let mut encoder = Encoder::with_options(Vec::new(), options.clone());
    for piece in data.chunks(3 << 20) {
        encoder.write_all(piece).unwrap();
        encoder.release_threads();
    }
    let compressed = encoder.finish().unwrap();
    let mut in_one_call = Vec::new();
    Codec::new(options.clone()).compress(&data, &mut in_one_call);
    assert!(compressed == in_one_call);

    let mut decoder = Decoder::with_options(&compressed[..], options);
    for piece in data.chunks(3 << 20) {
        let mut decoded = vec![0; piece.len()];
        decoder.read_exact(&mut decoded).unwrap();
        assert!(decoded == piece);
        decoder.release_threads();
    }
}
