//! Which files are replaced, and what a new one inherits.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown};
use std::time::{Duration, SystemTime};

use crate::sandbox::Sandbox;

#[test]
fn a_derived_name_is_replaced_only_by_force() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff in.txt; mv in.txt old; echo newer > in.txt");
    for script in ["huff in.txt", "huff compress in.txt", "huff -d in.txt.huf"] {
        sandbox.refuses(script, "already exists");
    }
    sandbox.ok("huff -df in.txt.huf; cmp in.txt old; huff compress --force in.txt");
}

#[test]
fn a_named_output_is_replaced_unless_it_looks_like_a_slip() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo precious > notes.txt; echo x > a.huf; : > empty; huff -c notes.txt > ours");
    sandbox.refuses("huff compress *.txt", "notes.txt: already exists");
    sandbox
        .ok("for name in a.huf empty ours; do huff compress in.txt $name; cmp a.huf $name; done");
    sandbox.refuses("huff decompress ours a.huf", "is a .huf file");
    sandbox.ok("huff compress -f *.txt; cmp notes.txt ours; huff decompress -fq ours a.huf");
    assert_eq!(sandbox.read("a.huf"), sandbox.read("in.txt"));
}

#[test]
fn the_input_is_never_the_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln in.txt hard; ln -s in.txt soft; huff in.txt");
    for tail in ["in.txt ./in.txt", "in.txt hard", "soft in.txt", "in.txt soft", "- in.txt < hard"]
    {
        sandbox.refuses(&format!("huff compress -f {tail}"), "same file");
    }
    sandbox.refuses("huff -cf in.txt >> in.txt", "same file");
    sandbox.refuses("huff -df < in.txt.huf >> in.txt.huf", "same file");
}

#[test]
fn a_directory_is_never_replaced() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir in.txt.huf");
    sandbox.refuses("huff -f in.txt", "is a directory");
    sandbox.refuses("huff compress -f in.txt in.txt.huf", "is a directory");
}

#[test]
fn a_fifo_or_device_is_only_written_to() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo -m 622 pipe; huff -d < pipe > copy &
        huff compress -f in.txt pipe; wait $!; cmp in.txt copy
        huff -c in.txt | head -c 99 > cut");
    sandbox.refuses("cat pipe & huff decompress -f cut pipe", "truncated");
    let pipe = sandbox.path("pipe").metadata().unwrap();
    assert!(pipe.file_type().is_fifo() && pipe.mode() & 0o777 == 0o622);

    sandbox.ok("huff compress in.txt /dev/null; test -c /dev/null
        huff compress in.txt /dev/stdout | huff -d | cmp - in.txt");
}

#[test]
fn a_symbolic_link_stays_one() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir far; : > far/old; ln -s far/old a; ln -s far/new b
        for link in a b; do huff compress in.txt $link; test -L $link; done
        cat far/old far/new | huff -d > both; cat in.txt in.txt | cmp - both");
}

#[test]
fn permissions_owner_and_time_carry_over() {
    let sandbox = Sandbox::new();
    let time = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_789);
    File::open(sandbox.path("in.txt")).unwrap().set_modified(time).unwrap();
    // Only root may.
    drop(chown(sandbox.path("in.txt"), Some(1234), Some(5678)));
    sandbox.ok("chmod 751 in.txt; umask 077; huff in.txt; huff decompress in.txt.huf copy");
    let metadata = |name: &str| {
        let file = sandbox.path(name).metadata().unwrap();
        (file.mode(), file.uid(), file.gid(), file.modified().unwrap())
    };
    assert_eq!([metadata("in.txt.huf"), metadata("copy")], [metadata("in.txt"); 2]);

    sandbox.ok("umask 027; huff compress - piped < in.txt");
    assert_eq!(metadata("piped").0 & 0o777, 0o640);
}

#[test]
fn rm_removes_the_input_only_for_a_finished_file() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp in.txt a; huff --rm a; test ! -e a; huff -d --rm a.huf; cmp a in.txt");
    sandbox.exits(0, "huff --rm -c a > b; huff compress --rm a /dev/null; huff --rm -k a");
    assert_eq!(sandbox.names(), "a a.huf b in.txt");
    sandbox.ok("head -c 99 b > cut.huf");
    sandbox.refuses("huff -d --rm cut.huf", "truncated");
}

#[test]
fn inputs_without_a_size_work() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo pipe; cat in.txt > pipe & huff pipe; huff -dc pipe.huf | cmp - in.txt
        cat pipe.huf | huff decompress /dev/fd/0 copy; cmp copy in.txt
        if [ -e /proc/version ]; then huff -c /proc/version | huff -d | diff - /proc/version; fi");
}

#[test]
fn odd_names_work_and_are_shown_as_text() {
    let sandbox = Sandbox::new();
    for name in [&b"caf\xE9"[..], &[b'n'; 250], b"-dash", b"two\nlines \x1B[31m"] {
        let name = OsStr::from_bytes(name);
        sandbox.write(name, "contents");
        let script = r#"huff --rm -- "$0"; huff -d --rm -- "$0.huf""#;
        assert!(sandbox.shell(script).arg(name).status().unwrap().success());
        assert_eq!(fs::read(sandbox.path(name)).unwrap(), b"contents");
    }
    sandbox.refuses("huff -t two*", r"two\nlines \u{1b}[31m: not a huff file");
    sandbox.refuses("huff -t caf*", r"caf\xE9: ");
    assert_eq!(
        sandbox.json("huff two*; huff info --json two*.huf")[0]["file"],
        "two\nlines \x1B[31m.huf"
    );
}

#[test]
fn no_name_works_the_terminal_through_a_usage_error_or_json() {
    let (sandbox, name) = (Sandbox::new(), "a\x1B]0;b\x07\u{9B}\u{7F}\u{202E}");
    sandbox.write(name, huff::compress(b""));
    for script in
        ["huff compress a b \"$0\"", "huff -T \"$0\"", "huff \"--$0\"", "huff info --json \"$0\""]
    {
        let output = sandbox.shell(script).arg(name).output().unwrap();
        let shown = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            shown.contains("]0;b")
                && !shown.contains(['\x1B', '\x07', '\u{9B}', '\u{7F}', '\u{202E}']),
            "{shown:?}"
        );
    }
}
