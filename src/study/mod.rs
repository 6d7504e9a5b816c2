//! Statistics and the other classic coders, to set beside Huffman's.
//!
//! They serve `huff stats` and `huff compare`, and are no part of the library's promise. Each
//! coder's inverse is in its tests.

mod comparison;
mod prefix_codes;
mod repeated;
mod run_length;
mod statistics;

pub use comparison::{Outcome, compare};
pub use statistics::{Lengths, entropy};

/// Short messages, from varied to all one byte, for the coders' tests.
#[cfg(test)]
fn messages() -> impl Iterator<Item = Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(7);
    let random = (0..200).map(move |round| {
        let (last, longest) = ([1, 9, 255][round % 3], [1, 5, 600][round / 3 % 3]);
        let runs = (0..rng.usize(..900 / longest + 3))
            .map(|_| vec![rng.u8(..=last); rng.usize(1..=longest)]);
        runs.flatten().collect()
    });
    random.chain([Vec::new(), vec![7], vec![7; 5000], (0..=255).collect()])
}
