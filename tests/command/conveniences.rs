//! `cat`, `--output-dir`, the variables, and what is said about a slip.

use crate::sandbox::Sandbox;

#[test]
fn cat_prints_every_kind_of_file_and_writes_none() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff in.txt; gzip -k in.txt; cat in.txt in.txt in.txt > three
        huff cat in.txt.huf in.txt.gz - < in.txt | cmp - three");
    sandbox.write("other", b"\x04\x22\x4D\x18abc");
    assert!(sandbox.exits(0, "huff cat other | cmp - other").1.contains("lz4"));
    assert!(sandbox.exits(2, "huff less in.txt.huf").1.contains("'cat'"));
    assert_eq!(sandbox.names(), "in.txt in.txt.gz in.txt.huf other three");
}

#[test]
fn cat_yields_to_a_file_of_that_name() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp in.txt cat; huff cat in.txt; rm cat; mkdir cat; cp in.txt cat/a
        huff cat in.txt.huf | cmp - in.txt; huff cat -r; test -f cat/a.huf");
    assert_eq!(sandbox.names(), "cat cat.huf in.txt in.txt.huf");
}

#[test]
fn an_output_folder_mirrors_the_folders_and_their_privacy() {
    let script = "mkdir -p top/d/e; cp in.txt top/d/a; cp in.txt top/d/e/b; chmod 700 top/d/e
        huff -r --output-dir out top/d in.txt; find out -type f | sort; find out -type d -perm 700
        (cd out; huff -dr --output-dir ../back .); diff -r top/d back/d; cmp in.txt back/in.txt";
    assert_eq!(Sandbox::new().ok(script), "out/d/a.huf\nout/d/e/b.huf\nout/in.txt.huf\nout/d/e\n");
}

#[test]
fn no_input_replaces_the_output_of_one_that_was_removed() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; echo other > d/in.txt; echo one | huff > a.huf; echo two | gzip > a.gz");
    for script in ["huff -f --rm --output-dir out in.txt d/in.txt", "huff -df --rm a.huf a.gz"] {
        assert!(sandbox.exits(1, script).1.contains("already the output of another input"));
    }
    assert_eq!(sandbox.ok("cat a d/in.txt; huff cat a.gz"), "one\nother\ntwo\n");
}

#[test]
fn no_output_replaces_an_input_that_has_not_been_read() {
    for threads in [1, 4] {
        for command in [
            "huff -f --rm a a.huf",
            "huff -f a ./a.huf",
            "huff -df a.huf.huf a.huf",
            "mkdir d; cp a d; huff -f --output-dir . d/a a.huf",
            "ln -s a.huf b.huf; cp a b; huff -f b a.huf",
            "ln -s \"$(command -v huff)\" gzip; ./gzip -f -S .huf a a.huf",
        ] {
            let sandbox = Sandbox::new();
            sandbox.ok("echo new > a; echo old | huff > a.huf; huff < a | huff > a.huf.huf");
            let (_, said) = sandbox.exits(1, &format!("export HUFF_THREADS={threads}; {command}"));
            assert!(said.contains("an input that has not been read"), "{command}: {said}");
            let script = "test -f a.huf || huff -d a.huf.huf; huff cat a.huf";
            assert_eq!(sandbox.ok(script), "old\n", "{command}");
        }
    }
    let sandbox = Sandbox::new();
    sandbox.ok("echo later > b");
    sandbox.refuses("huff -c in.txt b >> b", "same file");
    let script = "echo new > a; echo old | huff > a.huf; huff -qf a.huf a; huff cat a.huf";
    assert_eq!(Sandbox::new().ok(script), "new\n");
}

#[test]
fn a_range_without_a_length_reads_to_the_end() {
    let script = "echo haystack needle | huff > a.huf; huff decompress -c --range 9: a.huf";
    assert_eq!(Sandbox::new().ok(script), "needle\n");
}

#[test]
fn variables_set_defaults_that_options_override() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff -1c in.txt > 1; huff -c in.txt > 6; export HUFF_LEVEL=1 HUFF_THREADS=1
        huff -c in.txt | cmp - 1; huff -6c in.txt | cmp - 6; ! cmp -s 1 6");
    for variable in ["HUFF_LEVEL", "HUFF_THREADS"] {
        let script = format!("{variable}=many huff -c in.txt | cmp - 6");
        assert!(sandbox.exits(0, &script).1.contains(variable));
    }
}

#[test]
fn a_level_above_nine_is_nine_with_a_warning() {
    let sandbox = Sandbox::with_text(40_000);
    sandbox.ok("huff -9c in.txt > 9; huff -q -12 -c in.txt | cmp - 9");
    sandbox.exits(1, "huff -8c in.txt | cmp -s - 9");
    for command in ["huff -12c", "huff compress -c -10", "HUFF_LEVEL=19 huff -c"] {
        let script = format!("{command} in.txt | cmp - 9");
        assert!(sandbox.exits(0, &script).1.contains("the highest level is 9"));
    }
}

#[test]
fn recursion_tests_and_lists_gz_files_and_says_when_it_finds_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d none; gzip -c in.txt > d/a.gz");
    assert!(sandbox.ok("huff -lr d").contains("d/a.gz"));
    for script in ["huff -r none", "huff -dr d", "huff -tr none", "huff info -r none"] {
        assert!(sandbox.exits(0, script).1.contains("nothing to do"), "{script}");
    }
    sandbox.ok("truncate -s 99 d/a.gz");
    sandbox.refuses("huff -tr d", "truncated");
}

#[test]
fn advice_is_given_only_where_it_helps() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff in.txt; : > empty.huf; head -c 99 in.txt.huf > cut.huf");
    sandbox.refuses("huff -d empty.huf", "it is empty");
    assert!(!sandbox.exits(1, "huff -d cut.huf").1.contains("--salvage"));
    assert!(sandbox.exits(0, "huff in.txt.huf").1.contains("compressing it again"));
    for option in ["--salvage", "--range 0:1"] {
        let script = format!("huff -d {option} in.txt.huf");
        assert!(sandbox.exits(2, &script).1.contains("`huff decompress`"));
    }
}
