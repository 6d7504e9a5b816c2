//! What `huff::gzip` writes, another decoder reads: that of `flate2`, which is behind its reading.

use std::io;

use huff::gzip::{Codec, Header};
use huff::{Error, Kernel, Level, Options};

use crate::common::LEVELS;
use crate::common::samples::*;
use crate::repeats::patchwork;

fn gzip(options: Options, input: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let sizes = Codec::new(options).compress_stream(input, &mut file, &Header::default()).unwrap();
    assert_eq!((sizes.original, sizes.compressed), (input.len() as u64, file.len() as u64));
    file
}

fn gunzip(file: &[u8]) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    Codec::new(Options::new()).decompress_stream(file, &mut output).map(|_| output)
}

#[test]
fn awkward_inputs_come_back_at_every_level() {
    let mut rng = fastrand::Rng::with_seed(12);
    let one_distance = noise(500).repeat(9);
    let furthest = [32_767, 32_768, 32_769].map(|len| noise(len).repeat(2));
    let around_longest = (257..=263).map(|len| vec![7; len + 100]);
    let fixed = [Vec::new(), vec![0], vec![0; 99_999], noise(70_000), one_distance, fibonacci(22)];
    for input in fixed
        .into_iter()
        .chain(furthest)
        .chain(around_longest)
        .chain((0..20).map(|_| patchwork(&mut rng)))
    {
        for level in LEVELS {
            assert!(
                gunzip(&gzip(Options::new().level(level), &input)).unwrap() == input,
                "{} bytes at {level:?}",
                input.len()
            );
        }
    }
}

#[test]
fn every_kernel_writes_the_same_bytes_on_one_thread_and_on_several() {
    let mixture = [log(MIB), noise(MIB / 2), text(MIB / 2 + 9)].concat();
    for input in [&mixture[..], &mixture[..2 * MIB]] {
        let expected = gzip(Options::new(), input);
        assert!(gunzip(&expected).unwrap() == input);
        for (kernel, threads) in Kernel::available().flat_map(|kernel| [1, 3].map(|n| (kernel, n)))
        {
            assert!(gzip(Options::new().kernel(kernel).threads(threads), input) == expected);
        }
    }
}

#[test]
fn noise_grows_by_no_more_than_a_part_in_5000() {
    for level in [Level::Fast, Level::Default, Level::Best] {
        assert!(
            gzip(Options::new().level(level), &noise(2 * MIB)).len() <= 2 * MIB + 2 * MIB / 5000
        );
    }
}

#[test]
fn members_join_and_only_zeros_may_follow() {
    let file = [
        gzip(Options::new(), b"one "),
        gzip(Options::new(), b""),
        gzip(Options::new(), b"two"),
        vec![0; 9],
    ]
    .concat();
    assert_eq!(gunzip(&file).unwrap(), b"one two");
    let sizes = Codec::new(Options::new()).decompress_stream(&file[..], io::sink()).unwrap();
    assert_eq!((sizes.original, sizes.compressed), (7, file.len() as u64));
    for tail in [&b"x"[..], b"\x1F\x8B"] {
        assert!(matches!(gunzip(&[&file, tail].concat()), Err(Error::MalformedGzip(_))));
    }
    let limited = Codec::new(Options::new().max_size(6)).decompress_stream(&file[..], io::sink());
    assert!(matches!(limited, Err(Error::TooLarge(6))));
}

#[test]
fn every_cut_is_an_error_and_no_changed_bit_gives_wrong_output() {
    let (input, file) = (text(400), gzip(Options::new(), &text(400)));
    for at in 0..file.len() {
        assert!(matches!(gunzip(&file[..at]), Err(Error::MalformedGzip(_))));
        for bit in 0..8 {
            let changed = [&file[..at], &[file[at] ^ 1 << bit], &file[at + 1..]].concat();
            assert!(gunzip(&changed).ok().is_none_or(|output| output == input));
        }
    }
}

#[test]
fn a_header_comes_back() {
    let (mut header, mut file) = (Header::default(), Vec::new());
    header.name = Some(b"caf\xE9.txt".to_vec());
    header.modified = Some(std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000));
    Codec::new(Options::new()).compress_stream(&b"x"[..], &mut file, &header).unwrap();
    assert_eq!(Header::read(&file), Some(header));
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn more_than_four_gibibytes_come_back() {
    const LEN: u64 = (4 << 30) + 5;
    let (mut codec, mut file) =
        (Codec::new(Options::new().level(Level::Two).threads(2)), Vec::new());
    codec
        .compress_stream(io::Read::take(io::repeat(0), LEN), &mut file, &Header::default())
        .unwrap();
    assert_eq!(codec.decompress_stream(&file[..], io::sink()).unwrap().original, LEN);
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn ten_insertions_in_twelve_megabytes_leave_most_of_an_rsyncable_file_as_it_was() {
    let before = log(12_000_000);
    let after = Vec::from_iter(before.chunks(1_100_000)).join(&b"an insertion"[..]);
    let [old, new] = [before, after].map(|input| {
        let (mut codec, mut file) =
            (huff::gzip::Codec::new(Options::new().rsyncable(true)), Vec::new());
        codec.compress_stream(&input[..], &mut file, &Default::default()).unwrap();
        file
    });
    let known: std::collections::HashSet<_> = old.windows(64).collect();
    let kept = new.chunks(64).filter(|piece| known.contains(piece)).count();
    assert!(100 * 64 * kept >= 85 * new.len());
}
