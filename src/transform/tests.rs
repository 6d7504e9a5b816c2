//! Every transform, with every setting, on data that suits it and on data that does not.

use fastrand::Rng;

use super::*;
use crate::kernel::Kernel;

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
fn check_transform<S: Settings>(settings: impl Fn(&mut Rng, usize) -> S) {
    let mut rng = Rng::with_seed(10);
    let mut round_trips = 0;
    for kernel in Kernel::available().collect::<Vec<_>>().repeat(150) {
        let (bytes, mut parts) = (mixed_bytes(&mut rng), Parts::new(kernel));
        let settings = settings(&mut rng, bytes.len());
        let Body::Streams(join) = settings.methods()[0].body else { panic!("it has no join") };
        if settings.split(&bytes, &mut parts).is_none() {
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
    check_transform(|rng, _| {
        let width = 2 << rng.u32(..3);
        numbers::Layout { filter: rng.usize(..6), lead: 4 * width + rng.usize(..width), width }
    });
}

#[test]
fn pictures_come_back() {
    check_transform(|rng, len| {
        let (channels, depth) = (rng.choice([1, 3, 4]).unwrap(), rng.usize(1..=2));
        let (lead, width) = (rng.usize(..10), rng.usize(1..=(len / 40).isqrt()));
        let stride = width * channels * depth + rng.usize(..4);
        let rows = rng.usize(1..=(len - lead) / stride);
        picture::Layout { lead, rows, stride, width, channels, depth, low_first: rng.bool() }
    });
}

#[test]
fn characters_come_back() {
    check_transform(|rng, _| characters::Unit(rng.usize(1..=2)));
}

#[test]
fn runs_come_back() {
    check_transform(|rng, _| runs::Background(rng.choice([0, 0x80, 0xFF, 99]).unwrap()));
}

#[cfg(feature = "suffix-sort")]
#[test]
fn sorted_blocks_come_back() {
    check_transform(|_, _| block_sort::Sorting);
}

#[test]
fn repeats_come_back() {
    let search = crate::Level::Default.effort().searches[0];
    check_transform(|_, _| repeats::Repeats { search, chunking: Chunking::Fitted });
}

#[test]
fn sound_comes_back() {
    check_transform(|rng, _| {
        let (lead, depth, channels) = (rng.usize(..9), rng.usize(2..=3), rng.usize(1..=2));
        sound::Layout { lead, depth, channels, is_joint: rng.usize(..channels) == 1, spare_bits: 0 }
    });
}
