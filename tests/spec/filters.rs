//! "Filters"

use super::fields::lowest_first;

/// The low bits of a number, as a signed one.
fn signed(number: i64, bits: u32) -> i64 {
    (number + (1 << (bits - 1))).rem_euclid(1 << bits) - (1 << (bits - 1))
}

pub fn x86(mut bytes: Vec<u8>) -> Vec<u8> {
    let (mut place, mut free) = (2, 0);
    while place + 5 <= bytes.len() {
        let [prefix, operation, byte] = [bytes[place - 2], bytes[place - 1], bytes[place]];
        let is_move = place >= free + 2
            && [0x48, 0x4C].contains(&prefix)
            && [0x89, 0x8B, 0x8D].contains(&operation)
            && byte & 0xC7 == 5;
        place += 1;
        if is_move || [0xE8, 0xE9].contains(&byte) {
            if [0, 0xFF].contains(&bytes[place + 3]) {
                let distance =
                    signed(lowest_first(&bytes[place..place + 4]) as i64 - place as i64, 25);
                bytes[place..place + 4].copy_from_slice(&distance.to_le_bytes()[..4]);
            }
            place += 4;
            free = place;
        }
    }
    bytes
}

pub fn arm64(mut bytes: Vec<u8>, offset: u64) -> Vec<u8> {
    let places = (0..bytes.len().saturating_sub(3))
        .filter(|&place| (offset + place as u64).is_multiple_of(4));
    for (index, place) in (0..).zip(places) {
        let mut word = lowest_first(&bytes[place..place + 4]) as i64;
        let field = |low: u32, bits: u32| (word >> low) % (1 << bits);
        if field(26, 6) == 0b10_0101 {
            word += (field(0, 26) - index).rem_euclid(1 << 26) - field(0, 26);
        } else if field(31, 1) == 1 && field(24, 5) == 0b1_0000 && [0, 15].contains(&field(20, 4)) {
            let own_page = (offset as i64 % 4096 + place as i64) / 4096;
            let pages = signed(4 * field(5, 19) + field(29, 2) - own_page, 18).rem_euclid(1 << 21);
            word += ((pages % 4 - field(29, 2)) << 29) + ((pages / 4 - field(5, 19)) << 5);
        }
        bytes[place..place + 4].copy_from_slice(&word.to_le_bytes()[..4]);
    }
    bytes
}
