//! No damage gives wrong output in silence.

use std::io::{Cursor, Read};

use fastrand::Rng;
use huff::{Codec, Decoder, Error, Kernel, Level, Options};

use crate::common::forge::header_starts;
use crate::common::samples::*;
use crate::common::{compress_at, compress_in_blocks, methods_in};

/// Small files with their originals. The methods that need more bytes are damaged in `golden.rs`.
fn small_files() -> Vec<(Vec<u8>, Vec<u8>)> {
    let cases = [
        ("plain", Level::Fast, Vec::new()),
        ("plain", Level::Fast, six_letters()),
        ("plain", Level::Fast, noise(40)),
        ("plain", Level::Fast, text(1100)),
        ("numbers", Level::Two, signal(2, true, 2100)),
        ("picture", Level::Two, netpbm([61, 40], 1, 1)),
        ("characters", Level::Two, words('а', 32, 2500).into_bytes()),
        ("runs", Level::Two, sparse(0, 9000)),
        ("short", Level::Default, text(300).repeat(15)),
        ("repeats", Level::Default, text(300).repeat(110)),
    ];
    let files = cases.map(|(method, level, input)| {
        let file = compress_at(level, &input);
        assert_eq!(methods_in(&file), [method]);
        (file, input)
    });
    files.into_iter().chain([(compress_in_blocks(&text(500), 150), text(500))]).collect()
}

/// What comes out before the error must be true, too.
pub fn assert_refused_or_right(codec: &mut Codec, file: &[u8], original: &[u8]) -> bool {
    let mut output = Vec::new();
    let refused = codec.decompress_stream(file, &mut output).is_err();
    assert!(if refused { original.starts_with(&output) } else { output == original });
    refused
}

#[test]
fn every_truncation_is_an_error() {
    for (file, original) in small_files() {
        for cut in (0..file.len()).map(|len| &file[..len]) {
            let Err(Error::Truncated(place)) = huff::decompress(cut) else { panic!("{cut:?}") };
            assert!(
                matches!(huff::info(Cursor::new(cut)), Err(Error::Truncated(at)) if at == place)
            );
            assert!(assert_refused_or_right(&mut Codec::default(), cut, &original));
        }
    }
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn no_changed_bit_gives_wrong_output() {
    for (mut file, original) in small_files() {
        for kernel in Kernel::available() {
            let (mut codec, mut refused) = (Codec::new(Options::new().kernel(kernel)), 0);
            for bit in 0..8 * file.len() {
                file[bit / 8] ^= 1 << (bit % 8);
                refused += usize::from(assert_refused_or_right(&mut codec, &file, &original));
                file[bit / 8] ^= 1 << (bit % 8);
            }
            assert!(refused > 7 * file.len());
        }
    }
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn damage_to_a_large_file_is_found_in_its_block() {
    let original = [text(MIB), weights(2, MIB / 2), sparse(0, MIB), text(300_000)].concat();
    let (file, mut rng) = (compress_in_blocks(&original, MIB), Rng::with_seed(3));
    let starts = header_starts(&file);
    for (kernel, threads) in Kernel::available().flat_map(|kernel| [(kernel, 1), (kernel, 3)]) {
        let mut codec = Codec::new(Options::new().kernel(kernel).threads(threads));
        for block in (0..4).cycle().take(24) {
            let (mut changed, at) = (file.clone(), rng.usize(starts[block]..starts[block + 1]));
            changed[at] ^= 1 << rng.u8(..8);
            let mut output = Vec::new();
            match codec.decompress_stream(&changed[..], &mut output) {
                Err(Error::Damaged { place, .. }) => {
                    assert_eq!((place.block, place.start), (block as u64, (block * MIB) as u64));
                    assert!(output == original[..block * MIB]);
                }
                outcome => assert!(outcome.is_ok() && output == original, "{outcome:?}"),
            }
            assert!(assert_refused_or_right(&mut codec, &file[..at], &original));
        }
    }
}

#[test]
fn dropped_doubled_and_swapped_blocks_are_errors() {
    // Equal blocks are the hardest to tell apart.
    for original in [text(600), vec![b'x'; 600]] {
        let file = compress_in_blocks(&original, 100);
        let starts = header_starts(&file);
        let blocks = Vec::from_iter(starts.windows(2).map(|ends| &file[ends[0]..ends[1]]));
        let check = |change: &dyn Fn(&mut Vec<&[u8]>)| {
            let mut blocks = blocks.clone();
            change(&mut blocks);
            let changed = [&file[..starts[0]], &blocks.concat(), &file[starts[6]..]].concat();
            assert!(assert_refused_or_right(&mut Codec::default(), &changed, &original));
        };
        for first in 0..6 {
            check(&|blocks| _ = blocks.remove(first));
            check(&|blocks| blocks.truncate(first));
            (0..=6).for_each(|second| check(&|blocks| blocks.insert(second, blocks[first])));
            (0..first).for_each(|second| check(&|blocks| blocks.swap(first, second)));
        }
    }
}

#[test]
fn a_block_from_another_file_is_an_error() {
    let [ours, theirs] = [b'x', b'y'].map(|byte| compress_in_blocks(&[byte; 300], 100));
    let starts = header_starts(&ours);
    let mixed = [&ours[..starts[1]], &theirs[starts[1]..starts[2]], &ours[starts[2]..]].concat();
    assert!(matches!(huff::decompress(&mixed), Err(Error::Damaged { .. })));
}

#[test]
fn the_decoder_gives_the_good_blocks_and_then_keeps_failing() {
    let (original, mut copy) = (text(900), Vec::new());
    let mut file = compress_in_blocks(&original, 300);
    let in_last_block = header_starts(&file)[3] - 20;
    file[in_last_block] ^= 1;
    let mut decoder = Decoder::new(&file[..]);
    let error = decoder.read_to_end(&mut copy).unwrap_err();
    assert!(error.to_string().starts_with("block 2 (bytes 600-899) is damaged"), "{error}");
    assert_eq!(copy, original[..600]);
    assert!(decoder.read(&mut [0]).is_err());
}
