//! Matches of every shape come back, and forged ones are named.

use fastrand::Rng;
use huff::{Codec, Error, Kernel, Level, Options};

use crate::common::forge::{frame, transform_body};
use crate::common::{LEVELS, compress_with, methods_in};
use crate::spec;

/// Literals and copies whose lengths and offsets are of every order of size.
pub fn patchwork(rng: &mut Rng) -> Vec<u8> {
    let (len, letters) = ((rng.f64() * 17.0).exp2() as usize, *rng.choice(&[1, 3, 255]).unwrap());
    let (mut bytes, scale) = (vec![0], rng.f64() * 10.0);
    while bytes.len() < len {
        let mut size = || (rng.f64().powi(2) * scale).exp2() as usize;
        let (literals, copied) = (size() - 1, 4 * size());
        bytes.extend((0..literals).map(|_| rng.u8(..=letters)));
        let offset = (bytes.len() as f64).powf(rng.f64()) as usize;
        (0..copied).for_each(|_| bytes.push(bytes[bytes.len() - offset]));
    }
    bytes
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn patchworks_come_back_alike_on_every_kernel_and_by_the_specification() {
    let mut rng = Rng::with_seed(11);
    let mut methods = Vec::new();
    for level in LEVELS[2..].repeat(25) {
        let input = patchwork(&mut rng);
        let file = compress_with(Options::new().level(level), &input);
        for kernel in Kernel::available() {
            let (options, mut copy) = (Options::new().level(level).kernel(kernel), Vec::new());
            assert!(compress_with(options.clone(), &input) == file, "{level:?} on {kernel:?}");
            Codec::new(options).decompress(&file, &mut copy).unwrap();
            assert!(copy == input);
        }
        assert!(spec::Decoder::default().file(&file) == Some(input));
        methods.extend(methods_in(&file));
    }
    for wanted in ["repeats", "short"] {
        let count = methods.iter().filter(|&&method| method == wanted).count();
        assert!(count >= 10, "only {count} patchworks have the method {wanted}");
    }
}

#[test]
fn a_bad_field_is_named() {
    // Two literals, and five bytes from two back: code 9 and a raw 0 make that offset.
    let good: [&[u8]; 7] = [b"ab", &[0xA2], &[], &[], &[], &[9], &[0]];
    let file = |stream: usize, bytes: &[u8]| {
        let mut streams = good.map(<[u8]>::to_vec);
        streams[stream] = bytes.to_vec();
        frame(7, &transform_body(&[0], &streams), b"abababa")
    };
    assert_eq!(huff::decompress(&file(0, b"ab")).unwrap(), b"abababa");
    let faults: [(usize, &[u8], &str); 10] = [
        (6, &[1], "offset reaches before"),
        (1, &[0xA3], "length goes beyond"),
        (1, &[0xB1], "count of literals goes beyond"),
        (1, &[0xF2], "count of literals is missing"),
        (1, &[0xAF], "length is missing"),
        (5, &[], "offset code is missing"),
        (5, &[33], "offset code is unknown"),
        (6, &[], "raw bits"),
        (3, &[20], "left over"),
        (1, &[0xA1], "do not make its length"),
    ];
    for (stream, bytes, words) in faults {
        let outcome = huff::decompress(&file(stream, bytes));
        assert!(
            matches!(outcome, Err(Error::Damaged { reason, .. }) if reason.contains(words)),
            "{words}: {outcome:?}"
        );
        assert_eq!(spec::Decoder::default().file(&file(stream, bytes)), None);
    }
}

#[test]
fn levels_have_their_numbers() {
    assert_eq!(LEVELS.map(Level::number), [1, 2, 3, 4, 5, 6, 7, 8, 9]);
    assert!(LEVELS.iter().all(|&level| Level::from_number(level.number()) == Some(level)));
    assert_eq!([0, 10].map(Level::from_number), [None; 2]);
}
