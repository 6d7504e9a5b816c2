//! Files that a release wrote. They must open for ever, so none of them ever changes.
//!
//! For a new kind of block, add a case and run `cargo test -- --ignored write_missing_golden_files`.

use std::fs;
use std::path::PathBuf;

use huff::{Codec, Dictionary, Error, Kernel, Key, Level, OldFile, Options};

use crate::common::samples::*;
use crate::common::{compress_at, compress_in_blocks, compress_with, flushing, forge};
use crate::damage::assert_refused_or_right;
use crate::spec;

/// The same key twice: as text, and as the numbers and counts of docs/format.md.
const KEY: &str = "space 90\na 40\nb 40\nc 13\né 13\n中 7\n\\xFF 5\n";
const KEY_NUMBERS: [(u32, u64); 7] =
    [(0x20, 90), (0x61, 40), (0x62, 40), (0x63, 13), (0xE9, 13), (0x4E2D, 7), (0x11_00FF, 5)];

/// Added to the number of a transform whose streams have methods of their own.
const NESTED: u8 = 64;

type Case = (&'static str, Vec<u8>, fn(&[u8]) -> Vec<u8>);

fn keyed() -> Options {
    Options::new().key(KEY.parse::<Key>().unwrap())
}

const DICTIONARY: &[u8] = include_bytes!("../golden/messages.dict");

fn with_dictionary(options: Options) -> Options {
    options.dictionary(Dictionary::from_bytes(DICTIONARY).unwrap())
}

fn old_file() -> Vec<u8> {
    text(30_000)
}

fn patching(options: Options) -> Options {
    options.patch_from(OldFile::from_bytes(old_file()))
}

fn specification() -> spec::Decoder {
    let (key, dictionary) = (KEY_NUMBERS.to_vec(), DICTIONARY.to_vec());
    spec::Decoder { key, old: old_file(), dictionary, ..Default::default() }
}

/// A golden file's block with its streams nested, for the methods that huff reads but hardly writes.
fn nested_by_hand(name: &str, original: &[u8]) -> Vec<u8> {
    let file = fs::read(path(name)).unwrap();
    let (method, body) = forge::sole_block(&file);
    let (settings, streams) = specification().parts_of(method, body, original.len()).unwrap();
    forge::frame(NESTED + method, &forge::nested_body(&settings, &streams), original)
}

/// Nested `repeats` and `records` are among the other cases.
fn nested_cases() -> Vec<Case> {
    let seven = |input: &[u8]| compress_at(Level::Seven, input);
    let best = |input: &[u8]| compress_at(Level::Best, input);
    let before_numbers = |start: Vec<u8>| [start, counting(3000)].concat();
    let before_runs = |start: Vec<u8>| [start, patterned_runs(1200)].concat();
    vec![
        ("nested-numbers", with_pattern(weights(2, 5000), 2), seven),
        ("nested-picture", with_pattern(photograph([101, 40], 4, 1), 4), seven),
        ("nested-picture-low-first", with_pairs_swapped(&pixels([200, 40], 1, 2, 1)), seven),
        ("nested-rows", with_pattern(packed_rows(1300), 27), seven),
        ("nested-block-sort", before_numbers(text(20_000)), best),
        ("nested-x86-block-sort", before_numbers(program(false, 20_000)), best),
        ("nested-arm64-block-sort", before_numbers(program(true, 20_000)), best),
        ("nested-x86-repeats", before_runs(program(false, 20_000)), seven),
        ("nested-arm64-repeats", before_runs(program(true, 20_000)), seven),
        ("nested-characters", words('\u{1F600}', 40, 1500).into_bytes(), |input| {
            nested_by_hand("utf-8-wide", input)
        }),
        ("nested-runs", sparse(0, 30_000), |input| nested_by_hand("sparse", input)),
        ("nested-sound", tones(2, 1, 0, 5000), |input| nested_by_hand("sound-16-mono", input)),
    ]
}

/// A table in UTF-16, with characters of two, three and four bytes in UTF-8.
fn wide_table(to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    utf16(&String::from_utf8_lossy(&table("\t", 300)).replace("null", "é中😀"), to_bytes)
}

/// The texts of the worked examples in docs/format.md.
const REQUESTS: &str = "open requests: 10\nopen requests: 12\nopen requests: 11\nend\n";
const TEMPERATURES: &str = "9:59:58 outside temperature -0.5\n9:59:59 outside temperature 1.25\n10:00:00 outside temperature n/a\n";

/// A frame from the streams that docs/format.md lists in its worked example for this method.
fn worked_example(method: u8, original: &[u8]) -> Vec<u8> {
    let heading = format!("The streams of this example of method {method}");
    let (_, example) = include_str!("../../docs/format.md").split_once(&heading).unwrap();
    let table = example
        .lines()
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'));
    let mut streams = Vec::new();
    for cells in table.skip(2).map(|line| Vec::from_iter(line.split('|'))) {
        let stream: usize = cells[1].trim().parse().unwrap();
        streams.resize(streams.len().max(stream + 1), Vec::new());
        let cell = cells[2].trim().trim_matches('`');
        match cell.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
            Some(text) => streams[stream].extend(text.replace("\\n", "\n").bytes()),
            None => streams[stream]
                .extend(cell.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap())),
        }
    }
    let settings: &[usize] = if method == 21 { &[0] } else { &[] };
    forge::frame(method, &forge::transform_body(settings, &streams), original)
}

fn cases() -> Vec<Case> {
    let fast = |input: &[u8]| compress_at(Level::Fast, input);
    let best = |input: &[u8]| compress_at(Level::Best, input);
    let with_key = |input: &[u8]| compress_with(keyed(), input);
    let usual = huff::compress;
    let two_frames = |input: &[u8]| {
        [huff::compress(&input[..100]), compress_in_blocks(&input[100..], 99), vec![0; 9]].concat()
    };
    let cases: Vec<Case> = vec![
        ("empty", Vec::new(), usual),
        ("stored", noise(300), usual),
        ("repeated", vec![b'z'; 2 * MIB + 5], fast),
        ("six-letters", six_letters(), usual),
        ("longest-codes", fibonacci(16), fast),
        ("63-runs", sparse(0, 65_536), fast),
        ("64-runs", sparse(0xFF, 70_001), fast),
        ("blocks", text(2500), |input| compress_in_blocks(input, 600)),
        ("frames", text(300), two_frames),
        ("key", ["a cab é 中 baba?".as_bytes(), b"\xFF\xFE"].concat(), with_key),
        ("key-unused", text(900), with_key),
        ("integers", integers(4, 1200), usual),
        ("bf16", [&b"odd"[..], &weights(2, 2500), b"ends"].concat(), usual),
        ("f64", weights(8, 1500), usual),
        ("mono", signal(1, false, 2500), usual),
        ("stereo", signal(2, false, 2500), usual),
        ("smooth-mono", signal(1, true, 2500), usual),
        ("smooth-stereo", signal(2, true, 2500), usual),
        ("pgm-8", netpbm([61, 40], 1, 1), usual),
        ("pgm-16", netpbm([61, 40], 1, 2), usual),
        ("ppm-16", netpbm([45, 30], 3, 2), usual),
        ("bmp-24", bmp([45, 30], 3, false), usual),
        ("bmp-32", bmp([45, 30], 4, true), usual),
        ("utf-8", words('\u{4E00}', 500, 6000).into_bytes(), usual),
        ("utf-8-wide", words('\u{1F600}', 40, 1500).into_bytes(), usual),
        (
            "utf-16",
            [utf16(&words('\u{4E00}', 900, 9000), u16::to_be_bytes), vec![7]].concat(),
            usual,
        ),
        ("sparse", sparse(0, 30_000), usual),
        ("block-sort", [text(9000), noise(700), vec![b'-'; 999]].concat(), best),
        ("repeats-short", log(3000), usual),
        ("repeats-40k", log(40_000), usual),
        ("repeats-140k", log(140_000), |input| compress_at(Level::Eight, input)),
        ("repeats-530k", log(13_000).repeat(41), usual),
        ("x86-repeats", program(false, 9000), usual),
        ("arm64-repeats", program(true, 18_000), |input| compress_in_blocks(input, 9001)),
        ("x86-block-sort", [program(false, 9000), text(40_000)].concat(), best),
        ("arm64-block-sort", [program(true, 9000), text(40_000)].concat(), best),
        ("sound-16-mono", tones(2, 1, 0, 5000), usual),
        ("sound-16-stereo", [&b"x"[..], &tones(2, 2, 0, 4500), b"end"].concat(), usual),
        ("sound-24-mono", tones(3, 1, 4, 3000), usual),
        ("sound-24-stereo", tones(3, 2, 0, 2500), usual),
        ("picture-low-first", with_pairs_swapped(&photograph([70, 45], 1, 2)), usual),
        ("copies-first", program(false, 9000).repeat(9), usual),
        ("nested-deep", counting(60_000), |input| compress_at(Level::Eight, input)),
        ("records-sessions", sessions(2000), usual),
        ("records-table", table(",", 600), |input| compress_at(Level::Seven, input)),
        ("records-json", json(" ", "\n", 300), usual),
        ("records-log", server_log(700), usual),
        ("extended-example", TEMPERATURES.into(), |input| worked_example(21, input)),
        ("records-example", REQUESTS.into(), |input| worked_example(14, input)),
        ("extended-readings", readings(1000), |input| compress_at(Level::Seven, input)),
        ("extended-utf-16-low-first", [wide_table(u16::to_le_bytes), vec![7]].concat(), usual),
        ("extended-utf-16-high-first", wide_table(u16::to_be_bytes), usual),
        ("rows", [&b"odd"[..], &packed_rows(900), b"ends"].concat(), usual),
        ("short", messages(2).concat(), usual),
        ("short-own-codes", log(20_000), usual),
        ("long", [log(9000), edited(&log(9000), 700)].concat(), |input| {
            flushing(Options::new().long(20_000), input, 5000)
        }),
        ("patch", edited(&old_file(), 500), |input| compress_with(patching(Options::new()), input)),
        ("patch-long", [noise(900), edited(&old_file(), 2000), noise(900)].concat(), |input| {
            flushing(patching(Options::new().long(1 << 20)), input, 9000)
        }),
        ("dictionary", [messages(210)[200..].concat(), noise(300)].concat(), |input| {
            flushing(with_dictionary(Options::new()), input, 250)
        }),
    ];
    [cases, nested_cases()].concat()
}

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "golden", &format!("{name}.huf")].iter().collect()
}

#[test]
fn golden_files_decode_on_every_kernel() {
    for (name, original, _) in cases() {
        for kernel in Kernel::available() {
            let (file, mut copy) = (fs::read(path(name)).unwrap(), Vec::new());
            let options = patching(with_dictionary(keyed())).kernel(kernel);
            Codec::new(options).decompress(&file, &mut copy).unwrap();
            assert!(copy == original, "{name} on {kernel:?}");
        }
    }
}

/// Another test shows that these files have every method.
#[test]
fn a_sample_of_changed_bits_in_each_golden_file_gives_no_wrong_output() {
    let (mut codec, mut rng) =
        (Codec::new(patching(with_dictionary(keyed()))), fastrand::Rng::with_seed(5));
    for (name, original, _) in cases() {
        let file = fs::read(path(name)).unwrap();
        let refused = (0..100).filter(|_| {
            let mut damaged = file.clone();
            damaged[rng.usize(..file.len())] ^= 1 << rng.u8(..8);
            assert_refused_or_right(&mut codec, &damaged, &original)
        });
        assert!(refused.count() > 90, "{name}");
    }
}

/// Every number that huff takes for a method, so that a new one cannot go without a golden file.
fn known_methods() -> Vec<u8> {
    let is_known = |&method: &u8| {
        !matches!(huff::decompress(&forge::frame(method, b"", b"")), Err(Error::UnknownMethod(_)))
    };
    (0..2 * NESTED).filter(is_known).collect()
}

#[test]
fn huff_knows_the_methods_of_the_specification_and_no_others() {
    assert_eq!(
        known_methods(),
        Vec::from_iter((0..=21).chain(NESTED + 2..=NESTED + 15).chain([NESTED + 21]))
    );
}

#[test]
fn the_specification_decodes_the_golden_files_and_they_cover_it() {
    let mut decoder = specification();
    for (name, original, _) in cases() {
        assert!(decoder.file(&fs::read(path(name)).unwrap()) == Some(original), "{name}");
    }
    let mut wanted = Vec::from(["sole block", "end marker", "second frame"].map(String::from));
    wanted.extend(known_methods().iter().map(|method| format!("method {method}")));
    wanted.extend((0..8).map(|case| format!("short field {} own {}", case / 2, case % 2 == 1)));
    wanted.extend((0..=2).map(|number| format!("short offset {number}")));
    wanted.extend((0..=2).map(|code| format!("shift code {code}")));
    wanted.extend((0..=12).map(|form| format!("form {form}")));
    wanted.extend((0..=6).map(|kind| format!("column kind {kind}")));
    wanted.extend((0..=2).map(|notation| format!("notation {notation}")));
    wanted.extend((0..=2).map(|encoding| format!("encoding {encoding}")));
    wanted.extend(["day 0", "day 1", "exception"].map(String::from));
    wanted.extend(["depth 2", "decimals of 4 bytes", "decimals of 8 bytes"].map(String::from));
    wanted.extend((0..=2).map(|kind| format!("chunk kind {kind}")));
    wanted.extend((0..=13).map(|digit| format!("table digit {digit}")));
    wanted.extend([1, 5, 63, 64].map(|strips| format!("{strips} strips")));
    wanted.extend((0..=5).map(|filter| format!("filter {filter}")));
    wanted.extend([2, 4, 8].map(|width| format!("numbers of {width} bytes")));
    wanted.extend([1, 3, 4].map(|channels| format!("{channels} channels of depth 1")));
    wanted.extend([1, 3].map(|channels| format!("{channels} channels of depth 2")));
    wanted.extend([1, 2].map(|unit| format!("characters of unit {unit}")));
    wanted.extend((0..=3).map(|precision| format!("precision {precision}")));
    wanted.extend(
        [(2, 1), (2, 2), (3, 1), (3, 2)]
            .map(|(depth, n)| format!("sound of depth {depth} in {n} channels")),
    );
    let details = [
        "long count",
        "long length",
        "recent offset",
        "joint 0",
        "joint 1",
        "spare bits",
        "silent group",
        "excess",
        "dictionary unused",
    ];
    wanted.extend(details.map(String::from));
    wanted.retain(|feature| !decoder.seen.contains(feature));
    assert!(wanted.is_empty(), "no golden file has {wanted:?}");
}

#[test]
fn the_specification_decodes_what_is_written_today() {
    let mut decoder = specification();
    for (name, original, compress) in cases() {
        assert!(decoder.file(&compress(&original)) == Some(original), "{name}");
    }
}

#[test]
fn the_example_in_the_specification_is_true() {
    let (_, example) = include_str!("../../docs/format.md").split_once("byte by byte").unwrap();
    let cells = example.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let digits = cells.flat_map(str::split_whitespace);
    let bytes = Vec::from_iter(digits.map(|byte| u8::from_str_radix(byte, 16).unwrap()));
    assert_eq!(bytes, fs::read(path("six-letters")).unwrap());
}

#[test]
#[ignore = "adds files to tests/golden"]
fn write_missing_golden_files() {
    for (name, original, compress) in cases() {
        if !path(name).exists() {
            fs::write(path(name), compress(&original)).unwrap();
        }
    }
}

/// A release compressed each of these files with the table beside it, which it misread.
#[test]
fn files_that_were_compressed_with_a_misread_table_open_with_it() {
    let folder = path("misread").with_extension("");
    let tables = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let tables =
        Vec::from_iter(tables.filter(|path| path.extension().is_some_and(|it| it == "key")));
    assert_eq!(tables.len(), 15);
    for table in tables {
        let (key, mut copy) = (Key::parse(&fs::read(&table).unwrap()).unwrap(), Vec::new());
        Codec::new(Options::new().key(key))
            .decompress(&fs::read(table.with_extension("huf")).unwrap(), &mut copy)
            .unwrap();
        assert_eq!(copy, b"a cab, a cab 1 abba\n", "{table:?}");
    }
}
