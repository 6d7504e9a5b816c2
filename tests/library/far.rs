//! Copies from earlier blocks, and from an old file.

use std::io::{Cursor, Read, Seek, SeekFrom};

use fastrand::Rng;
use huff::{Codec, Decoder, Error, Level, Loss, OldFile, Options, SeekableDecoder};

use crate::common::samples::*;
use crate::common::{
    LEVELS, compress_at, compress_with, decompress_with, flushing, forge, methods_in,
};
use crate::spec;

fn from(old: &[u8]) -> Options {
    Options::new().patch_from(OldFile::from_bytes(old.to_vec()))
}

fn long() -> Options {
    Options::new().long(Options::USUAL_WINDOW)
}

#[test]
fn any_edits_come_back_by_every_way_of_reading() {
    let mut rng = Rng::with_seed(20);
    for round in 0..36 {
        let old = [text, log, noise][round % 3](rng.usize(1..40_000));
        let version = |rng: &mut Rng| edited(&old, rng.usize(20..5000));
        let input = [version(&mut rng), noise(rng.usize(..900)), version(&mut rng)].concat();
        let (window, block_len) = (rng.u64(1..100_000), rng.usize(300..30_000));
        let options = [Options::new().long(window), from(&old), from(&old).long(window)];
        let options = options[round / 3 % 3].clone().level(LEVELS[rng.usize(..LEVELS.len())]);
        let file = flushing(options, &input, block_len);

        let mut by_specification = spec::Decoder { old: old.clone(), ..Default::default() };
        assert!(by_specification.file(&file).unwrap() == input, "round {round}");
        assert!(decompress_with(from(&old), &file).unwrap() == input);
        let (mut codec, mut piped, mut filed) = (Codec::new(from(&old)), Vec::new(), Vec::new());
        codec.decompress_stream(&file[..], &mut piped).unwrap();
        codec.decompress_to_file(&file[..], Cursor::new(&mut filed)).unwrap();
        let mut read = Vec::new();
        Decoder::with_options(&file[..], from(&old)).read_to_end(&mut read).unwrap();
        assert!(piped == input && filed == input && read == input);

        let mut seekable = SeekableDecoder::with_options(Cursor::new(&file), from(&old)).unwrap();
        for _ in 0..5 {
            let start = rng.usize(..input.len());
            let wanted = &input[start..rng.usize(start..=input.len())];
            let (range, mut part) = (start as u64..(start + wanted.len()) as u64, Vec::new());
            codec.decompress_range(Cursor::new(&file), &mut part, range).unwrap();
            assert!(part == wanted);
            part.fill(0);
            seekable.seek(SeekFrom::Start(start as u64)).unwrap();
            seekable.read_exact(&mut part).unwrap();
            assert!(part == wanted);
        }
    }
}

#[test]
fn a_repeat_beyond_the_block_costs_next_to_nothing_on_one_thread_and_on_three() {
    let once = noise(2 * MIB);
    let input = [&once[..], &edited(&once, 50_000)].concat();
    for (options, most_len) in [(long(), 2 * MIB + 20_000), (from(&once), 20_000)] {
        let options = options.level(Level::Fast);
        let file = compress_with(options.clone(), &input);
        assert!(file.len() < most_len, "{}", file.len());
        assert!(compress_with(options.clone().threads(3), &input) == file);
        assert!(decompress_with(options.threads(3), &file).unwrap() == input);
    }
    let beyond_the_window = Options::new().long(MIB as u64 / 2).level(Level::Fast);
    assert!(compress_with(beyond_the_window, &input).len() > input.len() - 20_000);
}

#[test]
fn a_window_costs_under_half_a_percent_where_nothing_repeats_far() {
    for input in [server_log(40_000), weights(2, 1_500_000)] {
        let (with, without) = (compress_with(long(), &input), compress_at(Level::Default, &input));
        assert_eq!(methods_in(&with), ["long"]);
        assert!(with.len() < without.len() + without.len() / 200);
    }
}

#[test]
fn a_missing_or_wrong_old_file_is_named_before_any_byte_goes_out() {
    let old = text(20_000);
    let mut changed = old.clone();
    changed[19_999] ^= 1;
    // The first block copies nothing.
    let file = flushing(from(&old), &[noise(500), edited(&old, 900)].concat(), 500);
    let id = huff::info(Cursor::new(&file)).unwrap().old_file.unwrap();
    assert_eq!((id.len, id.checksum), (20_000, crc32fast::hash(&old)));
    for (options, is_missing) in
        [(Options::new(), true), (from(&changed), false), (from(&old[1..]), false)]
    {
        let mut output = Vec::new();
        match Codec::new(options).decompress_stream(&file[..], &mut output) {
            Err(Error::MissingOldFile(named)) => assert!(is_missing && named == id),
            Err(Error::WrongOldFile(named)) => assert!(!is_missing && named == id),
            other => panic!("{other:?}"),
        }
        assert!(output.is_empty());
    }
}

#[test]
fn no_changed_bit_gives_wrong_bytes_or_passes_for_a_wrong_old_file() {
    let old = text(3000);
    let input = [noise(400), edited(&old, 300), noise(400)].concat();
    let file = flushing(from(&old).long(1 << 20), &input, 900);
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        match decompress_with(from(&old), &damaged) {
            Err(Error::WrongOldFile(_)) => panic!("bit {bit}"),
            // Another source may hold the same bytes.
            Ok(copy) => assert!(copy == input, "bit {bit}"),
            Err(_) => {}
        }
    }
}

#[test]
fn salvage_also_lists_the_blocks_that_copy_from_a_lost_one() {
    let [first, second] = [noise(4000), text(4000)];
    let input = [&first[..], &second, &first, &second].concat();
    let mut file = flushing(long(), &input, 4000);
    file[100] ^= 1;
    let (mut saved, mut losses) = (Vec::new(), Vec::<Loss>::new());
    Codec::default().salvage(&file[..], &mut saved, |loss| losses.push(loss)).unwrap();
    assert!(saved == [&[0; 4000][..], &second].concat().repeat(2));
    assert_eq!(losses.len(), 2, "{losses:?}");
}

#[test]
fn only_an_output_that_cannot_be_read_back_needs_the_window_in_memory() {
    let input = noise(MIB).repeat(40);
    let file = compress_with(long().level(Level::Fast), &input);
    let mut codec = Codec::new(Options::new().max_memory(24 << 20));
    let outcome = codec.decompress_stream(&file[..], std::io::sink());
    assert!(matches!(outcome, Err(Error::OutOfMemory(needed)) if needed > 24 << 20), "{outcome:?}");
    let mut copy = Vec::new();
    codec.decompress_to_file(&file[..], Cursor::new(&mut copy)).unwrap();
    assert!(copy == input);
}

#[test]
fn forged_copies_and_windows_are_refused_with_the_reason() {
    let first = (forge::far_body(None, Some(100), &[], &text(200)), text(200));
    // A code of 2 * n moves the source n places back from the block's own.
    for (window, copy, words) in [
        (100, [0, 0, 2 * 101], "out of reach"),
        (100, [0, 0, 2 * 7], "out of reach"),
        (100, [0, 0, 0], "out of reach"),
        (1000, [0, 0, 2 * 201], "out of reach"),
        (100, [0, 0, u64::MAX >> 1], "out of reach"),
        (100, [1, 0, 2 * 50], "beyond the block"),
        (100, [0, u64::MAX >> 1, 2 * 50], "beyond the block"),
        ((64 << 30) + 1, [0, 0, 2 * 50], "beyond 64 GiB"),
    ] {
        let second = (forge::far_body(None, Some(window), &[copy], &[]), vec![0; 8]);
        let error = huff::decompress(&forge::frame_of(16, &[first.clone(), second])).unwrap_err();
        assert!(error.to_string().contains(words), "{copy:?}: {error}");
    }
}

#[test]
fn a_range_at_the_end_of_a_long_chain_of_copies_decodes() {
    const BLOCKS: usize = 20_000;
    let (bytes, window) = (b"12345678".to_vec(), Some(Options::MAX_WINDOW));
    let mut blocks =
        vec![(forge::far_body(None, window, &[[0, 0, 2 * 8]], &[]), bytes.clone()); BLOCKS];
    blocks[0].0 = forge::far_body(None, window, &[], &bytes);
    let (file, mut last) = (Cursor::new(forge::frame_of(16, &blocks)), Vec::new());
    Codec::default().decompress_range(file, &mut last, 8 * BLOCKS as u64 - 8..u64::MAX).unwrap();
    assert_eq!(last, bytes);
}

#[test]
fn verifying_finds_a_change_to_the_old_file_that_no_copy_met() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(format!("old-{}", std::process::id()));
    let mut bytes = noise(100_000);
    std::fs::write(&path, &bytes).unwrap();
    let old = OldFile::from_file(std::fs::File::open(&path).unwrap()).unwrap();
    assert!(compress_with(Options::new().patch_from(old.clone()), &bytes[..9000]).len() < 99);
    old.verify().unwrap();
    bytes[99_999] ^= 1;
    std::fs::write(&path, &bytes).unwrap();
    assert!(matches!(old.verify(), Err(Error::ReadOldFile(_))));
    std::fs::remove_file(path).unwrap();
}
