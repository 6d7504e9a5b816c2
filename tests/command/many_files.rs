//! Several files at once come to just what they would one after another.

use crate::common::samples::*;
use crate::sandbox::Sandbox;

/// Small files, some of them damaged, in the way, or in each other's.
const FILES: &str = "mkdir w; cd w; mkdir d other; head -c 90000 ../in.txt | split -b 1500 - d/
    cp d/a[a-f] other; echo differs >> other/ac; ln d/ak d/twin; ln -s ab d/link; echo old > d/am.huf
    mkdir z; huff --output-dir z d/a[n-z]; huff z/an.huf -q; truncate -s 300 z/ap.huf; cp z/aq.huf d/again
    cp ../large d/bb-large; huff key d/aa -o d/bc.key; touch -d 2001-02-03 d/* z/* other/*";

const STATE: &str =
    "find . -type f -printf '%p %m %s\\n' | sort; find . -type f | sort | xargs cat | cksum";

#[test]
fn messages_exit_codes_and_files_are_those_of_one_thread() {
    let sandbox = Sandbox::with_text(90_000);
    sandbox.write("large", vec![7; 7 * MIB]);
    sandbox.ok(&format!("ln -s \"$(command -v huff)\" gzip; {FILES}; cd ..; mv w start"));
    for command in [
        "huff -r d",
        "huff -rf --rm d",
        "huff --rm d/a? d/a? d/twin d/link",
        "huff d/a? d/a?",
        "huff -f d/a? d/am.huf d/b?",
        "huff -r --rm --key d/bc.key d",
        "huff --output-dir out d/a? other/*",
        "huff -f --rm --output-dir out d/a? other/*",
        "huff -r --gzip --output-dir out d other",
        "huff -df z/an.huf.huf z/a?.huf missing.huf",
        "huff -dr --rm z",
        "huff -t z/* d/a?",
        "../gzip -r d",
        "ulimit -n 12; huff -r d",
    ] {
        let [one, several] = [1, 4].map(|threads| {
            let run = format!("(export HUFF_THREADS={threads}; {command}) 2>&1 || echo failed $?");
            sandbox.ok(&format!("rm -rf w; cp -a start w; cd w; {run}; {STATE}"))
        });
        assert_eq!(one, several, "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn later_files_are_coded_while_the_first_waits_for_its_message_to_be_read() {
    let sandbox = Sandbox::with_text(90_000);
    sandbox.ok("split -b 30 -a 3 in.txt part-");
    // The messages fill the pipe. Then the outputs that wait have no name.
    let script = "mkfifo said; huff -v -T3 part-* 2> said & exec 5< said
        for _ in $(seq 600); do
            waiting=$(ls -l /proc/$!/fd 2>&1 | grep -c '#[0-9]* (deleted)' || true)
            [ $waiting -gt 9 ] && break; sleep 0.05
        done
        cut -d: -f2 <&5 | sort -c; wait $!; [ $waiting -gt 9 ]";
    sandbox.ok(script);
}
