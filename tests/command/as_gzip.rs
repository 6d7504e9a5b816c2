//! Under the names `gzip`, `gunzip` and `zcat`. The system's own are the measure.

use crate::sandbox::{HUFF, Sandbox};

const LINK: &str = "mkdir .bin; for name in gzip gunzip zcat; do ln -s \"$HUFF\" .bin/$name; done";

/// Sets up files with the system's gzip, runs the script, and describes all that it left.
fn effects(script: &str, is_huff: bool) -> String {
    let path = if is_huff { "PATH=$PWD/.bin:$PATH" } else { ":" };
    let whole = format!(
        r#"HUFF='{HUFF}'; {LINK}; real=$(command -v gzip)
        echo one > a; echo two > b; echo word > test; $real b; mkdir d; cp a b.gz d; : > empty.gz
        (cat b.gz; printf '\r\n') > tail.gz; head -c 20 b.gz > cut.gz
        (set +e; {path}; {script}; echo "exit $?") 2> /dev/null
        for file in $(find * ! -type d | sort); do echo "$file"; $real -dcf "$file" 2>&1 | cksum; done"#
    );
    Sandbox::new().ok(&whole)
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn each_script_leaves_the_files_and_the_exit_code_that_gzip_leaves() {
    for script in [
        "gzip a",
        "gzip -k9 a; gzip a",
        "gzip -k a; gzip -f a",
        "gzip test",
        "gzip b.gz",
        "gzip d",
        "gzip d missing a",
        "gzip -r d",
        "gunzip -r d",
        "ln -s a link; gzip link",
        "ln a twin; gzip twin",
        "ln a twin; gzip -f twin",
        "gzip --no-such-option",
        "gzip -S .x a; gunzip -S .x a",
        "gzip --silent --synchronous a; gzip --decomp a.gz",
        "gzip -c a | zcat",
        "gunzip b.gz",
        "gunzip b",
        "gunzip a",
        "gunzip -q a",
        "gunzip -k b.gz; gunzip b.gz",
        "gunzip tail.gz",
        "gunzip cut.gz",
        "gunzip empty.gz",
        "gunzip -f < a",
        "mv b.gz x.GZ; cp x.GZ y.taz; cp x.GZ z-gz; cp x.GZ w_z; gunzip x.GZ y.taz z-gz w_z",
        "gzip -t b.gz",
        "gzip -t tail.gz",
        "gzip -t cut.gz b.gz",
        "gzip -l b.gz d/b.gz | awk '{print $1, $2, $4}'",
        "gzip -lv b.gz d/b.gz | cut -c 1-15,29-68",
        "touch -d '2001-02-03 04:05 UTC' b.gz; TZ=EST5 gzip -lv < b.gz | sed 's/ *[-0-9.]*%//'",
        "gzip -lvq b.gz | cut -c 1-40",
        "cp b.gz c; zforce a c",
        "gzip -k a; gzip a a.gz",
        "zcat b.gz b",
        "zcat a",
        "zcat -f a b.gz tail.gz",
        "tar -czf .all.tgz a; $real -dc .all.tgz | tar -t; tar -tzf .all.tgz",
    ] {
        assert_eq!(effects(script, true), effects(script, false), "{script}");
    }
}

#[test]
fn the_links_are_huff_and_speak_under_their_own_names() {
    let script = format!("HUFF='{HUFF}'; {LINK}; .bin/gzip --version; .bin/zcat in.txt");
    let (stdout, stderr) = Sandbox::new().exits(1, &script);
    assert!(stdout.contains("huff"));
    assert_eq!(stderr, "zcat: in.txt: not in gzip format\n");
}
