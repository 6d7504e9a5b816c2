//! huff beside its peers: in memory, on one thread, in alternating runs.

mod coders;
mod race;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use coders::{Bzip2, Coder, Huff0, Zstd};
use huff::{Codec, Kernel, Level, Options};

const USAGE: &str = "usage: cargo bench -- [PART...] [FOLDER]
  hot      --fast against huff0, each file whole
  cold     the same, each file repeated to 64 MiB, with emptied caches
  small    the same, on inputs of 4 KiB
  choice   the default level against --fast
  default  the default level against zstd -1
  best     --best against bzip2 -9
Without a PART, the first three run, on every kernel or the one in HUFF_KERNEL.";

const PARTS: [&str; 6] = ["hot", "cold", "small", "choice", "default", "best"];

type Files = Vec<(String, Vec<u8>)>;

fn main() -> Result<()> {
    let (mut parts, folders): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| PARTS.contains(&&**word));
    let folder = folders.first().map_or("../shared/corpus/silesia", String::as_str);
    let files =
        read_files(Path::new(folder)).with_context(|| format!("no files in {folder}\n{USAGE}"))?;
    if parts.is_empty() {
        parts.extend(PARTS[..3].iter().copied().map(String::from));
    }
    let kernels = match std::env::var("HUFF_KERNEL") {
        Ok(name) => vec![name.parse()?],
        Err(_) => Vec::from_iter(Kernel::available()),
    };
    let at = |level: Level| Codec::new(Options::new().level(level));
    for part in &parts {
        match &**part {
            "choice" => {
                let coders: [&mut dyn Coder; 2] = [&mut at(Level::Default), &mut at(Level::Fast)];
                table("default level over --fast", &files, part, coders);
            }
            "default" => {
                let coders: [&mut dyn Coder; 2] = [&mut at(Level::Default), &mut Zstd::new()];
                table("default level over zstd -1", &files, part, coders);
            }
            "best" => {
                table("--best over bzip2 -9", &files, part, [&mut at(Level::Best), &mut Bzip2])
            }
            _ => {
                for &kernel in &kernels {
                    let mut ours = Codec::new(Options::new().level(Level::Fast).kernel(kernel));
                    let title = format!("--fast over huff0, {}, {part}", kernel.name());
                    table(&title, &files, part, [&mut ours, &mut Huff0::new()]);
                }
            }
        }
    }
    Ok(())
}

fn read_files(folder: &Path) -> Result<Files> {
    let mut paths =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>>>()?;
    paths.retain(|path| path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0));
    paths.sort();
    ensure!(!paths.is_empty(), "it is empty");
    let read = |path: &PathBuf| {
        Ok((path.strip_prefix(folder)?.display().to_string(), std::fs::read(path)?))
    };
    paths.iter().map(read).collect()
}

fn table(title: &str, files: &Files, part: &str, [ours, peer]: [&mut dyn Coder; 2]) {
    println!("\n{title:<38} compress    MB/s  decompress    MB/s    size  over peer");
    let mut logs = [0.0; 2];
    for (name, bytes) in files {
        let repeated: Vec<u8>;
        let inputs = match part {
            "cold" => {
                repeated = bytes.iter().copied().cycle().take(64 << 20).collect();
                vec![&repeated[..]]
            }
            "small" => bytes.chunks(4096).step_by(bytes.len().div_ceil(4096 * 256)).collect(),
            _ => vec![&bytes[..]],
        };
        let race::Outcome { ratios, speeds, sizes } =
            race::race([ours, peer], &inputs, part == "cold");
        let percent =
            100.0 * sizes[0] as f64 / inputs.iter().map(|input| input.len()).sum::<usize>() as f64;
        let over_peer = 100.0 * (sizes[0] as f64 / sizes[1] as f64 - 1.0);
        println!(
            "{name:<38} {:>7.2}x {:>7.0} {:>10.2}x {:>7.0} {percent:>6.2}% {over_peer:>+9.2}%",
            ratios[0], speeds[0], ratios[1], speeds[1]
        );
        logs = [0, 1].map(|way| logs[way] + ratios[way].ln());
    }
    let [compress, decompress] = logs.map(|sum| (sum / files.len() as f64).exp());
    println!("{:<38} {compress:>7.2}x {decompress:>18.2}x", "geometric mean");
}
