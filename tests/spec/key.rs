//! "Key"

use super::fields::{Fields, crc};

pub fn id(key: &[(u32, u64)]) -> u64 {
    let entries = key
        .iter()
        .flat_map(|(number, count)| number.to_le_bytes().into_iter().chain(count.to_le_bytes()));
    u64::from(crc(&Vec::from_iter(entries)) & 0xFF_FFFF)
}

pub fn decode(key: &[(u32, u64)], input: &mut Fields, length: usize) -> Option<Vec<u8>> {
    let counts = key.iter().map(|&(_, count)| count);
    let escape = 1 + counts.clone().sum::<u64>() / 4096;
    let mut free = Vec::from_iter([escape].into_iter().chain(counts).zip(0..));
    let (leaves, mut merges) = (free.len(), Vec::new());
    while free.len() > 1 {
        free.sort();
        let (zero, one) = (free.remove(0), free.remove(0));
        free.push((zero.0 + one.0, leaves + merges.len()));
        merges.push([zero.1, one.1]);
    }
    input.bits(|bits| {
        let mut output = Vec::new();
        while output.len() < length {
            let mut node = free[0].1;
            if node == 0 && bits.number(1)? == 1 {
                return None;
            }
            while node >= leaves {
                node = merges[node - leaves][bits.number(1)?];
            }
            match node.checked_sub(1).map(|index| key[index].0) {
                None => output.push(bits.number(8)? as u8),
                Some(number @ 0x11_0000..) => output.push(number as u8),
                Some(number) => output.extend(char::from_u32(number)?.to_string().bytes()),
            }
        }
        Some(output)
    })
}
