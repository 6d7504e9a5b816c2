//! `huff compress` and `huff decompress`.

use huff::{Kernel, Level};

use crate::common::compress_at;
use crate::common::samples::*;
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
    let (sandbox, input) = (Sandbox::new(), words('а', 32, 20_000).into_bytes());
    sandbox.write("russian", &input);
    let levels = [
        (Level::Fast, &["--fast", "-1", "-9 -1"][..], "plain"),
        (Level::Default, &["", "-2", "-3", "-4", "-5", "-6"], "characters"),
        (Level::Best, &["--best", "-7", "-8", "-9"], "block-sort"),
    ];
    for (level, flags, method) in levels {
        for flag in flags {
            sandbox
                .ok(&format!("huff compress {flag} russian a.huf; cat russian | huff {flag} > b"));
            assert!(sandbox.read("a.huf") == compress_at(level, &input), "{flag}");
            assert!(sandbox.ok("cmp a.huf b; huff info b").contains(method));
        }
    }
}

#[test]
fn verbose_names_the_kernel_and_all_write_the_same_bytes() {
    let sandbox = Sandbox::with_text(3 * MIB);
    let expected = huff::compress(&sandbox.read("in.txt"));
    for (kernel, threads) in Kernel::available().map(Kernel::name).zip([1, 2, 7]) {
        let script = format!("HUFF_KERNEL={kernel} huff compress -v -T {threads} in.txt a.huf");
        let (_, report) = sandbox.exits(0, &script);
        let sizes = format!("{} -> {} bytes, ratio 2.", 3 * MIB, expected.len());
        for part in [&sizes, " s, ", " MB/s, ", &format!("kernel {kernel}")] {
            assert!(report.contains(part), "{report}");
        }
        assert!(sandbox.read("a.huf") == expected);
    }
}

#[test]
fn a_kernel_that_cannot_run_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.refuses("HUFF_KERNEL=neon huff in.txt", "unknown kernel");
    for name in ["avx512", "avx2"] {
        if Kernel::available().all(|kernel| kernel.name() != name) {
            sandbox.refuses(&format!("HUFF_KERNEL={name} huff in.txt"), "CPU cannot run");
        }
    }
}
