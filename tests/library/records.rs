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

/// Some words from a vocabulary of several hundred, and a number.
fn phrase(rng: &mut Rng, word_count: usize, separator: &str) -> String {
    let word = |seed: u64| {
        let mut rng = Rng::with_seed(seed);
        String::from_iter((0..rng.usize(3..9)).map(|_| rng.lowercase()))
    };
    let mut parts = Vec::from_iter((0..word_count).map(|_| word(rng.u64(..700))));
    parts.push(rng.u32(..1_000_000).to_string());
    parts.join(separator)
}

#[test]
fn short_rows_that_come_again_from_far_back_take_no_more_than_at_level_five() {
    let mut rng = Rng::with_seed(1);
    let rows = Vec::from_iter((0..6000).map(|_| phrase(&mut rng, 3, ",") + "\n"));
    let input = String::from_iter((0..50_000).map(|_| rng.choice(&rows).unwrap().as_str()));
    let searched = compress_at(Level::Five, input.as_bytes()).len();
    for level in [Level::Default, Level::Seven] {
        let size = compress_at(level, input.as_bytes()).len();
        assert!(size <= searched, "{level:?}: {size} against {searched}");
    }
}

#[test]
fn messages_that_come_again_from_far_back_stay_one_column() {
    let mut rng = Rng::with_seed(1);
    let messages = Vec::from_iter((0..3000).map(|_| phrase(&mut rng, 5, " ")));
    let line =
        |id| format!("{{\"id\": {id}, \"message\": \"{}\"}}\n", rng.choice(&messages).unwrap());
    let input = String::from_iter((0..16_000).map(line));
    let columns = huff::Codec::default().columns(&huff::compress(input.as_bytes())[..]).unwrap();
    assert_eq!(columns.len(), 2, "{columns:?}");
}

#[test]
fn a_long_block_of_rows_is_found_though_its_start_is_busier_than_the_rest() {
    let mut rng = Rng::with_seed(1);
    let mut input = Vec::new();
    for id in 0..30_000_u32 {
        let mut reading = || if id < 1800 { rng.u32(..1 << 24) } else { 0 };
        input.extend([id, reading(), reading(), reading()].map(u32::to_le_bytes).as_flattened());
        input.extend(b"\x01\x02sensor");
        input.extend([0; 40]);
    }
    size_as("rows", &input);
}

#[test]
fn whole_days_take_under_twelve_bits_each_wherever_the_first_and_last_lines_are_cut() {
    let mut rng = Rng::with_seed(1);
    let line = |id| format!("2014-{:02}-{:02} 00:00:00,{id}\n", rng.u8(1..=12), rng.u8(1..=28));
    let input = String::from_iter((0..5000).map(line)).into_bytes();
    for cut in 0..26 {
        let size = size_as("records", &input[cut..input.len() - cut]);
        assert!(size < 5000 * 12 / 8, "{cut}: {size}");
    }
}

#[test]
fn empty_fields_at_the_end_of_a_row_take_as_little_after_tabs_as_after_commas() {
    let mut rng = Rng::with_seed(1);
    let mut rows = String::new();
    for id in 0..9000 {
        let filled = rng.usize(1..=6);
        let field = |index| {
            if index < filled { format!("\t{}", 100 * index + rng.usize(..9)) } else { "\t".into() }
        };
        rows += &format!("{id}{}\n", String::from_iter((0..6).map(field)));
    }
    let with_commas = size_as("records", rows.replace('\t', ",").as_bytes());
    assert_eq!(size_as("records", rows.as_bytes()).abs_diff(with_commas) / 16, 0);
}

#[test]
fn records_that_repeat_whole_are_within_two_percent_of_level_five() {
    let (lines, mut rng) = (server_log(1500), Rng::with_seed(1));
    let lines = Vec::from_iter(lines.split_inclusive(|&byte| byte == b'\n'));
    let shuffled = Vec::from_iter((0..12_000).map(|_| lines[rng.usize(..lines.len())])).concat();
    for input in [shuffled, table(",", 1500).repeat(9), json(" ", "\n", 120).repeat(80)] {
        let (usual, searched) =
            (huff::compress(&input).len(), compress_at(Level::Five, &input).len());
        assert!(usual <= searched + searched / 50, "{usual} against {searched}");
    }
}

#[test]
fn long_lists_that_come_again_between_like_tags_are_within_two_percent_of_level_five() {
    let mut rng = Rng::with_seed(1);
    let line = |_| format!("                <Coefficient>{:e}</Coefficient>\n", rng.f32());
    let lists = Vec::from_iter((0..450).map(line));
    for count in [30, 200] {
        let mut input = String::new();
        for (index, list) in lists.chunks(150).cycle().take(count).enumerate() {
            input += &format!("<Stage number=\"{index}\">\n{}</Stage>\n", list.concat());
        }
        let usual = huff::compress(input.as_bytes()).len();
        let searched = compress_at(Level::Five, input.as_bytes()).len();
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

#[test]
fn text_that_makes_thousands_of_columns_gets_them_only_from_level_seven() {
    let log_with = |names: usize| {
        let line = |index: usize| {
            let kind = index * names / 60_000;
            let name = [kind / 676, kind / 26 % 26, kind % 26].map(|letter| b'a' + letter as u8);
            let name = String::from_utf8_lossy(&name);
            format!("{}.{} size{name}={}\n", 9_000_000 + 7 * index, index % 10, 50_000 + 3 * index)
        };
        String::from_iter((0..60_000).map(line)).into_bytes()
    };
    size_as("records", &log_with(1000));
    let many = log_with(2500);
    assert!(!methods_in(&huff::compress(&many)).contains(&"records"));
    assert_eq!(methods_in(&compress_at(Level::Seven, &many)), ["records"]);
}

#[test]
fn short_numbers_between_spaces_take_as_little_as_between_commas() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let row = |index| format!("{index},7,{},0,{}\n", rng.u32(..100), rng.u32(..10_000));
        let commas = String::from_iter((0..30_000).map(row)).into_bytes();
        let spaces = size_as("records", &replaced(&commas, ",", " "));
        assert!(100 * spaces <= 102 * size_as("records", &commas), "{seed}");
    }
}

/// Each line of the text, changed.
fn each_line(text: &[u8], change: impl Fn(&str) -> String) -> Vec<u8> {
    String::from_iter(str::from_utf8(text).unwrap().lines().map(|line| change(line) + "\n"))
        .into_bytes()
}

#[test]
fn one_table_and_one_log_come_within_fifteen_percent_in_twelve_other_layouts() {
    let (csv, log) = (replaced(&table(",", ROWS), "\"", ""), server_log(3 * ROWS));
    let as_utf16 = |text: &[u8], order| utf16(str::from_utf8(text).unwrap(), order);
    let by_field = |field: fn(usize, &str) -> String| {
        each_line(&csv, |line| {
            line.split(',').enumerate().map(|(index, it)| field(index, it)).collect()
        })
    };
    let in_json = |line: &str| format!("{{\"log\":{line:?},\"stream\":\"stdout\"}}");
    let tables = vec![
        replaced(&csv, ",", "^"),
        replaced(&csv, ",", "\x01"),
        replaced(&csv, "\n", "\r"),
        replaced(&csv, "\n", "\x1E"),
        by_field(|index, it| format!("{it:>0$}", if index == 9 { 24 } else { 16 })),
        by_field(|index, it| format!("<f{index}>{it}</f{index}>")),
        by_field(|index, it| {
            format!(
                "{} {}: {it}\n",
                if index == 0 { '-' } else { ' ' },
                &"abcdefghij"[index..=index]
            )
        }),
        as_utf16(&csv, u16::to_le_bytes),
    ];
    let logs = vec![
        replaced(&log, "INFO", "\x1B[32mINFO\x1B[0m"),
        each_line(&log, in_json),
        each_line(&log, |line| format!("db\tpool\t{line}")),
        as_utf16(&log, u16::to_be_bytes),
    ];
    for (plain, layouts) in [(&csv, tables), (&log, logs)] {
        let least = size_as("records", plain);
        for (index, layout) in layouts.iter().enumerate() {
            let size = size_as("records", layout);
            assert!(100 * size <= 115 * least, "layout {index}: {size} against {least}");
        }
    }
}

#[test]
fn ragged_ends_and_quotes_that_never_close_cost_a_table_little() {
    let size_with = |start: &str, separator: &str, rare_end: &str| {
        let mut rng = Rng::with_seed(5);
        let row = |index: usize| {
            let end = if rng.u8(..10) == 0 { rare_end } else { "OK" };
            let fields = [
                format!("{index:8}"),
                format!("{:9}", 7 * index + rng.usize(..7)),
                format!("{:5}", rng.u8(..)),
                end.to_owned(),
            ];
            format!("{start}{}\n", fields.join(separator))
        };
        size_as("records", String::from_iter((0..20_000).map(row)).as_bytes())
    };
    let least = size_with("", " ", "NO");
    for size in [size_with("", " ", "FAILED"), size_with("\"", ";", "NO")] {
        assert!(size <= least + least / 10, "{size} against {least}");
    }
}

#[test]
fn ids_and_times_come_within_a_tenth_of_their_randomness() {
    const LINES: usize = 20_000;
    type Line = fn(&mut Rng, &mut u64) -> String;
    let kinds: [(f64, Line); 5] = [
        (160.0, |rng, id| {
            *id += 1;
            format!("{id},{:032X}{:08X},ok\n", rng.u128(..), rng.u32(..))
        }),
        (4.0, |rng, at| {
            *at += 64 * rng.u64(..16);
            format!("free {:#014x} ok\n", 0x7F3B_DAE8_0000 + *at)
        }),
        (6.0, |rng, time| {
            *time += rng.u64(..64);
            let (day, hour) = (10 + *time / 86_400, *time / 3600 % 24);
            format!(
                "2024-05-{day} {hour:02}:{:02}:{:02} GET /health\n",
                *time / 60 % 60,
                *time % 60
            )
        }),
        (9.0, |rng, cents| {
            *cents = cents.wrapping_add(rng.u64(..512)).wrapping_sub(256);
            format!("a,{},b\n", *cents as i64 as f64 / 100.0)
        }),
        (23.0, |rng, _| {
            format!("a,{:?},b\n", f64::from(f32::from_bits(0x3F80_0000 + rng.u32(..1 << 23))))
        }),
    ];
    for (index, (bits_per_line, line)) in kinds.into_iter().enumerate() {
        let (mut rng, mut state) = (Rng::with_seed(3), 0);
        let text = String::from_iter((0..LINES).map(|_| line(&mut rng, &mut state)));
        let bits = (8 * size_as("records", text.as_bytes())) as f64 / LINES as f64;
        assert!(bits < 1.1 * bits_per_line, "kind {index}: {bits}");
    }
}

#[test]
fn only_a_block_that_needs_the_extended_method_gets_it() {
    let mut rng = Rng::with_seed(4);
    let row =
        |index| format!("{index},{},{}\n", rng.u32(..99_999), ["red", "green"][rng.usize(..2)]);
    let plain = String::from_iter((0..9000).map(row)).into_bytes();
    for (input, method) in [(plain, 14), (readings(1000), 21)] {
        let file = huff::compress(&input);
        // The method follows the magic number and the block's tag.
        assert_eq!(file[5] % 64, method);
        assert!(spec::Decoder::default().file(&file) == Some(input));
    }
}

#[test]
fn the_columns_of_all_blocks_are_described_together_and_make_up_most_of_the_file() {
    let file = crate::common::compress_in_blocks(&readings(4000), 200_000);
    assert!(huff::info(std::io::Cursor::new(&file)).unwrap().blocks > 2);
    let columns = huff::Codec::default().columns(&file[..]).unwrap();
    assert_eq!(
        (&columns[0].label[..], &columns[0].coding[..]),
        (&b"field 7"[..], &["hex bytes"][..])
    );
    assert!(columns[0].example.starts_with(b"sha-") && (3990..=4000).contains(&columns[0].values));
    let described: u64 = columns.iter().map(|column| column.compressed_len).sum();
    assert!((file.len() * 95 / 100..=file.len()).contains(&(described as usize)));
    assert!(huff::Codec::default().columns(&huff::compress(&text(99_000))[..]).unwrap().is_empty());
}
