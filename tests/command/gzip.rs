//! `.gz` files, and gzip's options. The system's own `gzip` is the other side.

use crate::common::samples::*;
use crate::sandbox::Sandbox;

#[test]
fn gzip_and_tar_open_what_huff_writes() {
    let sandbox = Sandbox::with_text(MIB + 5);
    sandbox.ok(
        "for level in 1 3 6 9; do huff --gzip -$level < in.txt | gzip -d | cmp - in.txt; done
        huff --gzip in.txt; huff compress --gzip in.txt named.gz; cmp in.txt.gz named.gz
        tar -I 'huff --gzip' -cf all.tgz in.txt; tar -xzOf all.tgz | cmp - in.txt
        tar -I 'huff --gzip' -xOf all.tgz | cmp - in.txt; huff -d all.tgz; test -f all.tar",
    );
    sandbox.exits(2, "echo a 1 > a.key; huff --gzip --key a.key in.txt");
    assert!(sandbox.exits(0, "huff compress in.txt other.gz").1.contains("--gzip"));
    assert!(huff::is_compressed(&sandbox.read("other.gz")));
}

#[test]
fn gz_files_are_read_by_their_content() {
    let sandbox = Sandbox::new();
    sandbox.ok("gzip -c in.txt > one; cat one one > two; head -c 99 /dev/zero >> two
        huff test two; huff decompress two copy; cat in.txt in.txt | cmp - copy; head -c 999 one > cut.gz");
    let info = &sandbox.json("huff info --json two")[0];
    assert_eq!((&info["format"], &info["original_bytes"]), (&"gzip".into(), &10_000.into()));
    sandbox.refuses("huff -d cut.gz", "truncated");
    sandbox.refuses("huff decompress --max-size 9999 two more", "--max-size");
    sandbox.refuses("huff decompress --range 0:1 two more", "gzip file");
    sandbox.refuses("huff decompress --salvage two more", "gzip file");
    sandbox.refuses("huff decompress two cut.gz", "is a compressed file");
}

#[test]
fn folders_give_their_gz_files_only_with_the_flag() {
    let sandbox = Sandbox::new();
    let script =
        "mkdir d; gzip -c in.txt > d/a.gz; huff -qdr d; ls d; huff -dr --gzip --rm d; ls d";
    assert_eq!(sandbox.ok(script), "a.gz\na\n");
}

#[test]
fn a_stored_name_is_used_only_on_request_and_stays_in_the_folder() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; touch -t 200102031200 in.txt; huff --gzip -c in.txt > d/a.gz; huff --gzip -nc in.txt > d/b.gz");
    let bare = sandbox.read("d/b.gz");
    assert_eq!(bare[3..8], [0; 5]);
    sandbox.write("d/c.gz", [&bare[..3], &[8], &bare[4..10], b"../up/out\0", &bare[10..]].concat());
    let script = "huff -d d/a.gz; huff -dN --rm d/*.gz; ls d; find d -type f ! -newer in.txt";
    assert_eq!(sandbox.ok(script), "a\nb\nin.txt\nout\nd/in.txt\n");
    sandbox.ok("huff -nc in.txt > plain; huff -Nc in.txt | cmp - plain");
}

#[test]
fn a_suffix_or_an_output_can_be_named() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp in.txt a; huff -S _z --rm a; huff -d -S _z a_z; huff -o b a; huff decompress b -o c; cmp c in.txt");
    assert_eq!(sandbox.names(), "a a_z b c in.txt");
    for script in ["huff -o d a c", "huff -co d a", "huff compress a d -o e", "huff -S '' a"] {
        sandbox.exits(2, script);
    }
}

#[test]
fn with_force_what_is_not_compressed_passes_to_standard_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff in.txt; gzip -k in.txt; : > empty; cat in.txt in.txt in.txt > three
        huff -dcf in.txt empty in.txt.huf in.txt.gz | cmp - three");
    sandbox.refuses("huff -dc in.txt", "not a huff file");
}

#[test]
fn bytes_behind_the_last_member_are_named_or_passed_on() {
    let sandbox = Sandbox::new();
    for tail in [r"\r\n", "x", r"\0\0more", "longer than any header is"] {
        sandbox.ok(&format!(
            "(gzip -c in.txt; printf '{tail}') > a.gz; (cat in.txt; printf '{tail}') > all
            huff -dcf a.gz | cmp - all"
        ));
        sandbox.refuses("huff -d a.gz", "other bytes follow");
    }
}

#[test]
fn names_and_comments_may_have_any_length() {
    let sandbox = Sandbox::new();
    sandbox.ok("gzip -n in.txt");
    let (bare, long) = (sandbox.read("in.txt.gz"), [vec![b'n'; 70_000], vec![0]].concat());
    let with =
        |flags: u8, texts: &[u8]| [&bare[..3], &[flags], &bare[4..10], texts, &bare[10..]].concat();
    sandbox.write("a.gz", with(8, &long));
    sandbox.write("b.gz", with(8 | 16, &[&b"back\\slash\0"[..], &long].concat()));
    sandbox.ok("huff -d in.txt.gz a.gz; huff -dN b.gz; cmp in.txt a; cmp in.txt 'back\\slash'");
}

#[test]
fn gzips_other_suffixes_and_spellings_are_known() {
    let script = "for name in a.GZ b.taz c-gz d.z; do gzip -c in.txt > $name; done
        huff --silent --decomp --rm a.GZ b.taz c-gz d.z; ls";
    assert_eq!(Sandbox::new().ok(script), "a\nb.tar\nc\nd\nin.txt\n");
}

#[test]
fn level_one_finds_repeats_and_huffman_alone_does_not() {
    let sandbox = Sandbox::new();
    sandbox.write("twice", noise(9000).repeat(2));
    sandbox.ok(
        "huff --gzip -1 < twice > one; huff --gzip -9H < twice > bare; gzip -d < bare | cmp - twice
        huff -1 < in.txt > plain; huff -H < in.txt | cmp - plain",
    );
    assert!(sandbox.read("one").len() < 10_000 && sandbox.read("bare").len() > 18_000);
}
