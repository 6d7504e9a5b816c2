//! huff beside its peers: in memory, on one thread, in alternating runs.

mod coders;
mod race;
mod report;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use coders::{Bzip2, Coder, Huff0, Zstd};
use huff::{Codec, Dictionary, Kernel, Level, Options};
use report::Report;

const USAGE: &str = "usage: cargo bench -- [PART...] [FILE or FOLDER...]
  hot      --fast against huff0, each file whole
  cold     the same, each file repeated to 64 MiB, with emptied caches
  small    the same, on inputs of 4 KiB
  levels   levels 3, 5, 6, 7 and 8 against zstd's 1, 3, 3, 9 and 19
  best     --best against bzip2 -9
  N:M      level N against zstd's level M
  pieces   the default against zstd -3, on pieces of 4 to 32 KiB
  messages the same with dictionaries, for each FOLDER that has the folders train and test
Without a PART, the first three run, on every kernel or the one in HUFF_KERNEL.";

const PARTS: [&str; 7] = ["hot", "cold", "small", "levels", "best", "pieces", "messages"];
const LEVELS: [&str; 5] = ["3:1", "5:3", "6:3", "7:9", "8:19"];

type Files = Vec<(String, Vec<u8>)>;

fn main() -> Result<()> {
    let is_part = |word: &String| PARTS.contains(&&**word) || level_pair(word).is_some();
    let (mut parts, mut places): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(is_part);
    if parts.is_empty() {
        parts.extend(PARTS[..3].iter().copied().map(String::from));
    }
    if places.is_empty() {
        places.push("../shared/corpus/silesia".into());
    }
    if parts == ["messages"] {
        return messages(&places);
    }
    let mut files = Files::new();
    for place in &places {
        files.extend(
            read_files(Path::new(place))
                .with_context(|| format!("no files in {place}\n{USAGE}"))?,
        );
    }
    let kernels = match std::env::var("HUFF_KERNEL") {
        Ok(name) => vec![name.parse()?],
        Err(_) => Vec::from_iter(Kernel::available()),
    };
    let at = |level: Level| Codec::new(Options::new().level(level));
    for part in
        parts.iter().flat_map(|part| if part == "levels" { LEVELS.to_vec() } else { vec![&**part] })
    {
        if let Some((level, peer)) = level_pair(part) {
            let title =
                format!("-{} over zstd -{peer}, {}", level.number(), Kernel::default().name());
            table(&title, &files, part, [&mut at(level), &mut Zstd::new(peer)]);
        } else if part == "pieces" {
            for kib in ["4", "8", "16", "32"] {
                let title = format!("default over zstd -3, {kib} KiB");
                table(&title, &files, kib, [&mut at(Level::Default), &mut Zstd::new(3)]);
            }
        } else if part == "best" {
            table("--best over bzip2 -9", &files, part, [&mut at(Level::Best), &mut Bzip2]);
        } else {
            for &kernel in &kernels {
                let mut ours = Codec::new(Options::new().level(Level::Fast).kernel(kernel));
                let title = format!("--fast over huff0, {}, {part}", kernel.name());
                table(&title, &files, part, [&mut ours, &mut Huff0::new()]);
            }
        }
    }
    Ok(())
}

fn level_pair(word: &str) -> Option<(Level, i32)> {
    let (ours, peer) = word.split_once(':')?;
    Some((Level::from_number(ours.parse().ok()?)?, peer.parse().ok()?))
}

fn read_files(place: &Path) -> Result<Files> {
    let mut paths = match place.is_dir() {
        true => place.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?,
        false => vec![place.to_owned()],
    };
    paths.retain(|path| path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0));
    paths.sort();
    ensure!(!paths.is_empty(), "it is empty");
    let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
    paths.iter().map(|path| Ok((name(path), std::fs::read(path)?))).collect()
}

/// About 1 MiB in pieces of so many KiB, from all over the file.
fn pieces(bytes: &[u8], kib: usize) -> Vec<&[u8]> {
    bytes.chunks(kib << 10).step_by(bytes.len().div_ceil(1 << 20)).collect()
}

fn messages(folders: &[String]) -> Result<()> {
    let mut report = Report::start("-D over zstd -3 -D");
    for folder in folders {
        let [train, test] = ["train", "test"].map(|name| read_files(&Path::new(folder).join(name)));
        let files = [train?, test?];
        let [train, test] =
            files.each_ref().map(|it| Vec::from_iter(it.iter().map(|it| &it.1[..])));
        let len = Dictionary::USUAL_TEXT_LEN;
        let mut ours = Codec::new(Options::new().dictionary(Dictionary::train(&train, len)?));
        report.row(folder, [&mut ours, &mut Zstd::trained(3, &train, len)], &test, false);
    }
    report.end();
    Ok(())
}

fn table(title: &str, files: &Files, part: &str, [ours, peer]: [&mut dyn Coder; 2]) {
    let mut report = Report::start(title);
    for (name, bytes) in files {
        let repeated: Vec<u8>;
        let inputs = match part {
            "cold" => {
                repeated = bytes.iter().copied().cycle().take(64 << 20).collect();
                vec![&repeated[..]]
            }
            "small" => pieces(bytes, 4),
            _ => part.parse().map_or_else(|_| vec![&bytes[..]], |kib| pieces(bytes, kib)),
        };
        report.row(name, [ours, peer], &inputs, part == "cold");
    }
    report.end();
}
