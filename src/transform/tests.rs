//! Every transform, with every setting, on data that suits it and on data that does not.

use fastrand::Rng;

use super::*;
use crate::kernel::Kernel;
use crate::lz::Finder;

/// Stretches of noise, runs, text and broken text.
fn mixed_bytes(rng: &mut Rng) -> Vec<u8> {
    let len = 40 + (rng.f64() * 15.0).exp2() as usize;
    let mut bytes = Vec::new();
    while bytes.len() < len {
        let count = rng.usize(1..=len / 4);
        match rng.u8(..5) {
            0 => bytes.extend((0..count).map(|_| rng.u8(..))),
            1 => bytes.extend(std::iter::repeat_n(rng.choice([0, 0x80, 0xFF, 7]).unwrap(), count)),
            2 => bytes.extend((0..count).map(|_| rng.u8(..3))),
            3 => bytes.extend(
                (0..count / 3).map(|_| rng.char('a'..'\u{9000}')).collect::<String>().bytes(),
            ),
            _ => bytes.extend(
                (0..count).map(|_| rng.choice([0, b'a', 0x80, 0xBF, 0xD0, 0xE4, 0xF0]).unwrap()),
            ),
        }
    }
    bytes
}

/// Checks the round trip, then that changed settings and streams never make the inverse panic.
fn check_transform(
    split: impl Fn(&[u8], &mut Parts) -> Option<()>,
    join: Join,
    settings: impl Fn(&mut Rng, usize) -> Vec<usize>,
) {
    let mut rng = Rng::with_seed(10);
    let mut round_trips = 0;
    for kernel in Kernel::available().collect::<Vec<_>>().repeat(150) {
        let (bytes, mut parts) = (mixed_bytes(&mut rng), Parts::new(kernel));
        parts.settings = settings(&mut rng, bytes.len());
        if split(&bytes, &mut parts).is_none() {
            continue;
        }
        let mut copy = vec![0xAA; bytes.len()];
        assert_eq!(join(&mut parts, &mut copy), Ok(()));
        assert!(copy == bytes, "settings {:?}", parts.settings);
        round_trips += 1;

        for _ in 0..6 {
            let (stream, setting) =
                (rng.usize(..parts.streams.len()), rng.usize(..parts.settings.len()));
            let stream = &mut parts.streams[stream];
            let at = rng.usize(..=stream.len());
            match (rng.u8(..8), stream.get_mut(at)) {
                (0, _) => parts.settings[setting] = rng.usize(..=bytes.len()) >> rng.u32(..12),
                (1, _) => stream.truncate(at),
                (_, Some(byte)) => *byte = rng.u8(..),
                (_, None) => stream.push(1),
            }
            let _ = join(&mut parts, &mut copy);
        }
    }
    assert!(round_trips > 100);
}

#[test]
fn numbers_come_back() {
    check_transform(numbers::split, numbers::join, |rng, _| {
        let width = 2 << rng.u32(..3);
        vec![rng.usize(..6), 4 * width + rng.usize(..width), width]
    });
}

#[test]
fn pictures_come_back() {
    let settings = |rng: &mut Rng, len: usize| {
        let (channels, depth) = (rng.choice([1, 3, 4]).unwrap(), rng.usize(1..=2));
        let (lead, width) = (rng.usize(..10), rng.usize(1..=(len / 40).isqrt()));
        let stride = width * channels * depth + rng.usize(..4);
        vec![lead, rng.usize(1..=(len - lead) / stride), stride, width, channels, depth]
    };
    check_transform(picture::split::<false>, picture::join::<false>, settings);
    check_transform(picture::split::<true>, picture::join::<true>, settings);
}

#[test]
fn characters_come_back() {
    check_transform(characters::split, characters::join, |rng, _| vec![rng.usize(1..=2)]);
}

#[test]
fn runs_come_back() {
    check_transform(runs::split, runs::join, |rng, _| {
        vec![rng.choice([0, 0x80, 0xFF, 99]).unwrap()]
    });
}

#[cfg(feature = "suffix-sort")]
#[test]
fn sorted_blocks_come_back() {
    check_transform(block_sort::split, block_sort::join, |_, _| Vec::new());
}

#[test]
fn repeats_come_back() {
    let search = crate::Level::Default.effort().search.unwrap();
    let split = |bytes: &[u8], parts: &mut Parts| {
        repeats::split(bytes, &mut Finder::new(parts.kernel), search, Chunking::Fitted, parts)
    };
    check_transform(split, repeats::join, |_, _| Vec::new());
}

#[test]
fn sound_comes_back() {
    check_transform(sound::split, sound::join, |rng, _| {
        let channels = rng.usize(1..=2);
        vec![rng.usize(..9), rng.usize(2..=3), channels, rng.usize(..channels), 0]
    });
}
