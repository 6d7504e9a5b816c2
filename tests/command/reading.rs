//! The one reader of `cat`, `grep`, `tail` and `convert`, and what `tail` and `--range` make of it.

use std::io::Write;

use fastrand::Rng;

use crate::common::compress_in_blocks;
use crate::common::samples::*;
use crate::sandbox::Sandbox;

pub const SUFFIXES: [&str; 5] = ["huf", "gz", "zst", "xz", "bz2"];

/// One member of the format with this suffix, with a checksum.
pub fn pack(suffix: &str, bytes: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder: Box<dyn Write> = match suffix {
        "huf" => return huff::compress(bytes),
        "gz" => Box::new(flate2::write::GzEncoder::new(&mut file, flate2::Compression::fast())),
        "bz2" => Box::new(bzip2::write::BzEncoder::new(&mut file, bzip2::Compression::fast())),
        "xz" => {
            let options = lzma_rust2::XzOptions::with_preset(0);
            Box::new(lzma_rust2::XzWriter::new(&mut file, options).unwrap().auto_finish())
        }
        _ => {
            let mut encoder = zstd::Encoder::new(&mut file, 1).unwrap();
            encoder.include_checksum(true).unwrap();
            Box::new(encoder.auto_finish())
        }
    };
    encoder.write_all(bytes).unwrap();
    drop(encoder);
    file
}

#[test]
fn every_member_of_every_format_is_read_whatever_its_name() {
    let sandbox = Sandbox::new();
    let skippable = b"\x50\x2A\x4D\x18\x03\0\0\0abc";
    for suffix in SUFFIXES {
        let between: &[u8] = match suffix {
            "zst" => skippable,
            "xz" => &[0; 8],
            _ => &[],
        };
        let start = if suffix == "zst" { between } else { &[] };
        let [one, empty, two] = [&b"one\ntw"[..], b"", b"o\n"].map(|part| pack(suffix, part));
        sandbox.write("file", [start, &one, between, &empty, &two, between, &[0; 512]].concat());
        let printed = sandbox.ok(
            "huff cat file; huff grep -n two < file; cat file | huff tail -n1
            huff cat --range 1:2 file; huff cat --range -3: file; huff convert -q < file | huff -d",
        );
        assert_eq!(printed, "one\ntwo\n2:two\ntwo\nnewo\none\ntwo\n", "{suffix}");
        sandbox.refuses("huff cat --max-size 7 file", "--max-size");
        sandbox.refuses("huff cat --range 9: file", "beyond the end");
    }
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn a_cut_a_changed_byte_or_stray_bytes_never_pass_for_other_contents() {
    let sandbox = Sandbox::new();
    let original = log(300);
    for suffix in ["zst", "xz", "bz2"] {
        let name = format!("a.{suffix}");
        let file = pack(suffix, &original);
        let cat = |bytes: &[u8]| {
            sandbox.write(&name, bytes);
            sandbox.program("huff").args(["cat", &name]).output().unwrap()
        };
        for index in (4..file.len()).step_by(3).chain([file.len() - 1]) {
            let cut = cat(&file[..index]);
            assert_eq!(cut.status.code(), Some(1), "{suffix} {index}");
            assert!(original.starts_with(&cut.stdout), "{suffix} {index}");
            let mut changed = file.clone();
            changed[index] ^= 0x10;
            let output = cat(&changed);
            assert!(
                output.status.code() == Some(1) || output.stdout == original,
                "{suffix} {index}"
            );
        }
        for stray in [&b"stray bytes"[..], b"\0\0\0\0x", &file[..3], &pack("gz", b"other")] {
            let output = cat(&[&file, stray].concat());
            assert!(output.status.code() == Some(1) && output.stdout == original, "{suffix}");
        }
        sandbox.write(&name, [b"X", &file[1..]].concat());
        sandbox.refuses(&format!("huff cat {name}"), "its start is damaged");
        sandbox.write(&name, &file);
        sandbox.exits(0, &format!("huff -dcf {name} | cmp - {name}"));
        sandbox.refuses(&format!("huff -d {name}"), "`huff convert`");
    }
    assert_eq!(sandbox.ok("echo BZh9 is no magic | huff cat"), "BZh9 is no magic\n");
}

#[test]
fn each_command_takes_a_key_a_dictionary_and_an_old_file() {
    let sandbox = Sandbox::new();
    sandbox.write("lines", messages(200).concat());
    sandbox.ok("huff key lines -o key; huff train --lines lines -o dict; (head -c 150 lines | tr -cd a-z; echo) > last");
    for option in ["--key key", "-D dict", "--patch-from lines"] {
        sandbox.ok(&format!(
            "huff compress {option} last a.huf
            for command in cat tail 'grep .'; do huff $command {option} a.huf | cmp - last; done
            huff convert -qc {option} a.huf | huff -d | cmp - last"
        ));
        assert!(sandbox.exits(2, "huff grep . a.huf").1.contains("give it with"));
    }
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn tail_prints_what_tail_prints() {
    let sandbox = Sandbox::new();
    let mut rng = Rng::with_seed(29);
    let long_line = [text(99), vec![b'x'; 200_000], b"\n\n".to_vec(), text(99)].concat();
    for original in [
        Vec::new(),
        b"\n".to_vec(),
        b"a".to_vec(),
        long_line,
        log(3 * MIB / 2),
        [log(999), vec![b'\n']].concat(),
    ] {
        sandbox.write("plain", &original);
        sandbox
            .write("a.huf", compress_in_blocks(&original, 1 + original.len() / rng.usize(1..40)));
        sandbox.write("a.gz", pack("gz", &original));
        for option in [
            "", "-n0", "-n 1", "-2", "-n -3", "-n 2000", "-n99999", "-n +1", "-n +3", "-c0",
            "-c 7", "-c70K", "-c 1KB", "-c +5", "-c +9M", "-c5 -n2",
        ] {
            sandbox.ok(&format!(
                "tail {option} plain > expected
                for file in plain a.huf a.gz; do huff tail {option} $file > found; cmp found expected; done
                cat a.huf | huff tail {option} | cmp - expected"
            ));
        }
    }
    for arguments in ["plain in.txt", "-q plain in.txt", "-v plain", "-c3 - plain < in.txt"] {
        assert_eq!(
            sandbox.ok(&format!("huff tail {arguments}")),
            sandbox.ok(&format!("tail {arguments}"))
        );
    }
}

#[test]
fn tail_decodes_only_the_last_blocks_of_a_huf_file() {
    let sandbox = Sandbox::new();
    let original = [noise(5000), b"\none\ntwo\n".to_vec()].concat();
    let mut file = compress_in_blocks(&original, 5000);
    file[2500] ^= 1;
    sandbox.write("a.huf", file);
    assert_eq!(
        sandbox.ok("huff tail -n2 a.huf; huff tail -c4 --max-size 4 a.huf"),
        "one\ntwo\ntwo\n"
    );
    assert_eq!(sandbox.exits(1, "huff tail -n3 a.huf").0, "");
    sandbox.write("b.huf", huff::compress(&[b'a'; 999]));
    sandbox.refuses("huff tail --max-size 998 b.huf", "--max-size");
}

#[test]
fn tail_of_a_cut_file_gives_its_last_whole_lines_and_then_the_error() {
    let sandbox = Sandbox::new();
    let original =
        String::from_iter((0..40_000).map(|number| format!("line {}.\n", number * 7919)));
    let blocks = compress_in_blocks(original.as_bytes(), 9999);
    let others = ["gz", "zst", "xz"].map(|suffix| pack(suffix, original.as_bytes()));
    for file in [blocks].into_iter().chain(others) {
        sandbox.write("cut", &file[..file.len() * 3 / 4]);
        let intact = sandbox.exits(1, "huff cat cut").0;
        let lines =
            Vec::from_iter(intact.split_inclusive('\n').filter(|line| line.ends_with('\n')));
        for script in ["huff tail -n2 cut", "cat cut | huff tail -n2"] {
            let (printed, error) = sandbox.exits(1, script);
            assert_eq!(printed, lines[lines.len() - 2..].concat());
            assert!(error.contains("truncated"), "{error}");
        }
    }
    let file = pack("gz", original.as_bytes());
    sandbox.write("zeros.gz", [&file[..file.len() / 2], &[0; 4096]].concat());
    assert_eq!(sandbox.exits(1, "huff tail zeros.gz").0, "");
    let mut file = pack("gz", b"a wrong line\n");
    let checksum = file.len() - 8;
    file[checksum] ^= 1;
    sandbox.write("bad.gz", file);
    assert_eq!(sandbox.exits(1, "huff tail bad.gz").0, "");
}

#[test]
fn a_range_may_count_from_the_end() {
    let sandbox = Sandbox::with_text(200_000);
    sandbox.ok("huff in.txt; tail -c 64K in.txt > end; head -c 9 end > part
        huff decompress --range -64K: in.txt.huf copy; cmp copy end
        cat in.txt.huf | huff decompress --range=-64K:9 | cmp - part
        huff cat --range -1G: in.txt.huf | cmp - in.txt
        for file in in.txt in.txt.huf; do
            huff cat --range -64K:9 $file | cmp - part; huff cat --range 134464:9 $file | cmp - part
        done");
    assert!(
        sandbox.exits(0, "huff decompress -f --range -9: in.txt.huf").1.contains("only the range")
    );
}

#[test]
fn cat_and_tail_read_folders_in_natural_order() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; for n in 1 2 10; do echo $n | huff > d/a.$n.huf; done; echo 0 > d/a");
    assert_eq!(sandbox.ok("huff cat -r d; huff tail -qr d"), "0\n1\n2\n10\n".repeat(2));
    assert!(sandbox.ok("huff tail -r d").ends_with("2\n\n==> d/a.10.huf <==\n10\n"));
}

#[test]
fn a_new_command_yields_to_a_file_of_its_name() {
    for command in ["grep", "tail", "convert", "extract"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!(
            "cp in.txt {command}; huff {command} in.txt; huff test {command}.huf in.txt.huf"
        ));
    }
}

#[test]
fn with_rm_even_a_script_is_told_that_a_command_yielded_to_a_file() {
    let sandbox = Sandbox::new();
    let (_, messages) = sandbox.exits(0, "cp in.txt convert; huff convert --rm in.txt");
    assert!(messages.contains("'convert' is taken as the file of that name"), "{messages}");
}

#[test]
fn the_lines_well_before_damage_are_printed_in_every_format() {
    let sandbox = Sandbox::new();
    let original = log(600_000);
    for suffix in ["gz", "zst", "xz", "bz2"] {
        let file = pack(suffix, &original);
        for after in [&[][..], &file] {
            sandbox.write("a", [&file[..file.len() - 999], after].concat());
            sandbox.exits(1, "huff cat a > printed");
            assert!(sandbox.read("printed").starts_with(&original[..400_000]), "{suffix}");
        }
    }
}
