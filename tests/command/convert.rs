//! `huff convert` changes a file's outer layer, and never loses its contents.

use crate::common::samples::*;
use crate::reading::{SUFFIXES, pack};
use crate::sandbox::Sandbox;

const METADATA: &str = "stat -c '%a %u %g %Y'";

#[test]
fn each_format_becomes_what_compressing_its_contents_gives_and_keeps_its_metadata() {
    for (suffix, name, converted) in [
        ("gz", "app.log.gz", "app.log.huf"),
        ("zst", "app.log.zst", "app.log.huf"),
        ("xz", "app.log.XZ", "app.log.huf"),
        ("bz2", "app.log.bz2", "app.log.huf"),
        ("gz", "x.tgz", "x.tar.huf"),
        ("xz", "x.txz", "x.tar.huf"),
        ("zst", "x", "x.huf"),
        ("gz", "x.huf", "x.huf"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(name, pack(suffix, &sandbox.read("in.txt")));
        let before = sandbox.ok(&format!(
            "chmod 440 {name}; touch -d 2001-02-03 {name}; chown 1234:1234 {name} 2> /dev/null || true
            {METADATA} {name}"
        ));
        let (_, summary) = sandbox.exits(0, &format!("huff convert -7 --rm {name}"));
        assert!(
            summary.starts_with("huff: converted 1 file from ") && summary.lines().count() == 1
        );
        assert_eq!(
            sandbox.ok(&format!("huff -7 < in.txt | cmp - {converted}; rm in.txt; {METADATA} *")),
            before
        );
        assert_eq!(sandbox.names(), converted);
    }
}

#[test]
fn gzip_converts_back_and_only_the_outer_layer_changes() {
    let sandbox = Sandbox::new();
    sandbox.ok("gzip -n < in.txt > inner; huff -q < inner > a.gz.huf; huff in.txt
        huff convert -q --gzip a.gz.huf in.txt.huf
        gzip -dc a.gz.gz | cmp - inner; gzip -dc in.txt.gz | cmp - in.txt
        mv in.txt original; mv in.txt.gz other.gz; gzip -dkN other.gz; cmp in.txt original");
    assert!(
        sandbox
            .exits(0, "cp other.gz copy; huff convert --gzip -9 other.gz; cmp other.gz copy")
            .1
            .contains("already")
    );
}

#[test]
fn a_huf_file_is_rewritten_only_if_that_makes_it_smaller() {
    let sandbox = Sandbox::new();
    sandbox.write("log", log(200_000));
    let before = sandbox.ok(&format!("huff -1 log; chmod 440 log.huf; {METADATA} log.huf"));
    assert!(sandbox.exits(0, "huff convert -9 --rm log.huf").1.contains("saved"));
    assert_eq!(sandbox.ok(&format!("huff -9 < log | cmp - log.huf; {METADATA} log.huf")), before);

    let inode = sandbox.ok("stat -c %i log.huf");
    for level in ["-1", "-9"] {
        let (_, summary) = sandbox.exits(0, &format!("huff convert {level} --rm log.huf"));
        assert!(summary.contains("1 file would get no smaller"), "{summary}");
        assert_eq!(sandbox.ok("stat -c %i log.huf"), inode);
    }
    let (_, warning) = sandbox
        .exits(0, "huff -1f log; ln log.huf second; huff convert log.huf; cmp log.huf second");
    assert!(warning.contains("has other links"), "{warning}");
    sandbox.ok("rm second; ln -s log.huf link.huf; huff convert -q link.huf; test -L link.huf; huff < log | cmp - log.huf");
}

#[test]
fn an_input_that_is_cut_damaged_or_not_compressed_stays_and_gets_no_output() {
    let sandbox = Sandbox::with_text(300_000);
    for suffix in SUFFIXES {
        let file = pack(suffix, &sandbox.read("in.txt"));
        let mut changed = file.clone();
        changed[file.len() / 2] ^= 1;
        for bad in [&file[..file.len() - 1], &changed, &[&file[..], b"stray"].concat(), &[]] {
            sandbox.write(format!("a.{suffix}"), bad);
            sandbox.refuses(&format!("huff convert -3 --rm a.{suffix}"), &format!("a.{suffix}: "));
            sandbox.exits(1, &format!("huff convert -1 < a.{suffix} 2> /dev/null | huff test"));
        }
        sandbox.ok(&format!("rm a.{suffix}"));
    }
    sandbox.refuses("huff convert --rm in.txt", "not compressed");
    sandbox.ok("gzip -k in.txt; echo other | huff > in.txt.huf");
    sandbox.refuses("huff convert --rm in.txt.gz", "already exists");
    sandbox.refuses("huff convert -f -o in.txt.gz in.txt.gz", "same file");
    sandbox.refuses("huff convert -c in.txt.gz > /dev/full", "cannot write");
}

#[test]
fn r_converts_many_files_at_once_and_mirrors_their_folders() {
    for threads in [1, 4] {
        let sandbox = Sandbox::new();
        sandbox.ok("mkdir -p d/old; cp in.txt d/live.log");
        for index in 0..40 {
            let suffix = SUFFIXES[index % SUFFIXES.len()];
            let folder = if index < 30 { "d" } else { "d/old" };
            sandbox.write(format!("{folder}/a.{index}.{suffix}"), pack(suffix, &log(999 * index)));
        }
        sandbox.ok("huff cat -r d > before");
        let (_, summary) =
            sandbox.exits(0, &format!("huff convert -r -T{threads} --output-dir out d"));
        assert!(summary.starts_with("huff: converted 40 files"), "{summary}");
        sandbox.ok(&format!(
            "huff convert -qr --rm -T{threads} d; huff cat -r d | cmp - before; rm d/live.log; diff -r d out/d"
        ));
    }
}

#[test]
fn two_inputs_never_share_an_output() {
    let sandbox = Sandbox::new();
    sandbox.write("a.gz", pack("gz", b"one\n"));
    sandbox.write("a.xz", pack("xz", b"two\n"));
    sandbox.exits(1, "huff convert -f --rm a.gz a.xz");
    sandbox.exits(1, "huff convert -f --rm a.xz a.huf");
    sandbox.exits(1, "huff convert -f --rm a.huf a.xz");
    assert_eq!(sandbox.ok("huff cat a.*"), "one\ntwo\n");
}

#[test]
fn compressing_a_compressed_file_names_convert() {
    let sandbox = Sandbox::new();
    for suffix in SUFFIXES {
        sandbox.write("a", pack(suffix, b"text"));
        assert!(
            sandbox.exits(0, "huff -f a; huff -dc a.huf | cmp - a").1.contains("`huff convert`")
        );
        sandbox.ok("huff -qf a");
    }
}

#[test]
fn a_second_run_takes_the_outputs_of_the_first_and_can_remove_the_inputs() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "mkdir d; gzip < in.txt > d/a.gz; huff convert -qr d; huff convert -qr d; test -f d/a.gz",
    );
    assert!(
        sandbox.exits(0, "huff convert --rm -r d").1.contains("1 file had been converted before")
    );
    assert_eq!(sandbox.ok("huff cat d/a.huf | cmp - in.txt; ls d"), "a.huf\n");
}
