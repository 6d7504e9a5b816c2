//! An old file that is a `.huf` file stands for its contents, and may be a patch itself.

use fastrand::Rng;
use huff::{Level, OldFile, Options};

use crate::common::samples::*;
use crate::common::{compress_with, flushing};
use crate::sandbox::Sandbox;

const BLOCK_LEN: usize = 10_000;

/// Moves, repeats, drops and adds pieces, so that copies come from all over.
fn next_version(rng: &mut Rng, old: &[u8]) -> Vec<u8> {
    let mut new = old.to_vec();
    for _ in 0..6 {
        let start = rng.usize(..old.len() - 3000);
        let mut piece = old[start..][..rng.usize(..3000)].to_vec();
        piece.extend((0..rng.usize(..300)).map(|_| rng.alphanumeric() as u8));
        let at = rng.usize(..new.len() - 3000);
        new.splice(at..at + rng.usize(..3000), piece);
    }
    new
}

/// Writes `v0`, `v1` and so on, and their chain as `b/0.huf` and so on, in short blocks.
fn write_chain(
    sandbox: &Sandbox,
    nights: usize,
    mut edit: impl FnMut(&[u8]) -> Vec<u8>,
) -> Vec<Vec<u8>> {
    sandbox.ok("mkdir b");
    let mut versions = vec![[noise(60_000), text(60_000), noise(30_000)].concat()];
    for night in 0..nights {
        let mut options = Options::new().level(Level::Three);
        if night > 0 {
            options = options.patch_from(OldFile::from_bytes(&*versions[night - 1]));
            versions.push(edit(&versions[night - 1]));
        }
        if night % 3 == 0 {
            options = options.long(1 << 20);
        }
        sandbox.write(format!("b/{night}.huf"), flushing(options, &versions[night], BLOCK_LEN));
        sandbox.write(format!("v{night}"), &versions[night]);
    }
    versions
}

fn random_chain(sandbox: &Sandbox, nights: usize) -> Vec<Vec<u8>> {
    let mut rng = Rng::with_seed(30);
    write_chain(sandbox, nights, |old| next_version(&mut rng, old))
}

#[test]
fn every_night_comes_back_by_its_folder_or_by_the_night_before() {
    let sandbox = Sandbox::new();
    random_chain(&sandbox, 25);
    sandbox.ok("echo junk > b/notes; mkfifo b/pipe; mkdir b/old; huff test --patch-from b b/*.huf
        for night in $(seq 24); do
            huff cat -T3 --patch-from b b/$night.huf | cmp - v$night
            cat b/$night.huf | huff -d --patch-from b/$((night - 1)).huf | cmp - v$night
        done
        huff cat --range 99999:777 v24 > part; huff cat --range 99999:777 --patch-from b b/24.huf | cmp - part
        cat v9 v3 > both; cat b/9.huf b/3.huf | huff -d --patch-from b | cmp - both
        cd b; huff -dc --patch-from 8.huf 9.huf | cmp - ../v9; cd ..
        ln -s b/8.huf latest; huff -dc --patch-from latest b/9.huf | cmp - v9");
    sandbox.refuses("huff -t --patch-from b/3.huf b/9.huf", "wrong old file");
}

#[test]
fn a_patch_is_the_same_from_a_plain_old_file_a_compressed_one_or_a_chain() {
    let sandbox = Sandbox::new();
    random_chain(&sandbox, 9);
    sandbox.ok("(head -c 5000 v7 | huff -1; tail -c +5001 v7 | huff -9) > frames.huf
        for flags in -1 '-T3 --long'; do
            huff -c $flags --patch-from v7 v8 > expected
            for old in b/7.huf frames.huf; do huff -c $flags --patch-from $old v8 | cmp - expected; done
            cat frames.huf | huff -c $flags --patch-from /dev/stdin v8 | cmp - expected
        done
        huff -d --patch-from v7 < expected | cmp - v8; huff -d --patch-from frames.huf < expected | cmp - v8");
    assert!(
        sandbox
            .exits(0, "gzip v7; huff -f --patch-from v7.gz v8")
            .1
            .contains("compressed bytes are compared")
    );
    sandbox.refuses("huff -c --patch-from b v8", "is a directory");
}

#[test]
fn raw_bytes_are_compared_for_a_new_huf_file_and_earlier_patches_of_that_kind_open() {
    let sandbox = Sandbox::new();
    random_chain(&sandbox, 3);
    let raw = Options::new().patch_from(OldFile::from_bytes(sandbox.read("b/1.huf")));
    sandbox.write("earlier.huf", compress_with(raw.clone(), &sandbox.read("v2")));
    sandbox.write("expected", compress_with(raw, &sandbox.read("b/2.huf")));
    // The old file's own chain is not needed for this.
    sandbox.ok("rm b/0.huf; cat b/2.huf | huff --patch-from b/1.huf | cmp - expected
        for old in b b/1.huf; do
            huff -dc --patch-from $old earlier.huf | cmp - v2; huff -d --patch-from $old < expected | cmp - b/2.huf
        done");
}

#[test]
fn nights_that_change_nothing_or_change_back_are_no_cycle_while_the_first_is_there() {
    let sandbox = Sandbox::new();
    let mut night = 0;
    write_chain(&sandbox, 6, |old| {
        night += 1;
        if night % 2 == 1 { old.to_vec() } else { old.iter().rev().copied().collect() }
    });
    sandbox.ok("mv b/0.huf b/z.huf; for n in 1 2 3 4 5; do huff cat --patch-from b b/$n.huf | cmp - v$n; done");
    sandbox.ok("mv v0 b/z.huf; huff cat --patch-from b b/5.huf | cmp - v5; rm b/z.huf");
    assert_eq!(sandbox.exits(1, "huff cat --patch-from b b/5.huf").0, "");
    sandbox.refuses("huff -t --patch-from b b/5.huf", "cycle");
    sandbox.refuses("huff --patch-from b/4.huf v5", "cycle");
}

#[test]
fn a_missing_link_is_named_before_any_output() {
    let sandbox = Sandbox::new();
    let versions = random_chain(&sandbox, 5);
    sandbox.ok("rm b/1.huf");
    let id = format!("{} bytes, CRC-32 {:08x}", versions[1].len(), crc32fast::hash(&versions[1]));
    for script in [
        "cat --patch-from b b/4.huf",
        "cat --patch-from b/3.huf b/4.huf",
        "-c --patch-from b/4.huf v0",
    ] {
        let (printed, error) = sandbox.exits(1, &format!("huff {script}"));
        assert!(printed.is_empty() && error.contains("b/2.huf") && error.contains(&id), "{error}");
    }
}

#[test]
fn damage_in_an_earlier_night_fails_a_backup_and_costs_only_the_blocks_that_copy_from_it() {
    let sandbox = Sandbox::new();
    let versions = write_chain(&sandbox, 4, |old| {
        [&old[..70_000], &text(old.len() % 999), &old[70_000..]].concat()
    });
    let first = sandbox.read("b/0.huf");
    let header = flushing(
        Options::new().level(Level::Three).long(1 << 20),
        &versions[0][..4 * BLOCK_LEN],
        BLOCK_LEN,
    )
    .len();
    let flipped = |index: usize| [&first[..index], &[!first[index]], &first[index + 1..]].concat();
    let zeroed = |range: std::ops::Range<usize>| {
        [&first[..range.start], &vec![0; range.len()], &first[range.end..]].concat()
    };
    for (damaged, most_lost) in [
        (flipped(45_000), 1),
        (zeroed(header - 99..header + 99), 2),
        (zeroed(0..512), 1),
        (flipped(first.len() - 1), 0),
        (first[..first.len() - 300].to_vec(), 5),
    ] {
        sandbox.write("b/0.huf", damaged);
        sandbox.refuses("huff --patch-from b/0.huf v1", "old file b/0.huf");
        sandbox.refuses("huff --patch-from b/2.huf v3", "old file b/0.huf");
        sandbox.refuses("huff decompress --patch-from b b/3.huf copy", "old file b/0.huf");
        sandbox.exits(
            i32::from(most_lost > 0),
            "rm -f saved; huff decompress --salvage --patch-from b b/3.huf saved",
        );
        let saved = sandbox.read("saved");
        assert_eq!(saved.len(), versions[3].len());
        let lost = Vec::from_iter(
            saved
                .chunks(BLOCK_LEN)
                .zip(versions[3].chunks(BLOCK_LEN))
                .filter(|(saved, right)| saved != right),
        );
        // Each block of the first night is spread over two of the last, or is copied within its own.
        assert!(
            lost.len() <= 2 * most_lost
                && lost.iter().all(|(saved, _)| saved.iter().all(|&byte| byte == 0))
        );
    }
}

#[test]
fn a_flipped_byte_in_any_link_gives_an_error_or_the_right_bytes() {
    let sandbox = Sandbox::new();
    let versions = random_chain(&sandbox, 5);
    let mut rng = Rng::with_seed(1);
    let mut errors = 0;
    for _ in 0..150 {
        let name = format!("b/{}.huf", rng.usize(..4));
        let intact = sandbox.read(&name);
        let mut damaged = intact.clone();
        damaged[rng.usize(..intact.len())] ^= 1 << rng.u8(..8);
        sandbox.write(&name, damaged);
        let output =
            sandbox.program("huff").args(["cat", "--patch-from", "b", "b/4.huf"]).output().unwrap();
        assert!(versions[4].starts_with(&output.stdout));
        if output.stdout.len() < versions[4].len() {
            let error = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.code() == Some(1) && error.contains(&name), "{name}: {error}");
            errors += 1;
        }
        sandbox.write(&name, intact);
    }
    assert!(errors > 100);
}

#[test]
fn no_file_of_a_chain_is_replaced_or_removed_by_the_run_that_uses_it() {
    let sandbox = Sandbox::new();
    random_chain(&sandbox, 4);
    sandbox.ok("cp -r b copy");
    for script in [
        "huff compress -f --patch-from b/2.huf v3 b/0.huf",
        "huff compress -f --patch-from b/2.huf copy b/1.huf",
        "huff decompress -f --patch-from b b/3.huf b/1.huf",
        "cat b/3.huf | huff decompress -f --patch-from b - b/0.huf",
        "huff cat --patch-from b b/3.huf >> b/0.huf",
        "huff -qf --rm --patch-from b/2.huf v3 b/0.huf",
        "huff convert -q --output-dir out --rm --patch-from b b/0.huf b/1.huf b/3.huf; exit 9",
        "cp copy/3.huf b; huff -d --rm --patch-from b b/*.huf",
        "cp copy/3.huf b; rm b/3; huff convert -q --patch-from b b/*.huf",
    ] {
        sandbox.exits(1, script);
        sandbox.ok("for night in 0 1 2; do cmp b/$night.huf copy/$night.huf; done");
    }
}

#[test]
fn a_chain_that_is_not_known_beforehand_is_not_replaced_either() {
    let sandbox = Sandbox::new();
    random_chain(&sandbox, 4);
    // The chain ends in a plain file.
    sandbox.ok("rm b/0.huf; cp v0 b; cp -r b cut; truncate -s -20 cut/2.huf");
    for script in [
        "cat b/3.huf | huff decompress -f --patch-from b - b/v0",
        "huff decompress -f --salvage --patch-from cut cut/3.huf cut/v0",
        "huff decompress -f --salvage --patch-from cut cut/3.huf cut/1.huf",
        "huff decompress -f --salvage --patch-from cut/2.huf cut/3.huf cut/1.huf",
        "cd cut; huff decompress -f --salvage --patch-from 2.huf 3.huf v0",
    ] {
        assert!(sandbox.exits(1, script).1.contains("the old file of a patch"), "{script}");
        sandbox.ok("cmp b/v0 v0; cmp cut/v0 v0; cmp cut/1.huf b/1.huf");
    }
    sandbox.ok("cat b/3.huf | huff -d --patch-from b > b/new; cmp b/new v3");
}

#[test]
fn a_converted_night_stands_alone_and_later_nights_find_it() {
    let sandbox = Sandbox::new();
    random_chain(&sandbox, 5);
    assert!(sandbox.exits(0, "huff convert --patch-from b b/2.huf").1.contains("grew by"));
    sandbox.ok("rm b/0.huf b/1.huf; huff cat b/2.huf | cmp - v2; huff cat --patch-from b b/4.huf | cmp - v4");
}

#[test]
fn the_longest_chain_works_with_few_descriptors_and_is_not_extended() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir b");
    let mut contents = text(500);
    sandbox.write("b/0.huf", huff::compress(&contents));
    for night in 1..OldFile::MAX_CHAIN_LEN {
        let options = Options::new().patch_from(OldFile::from_bytes(&*contents));
        contents.extend(format!("night {night}\n").bytes());
        sandbox.write(format!("b/{night}.huf"), compress_with(options, &contents));
    }
    sandbox.write("last", contents);
    sandbox.ok("ulimit -n 20; huff cat --patch-from b b/999.huf | cmp - last
        huff -c --patch-from b/998.huf last | cmp - b/999.huf");
    sandbox.refuses("huff --patch-from b/999.huf in.txt", "limit of 1000 files");
}

#[test]
fn convert_leaves_a_file_whose_raw_bytes_a_patch_beside_it_needs() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff -1 < in.txt > old.huf; huff -2 < in.txt | huff --patch-from old.huf > patch.huf; cp old.huf copy");
    assert!(
        sandbox
            .exits(0, "huff convert -9 old.huf; cmp old.huf copy")
            .1
            .contains("patch.huf is a patch")
    );
}

#[test]
fn a_night_that_is_empty_or_all_zeros_fails_the_next_backup() {
    let sandbox = Sandbox::new();
    for len in [0, 50_000] {
        sandbox.write("old.huf", vec![0; len]);
        sandbox.refuses("huff --patch-from old.huf in.txt", "old file old.huf");
    }
}

#[test]
fn an_intact_copy_stands_in_for_a_damaged_night() {
    let sandbox = Sandbox::new();
    random_chain(&sandbox, 4);
    for night in [0, 1] {
        let mut file = sandbox.read(format!("b/{night}.huf"));
        sandbox.write(format!("b/{night}copy.huf"), &file);
        let middle = file.len() / 3;
        file[middle] ^= 1;
        sandbox.write(format!("b/{night}.huf"), file);
    }
    sandbox.ok(
        "huff cat --patch-from b b/3.huf | cmp - v3; huff -c --patch-from b/3.huf v0 > /dev/null",
    );
}

#[test]
fn an_unchanged_night_does_not_hide_that_the_one_before_it_is_missing() {
    let sandbox = Sandbox::new();
    write_chain(&sandbox, 3, <[u8]>::to_vec);
    sandbox.ok("rm b/0.huf");
    sandbox.refuses("huff -t --patch-from b b/2.huf", "no file in the folder");
}

#[test]
fn a_chain_may_start_with_empty_contents_or_pass_through_them() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir b; huff < /dev/null > b/0.huf; huff --patch-from b/0.huf < in.txt > b/1.huf
        huff --patch-from b/1.huf < /dev/null > b/2.huf; huff --patch-from b/2.huf < in.txt > b/3.huf
        huff test --patch-from b b/*; huff cat --patch-from b/2.huf b/3.huf | cmp - in.txt");
}
