//! `huff compress DIR` and `huff extract`, beside GNU tar.

use tar::{EntryType, Header};

use crate::common::compress_in_blocks;
use crate::common::samples::*;
use crate::reading::{SUFFIXES, pack};
use crate::sandbox::Sandbox;

const TREE: &str = r#"
    long=$(printf 'x%.0s' $(seq 200)); mkdir -p d/empty d/closed/in "d/$long/$long"
    cp in.txt d/a; cp in.txt "d/$long/$long/$long"; echo odd > "d/$(printf 'caf\351 \033[2J')"; : > d/none
    echo x > d/closed/in/x; echo y > d/a.b; echo z > d/B; ln d/a d/hard; ln "d/$long/$long/$long" d/zz
    ln -s ./a//../a/ d/link; ln -s "/$long/$long" d/dangling
    truncate -s 3M d/sparse; echo end >> d/sparse; chmod 751 d/a; chmod 400 d/B; chmod 1777 d/empty
    find d -exec touch -h -d 2001-02-03 {} +; touch -d 1960-01-01 d/B; chmod 555 d/closed/in d/closed"#;

/// Prints all that an archive should keep of `d` in this folder.
fn describe(folder: &str) -> String {
    format!(
        "cd {folder}; find d -printf '%p %y %m %U %T@ %n %l\\n' | LC_ALL=C sort
        find d -type f -exec cksum {{}} + | LC_ALL=C sort"
    )
}

/// Name, type, and the contents or the link's target. Nothing is checked.
fn forged(members: &[(&str, EntryType, &str)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for &(name, kind, text) in members {
        let is_link = matches!(kind, EntryType::Symlink | EntryType::Link);
        let (target, contents) = if is_link { (text, "") } else { ("", text) };
        let mut header = Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_link_name_literal(target).unwrap();
        header.set_entry_type(kind);
        header.set_mode(0o6755);
        header.set_size(contents.len() as u64);
        header.set_cksum();
        builder.append(&header, contents.as_bytes()).unwrap();
    }
    builder.into_inner().unwrap()
}

#[test]
fn a_folder_comes_back_whole_through_huff_and_through_tar() {
    let sandbox = Sandbox::new();
    sandbox.ok(TREE);
    sandbox.ok("huff compress d/; huff compress --gzip d; huff extract d.tar.huf -C new/ours
        mkdir theirs; tar -I huff -xpf d.tar.huf -C theirs 2> /dev/null
        tar --sort=name -tf d.tar.gz > listed; tar --sort=name -cf - d | tar -t | cmp - listed
        huff decompress d.tar.huf; gzip -dc d.tar.gz | cmp - d.tar; huff compress -T3 -c d | cmp - d.tar.huf");
    let expected = sandbox.ok(&describe("."));
    assert_eq!(sandbox.ok(&describe("new/ours")), expected);
    assert_eq!(sandbox.ok(&describe("theirs")), expected);
    assert!(sandbox.ok("du -k new/ours/d/sparse | cut -f1").trim().parse::<u32>().unwrap() < 1000);
    assert!(sandbox.ok("huff extract --list d.tar.huf").contains("\nd/caf\\xE9 \\u{1b}[2J\n"));
    assert_eq!(sandbox.ok("stat -c %a d.tar.huf; chmod -R u+w ."), "600\n");
}

#[test]
fn gnu_tars_archives_are_read_in_every_format_from_files_and_pipes() {
    let sandbox = Sandbox::new();
    sandbox.ok(TREE);
    let expected = sandbox.ok(&describe("."));
    for (index, flags) in
        ["", "--sparse", "--format=posix", "-g snapshot", "-b 200"].iter().enumerate()
    {
        sandbox.ok(&format!("tar {flags} -cf plain d"));
        sandbox.write("packed", pack(SUFFIXES[index], &sandbox.read("plain")));
        sandbox.ok(&format!(
            "huff extract packed -C a{index}; cat plain | huff extract - -C b{index}"
        ));
        for folder in ["a", "b"] {
            assert_eq!(sandbox.ok(&describe(&format!("{folder}{index}"))), expected, "{flags}");
        }
    }
    let (_, error) = sandbox.exits(1, "tar --format=posix --sparse -cf - d | huff extract -C pax");
    assert!(error.contains("d/sparse: not extracted") && error.contains("PAX"), "{error}");
    assert_eq!(sandbox.ok("find pax -ipath '*sparse*'; chmod -R u+w ."), "");
}

#[test]
fn packing_leaves_out_what_is_excluded_its_own_output_and_special_files() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p d/cache/x d/src/cache d/src/gen; touch d/a.o d/src/b.o d/src/b.c d/src/gen/c d/gen; mkfifo d/pipe");
    let flags = "--exclude '*.o' --exclude cache/ --exclude src/gen";
    for script in [
        format!("huff compress {flags} d d/out.huf"),
        format!("huff compress {flags} -c d > d/out.huf"),
    ] {
        for _ in 0..2 {
            assert!(sandbox.exits(0, &script).1.contains("d/pipe: left out"));
            assert_eq!(
                sandbox.ok("huff extract --list d/out.huf"),
                "d/\nd/gen\nd/src/\nd/src/b.c\n"
            );
        }
    }
    assert_eq!(
        sandbox
            .ok("cd d/src/gen; huff compress .; huff compress -f .; huff extract -l gen.tar.huf"),
        "./\n./c\n"
    );
    for script in [
        "compress --rm d",
        "compress --exclude x in.txt",
        "compress --exclude '[' d",
        "compress --gzip --long d",
    ] {
        sandbox.exits(2, &format!("huff {script}"));
    }
    sandbox.refuses("huff d", "`huff compress DIR` packs it into one archive, and `huff -r`");
    sandbox.refuses("huff compress d in.txt", "is no .huf file");
}

#[test]
fn a_file_that_cannot_be_read_or_that_changes_is_named_and_the_rest_is_packed() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "mkdir -p d/closed; echo 1 > d/a; echo 2 > d/b; chmod 0 d/a d/closed; cp {} .",
        crate::sandbox::HUFF
    ));
    let output = sandbox.shell_without_privileges("./huff compress d").output().unwrap();
    let error = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1)
            && error.contains("d/a: left out")
            && error.contains("d/closed")
    );
    assert_eq!(
        sandbox.ok("huff extract --list d.tar.huf; chmod 700 d/closed"),
        "d/\nd/b\nd/closed/\n"
    );

    // huff waits for the pipe's reader while it is in the middle of the large file.
    for change in ["echo more >> e/large", "truncate -s 1M e/large"] {
        sandbox.ok("rm -rf e; mkdir e; echo last > e/z");
        sandbox.write("e/large", noise(9 * MIB));
        let script = format!(
            "(huff compress -1 -T1 -c e || echo $? > status) | (dd bs=1 count=1 status=none; {change}; cat) > e.huf"
        );
        assert!(sandbox.exits(0, &script).1.contains("e/large: "));
        assert_eq!(
            sandbox.ok("cat status; rm status; huff extract -f e.huf e/z -C o; cat o/e/z"),
            "1\nlast\n"
        );
    }
}

#[test]
fn members_are_selected_by_name_and_other_members_blocks_are_skipped() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p d/sub; echo one > d/a; echo two > d/sub/b; echo three > d/sub2; ln d/a d/y; ln d/a d/z");
    sandbox.write("d/large", noise(200_000));
    sandbox.ok("huff compress -c d | huff -d > plain");
    let mut file = compress_in_blocks(&sandbox.read("plain"), 20_000);
    file[100_000] ^= 1;
    sandbox.write("a.huf", file);
    assert_eq!(sandbox.ok("huff extract --list a.huf ./d/sub/ d/a"), "d/a\nd/sub/\nd/sub/b\n");
    let printed = sandbox.ok("huff extract a.huf d/sub d/y d/z -C o; cd o; find . -type f -printf '%p %n\\n' | sort; cat d/z");
    assert_eq!(printed, "./d/sub/b 1\n./d/y 2\n./d/z 2\none\n");
    assert!(sandbox.exits(1, "huff extract a.huf d/su -C p").1.contains("d/su: not found"));
    assert!(sandbox.exits(1, "huff extract a.huf -C q").1.contains("is damaged"));
    assert_eq!(sandbox.ok("ls -A q/d"), "a\n");
}

#[test]
fn nothing_is_written_outside_the_target() {
    use EntryType::{Directory, Link, Regular, Symlink};
    let sandbox = Sandbox::new();
    let outside = sandbox.path("outside").display().to_string();
    let secret = format!("{outside}/secret");
    let state = "find outside -printf '%p %m %T@ %n %s\\n'; ls";
    sandbox.ok("mkdir outside o; echo secret > outside/secret; touch a.tar");
    let before = sandbox.ok(state);
    for members in [
        &[("../outside/x", Regular, "1")][..],
        &[("a/../../outside/x", Regular, "1")],
        &[(&secret, Regular, "1")],
        &[("..", Directory, "")],
        &[("l", Symlink, &outside), ("l/x", Regular, "1"), ("l/new/", Directory, "")],
        &[("l", Symlink, "../outside"), ("l/", Directory, ""), ("l/secret", Regular, "1")],
        &[("l/", Directory, ""), ("l", Symlink, "../outside"), ("l/secret", Regular, "1")],
        &[("l", Symlink, &secret), ("l", Regular, "1")],
        &[("l", Symlink, &secret), ("h", Link, "l"), ("h", Regular, "1")],
        &[("h", Link, "../outside/secret"), ("h2", Link, &secret), ("h3", Link, "there/secret")],
        &[("there/secret", Regular, "1"), ("there/", Directory, "")],
        &[("file", Regular, "1"), ("hard", Regular, "1")],
        &[(".", Symlink, "../outside"), ("secret", Regular, "1")],
    ] {
        sandbox.write("a.tar", forged(members));
        for flag in ["", "-f"] {
            sandbox.ok(&format!(
                "rm -r o; mkdir o; ln -s ../outside o/there; ln -s ../outside/secret o/file; ln outside/secret o/hard
                huff extract {flag} a.tar -C o 2> /dev/null || test $? = 1; rm -f o/hard"
            ));
            assert_eq!(sandbox.ok(state), before, "{members:?} {flag}");
        }
    }
}

#[test]
fn a_hard_link_that_is_listed_twice_leaves_no_other_name() {
    use EntryType::{Link, Regular};
    let sandbox = Sandbox::new();
    sandbox.write("a.tar", forged(&[("a", Regular, "1"), ("b", Link, "a"), ("b", Link, "a")]));
    assert_eq!(sandbox.ok("huff extract a.tar -C o; ls -A o; stat -c %h o/b"), "a\nb\n2\n");
}

#[test]
fn extracting_drops_set_id_bits_makes_no_devices_and_replaces_only_with_f() {
    use EntryType::{Char, Directory, Fifo, Regular};
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.tar",
        forged(&[
            ("d/", Directory, ""),
            ("d/a", Regular, "old"),
            ("d/a", Regular, "new"),
            ("d/c", Char, ""),
            ("d/p", Fifo, ""),
        ]),
    );
    assert_eq!(sandbox.exits(0, "huff extract a.tar").1.matches("left out").count(), 2);
    assert_eq!(sandbox.ok("stat -c '%n %a' d d/*; cat d/a"), "d 755\nd/a 755\nnew");
    assert!(
        sandbox
            .exits(1, "echo mine > d/a; chmod 700 d; huff extract -q a.tar")
            .1
            .contains("-f replaces it")
    );
    assert_eq!(
        sandbox.ok("stat -c %a d; cat d/a; huff extract -qf a.tar; cat d/a"),
        "700\nmine\nnew"
    );
    sandbox.write("a.tar", forged(&[("a.tar", Regular, "1")]));
    sandbox.refuses("huff extract -f a.tar", "would replace the archive");
}

#[test]
fn a_cut_or_damaged_archive_fails_and_leaves_no_cut_file() {
    let sandbox = Sandbox::with_text(1_500_000);
    sandbox.ok(
        "mkdir d; head -c 3000 in.txt > d/a; cp in.txt d/b; huff compress -c d | huff -d > plain",
    );
    let plain = sandbox.read("plain");
    let zeroed_header = [&plain[..4096], &[0; 512], &plain[4608..]].concat();
    for bad in [
        &plain[..0],
        &plain[..700],
        &plain[..2000],
        &plain[..4096],
        &plain[..1_400_000],
        &plain[..plain.len() - 1024],
        &zeroed_header,
    ] {
        sandbox.write("bad", huff::compress(bad));
        sandbox.exits(1, "huff extract --list bad");
        sandbox.exits(1, "rm -rf o; mkdir -p o/d; huff extract bad -C o");
        sandbox.ok("for name in $(ls -A o/d); do cmp d/$name o/d/$name; done");
    }
    let mut file = pack("gz", &plain);
    let checksum = file.len() - 8;
    file[checksum] ^= 1;
    sandbox.write("bad.gz", file);
    assert!(sandbox.exits(1, "huff extract bad.gz -C p").1.contains("may be wrong"));
    sandbox.refuses("huff extract in.txt", "no tar archive");
}

#[test]
fn max_size_counts_holes_and_headers_have_a_limit() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "truncate -s 9G holes; tar -cSf a.tar holes; rm holes; tar -cf - in.txt | huff > b.huf",
    );
    sandbox.refuses("huff extract --max-size 1M a.tar", "--max-size");
    sandbox.refuses("huff extract --max-size 4K b.huf", "--max-size");
    sandbox.write(
        "name.huf",
        huff::compress(&forged(&[("x", EntryType::GNULongName, &"a".repeat(17 * MIB))])),
    );
    sandbox.refuses("huff extract --list name.huf", "which is the limit");
}

#[test]
fn exclude_takes_a_path_as_it_was_typed_and_a_leading_dot_as_the_root() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p up/d/build up/d/src/build");
    assert_eq!(
        sandbox.ok("cd up/d; huff compress -c --exclude ./build . | huff extract -l"),
        "./\n./src/\n./src/build/\n"
    );
    assert_eq!(
        sandbox.ok("huff compress -c --exclude $PWD/up/d/src $PWD/up/d | huff extract -l"),
        "d/\nd/build/\n"
    );
}

#[test]
fn a_named_member_is_what_a_whole_extraction_makes_of_it() {
    use EntryType::{Link, Regular};
    let sandbox = Sandbox::new();
    let members = [
        ("a", Regular, "1"),
        ("a", Regular, "2"),
        ("b", Link, "a"),
        ("c", Link, "a"),
        ("c", Regular, "3"),
        ("a", Regular, "4"),
        ("d\n", Regular, "5"),
    ];
    sandbox.write("a.tar", forged(&members));
    assert_eq!(
        sandbox.ok(
            r"huff extract a.tar b c 'd\n' -C o; cat o/*; huff extract a.tar -C p; cat p/[b-d]*"
        ),
        "235235"
    );
}

#[test]
fn f_extracts_again_into_a_folder_that_the_archive_made_read_only() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "mkdir d; echo 1 > d/a; chmod 555 d; huff compress d; cp {} .",
        crate::sandbox::HUFF
    ));
    let script = "./huff extract -f d.tar.huf; test $(stat -c %a d) = 555; chmod u+w d";
    assert!(sandbox.shell_without_privileges(script).status().unwrap().success());
}
