//! What users of gzip expect.

use crate::common::samples::MIB;
use crate::sandbox::Sandbox;

#[test]
fn the_gzip_form_takes_several_files() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp in.txt a; echo other > b; huff -kq9 a b; rm a b
        huff -t a.huf b.huf; huff -d -9 -T2 a.huf b.huf; cmp a in.txt");
    assert_eq!(sandbox.read("b"), b"other\n");
    assert_eq!(sandbox.ok("huff -l a.huf b.huf"), sandbox.ok("huff info a.huf b.huf"));
    assert_eq!(sandbox.ok("huff -c b b | huff -d; cat b.huf b.huf | huff -d"), "other\n".repeat(4));
}

#[test]
fn folders_are_walked_without_following_links() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p top/deep; cp in.txt top/a; cp in.txt top/deep/b; ln -s .. top/up");
    sandbox.refuses("huff top", "is a directory");
    let files = "find . -type f | sort";
    let compressed = sandbox.ok(&format!("huff -r --rm top; huff -qr top; huff -rt top; {files}"));
    assert_eq!(compressed, "./in.txt\n./top/a.huf\n./top/deep/b.huf\n");
    let restored = sandbox.ok(&format!("huff -dr --rm top; cmp top/deep/b in.txt; {files}"));
    assert_eq!(restored, "./in.txt\n./top/a\n./top/deep/b\n");
}

#[test]
fn tar_creates_lists_and_extracts() {
    let sandbox = Sandbox::with_text(2 * MIB);
    let tar = "tar --use-compress-program huff";
    assert_eq!(sandbox.ok(&format!("{tar} -cf a.huf in.txt; {tar} -tf a.huf")), "in.txt\n");
    sandbox.ok(&format!("head -c 9999 /dev/zero >> a.huf; mkdir out; {tar} -xf a.huf -C out"));
    sandbox.ok("cmp in.txt out/in.txt; echo junk >> a.huf");
    sandbox.refuses("huff -d a.huf", "trailing bytes");
}

#[test]
fn one_failing_file_does_not_stop_the_others() {
    let sandbox = Sandbox::new();
    let (_, stderr) = sandbox.exits(1, "huff missing.txt in.txt");
    assert_eq!(stderr, "huff: missing.txt: No such file or directory\n");
    let (stdout, _) = sandbox.exits(1, "huff info in.txt in.txt.huf");
    assert!(stdout.contains("in.txt.huf"));
}

#[test]
fn wrong_usage_exits_with_2() {
    let sandbox = Sandbox::new();
    let mistakes = [
        ("huff --nonsense", "--nonsense"),
        ("huff compress a b c", "'c'"),
        ("huff -T many in.txt", "many"),
        ("huff decompress --range 5 a.huf", "START:LENGTH"),
        ("huff compres in.txt out.huf", "'compress'"),
        ("huff decompres --salvage a.huf", "'decompress'"),
        ("huff decode in.txt", "'decompress'"),
        ("huff unzip in.txt", "'decompress'"),
        ("huff encode in.txt", "'compress'"),
        ("huff verify in.txt", "'test'"),
        ("huff tre --text abc", "'tree'"),
    ];
    for (script, words) in mistakes {
        assert!(sandbox.exits(2, script).1.contains(words), "{script}");
    }
    assert_eq!(sandbox.names(), "in.txt");
}

#[test]
fn a_file_may_be_named_like_a_command() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp in.txt tre; cp in.txt test; huff tre; huff -- test; huff -v compress -q in.txt");
    assert_eq!(sandbox.names(), "in.txt in.txt.huf test test.huf tre tre.huf");
    assert!(sandbox.exits(0, "huff test test.huf").1.contains("`huff -- test`"));
}

#[test]
fn likely_slips_get_a_hint() {
    let sandbox = Sandbox::new();
    assert!(sandbox.exits(0, "huff in.txt; huff in.txt.huf").1.contains("-d decompresses"));
    sandbox.refuses("huff tree abracadabra", "--text");
}

#[test]
fn head_ends_it_quietly() {
    let sandbox = Sandbox::with_text(8 * MIB);
    sandbox.ok("huff in.txt");
    for command in ["huff -c in.txt", "huff bits in.txt", "huff -dc in.txt.huf"] {
        // A shell gives 128 and the number of the signal.
        let script = format!(
            "({command} || echo $? > status) | head -c 1 > /dev/null; cat status; rm status"
        );
        assert_eq!(sandbox.ok(&script), format!("{}\n", 128 + libc::SIGPIPE), "{command}");
    }
}

#[test]
fn other_formats_are_named() {
    let sandbox = Sandbox::new();
    let starts: [(&[u8], &str); 4] = [
        (b"\x28\xB5\x2F\xFD", "zstd"),
        (b"\xFD7zXZ\0\0\x04", "xz"),
        (b"BZh91AY&SY", "bzip2"),
        (b"PK\x03\x04\x14\0", "zip"),
    ];
    for (start, name) in starts {
        sandbox.write("other", start);
        sandbox.refuses("huff decompress other copy", &format!(" {name} file"));
    }
}
