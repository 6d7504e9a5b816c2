//! `huff compress` and `huff decompress`.

use std::collections::BTreeSet;

use huff::{Kernel, Level};

use crate::common::samples::*;
use crate::common::{LEVELS, compress_at};
use crate::sandbox::Sandbox;

#[test]
fn a_file_comes_back_in_silence_and_the_input_is_kept() {
    for len in [0, 1, 5000, 3 * MIB] {
        let sandbox = Sandbox::with_text(len);
        let script = "huff compress in.txt out.huf; huff decompress out.huf copy.txt
            diff in.txt copy.txt; huff decompress out.huf in.txt; diff in.txt copy.txt";
        assert_eq!(sandbox.ok(script), "");
        assert_eq!(sandbox.names(), "copy.txt in.txt out.huf");
        assert!(sandbox.read("in.txt") == text(len));
    }
}

#[test]
fn without_an_output_the_suffix_is_added_or_stripped() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff compress in.txt; mv in.txt old; huff decompress in.txt.huf; cmp in.txt old");
    sandbox.refuses("huff decompress old copy", "not a huff file");
    sandbox.ok("mv in.txt.huf packed");
    sandbox.refuses("huff decompress packed", "does not end in .huf");
}

#[test]
fn standard_input_and_output_work_in_every_spelling() {
    let sandbox = Sandbox::with_text(2 * MIB + 1);
    sandbox.ok("cat in.txt | huff compress | huff decompress | cmp - in.txt
        huff compress - < in.txt | huff decompress - - | cmp - in.txt
        huff compress -c in.txt | huff decompress --stdout | cmp - in.txt
        huff compress in.txt - | huff decompress - copy; cmp copy in.txt");
    assert_eq!(sandbox.names(), "copy in.txt");
}

#[test]
fn each_level_flag_gives_its_level() {
    let sandbox = Sandbox::new();
    let input = words('\u{4E00}', 500, 72_000).into_bytes();
    sandbox.write("chinese", &input);
    let files = LEVELS.map(|level| compress_at(level, &input));
    assert_eq!(BTreeSet::from_iter(&files).len(), LEVELS.len(), "two levels write the same file");
    let digits = LEVELS.map(|level| (format!("-{}", level.number()), level));
    let others = [
        ("", Level::Default),
        ("--fast", Level::Fast),
        ("--best", Level::Best),
        ("-9 -1", Level::Fast),
    ];
    for (flag, level) in
        digits.into_iter().chain(others.map(|(flag, level)| (flag.to_owned(), level)))
    {
        sandbox.ok(&format!(
            "huff compress {flag} chinese a.huf; cat chinese | huff {flag} | cmp - a.huf"
        ));
        assert!(sandbox.read("a.huf") == files[usize::from(level.number()) - 1], "{flag}");
    }
}

#[test]
fn verbose_names_the_kernel_and_all_write_the_same_bytes() {
    let sandbox = Sandbox::with_text(7 * MIB);
    let expected = huff::compress(&sandbox.read("in.txt"));
    for (kernel, threads) in
        Kernel::available().flat_map(|kernel| [1, 2, 7].map(|threads| (kernel.name(), threads)))
    {
        let script = format!("HUFF_KERNEL={kernel} huff compress -v -T {threads} in.txt a.huf");
        let (_, report) = sandbox.exits(0, &script);
        let sizes = format!("{} -> {} bytes, ratio ", 7 * MIB, expected.len());
        for part in [&sizes, " s, ", " MB/s, ", &format!("kernel {kernel}")] {
            assert!(report.contains(part), "{report}");
        }
        assert!(sandbox.read("a.huf") == expected);
    }
}

#[test]
fn a_kernel_is_used_if_this_cpu_has_it_and_is_an_error_if_not() {
    let sandbox = Sandbox::new();
    sandbox.refuses("HUFF_KERNEL=mmx huff in.txt", "unknown kernel");
    for name in ["avx512", "avx2", "neon", "portable"] {
        let script = format!("HUFF_KERNEL={name} huff -fv in.txt");
        match Kernel::available().any(|kernel| kernel.name() == name) {
            true => assert!(sandbox.exits(0, &script).1.contains(name)),
            false => sandbox.refuses(&script, "CPU cannot run"),
        }
    }
}
