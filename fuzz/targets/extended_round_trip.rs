//! Splitting and joining records that have the extended method's kinds of values. The input is a line
//! or a few, in which the bytes from `F0` on stand for values that change from one repeat to the next.
#![no_main]

use huff::{Level, Options};

/// Enough lines for every kind of list, and for a column to be split again.
const LINES: u64 = 150;
const MAX_LEN: usize = 48 << 10;

fn value(kind: u8, line: u64) -> String {
    let noise = (line + u64::from(kind)).pow(2).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
    let seconds = 86_000 + 17 * line;
    match kind % 8 {
        0 => format!("{:#x}", 0x7F3B_0000 + 208 * line),
        1 => format!("{noise:016X}{:08X}", noise.wrapping_mul(noise) >> 32),
        2 => format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
        3 => format!("{:1$}", (line as f64 * 3.0 - 99.0) / 8.0, usize::from(kind & 8)),
        4 => format!("{:?}", f64::from((noise >> 40) as f32 / 999.0)),
        5 => (noise >> 62).to_string(),
        6 => (1_000_003 * (line % 4) + line).to_string(),
        _ => format!("{:a>1$}", line, (noise >> 55) as usize),
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[flags, ref template @ ..] = input else { return };
    let mut text = Vec::new();
    for line in 0..LINES {
        for (index, &byte) in template.iter().enumerate() {
            match byte {
                // Now and then a byte is missing, which makes exceptions and ragged rows.
                _ if line % 16 == 9 && index == line as usize % template.len() => {}
                0xF0.. => text.extend(value(byte, line).bytes()),
                _ => text.push(byte),
            }
        }
        if text.len() > MAX_LEN {
            break;
        }
    }
    if flags & 1 != 0 {
        let unit = |byte: &u8| if byte.is_ascii() { [*byte, 0] } else { [*byte, *byte] };
        text = text.iter().flat_map(unit).skip(usize::from(flags & 2 != 0)).collect();
    }
    let level = if flags & 4 != 0 { Level::Default } else { Level::Seven };
    huff_fuzz::check_round_trip(Options::new().level(level), &text);
});
