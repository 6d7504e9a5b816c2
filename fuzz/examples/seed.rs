//! Writes first inputs for the targets into `corpus/`, made from the golden files.

use std::fs;
use std::io::Result;
use std::path::Path;

use huff_fuzz::forge;

/// The target for each method, from 2 on.
const TRANSFORMS: [&str; 14] = [
    "numbers",
    "picture",
    "characters",
    "runs",
    "block_sort",
    "repeats",
    "x86",
    "x86",
    "arm64",
    "arm64",
    "sound",
    "picture_low_first",
    "records",
    "rows",
];

fn main() -> Result<()> {
    let home = Path::new(env!("CARGO_MANIFEST_DIR"));
    let write = |target: &str, name: &str, parts: &[&[u8]]| {
        let folder = home.join("corpus").join(target);
        fs::create_dir_all(&folder).and_then(|()| fs::write(folder.join(name), parts.concat()))
    };
    write("key_text", "table", &["Sym,Count\r\n\"a\",1\nspace;2\n\\xFF\t3\nU+4E2D 4".as_bytes()])?;
    write("legacy", "abc", &[&forge::legacy(&[(b'a', "0"), (b'b', "10"), (b'c', "11")], "10110")])?;
    write("records_round_trip", "table", &[b"17,\"a b\",0.59,\n"])?;
    write("records_round_trip", "json", &[b"{\"a\":[19,\"x77\"],\"b\":null}\n"])?;
    write("records_round_trip", "log", &[b"10:19:58 sent \"a\" to 10.0.0.79\n"])?;
    write("records_round_trip", "sql", &[b"(19,'a',NULL),"])?;
    write("records_round_trip", "rows", &[b"\x01\x027\0\0\0\0\x40"])?;
    write("extended_round_trip", "table", &[b"\0\xF0,\xF1,\xF2,\xF3,\xF4,\xF5,\xF6\n"])?;
    write("extended_round_trip", "aligned", &[b"\x01 \xFB \xF2 \xF0 \xF5 x\r\n"])?;
    write(
        "extended_round_trip",
        "log",
        &[b"\x04{\"log\":\"\xF2 [\xF5] got \\\"\xF7\\\" at=\xF0 <a>\xF3</a>\"}\n"],
    )?;
    // Two columns of one value, as length, script, raw bits, text and codes.
    let script = [2, 0, 1, 0, 0, 1, 2, 3, 1, 7, 3, 2, 0, 2, 10, 0, 2, 10];
    write(
        "records",
        "two",
        &[&[8, 40], &script, b"|\x01|", &[b'a'; 40], b"\n\n|", &[0, 3, 40, 0]],
    )?;
    // A short chunk for the widest kernel: 4,480 bytes with 16 codes of 4 bits, in 64 runs.
    let [start, payload_len, base] = [4 * 4480 + 2, 2240, 280].map(forge::varint);
    let header = [&[0x80, 0x11, 0], &start[..], &[0x4C, 0xC0], &payload_len, &[0]].concat();
    write("chunks", "wide", &[&header, &[0x1E; 2240], &[63], &base, &[1], &[0; 8]])?;
    let dictionary = fs::read(home.join("../tests/golden/messages.dict"))?;
    write("dictionary", "file", &[&[0], &dictionary[..dictionary.len() - 4]])?;
    write("dictionary", "message", &[&dictionary[dictionary.len() - 500..]])?;
    write("far", "text", &[&[0, 3], &dictionary])?;
    write("far", "copies", &[&[200, 60, 1, 2, 40, 0, 0, 0, 3, 1, 200]])?;
    for entry in fs::read_dir(home.join("../tests/golden"))? {
        let entry = entry?;
        if entry.path().is_dir() {
            continue;
        }
        let (name, file) = (entry.file_name().display().to_string(), fs::read(entry.path())?);
        write("frames", &name, &[&file])?;
        write("salvage", &name, &[&file])?;
        let Ok(original) = huff::decompress(&file) else { continue };
        if file[4] != 0xB2 {
            continue;
        }
        let lens = file[6..].split_inclusive(|&byte| byte < 0x80).take(2).flatten().count();
        let block = [&original.len().to_le_bytes()[..3], &file[6 + lens + 6..]].concat();
        write("round_trip", &name, &[&[1], &original])?;
        match usize::from(file[5]).checked_sub(2) {
            None => write("chunks", &name, &[&block])?,
            Some(19) => write("extended_records", &name, &[&[0], &block])?,
            Some(83) => write("nested", &name, &[&[14], &block])?,
            Some(index @ 64..) => write("nested", &name, &[&[index as u8 - 64], &block])?,
            Some(18) => write("short", &name, &[&block])?,
            Some(index) if index >= TRANSFORMS.len() => {}
            Some(index) => {
                write(TRANSFORMS[index], &name, &[&[0], &block])?;
                write(TRANSFORMS[index], &format!("{name}.original"), &[&[1], &original])?;
            }
        }
    }
    Ok(())
}
