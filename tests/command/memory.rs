//! Whatever the limit on memory, huff does the work or says that it cannot.

use crate::common::samples::*;
use crate::sandbox::Sandbox;

/// Noise between pieces of a program fills every stream of every method.
fn mixture() -> Vec<u8> {
    let (code, noise) = (program(false, 70_000), noise(140_000));
    let pieces = code.chunks(1000).zip(noise.chunks(2000)).flat_map(|(code, noise)| [noise, code]);
    [pieces.collect::<Vec<_>>().concat(), server_log(2000), weights(2, 70_000)].concat()
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn no_limit_on_the_address_space_ends_in_a_signal_or_leaves_a_file() {
    const STEP_KIB: usize = 384;
    let sandbox = Sandbox::new();
    sandbox.write("mixed", mixture());
    sandbox.ok("huff -2c mixed > 2.huf; huff -7c mixed > 7.huf; huff -9c mixed > 9.huf");
    let run = |kib: usize, command: &str| {
        sandbox.shell(&format!("ulimit -v {kib}; exec huff {command}")).output().unwrap()
    };
    // Below this the system cannot load the program.
    let least = (4096..).step_by(STEP_KIB).find(|&kib| run(kib, "-V").status.success()).unwrap();
    for command in [
        "compress -2 mixed out",
        "compress --progress mixed out",
        "compress -9 -T1 mixed out",
        "compress --gzip mixed out",
        "-t 2.huf",
        "decompress 9.huf out",
        "decompress --salvage 7.huf out",
        "convert -q -o out 2.huf",
        "compare in.txt",
    ] {
        let mut limits = (least + STEP_KIB..1 << 20).step_by(STEP_KIB);
        let is_enough = |kib: usize| {
            let output = run(kib, command);
            let stderr = String::from_utf8_lossy(&output.stderr);
            let is_refused = output.status.code() == Some(1)
                && stderr.contains("not enough memory")
                && sandbox.names() == "2.huf 7.huf 9.huf in.txt mixed";
            assert!(output.status.success() || is_refused, "{command} in {kib} KiB: {output:?}");
            output.status.success()
        };
        assert!(limits.any(is_enough), "{command}");
        sandbox.ok("rm -f out");
    }
}

#[test]
fn an_allocation_that_no_budget_foresaw_is_a_message_too() {
    let sandbox = Sandbox::new();
    sandbox.ok("truncate -s 60M huge.key");
    sandbox.refuses("ulimit -v 40000; huff --key huge.key in.txt", "not enough memory");
}
