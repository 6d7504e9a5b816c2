//! Where huff cannot do what was meant, it says so.

use crate::common::compress_in_blocks;
use crate::common::forge::*;
use crate::common::samples::*;
use crate::sandbox::Sandbox;

#[test]
fn cat_passes_on_nothing_behind_a_compressed_start() {
    let sandbox = Sandbox::new();
    for first in ["gzip", "huff"] {
        for between in ["head -c 512 /dev/zero", "echo stray", "echo c | huff; echo stray"] {
            let script = format!("{{ echo a | {first}; {between}; echo b | gzip; }} | huff cat");
            let (printed, _) = sandbox.exits(1, &script);
            assert!(["a\n", "a\nc\n"].contains(&&*printed), "{script}: {printed:?}");
        }
    }
}

#[test]
fn cat_fails_on_a_damaged_start_and_warns_of_text_under_a_compressed_name() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff in.txt; gzip -k in.txt");
    for name in ["in.txt.huf", "in.txt.gz"] {
        let file = sandbox.read(name);
        for start in [&b"X"[..], b"text", &[0; 512], &text(1000)] {
            sandbox.write(name, [start, &file[start.len()..]].concat());
            sandbox.refuses(&format!("huff cat {name}"), "damaged");
            sandbox.exits(0, &format!("huff -dcf {name} | cmp - {name}"));
        }
        sandbox.write(name, "");
        sandbox.refuses(&format!("huff cat {name}"), "it is empty");
        for plain in [text(5000), b"caf\xE9\r\n".to_vec(), utf16("\u{FEFF}hello", u16::to_le_bytes)]
        {
            sandbox.write(name, plain);
            assert!(
                sandbox
                    .exits(0, &format!("huff cat {name} | cmp - {name}"))
                    .1
                    .contains("plain text")
            );
        }
    }
    sandbox.refuses("(printf X; huff < in.txt | tail -c +2) | huff cat", "--salvage");
}

#[test]
fn cat_warns_of_every_other_format_and_of_nothing_else() {
    let sandbox = Sandbox::new();
    for (start, words) in [
        (&b"\x5D\0\0\x80\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0"[..], "lzma"),
        (b"\x5D\0\0\0\x01\x88\x13\0\0\0\0\0\0\0", "lzma"),
        (b"\x02\x21\x4C\x18", "lz4"),
        (b"\x78\x9C", "zlib"),
        (b"\x78\x5E", "zlib"),
        (b"\x48\x89", "zlib"),
        (b"BZ3v1", "bzip3"),
    ] {
        sandbox.write("other", [start, &noise(99)].concat());
        assert!(sandbox.exits(0, "huff cat other | cmp - other").1.contains(words));
        sandbox.refuses("huff -t other", words);
    }
    sandbox.write("noise", noise(999));
    sandbox.write("lines", messages(200).concat());
    sandbox
        .ok("echo 'x^2' > formula; huff train --lines lines -o dict; huff cat formula noise dict");
}

#[test]
fn a_name_that_promises_something_else_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff -c in.txt > big.huf; gzip -k in.txt");
    for (command, words) in [
        ("compress in.txt a.zip", "is not a zip file"),
        ("compress in.txt a.tar.ZST", "is not a zstd file"),
        ("compress in.txt a.tgz", "--gzip"),
        ("compress --gzip in.txt b.huf", "in gzip's format"),
        ("decompress in.txt.gz c.huf", "has the decompressed bytes"),
        ("decompress big.huf c.xz", "has the decompressed bytes"),
        ("decompress --range 9:9 big.huf", "only the range"),
        ("decompress --range 9: big.huf big", "only the range"),
    ] {
        assert!(sandbox.exits(0, &format!("huff {command}")).1.contains(words), "{command}");
        sandbox.ok(&format!("huff {command} -fq"));
    }
    sandbox.ok(
        "huff -q in.txt.gz; huff decompress in.txt.gz.huf d.gz; huff compress --gzip in.txt e.tgz
        huff decompress --range 9:9 big.huf part; huff decompress -f --range 0:1G big.huf
        huff compress in.txt f.zip.huf; huff -d f.zip.huf",
    );
}

#[test]
fn a_word_that_was_meant_as_a_command_compresses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff in.txt");
    for (words, answer) in [
        ("search needle", "'grep'"),
        ("find needle", "'grep'"),
        ("repair", "'decompress --salvage'"),
        ("md5", "no command and no file"),
    ] {
        assert!(sandbox.exits(2, &format!("huff {words} in.txt.huf")).1.contains(answer));
    }
    assert_eq!(sandbox.names(), "in.txt in.txt.huf");
    sandbox.exits(1, "rm in.txt.huf; huff missing in.txt");
    assert_eq!(sandbox.names(), "in.txt in.txt.huf");
}

#[test]
fn only_options_that_the_help_has_are_suggested() {
    let sandbox = Sandbox::new();
    for typed in ["codes --csv", "--dry", "--lzo", "compress --par"] {
        let (_, said) = sandbox.exits(2, &format!("huff {typed}"));
        assert!(["'--c'", "'--d'", "'--l'", "'--p'"].iter().all(|it| !said.contains(it)), "{said}");
    }
    assert!(sandbox.exits(2, "huff codes --jsno").1.contains("'--json'"));
    sandbox.ok("huff codes --c --text abc");
}

#[test]
#[cfg(target_os = "linux")]
fn names_that_are_not_utf8_stay_apart_in_json() {
    let script = r"for name in 'a\376\377' 'a\377\376' 'a\\xFE\377' 'ä'; do
        huff < in.txt > $(printf $name).huf; done; LC_ALL=C; huff info --json *.huf";
    let files = Sandbox::new().json(script);
    let names =
        Vec::from_iter(files.as_array().unwrap().iter().map(|it| it["file"].as_str().unwrap()));
    assert_eq!(names, [r"a\\xFE\xFF.huf", r"a\xFE\xFF.huf", r"a\xFF\xFE.huf", "ä.huf"]);
    assert_eq!(files[1]["file_bytes"], serde_json::json!(b"a\xFE\xFF.huf"));
    assert!(files[3]["file_bytes"].is_null());
}

#[test]
fn others_who_write_to_the_output_do_not_make_a_file_seem_damaged() {
    let sandbox = Sandbox::new();
    let original = noise(2 * MIB).repeat(2);
    sandbox.write("twice", &original);
    sandbox.ok("huff -1 --long twice; mkfifo pipe");
    // The other writer comes once the first block is out, and before the copies are made.
    let script = "head -c 1500000 twice.huf > first; tail -c +1500001 twice.huf > second
        (cat first; until [ $(wc -c < out) -ge 1048576 ]; do sleep 0.02; done; echo other >&3; cat second) > pipe &
        huff -dc -T1 < pipe >&3";
    sandbox.ok(&format!("exec 3>> out; {script}"));
    assert!(sandbox.read("out") == [&original[..MIB], b"other\n", &original[MIB..]].concat());
    if cfg!(target_os = "linux") {
        let (_, said) = sandbox.exits(1, &format!("exec 3> out; {script}"));
        assert!(said.contains("another program writes") && !said.contains("damaged"), "{said}");
    }
    sandbox.ok("(echo before; huff -dc twice.huf twice.huf; echo after) > out
        (echo before; cat twice twice; echo after) | cmp - out");
}

#[test]
fn an_unknown_method_within_a_block_may_be_damage_or_a_newer_huff() {
    let sandbox = Sandbox::new();
    let piece = [far_body(None, Some(0), &[], &[]), vec![1, 50]].concat();
    for file in [frame(64 + 7, &only_literals(1, 50, &[]), b"x"), frame(16, &piece, b"x")] {
        sandbox.write("new.huf", file);
        sandbox.refuses("huff -t new.huf", "is damaged, or was written by a newer huff");
    }
}

#[test]
fn every_message_about_a_file_with_intact_blocks_names_salvage() {
    let sandbox = Sandbox::new();
    let file = compress_in_blocks(&text(3000), 1000);
    let starts = header_starts(&file);
    let changed = |at: usize| [&file[..at], &[file[at] ^ 2], &file[at + 1..]].concat();
    let cut_and_appended =
        [&huff::compress(&text(9000))[..99], &huff::compress(b"intact")].concat();
    for damaged in [
        changed(0),
        changed(3),
        changed(starts[0] + 3),
        changed(starts[2] + 3),
        [&[0; 99], &file[99..]].concat(),
        file[..starts[2] + 9].to_vec(),
        [&file[..], b"stray"].concat(),
        cut_and_appended,
    ] {
        sandbox.write("bad.huf", damaged);
        for command in
            ["test", "info", "cat", "decompress", "decompress --range 0:", "-t <", "-l <"]
        {
            sandbox.refuses(&format!("huff {command} bad.huf"), "--salvage");
        }
        sandbox.refuses("cat bad.huf | huff -t", "--salvage");
        assert!(
            sandbox
                .exits(1, "huff decompress -c --salvage bad.huf")
                .0
                .contains(char::is_alphabetic)
        );
    }
    sandbox.ok("(printf XX; gzip < in.txt | tail -c +3) > bad.gz");
    assert!(!sandbox.exits(1, "huff -t in.txt bad.gz").1.contains("--salvage"));
}
