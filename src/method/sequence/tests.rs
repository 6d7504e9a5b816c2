//! Checks that sequences of every pattern round-trip, and take little more than their entropy.

use fastrand::Rng;

use super::*;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::Kernel;
use crate::method::{Parts, coded_bits};

const COUNT: usize = 4000;
const BLOCK_LEN: usize = 99 * COUNT;

/// Writes the sequences side by side, checks that they read back, and returns their size in bits.
fn round_trip_bits(sequences: &[&[u64]]) -> u64 {
    let mut parts = Parts::new(Kernel::default());
    let mut writer_pool = BufferPool::default();
    let mut writer =
        Writer::new(BLOCK_LEN, Effort::THOROUGH, Edition::Extended, &mut parts, &mut writer_pool);
    let positions = Vec::from_iter(0..COUNT as u32);
    for sequence in sequences {
        writer.write_numbers_or_lookup(sequence.to_vec(), &positions);
    }
    writer.finish().unwrap();

    let mut reader_pool = BufferPool::default();
    let mut reader = Reader::new(&parts, BLOCK_LEN, Edition::Extended, &mut reader_pool).unwrap();
    for &sequence in sequences {
        assert!(*reader.read(COUNT).unwrap() == *sequence);
    }
    reader.finish().unwrap();
    parts.streams.iter().map(|stream| coded_bits(&count_bytes([&stream[..]]))).sum()
}

#[test]
fn each_pattern_of_numbers_is_found() {
    let mut rng = Rng::with_seed(1);
    let noise = Vec::from_iter((0..COUNT).map(|_| rng.u64(1 << 62..)));
    type Next = fn(&mut Rng, u64, u64, u64) -> u64;
    // A number follows from its index, the previous number and its partner, but for its entropy.
    let patterns: [(&str, f64, Next); 9] = [
        ("constant", 0.0, |_, _, _, _| u64::MAX),
        ("noise", 64.0, |rng, _, _, _| rng.u64(..)),
        ("multiples", 4.0, |rng, _, _, _| 77 + 1_000_003 * rng.u64(..16)),
        ("steps", 3.0, |rng, _, last, _| last + rng.u64(..8)),
        ("large steps that only rise", 20.0, |rng, _, last, _| last + rng.u64(..1 << 20)),
        ("squares", 0.0, |_, index, _, _| 999 * index * index + index),
        ("rare changes", 0.2, |rng, _, last, _| last + u64::from(rng.u8(..32) == 0)),
        ("a few large ones", 3.0, |rng, _, _, _| Rng::with_seed(rng.u64(..8)).u64(..)),
        ("near its partner", 2.0, |rng, _, _, partner| partner - rng.u64(..4)),
    ];
    for (name, entropy_bits, next) in patterns {
        let mut numbers = Vec::new();
        let mut last = 0;
        for (&partner, index) in noise.iter().zip(0..) {
            last = next(&mut rng, index, last, partner);
            numbers.push(last);
        }
        let added_bits = round_trip_bits(&[&noise, &numbers]) - round_trip_bits(&[&noise]);
        let bits = added_bits as f64 / COUNT as f64;
        assert!(bits < entropy_bits + 0.4, "{name}: {bits}");
    }
}

#[test]
fn the_example_in_the_specification_is_true() {
    let mut parts = Parts::new(Kernel::default());
    let (_, example) = include_str!("../../../docs/format.md").split_once("1030 and 1100").unwrap();
    parts.streams = vec![Vec::new(); 3];
    let rows = example
        .lines()
        .skip_while(|line| !line.starts_with("| 0"))
        .take_while(|line| line.starts_with('|'));
    for cells in
        rows.map(|row| Vec::from_iter(row.split('|').map(|cell| cell.trim_matches([' ', '`']))))
    {
        let bytes = cells[2].split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap());
        parts.streams[cells[1].parse::<usize>().unwrap()].extend(bytes);
    }
    let mut pool = BufferPool::default();
    let mut reader = Reader::new(&parts, BLOCK_LEN, Edition::Basic, &mut pool).unwrap();
    assert_eq!(*reader.read(4).unwrap(), [1000, 1010, 1030, 1100]);
    reader.finish().unwrap();
}

#[test]
fn interleaved_series_take_little_more_than_their_steps() {
    let mut rng = Rng::with_seed(2);
    let mut levels = [0; 8].map(|_| rng.u64(..1 << 40));
    // Ids are given out in order of first use.
    let keys = Vec::from_iter((0..8).chain((8..COUNT).map(|_| rng.u64(..8))));
    let mut next_level = |key: &u64| {
        levels[*key as usize] += rng.u64(..4);
        levels[*key as usize]
    };
    let numbers = Vec::from_iter(keys.iter().map(&mut next_level));

    let mut parts = Parts::new(Kernel::default());
    let mut pool = BufferPool::default();
    let mut writer =
        Writer::new(BLOCK_LEN, Effort::QUICK, Edition::Extended, &mut parts, &mut pool);
    let positions = Vec::from_iter(0..COUNT as u32);
    writer.write_ids(keys.clone(), 8, &positions, None);
    writer.write_numbers(numbers.clone(), &positions);
    assert_eq!(writer.finish(), Some(Edition::Extended));
    let bits: u64 =
        parts.streams.iter().map(|stream| coded_bits(&count_bytes([&stream[..]]))).sum();
    // A key has 3 bits, and a step 2.
    assert!(bits < 6 * COUNT as u64, "{bits}");

    for edition in [Edition::Basic, Edition::Extended] {
        let mut pool = BufferPool::default();
        let mut reader = Reader::new(&parts, BLOCK_LEN, edition, &mut pool).unwrap();
        assert!(*reader.read(COUNT).unwrap() == *keys);
        let read = reader.read(COUNT).ok().map(|read| read.to_vec());
        assert!(read == (edition == Edition::Extended).then(|| numbers.clone()));
    }
}
