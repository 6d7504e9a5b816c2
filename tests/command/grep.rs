//! `huff grep` prints what GNU grep prints for the original files.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use fastrand::Rng;
use huff::{Level, Options};

use crate::common::samples::*;
use crate::common::{compress_in_blocks, flushing};
use crate::sandbox::{HUFF, Sandbox};

const WORDS: &[&str] = &[
    "a", "b", "ab", "abc", "A", "B", " ", " ", "-", "_", "1", "23", "é", "É", "中", ".", "(", "{",
    "]", "\\", "\t", "d", "\0", "\r",
];

const ATOMS: &[&str] = &[
    "a",
    "b",
    "ab",
    "A",
    "é",
    "中",
    " ",
    "-",
    "_",
    "1",
    ".",
    "]",
    r"\.",
    r"\(",
    r"\{",
    "[ab]",
    "[^a]",
    "[a-c]",
    "[]a]",
    "[a-]",
    r"[\d]",
    "[a&&b]",
    "[[:alpha:]]",
    "[[:upper:]]",
    "[[:punct:]]",
    "[^[:alnum:]]",
    r"\w",
    r"\W",
    r"\s",
    r"\S",
    "(a|ab|abc)",
    "(1|23)",
    "( |-)b",
];

const FLAGS: &[&str] = &[
    "-i",
    "-v",
    "-w",
    "-n",
    "-n",
    "-h",
    "-H",
    "-o",
    "-a",
    "-s",
    "-m1",
    "-m5",
    "-A1",
    "-A3",
    "-B2",
    "-B9",
    "-C1",
    "-C0",
    "--color=always",
];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Some lines are longer than several blocks, and half of the files end without a newline.
fn random_lines(rng: &mut Rng) -> Vec<u8> {
    let mut text = String::new();
    for _ in 0..rng.usize(..40) {
        let len = if rng.u8(..10) == 0 { 60 } else { rng.usize(..6) };
        text.extend((0..len).map(|_| pick(rng, WORDS)));
        text.push('\n');
    }
    if rng.bool() {
        text.pop();
    }
    text.into_bytes()
}

/// It has no repeated anchor and cannot match nothing, where GNU grep's two engines disagree.
fn random_pattern(rng: &mut Rng) -> String {
    let mut pattern = pick(rng, &["", "", "", "", "^", r"\<", r"\b"]).to_owned();
    pattern += pick(rng, ATOMS);
    for _ in 0..rng.usize(..3) {
        pattern += pick(rng, ATOMS);
        pattern += pick(rng, &["", "", "*", "+", "?", "+?", "{2}", "{,2}", "{1,}"]);
    }
    pattern + pick(rng, &["", "", "", "", "$", r"\>", "|B"])
}

fn random_arguments(rng: &mut Rng) -> Vec<String> {
    let mut arguments = Vec::from_iter((0..rng.usize(..5)).map(|_| pick(rng, FLAGS).to_owned()));
    if rng.u8(..4) == 0 {
        arguments.push(pick(rng, &["-x", "-c", "-c", "-l", "-L", "-q"]).to_owned());
    }
    let is_fixed = rng.u8(..6) == 0;
    // If a longest match is no word, GNU grep looks for a shorter one only in a line's first match.
    if !is_fixed && arguments.iter().any(|flag| flag == "-o" || flag == "--color=always") {
        arguments.retain(|flag| flag != "-w");
    }
    arguments.push(if is_fixed { "-F" } else { "-E" }.to_owned());
    for _ in 0..rng.usize(1..3) {
        let pattern =
            if is_fixed { pick(rng, WORDS).replace('\0', "") } else { random_pattern(rng) };
        arguments
            .extend(["-e".to_owned(), format!("{pattern}{}", if is_fixed { "b" } else { "" })]);
    }
    arguments
}

/// `plain/` has the originals, under the names that their compressed files have in `packed/`.
#[track_caller]
fn assert_same_as_grep(sandbox: &Sandbox, locale: &str, arguments: &[impl AsRef<str>]) {
    let arguments = Vec::from_iter(arguments.iter().map(AsRef::as_ref));
    let [expected, found] =
        [("grep", "-a", "plain"), (HUFF, "grep", "packed")].map(|(name, first, folder)| {
            let mut command = sandbox.program(name);
            command
                .current_dir(sandbox.path(folder))
                .env("LC_ALL", locale)
                .env_remove("GREP_COLORS");
            let output = command.arg(first).args(&arguments).output().unwrap();
            (output.status.code(), output.stdout.escape_ascii().to_string())
        });
    assert!(found == expected, "{locale} {arguments:?}\n{found:.999?}\n{expected:.999?}");
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn random_searches_print_what_gnu_grep_prints_across_blocks() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir plain packed");
    let mut rng = Rng::with_seed(29);
    for _ in 0..60 {
        for name in ["x", "y", "z"] {
            let lines = random_lines(&mut rng);
            sandbox.write(format!("packed/{name}"), compress_in_blocks(&lines, rng.usize(1..50)));
            sandbox.write(format!("plain/{name}"), lines);
        }
        for _ in 0..12 {
            let mut arguments = random_arguments(&mut rng);
            arguments
                .extend(["x", "y", "z"][..rng.usize(1..=3)].iter().map(|&name| name.to_owned()));
            assert_same_as_grep(&sandbox, pick(&mut rng, &["C", "C.UTF-8"]), &arguments);
        }
    }
}

#[test]
fn odd_patterns_mean_what_they_mean_to_gnu_grep() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir plain packed");
    let lines = b"{\"id\": 1}\n\na)\nabcd\n\xFFword\n\xC3\xA9word word\xC3\xA9\nword\xC2\xB2\nad\na{1\n*a\n-x\n";
    sandbox.write("plain/x", lines);
    sandbox.write("packed/x", compress_in_blocks(lines, 7));
    for folder in ["plain", "packed"] {
        sandbox.write(format!("{folder}/none"), "");
        sandbox.write(format!("{folder}/two"), b"bc\n\xFFw");
    }
    for arguments in [
        "-E {\"id",
        "-E a)",
        "-E a{1",
        "-Eo ab|abcd",
        "-Ec a||b",
        "-Ec ()",
        "-Ex ",
        "-Evc ",
        "-E a\nx",
        "-Ew word",
        "-Ewo w.*d",
        "-E ^.word",
        r"-E a\d",
        "-E *a",
        "-E [[.-.]]x",
        "-E -e -x",
        "-Ec -f none",
        "-Ev -f none",
        "-EL -f none",
        "-E -f two",
        "-F -f two -e a)",
        "-E -m0 a",
        "-E -C1 -A0 abcd",
        "-E (",
        "-E [",
        "-E [b-a]",
        "-E a{2,1}",
        "-E a{99999}",
        "-E [[:word:]]",
        "-E [:space:]",
        "-E a\\",
    ] {
        let arguments = Vec::from_iter(arguments.split(' ').chain(["x"]));
        for locale in ["C", "C.UTF-8"] {
            assert_same_as_grep(&sandbox, locale, &arguments);
        }
    }
    assert!(sandbox.exits(2, r"huff grep '(a)\1' in.txt").1.contains("back-references"));
    assert!(sandbox.exits(1, r"huff grep '\d\d\d\d\d' in.txt").1.contains("[0-9]"));
}

#[test]
fn threads_keep_the_order_of_large_files_and_of_many_small_ones() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir plain packed");
    let large = [log(2 * MIB), text(MIB), log(2 * MIB)].concat();
    let mut names = Vec::new();
    for index in 0..150 {
        let options = Options::new().level(Level::Fast);
        let (lines, file) = match index {
            0 => (&large[..], flushing(options, &large, 300_000)),
            5 => (&large[..], flushing(options.long(1 << 30), &large, 300_000)),
            // These have more to print than may wait for its turn.
            7 | 8 => (&large[..], large.clone()),
            _ => (
                &large[index * 999..][..index * 99],
                huff::compress(&large[index * 999..][..index * 99]),
            ),
        };
        sandbox.write(format!("plain/{index}"), lines);
        sandbox.write(format!("packed/{index}"), file);
        names.push(index.to_string());
    }
    for flags in ["-n 1", "-n -C2 777", "-c 5", "-on -m9000 [0-9]{4}", "-L 777"] {
        let arguments = flags.split(' ').chain(["-E"]).chain(names.iter().map(String::as_str));
        assert_same_as_grep(&sandbox, "C", &Vec::from_iter(arguments));
    }
    let by_threads =
        [1, 7].map(|threads| sandbox.ok(&format!("huff grep -rnT{threads} 77 packed | cksum")));
    assert_eq!(by_threads[0], by_threads[1]);
}

#[test]
fn r_searches_folders_in_natural_order() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "rm in.txt; mkdir -p logs/old; echo hit 0 > logs/a.log; echo hit 2 | gzip > logs/a.log.2.gz
        echo hit 10 | huff > logs/a.log.10.huf; echo hit old > logs/old/b; ln -s a.log logs/link",
    );
    let expected =
        "logs/a.log:hit 0\nlogs/a.log.2.gz:hit 2\nlogs/a.log.10.huf:hit 10\nlogs/old/b:hit old\n";
    assert_eq!(sandbox.ok("huff grep -r hit logs"), expected);
    assert_eq!(sandbox.ok("huff grep -r hit"), expected);
    assert_eq!(
        sandbox.ok("huff grep -r hit logs/a.log; huff grep -H hit < logs/a.log.2.gz"),
        "hit 0\n(standard input):hit 2\n"
    );
    assert!(sandbox.exits(2, "huff grep hit logs").1.contains("; -r takes"));
    assert!(sandbox.exits(2, "huff grep -r hit > out").1.contains("same file"));
    assert_eq!(sandbox.read("out"), expected.as_bytes());
}

#[test]
fn matches_before_damage_are_printed_and_any_error_exits_with_2() {
    let sandbox = Sandbox::new();
    let lines = b"hit 1\nhit 2 is cut short\nhit 3\nhit 4\n";
    let mut file = compress_in_blocks(lines, 10);
    sandbox.write("good.huf", &file);
    // A frame of the first block alone has an end marker too, so this is within the second.
    let index = compress_in_blocks(&lines[..10], 10).len();
    sandbox.write("cut.huf", &file[..index]);
    file[index] ^= 1;
    sandbox.write("bad.huf", &file);
    for name in ["bad.huf", "cut.huf"] {
        let (printed, error) = sandbox.exits(2, &format!("huff grep -h hit {name} good.huf"));
        assert!(
            printed.starts_with("hit 1\nhit 1\nhit 2 is") && error.contains(name),
            "{printed}{error}"
        );
        assert!(
            sandbox.exits(2, &format!("huff grep hit {name} 2>&1")).0.starts_with("hit 1\nhuff: ")
        );
        assert_eq!(sandbox.exits(2, &format!("huff grep -L none {name}")).0, "");
        for flag in ["-q", "-l", "-m1"] {
            sandbox.ok(&format!("huff grep {flag} hit {name}"));
        }
    }
    assert_eq!(
        sandbox.exits(2, "huff grep -s 4 missing good.huf"),
        ("good.huf:hit 4\n".into(), String::new())
    );
    sandbox.ok("huff grep -q hit good.huf missing");
    for script in [
        "-q hit missing good.huf",
        "--key missing hit good.huf",
        "hit good.huf > /dev/full",
        "--max-size 9 hit good.huf",
    ] {
        assert!(
            sandbox.exits(2, &format!("huff grep {script}")).1.starts_with("huff: "),
            "{script}"
        );
    }
}

#[test]
fn an_open_pipe_is_searched_as_it_comes_and_left_once_the_answer_is_known() {
    let sandbox = Sandbox::new();
    let large = huff::compress(&[&b"hit\n"[..], &log(MIB)].concat());
    for (flag, input) in [("-q", &large[..]), ("-l", &large), ("-m1", &large), ("-m1", b"hit\n")] {
        let mut command = sandbox.program(HUFF);
        command.args(["grep", "-T4", flag, "hit"]).stdin(Stdio::piped()).stdout(Stdio::null());
        let mut child = command.spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        drop(pipe.write_all(input));
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_closed_pipe_stops_the_search_though_nothing_more_matches() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.program(HUFF);
    command.args(["grep", "hit"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&huff::compress(b"hit\n")).unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "hit\n");
    let other = huff::compress(b"other\n");
    assert!((0..1_000_000).any(|_| pipe.write_all(&other).is_err()));
    assert!(child.wait().unwrap().success());
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn huge_lines_context_and_patterns_are_refused() {
    let sandbox = Sandbox::new();
    let run = huff::compress(&[b'a'; MIB]);
    let newline = huff::compress(b"\n");
    sandbox.write("longest.huf", [run.repeat(256), newline.clone()].concat());
    sandbox.write("longer.huf", [huff::compress(b"a\n"), run.repeat(1024)].concat());
    sandbox.write("context.huf", [run, newline].concat().repeat(300));
    assert_eq!(sandbox.ok("huff grep -c a longest.huf"), "1\n");
    let (printed, error) = sandbox.exits(2, "huff grep a longer.huf");
    assert!(printed == "a\n" && error.contains("a line of over 256M"), "{error}");
    assert!(sandbox.exits(1, "huff tail < /dev/zero").1.contains("a line of over 256M"));

    sandbox.write("long", "a".repeat(200_000));
    sandbox.write("classes", "\\w\\w\n".repeat(50_000));
    for arguments in [
        "-B999 b context.huf".to_owned(),
        "-f /dev/zero".to_owned(),
        "-f long".to_owned(),
        "-f classes".to_owned(),
        "'((a{999}){999}){999}'".to_owned(),
        format!("'{}'", "(".repeat(9999)),
        format!("'a{}'", "{1,2}".repeat(9999)),
    ] {
        let (_, error) = sandbox.exits(2, &format!("LC_ALL=C.UTF-8 huff grep {arguments}"));
        assert!(error.contains("which is the limit"), "{arguments:.30}: {error}");
    }
}

#[test]
fn a_compressed_file_within_another_gets_a_warning() {
    let sandbox = Sandbox::new();
    let (count, warning) = sandbox.exits(1, "gzip < in.txt | huff | huff grep -c 'no such line'");
    assert!(count == "0\n" && warning.contains("its contents are a gzip file"), "{warning}");
}
