//! Sequences of every habit come back, and each takes little more than it tells.

use fastrand::Rng;

use super::*;
use crate::kernel::Kernel;
use crate::method::{Parts, coded_bits};

const COUNT: usize = 4000;

/// Writes two sequences that stand side by side, reads them back, and returns the second's bits.
fn bits_beside(first: &[u64], second: &[u64]) -> u64 {
    let bits = |sequences: &[&[u64]]| {
        let (mut parts, mut memory) = (Parts::new(Kernel::default()), WriterMemory::default());
        let mut writer = Writer::new(99 * COUNT, Effort::THOROUGH, &mut parts, &mut memory);
        let places = Vec::from_iter(0..COUNT as u32);
        sequences.iter().for_each(|it| writer.write_numbers_or_table(it.to_vec(), &places));
        writer.finish().unwrap();
        let mut spares = Spares::default();
        let mut reader = Reader::new(&parts, 99 * COUNT, &mut spares).unwrap();
        assert!(sequences.iter().all(|&it| *reader.read(COUNT).unwrap() == *it));
        reader.finish().unwrap();
        parts
            .streams
            .iter()
            .map(|it| coded_bits(&crate::huffman::bytes::counts::count_bytes([&it[..]])))
            .sum::<u64>()
    };
    bits(&[first, second]) - bits(&[first])
}

#[test]
fn each_habit_of_numbers_is_found() {
    let mut rng = Rng::with_seed(1);
    let noise = Vec::from_iter((0..COUNT).map(|_| rng.u64(1 << 62..)));
    type Next = fn(&mut Rng, u64, u64, u64) -> u64;
    // Each number follows from its index, the number before and its neighbour, but for so many bits.
    let habits: [(&str, f64, Next); 8] = [
        ("constant", 0.0, |_, _, _, _| u64::MAX),
        ("noise", 64.0, |rng, _, _, _| rng.u64(..)),
        ("multiples", 4.0, |rng, _, _, _| 77 + 1_000_003 * rng.u64(..16)),
        ("steps", 3.0, |rng, _, last, _| last + rng.u64(..8)),
        ("squares", 0.0, |_, index, _, _| 999 * index * index + index),
        ("rare changes", 0.2, |rng, _, last, _| last + u64::from(rng.u8(..32) == 0)),
        ("a few large ones", 3.0, |rng, _, _, _| Rng::with_seed(rng.u64(..8)).u64(..)),
        ("near its neighbour", 2.0, |rng, _, _, other| other - rng.u64(..4)),
    ];
    for (name, told_bits, next) in habits {
        let mut last = 0;
        let numbers = Vec::from_iter(noise.iter().zip(0..).map(|(&other, index)| {
            last = next(&mut rng, index, last, other);
            last
        }));
        let bits = bits_beside(&noise, &numbers) as f64 / COUNT as f64;
        assert!(bits < told_bits + 0.4, "{name}: {bits}");
    }
}
