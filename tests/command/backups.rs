//! `--long`, `--patch-from`, `-D` and `train`.

use serde_json::json;

use crate::common::samples::*;
use crate::sandbox::Sandbox;

/// Has `old` and `new`, and the patch `new.huf`.
fn patched() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old", noise(200_000));
    sandbox.write("new", edited(&noise(200_000), 9000));
    sandbox.ok("huff --patch-from old new");
    sandbox
}

/// Has `lines`, their dictionary `a.dict`, and `one`, which is compressed with that.
fn trained() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lines", messages(200).concat());
    sandbox.write("one", &messages(202)[200]);
    sandbox.ok("huff train --lines lines -o a.dict; huff -D a.dict one");
    sandbox
}

#[test]
fn a_window_gives_the_same_bytes_from_a_pipe_and_needs_no_flag_to_read() {
    let sandbox = Sandbox::new();
    sandbox.write("twice", noise(2 * MIB).repeat(2));
    sandbox.ok(
        "huff -1 --long=1G twice; cat twice | huff compress -1 --long=30 -T3 | cmp - twice.huf",
    );
    assert!(sandbox.read("twice.huf").len() < 2 * MIB + 999);
    sandbox.ok(
        "huff decompress twice.huf copy; cmp twice copy; cat twice.huf | huff -d | cmp - twice",
    );
    sandbox.ok("huff decompress -c --range 3M: twice.huf | cmp -i 0:3145728 - twice");
    assert_eq!(sandbox.json("huff info --json twice.huf")[0]["window_bytes"], 1 << 30);
    sandbox.exits(2, "huff --long=65G twice");
}

#[test]
fn a_patch_opens_with_its_old_file_alone() {
    let sandbox = patched();
    assert!(sandbox.read("new.huf").len() < 3000);
    sandbox.ok("huff decompress --patch-from old new.huf copy; cmp new copy; rm copy");
    sandbox.ok("cat old | huff cat --patch-from /dev/stdin new.huf | cmp - new");
    sandbox.refuses("huff decompress new.huf copy", "missing old file");
    sandbox.refuses("huff decompress --patch-from new new.huf copy", "wrong old file");
    sandbox.refuses("huff decompress --salvage --patch-from new new.huf copy", "wrong old file");
    sandbox.refuses("huff decompress --patch-from lost new.huf copy", "old file lost");
    let crc = format!("{:08x}", crc32fast::hash(&sandbox.read("old")));
    let needs = json!({"bytes": 200_000, "crc32": crc});
    assert_eq!(sandbox.json("huff info --json new.huf")[0]["needs_old_file"], needs);
}

#[test]
fn a_message_opens_with_its_dictionary_alone() {
    let sandbox = trained();
    assert!(sandbox.read("one.huf").len() < sandbox.read("one").len() / 2);
    sandbox.ok("huff -dc --dictionary a.dict one.huf | cmp - one");
    sandbox.ok("huff train --lines --size 1K lines -o b.dict");
    sandbox.refuses("huff decompress one.huf copy", "missing dictionary");
    sandbox.refuses("huff decompress -D b.dict one.huf copy", "wrong dictionary");
    sandbox.refuses("huff decompress -D lines one.huf copy", "not a usable dictionary");
    assert!(sandbox.ok("huff info one.huf").contains("needs dictionary"));
}

#[test]
fn an_old_file_or_dictionary_is_never_replaced_or_removed() {
    for (sandbox, option, needed, file) in
        [(patched(), "--patch-from", "old", "new"), (trained(), "-D", "a.dict", "one")]
    {
        sandbox.ok(&format!("ln -s {needed} link"));
        for target in [needed, "link"] {
            let words = "same file";
            sandbox.refuses(&format!("huff compress -f {option} {needed} {file} {target}"), words);
            sandbox.refuses(
                &format!("huff decompress -f {option} {needed} {file}.huf {target}"),
                words,
            );
        }
        sandbox.refuses(&format!("huff --rm {option} link {needed}"), needed);
    }
}

#[test]
fn a_patch_copies_only_what_its_checksum_of_the_old_file_covers() {
    let sandbox = Sandbox::new();
    let before = noise(3 * MIB);
    let mut after = before.clone();
    after[3 * MIB - 50_000] ^= 1;
    sandbox.write("old", &before);
    sandbox.write("after", &after);
    // The old file changes, and gets its time back, between the first block and the last.
    let script = "mkfifo pipe; touch -r old time; : > patch
        (head -c 2M after; until [ -s patch ]; do sleep 0.02; done
            dd if=after of=old conv=notrunc 2> /dev/null; touch -r time old; tail -c 1M after) > pipe &
        huff -1 -T1 --patch-from old < pipe > patch";
    assert!(sandbox.exits(1, script).1.contains("changed while it was read"));
    sandbox.exits(1, "huff -t --patch-from old patch");
}

#[test]
fn an_input_stays_if_what_its_output_needs_has_changed() {
    for (sandbox, option, needed, file) in
        [(patched(), "--patch-from", "old", "new"), (trained(), "-D", "a.dict", "one")]
    {
        // huff has read the needed file by the time that it opens the pipe.
        let script = format!(
            "cp {file} first; rm {file}.huf; mkfifo pipe
            (exec 3> pipe; cp in.txt other; mv other {needed}) &
            huff --rm {option} {needed} first pipe {file}"
        );
        assert!(sandbox.exits(1, &script).1.contains("not removed"));
        assert!(sandbox.path(file).exists() && !sandbox.path("first").exists());
    }
}

#[test]
fn recursion_passes_over_what_decompressing_needs() {
    let sandbox = trained();
    sandbox.ok("huff key lines -o a.key");
    for (option, needed) in [("-D", "a.dict"), ("--key", "a.key"), ("--patch-from", "lines")] {
        for removing in ["", "--rm"] {
            let script = format!(
                "rm -rf e; mkdir e; cp one {needed} e; huff -r {removing} {option} e/{needed} e"
            );
            assert!(sandbox.exits(0, &script).1.contains("left as it is"));
            sandbox.ok(&format!("test -f e/one.huf -a -f e/{needed} -a ! -e e/{needed}.huf"));
        }
        let (_, said) = sandbox.exits(0, &format!("huff {option} {needed} {needed}"));
        assert!(said.contains("no backup of it"));
    }
}

#[test]
fn a_number_in_the_name_of_a_dictionary_is_no_level() {
    trained().ok("mv a.dict v12.dict; huff -cDv12.dict one | cmp - one.huf");
}

#[test]
fn replacing_another_dictionary_or_key_gets_a_warning() {
    let sandbox = trained();
    for command in ["train --lines -o a.dict", "key -o a.key"] {
        sandbox.ok(&format!("huff {command} lines; huff {command} lines"));
        let (_, said) = sandbox.exits(0, &format!("head -n 99 lines | huff {command}"));
        assert!(said.contains("replaced") && said.contains("do not open"), "{said}");
    }
}

#[test]
fn options_that_cannot_work_together_are_wrong_usage() {
    let sandbox = Sandbox::new();
    for pair in [
        "--gzip --long",
        "--gzip --patch-from a",
        "--gzip -D a",
        "--key a --long",
        "--key a --patch-from b",
        "--key a -D b",
        "-D a --long",
        "-D a --patch-from b",
        "--rsyncable --long",
    ] {
        assert!(sandbox.exits(2, &format!("huff {pair} in.txt")).1.contains("cannot be used with"));
    }
    let sandbox = patched();
    for other in ["--rsyncable", "--long", "-H"] {
        sandbox.ok(&format!(
            "huff {other} --patch-from old < new | huff -d --patch-from old | cmp - new"
        ));
    }
}

#[test]
fn train_takes_folders_refuses_too_little_and_protects_its_output() {
    let sandbox = trained();
    sandbox.ok("mkdir -p all/deep; split -l 1 -a 3 lines all/deep/; huff train all -o all/b.dict");
    sandbox.ok("cmp a.dict all/b.dict; huff train all -o all/b.dict; cmp a.dict all/b.dict");
    sandbox.refuses("huff train lines -o c.dict", "--lines");
    sandbox.refuses("huff train --lines lines -o in.txt", "is no dictionary");
    sandbox.refuses("huff train -f --lines lines -o lines", "same file");
    sandbox.ok("huff train -f --lines lines -o in.txt; cmp in.txt a.dict");
}

#[test]
fn a_script_with_tar_and_a_named_pipe_restores_the_last_night() {
    let first = "tar --sort=name -cf - data | huff --long > backups/sunday.tar.huf";
    let next = "mkfifo old.pipe; huff cat backups/sunday.tar.huf > old.pipe &
        tar --sort=name -cf - data | huff --patch-from old.pipe > backups/monday.tar.huf";
    let restore = "huff decompress backups/sunday.tar.huf sunday.tar
        huff cat --patch-from sunday.tar backups/monday.tar.huf | tar -xf -";
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir data backups");
    sandbox.write("data/big", noise(500_000));
    sandbox.ok(first);
    sandbox.write("data/big", edited(&noise(500_000), 50_000));
    sandbox.write("data/note", "new");
    sandbox.ok(next);
    assert!(sandbox.read("backups/monday.tar.huf").len() < 5000);
    sandbox.ok("mv data lost");
    sandbox.ok(restore);
    sandbox.ok("diff -r data lost");
}
