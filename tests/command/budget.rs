//! The two tables of memory in docs/cli.md, against what the process really takes.
//!
//! Large buffers are mapped and bypass the allocator, so this measures the peak resident memory, less
//! that of a run with no input. It needs GNU time: a child of this process would inherit its peak.

use std::process::Output;

use crate::common::greedy::greedy_blocks;
use crate::common::hungry::{self, Generator};
use crate::common::methods_in;
use crate::common::samples::MIB;
use crate::sandbox::Sandbox;

const PAGE: &str = include_str!("../../docs/cli.md");

const INPUTS: [(&str, Generator); 11] = [
    ("empty fields", hungry::empty_fields),
    ("digit fields", hungry::digit_fields),
    ("short numbers", hungry::short_numbers),
    ("binary rows", hungry::binary_rows),
    ("floats", hungry::floats),
    ("noise", hungry::noise),
    ("noise with text", hungry::noise_with_text),
    ("program with noise", hungry::program_with_noise),
    ("long copies", hungry::long_copies),
    ("short matches", hungry::short_matches),
    ("barely sortable", hungry::barely_sortable),
];

/// The other cells of the row whose first cell is wanted.
fn cells_of_row(is_wanted: impl Fn(&str) -> bool) -> Vec<&'static str> {
    let rows = PAGE.lines().filter_map(|line| line.strip_prefix("| ")?.strip_suffix(" |"));
    let mut rows = rows.map(|row| Vec::from_iter(row.split(" | ")));
    rows.find(|cells| is_wanted(cells[0])).unwrap().split_off(1)
}

/// The bytes in "2.6 MiB" or "24".
fn bytes_in(mebibytes: &str) -> usize {
    let number: f64 = mebibytes.trim_end_matches(" MiB").parse().unwrap();
    (number * MIB as f64) as usize
}

/// Runs huff, and notes each run that takes too much.
struct Meter {
    sandbox: Sandbox,
    idle: usize,
    excesses: Vec<String>,
}

impl Meter {
    fn new() -> Self {
        let mut meter = Self { sandbox: Sandbox::new(), idle: 0, excesses: Vec::new() };
        meter.idle = meter.peak_of("-T1 < /dev/null > /dev/null").0;
        meter
    }

    fn peak_of(&self, arguments: &str) -> (usize, Output) {
        let script = format!("/usr/bin/time -q -f %M -o peak huff {arguments}");
        let output = self.sandbox.shell(&script).output().unwrap();
        let kibibytes = String::from_utf8(self.sandbox.read("peak")).unwrap();
        (kibibytes.trim().parse::<usize>().unwrap() << 10, output)
    }

    fn run(&mut self, name: &str, arguments: &str, threads: usize, limit: usize) -> Output {
        let (peak, output) = self.peak_of(&format!("-T{threads} {arguments}"));
        let per_thread = peak.saturating_sub(self.idle) / threads;
        let report = format!(
            "{name}, huff -T{threads} {arguments}: {:.1} MiB for each thread, of {}",
            per_thread as f64 / MIB as f64,
            limit / MIB
        );
        println!("{report}");
        if per_thread > limit {
            self.excesses.push(report);
        }
        output
    }

    #[track_caller]
    fn finish(self) {
        assert!(self.excesses.is_empty(), "{:#?}", self.excesses);
    }
}

/// How much work a level gets.
struct Load {
    blocks: usize,
    compressing_threads: &'static [usize],
    /// The inputs that are slow at this level, and need less than others.
    left_out: &'static [&'static str],
}

/// Two threads have three blocks under way, and then use their buffers again.
const FULL: Load = Load { blocks: 5, compressing_threads: &[1, 2], left_out: &[] };

/// Checks a level's row. The inputs must bring out the methods that need the most.
fn check_level(meter: &mut Meter, level: u8, load: Load, hungriest_methods: &[&str]) {
    let cells = cells_of_row(|options| options.contains(&format!("`-{level}`")));
    let block_len = bytes_in(cells[1]);
    let (to_compress, to_decompress) = cells[2].split_once(" / ").unwrap();
    let mut methods = Vec::new();
    for (name, generate) in INPUTS.into_iter().filter(|(name, _)| !load.left_out.contains(name)) {
        let name = format!("{name} at -{level}");
        meter.sandbox.write("input", generate(load.blocks * block_len));
        for &threads in load.compressing_threads {
            let arguments = format!("-{level} < input > file");
            assert!(meter.run(&name, &arguments, threads, bytes_in(to_compress)).status.success());
        }
        for threads in [1, 2] {
            let output = meter.run(&name, "-d < file > copy", threads, bytes_in(to_decompress));
            assert!(output.status.success(), "{name}: {output:?}");
            meter.sandbox.ok("cmp input copy");
        }
        methods.extend(methods_in(&meter.sandbox.read("file")));
    }
    for method in hungriest_methods {
        assert!(methods.contains(method), "no input gets {method} at -{level}");
    }
}

#[test]
#[ignore = "slow: .ci/run runs it with optimisation"]
fn levels_one_to_six_keep_to_their_memory() {
    let mut meter = Meter::new();
    check_level(&mut meter, 1, FULL, &["plain"]);
    check_level(&mut meter, 2, FULL, &["numbers"]);
    for level in 3..=5 {
        check_level(&mut meter, level, FULL, &["x86+repeats"]);
    }
    check_level(&mut meter, 6, FULL, &["x86+repeats", "records", "rows"]);
    meter.finish();
}

#[test]
#[ignore = "slow: .ci/run runs it with optimisation"]
fn level_seven_keeps_to_its_memory() {
    let mut meter = Meter::new();
    check_level(&mut meter, 7, Load { blocks: 4, ..FULL }, &["x86+repeats", "records", "rows"]);
    meter.finish();
}

#[test]
#[ignore = "slow: .ci/run runs it with optimisation"]
fn level_eight_keeps_to_its_memory() {
    let mut meter = Meter::new();
    let left_out = &["binary rows", "noise with text", "short matches", "barely sortable"];
    let load = Load { blocks: 2, compressing_threads: &[1], left_out };
    check_level(&mut meter, 8, load, &["x86+repeats", "records"]);
    meter.finish();
}

#[test]
#[ignore = "slow: .ci/run runs it with optimisation"]
fn level_nine_keeps_to_its_memory() {
    let mut meter = Meter::new();
    let load = Load { blocks: 2, compressing_threads: &[1], left_out: &["binary rows"] };
    check_level(&mut meter, 9, load, &["x86+repeats", "records", "block-sort"]);
    meter.finish();
}

#[test]
#[ignore = "slow: .ci/run runs it with optimisation"]
fn forged_blocks_of_each_length_are_decoded_or_refused_within_the_limit() {
    let mut meter = Meter::new();
    let lens = cells_of_row(|first| first == "Block of up to");
    let limits = cells_of_row(|first| first == "Memory for each thread, at most");
    assert_eq!(lens.len(), limits.len());
    for (len, limit) in lens.into_iter().zip(limits) {
        // The forged rows have 16 bytes.
        for (name, frame, is_valid) in greedy_blocks(bytes_in(len) / 16 * 16) {
            let name = format!("{name} in {len}");
            meter.sandbox.write("file", frame.repeat(FULL.blocks));
            for threads in [1, 2] {
                let output = meter.run(&name, "-t file", threads, bytes_in(limit));
                let said = String::from_utf8_lossy(&output.stderr);
                // At a length where the others fit their budget, they decode or meet another fault.
                let is_refused = !is_valid && said.contains("is damaged");
                assert!(output.status.success() || is_refused, "{name}: {said}");
            }
        }
    }
    meter.finish();
}
