//! Forged input is refused, and cheaply.

use std::io::{self, Cursor, Read};

use huff::{Codec, Decoder, Error, Options};

use crate::common::compress_in_blocks;
use crate::common::forge::*;
use crate::common::samples::*;
use crate::spec;

#[test]
fn each_limit_is_checked_before_it_is_used() {
    const PICTURE: u8 = 3;
    const RUNS: u8 = 5;
    const OUT_OF_RANGE: &str = "a number is out of range";
    let claiming = |lens: [u64; 2]| [&MAGIC[..], &header(0, None, lens, 0)].concat();
    let numbers = |values: &[u64]| Vec::from_iter(values.iter().copied().flat_map(varint));
    let huge = vec![7; MIB + 1];
    let long_run = transform_body(&[7], &[vec![7], varint(1 << 60), vec![]]);
    let vast_picture = transform_body(&[0, 1 << 24, 1 << 24, 1 << 24, 1, 1], &[vec![], vec![]]);
    let files = [
        (claiming([(16 << 20) + 1, 9]), OUT_OF_RANGE),
        (claiming([u64::MAX >> 1, 9]), OUT_OF_RANGE),
        (claiming([10, 1035]), OUT_OF_RANGE),
        (claiming([10, u64::MAX >> 1]), OUT_OF_RANGE),
        (frame(0, &numbers(&[4 * huge.len() as u64 + 1, 7]), &huge), OUT_OF_RANGE),
        (frame(0, &numbers(&[4 * 3 + 1, 7]), &[7; 2]), "a chunk is too long"),
        (frame(0, &numbers(&[1, 7, 4 + 1, 7]), &[7]), "a chunk is empty"),
        (frame(0, &numbers(&[4 + 3, 7]), &[7]), "a chunk is of no known kind"),
        (frame(RUNS, &long_run, &[7; 20]), OUT_OF_RANGE),
        (frame(PICTURE, &vast_picture, &[7]), "its rows do not fit the block"),
        (frame(1, &[0], &[7]), "it names no key"),
    ];
    // The number of settings, a setting, the number of streams, and a stream's length. The body ends
    // behind each, so a value that passes its check meets another fault.
    let fields: [(&[u64], u64); 4] = [(&[], 64), (&[1], 1 << 24), (&[1, 0], 16), (&[1, 0, 3], 2)];
    let at_limits = fields.into_iter().flat_map(|(before, limit)| {
        let file = |value| frame(RUNS, &numbers(&[before, &[value]].concat()), &[7]);
        [
            (file(limit), "a field runs past the end"),
            (file(limit + 1), OUT_OF_RANGE),
            (file(1 << 60), OUT_OF_RANGE),
        ]
    });
    for (index, (file, expected)) in files.into_iter().chain(at_limits).enumerate() {
        let error = huff::decompress(&file).unwrap_err();
        assert!(
            matches!(error, Error::Damaged { reason, .. } if reason == expected),
            "file {index}: {error}"
        );
        assert_eq!(spec::Decoder::default().file(&file), None);
    }
}

#[test]
fn a_newer_file_is_not_called_damaged() {
    assert!(matches!(huff::decompress(&frame(99, b"", b"")), Err(Error::UnknownMethod(99))));
    assert!(matches!(huff::decompress(b"\xC8UF\x02..."), Err(Error::UnknownVersion(2))));
}

#[test]
fn the_limit_on_the_output_holds_on_every_path() {
    let file = [compress_in_blocks(&[0; 3000], 1000), huff::compress(&[0; 1000])].concat();
    for (limit, fits) in [(4000, true), (3999, false), (0, false)] {
        let options = Options::new().max_size(limit);
        let mut codec = Codec::new(options.clone());
        let mut outputs = [const { Vec::new() }; 5];
        let [whole, streamed, range, salvaged, read] = &mut outputs;
        let outcomes = [
            codec.decompress(&file, whole),
            codec.decompress_stream(&file[..], streamed).map(drop),
            codec.decompress_range(Cursor::new(&file), range, 0..9999).map(drop),
            codec.salvage(&file[..], salvaged, drop).map(drop),
            (Decoder::with_options(&file[..], options).read_to_end(read).map(drop))
                .map_err(|error| error.downcast().unwrap()),
        ];
        for outcome in outcomes {
            assert!(if fits {
                outcome.is_ok()
            } else {
                matches!(outcome, Err(Error::TooLarge(named)) if named == limit)
            });
        }
        assert!(outputs.iter().all(|output| output.len() as u64 <= limit));
    }
}

#[test]
fn floods_of_tiny_frames_blocks_and_chunks_decode() {
    let original = vec![b'x'; 100_000];
    let chunks = [stored_chunk(b"x").repeat(1000), varint(4 * 99_000 + 1), vec![b'x']].concat();
    let frames = huff::compress(b"x").repeat(original.len());
    for file in [frames, compress_in_blocks(&original, 1), frame(0, &chunks, &original)] {
        let (mut codec, mut copy) = (Codec::new(Options::new().threads(2)), Vec::new());
        codec.decompress(&file, &mut copy).unwrap();
        assert!(std::mem::take(&mut copy) == original);
        codec.salvage(&file[..], &mut copy, |loss| panic!("{loss:?}")).unwrap();
        assert!(copy == original);
    }
}

#[test]
fn salvage_gets_past_a_flood_of_false_blocks() {
    // Each takes 16 MiB of work to expose. Without a budget that would be 800 GiB.
    let body = [varint(4 * MIB as u64 + 1), vec![0]].concat().repeat(16);
    let lie = [header(0, Some(1 << 30), [16 << 20, body.len() as u64], 0), body].concat();
    let file = [&MAGIC[..], &lie.repeat(50_000), &huff::compress(b"still here")].concat();
    let mut output = Vec::new();
    Codec::default().salvage(&file[..], &mut output, drop).unwrap();
    assert_eq!(output, b"still here");
}

#[test]
fn a_forged_offset_does_not_buy_endless_zeros() {
    let (offset, mut losses) = (1 << 62, Vec::new());
    let block = [header(0, Some(offset), [1, 2], checksum(offset, b"x")), stored_chunk(b"x")];
    let file = [&MAGIC[..], &block.concat(), &end_marker(u64::MAX >> 1, 0)].concat();
    let sizes = Codec::default().salvage(&file[..], io::sink(), |loss| losses.push(loss.len));
    assert_eq!((sizes.unwrap().original, losses), (1, vec![None, None]));
}

#[test]
fn nesting_ends_at_four_transforms_and_four_times_the_block() {
    const NESTED_REPEATS: u8 = 64 + 7;
    let original = text(100);
    let nested = |depth: usize| {
        let innermost = only_literals(100, 0, &stored_chunk(&original));
        (1..depth).fold(innermost, |body, _| only_literals(100, NESTED_REPEATS, &body))
    };
    let file = frame(NESTED_REPEATS, &nested(4), &original);
    assert_eq!(huff::decompress(&file).unwrap(), original);
    assert_eq!(spec::Decoder::default().file(&file), Some(original.clone()));

    // Four deep, with one byte more in a stream of the outermost.
    let mut too_wide = nested(4);
    too_wide.splice(too_wide.len() - 1.., [1, 0, 4, 1]);
    for (method, body, words) in [
        (NESTED_REPEATS, nested(5), "too deeply"),
        (NESTED_REPEATS, nested(90), "too deeply"),
        (NESTED_REPEATS, too_wide, "too many bytes"),
        (NESTED_REPEATS, only_literals(101, NESTED_REPEATS, &[]), "longer than"),
        (NESTED_REPEATS, only_literals(100, 1, &[]), "unknown"),
    ] {
        let file = frame(method, &body, &original);
        let error = huff::decompress(&file).unwrap_err();
        assert!(
            matches!(error, Error::Damaged { reason, .. } if reason.contains(words)),
            "{error}"
        );
        assert_eq!(spec::Decoder::default().file(&file), None);
    }
}
