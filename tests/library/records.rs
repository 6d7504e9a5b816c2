//! Logs, tables, JSON and binary rows are found wherever they stand, and come back exactly.

use fastrand::Rng;
use huff::{Error, Kernel, Level, Options};

use crate::common::forge::*;
use crate::common::samples::*;
use crate::common::{compress_at, compress_with, methods_in};
use crate::spec;

const ROWS: usize = 3000;

/// Checks the round trip and the method, and returns the size.
#[track_caller]
fn size_as(method: &str, input: &[u8]) -> usize {
    let file = huff::compress(input);
    assert!(huff::decompress(&file).unwrap() == input);
    assert_eq!(methods_in(&file), [method]);
    file.len()
}

fn replaced(input: &[u8], from: &str, to: &str) -> Vec<u8> {
    String::from_utf8_lossy(input).replace(from, to).into_bytes()
}

/// The input with every so many lines changed.
fn with_lines(input: &[u8], one_in: usize, change: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let lines = input.split_inclusive(|&byte| byte == b'\n').zip(1..);
    lines
        .flat_map(
            |(line, number): (_, usize)| {
                if number % one_in == 0 { change(line) } else { line.to_vec() }
            },
        )
        .collect()
}

#[test]
fn each_kind_takes_under_two_thirds_of_what_level_five_leaves() {
    for (method, input) in [
        ("records", table(",", ROWS)),
        ("records", inserts(ROWS)),
        ("records", json(" ", "\n", ROWS)),
        ("records", server_log(ROWS)),
        ("rows", packed_rows(ROWS)),
    ] {
        let quick = compress_at(Level::Five, &input);
        assert!(!methods_in(&quick).contains(&method));
        assert!(3 * size_as(method, &input) < 2 * quick.len());
    }
}

#[test]
fn files_as_people_have_them_come_within_five_percent_of_the_clean_one() {
    let (csv, lines, log) = (table(",", ROWS), json(" ", "\n", ROWS), server_log(3 * ROWS));
    let trace = b"java.io.IOException: closed\n\tat a.Pool.take(Pool.java:81)\n\tat a.Main.run(Main.java:7)\n";
    let tables = vec![
        table("\t", ROWS),
        table(";", ROWS),
        table("|", ROWS),
        replaced(&csv, "\n", "\r\n"),
        ["\u{FEFF}Orders of May\n# a comment\n\n".as_bytes(), &csv].concat(),
        with_lines(&csv, 40, |line| {
            [line.split(|&byte| byte == b'"').next().unwrap(), b"\n"].concat()
        }),
        with_lines(&csv, 700, |line| [b"\"", line].concat()),
        csv[30..csv.len() - 9].to_vec(),
        [b"COPY orders (a, b) FROM stdin;\n", &table("\t", ROWS)[..], b"\\.\n"].concat(),
        inserts(ROWS),
    ];
    let objects = vec![json("", ",", ROWS), json("\r\n    ", ",\r\n", ROWS), lines[44..].to_vec()];
    let logs =
        vec![with_lines(&log, 200, |line| [line, trace].concat()), replaced(&log, "\n", "\r\n")];
    for (clean, variants) in [(csv, tables), (lines, objects), (log, logs)] {
        let least = size_as("records", &clean);
        for (index, variant) in variants.iter().enumerate() {
            let size = size_as("records", variant);
            assert!(size <= least + least / 20, "variant {index}: {size} against {least}");
        }
    }
}

#[test]
fn records_among_other_things_are_nearly_as_small_as_on_their_own() {
    let members = [
        server_log(5000),
        program(false, 300_000),
        table(",", 6000),
        text(300_000),
        json(" ", "\n", 3000),
    ];
    let apart: usize = members.iter().map(|member| huff::compress(member).len()).sum();
    let joined = members.join(&[0; 700][..]);
    let together = huff::compress(&joined);
    assert!(huff::decompress(&together).unwrap() == joined);
    assert!(together.len() <= apart + apart * 8 / 100, "{} against {apart}", together.len());
}

#[test]
fn records_that_repeat_whole_are_within_two_percent_of_level_five() {
    let (lines, mut rng) = (server_log(1500), Rng::with_seed(1));
    let lines = Vec::from_iter(lines.split_inclusive(|&byte| byte == b'\n'));
    let shuffled = Vec::from_iter((0..12_000).map(|_| lines[rng.usize(..lines.len())])).concat();
    for input in [shuffled, table(",", 1500).repeat(9)] {
        let (usual, searched) =
            (huff::compress(&input).len(), compress_at(Level::Five, &input).len());
        assert!(usual <= searched + searched / 50, "{usual} against {searched}");
    }
}

#[test]
fn odd_values_come_back_alike_on_every_kernel_and_by_the_specification() {
    let long = vec![b'x'; 70_000];
    let odd: [&[u8]; 14] = [
        b"-0",
        b"007",
        b"1e5",
        b"0.10",
        b"\0",
        b"\xFF\xC0",
        b"\"",
        b"\\",
        b"\r",
        b"''",
        b"\"a\n,b\"",
        b"1234567890123456789012345678901234567890",
        b"00000000000000001",
        &long[..300],
    ];
    let mut rng = Rng::with_seed(2);
    // Each must be well over twice as long as the longest value, or it would go to repeats.
    for clean in [table(",", 1800), inserts(1400), json(" ", "\n", 1000), server_log(2400)] {
        let mut input = clean;
        for piece in odd.iter().cycle().take(100).chain([&&long[..]]) {
            let at = rng.usize(..input.len() - 9);
            input.splice(at..at + rng.usize(..9), piece.iter().copied());
        }
        let input = [&input[..], &input[..]].concat()[..input.len() + rng.usize(..99)].to_vec();
        let on = |kernel| compress_with(Options::new().level(Level::Seven).kernel(kernel), &input);
        let files = Vec::from_iter(Kernel::available().map(on));
        assert!(files.iter().all(|file| *file == files[0]));
        assert_eq!(methods_in(&files[0]), ["records"]);
        assert!(huff::decompress(&files[0]).unwrap() == input);
        assert!(spec::Decoder::default().file(&files[0]) == Some(input));
    }
}

#[test]
fn a_forged_field_is_refused_by_its_name() {
    const RECORDS: u8 = 14;
    // Two columns of one value, with one edge each. The first edge has all the text.
    let script = [2, 0, 1, 0, 0, 1, 2, 3, 1, 7, 3, 2, 0, 2, 10, 0, 2, 10];
    let (original, mut text) = ([b'a'; 40], vec![b'a'; 40]);
    text.extend(b"\n\n");
    let file = |script: &[u8]| {
        let streams = [script.to_vec(), vec![1], text.clone(), vec![0, 3, 40, 0]];
        frame(RECORDS, &transform_body(&[], &streams), &original)
    };
    assert_eq!(huff::decompress(&file(&script)).unwrap(), original);
    assert_eq!(spec::Decoder::default().file(&file(&script)).unwrap(), original);
    for (place, field, words) in [
        (0, 11, "too many numbers"),
        (1, 11, "form is unknown"),
        (1, 6, "link leads nowhere"),
        (2, 65, "width is out of range"),
        (6, 8, "precision"),
        (6, 0, "leads to no column"),
        (7, 1, "stream that is not there"),
        (7, 4, "stream that is not there"),
        (11, 3, "edge's text is missing"),
        (12, 4, "kind is unknown"),
        (12, 3, "borrows what is not there"),
        (14, 9, "text is missing"),
    ] {
        let mut forged = script;
        forged[place] = field;
        let error = huff::decompress(&file(&forged)).unwrap_err();
        assert!(
            matches!(error, Error::Damaged { reason, .. } if reason.contains(words)),
            "{place}: {error}"
        );
        assert_eq!(spec::Decoder::default().file(&file(&forged)), None);
    }
}

#[test]
fn a_table_of_noise_is_no_larger_than_plain_coding_makes_it() {
    let spelt = |&byte: &u8| if byte < 32 || b" ,\"".contains(&byte) { byte | 128 } else { byte };
    let cells = Vec::from_iter(noise(150_000).iter().map(spelt));
    let rows = cells.chunks(400).map(|row| Vec::from_iter(row.chunks(20)).join(&b','));
    let input = Vec::from_iter(rows).join(&b'\n');
    for level in [Level::Default, Level::Seven] {
        let file = compress_at(level, &input);
        assert!(huff::decompress(&file).unwrap() == input);
        assert!(file.len() <= compress_at(Level::Fast, &input).len());
    }
}
