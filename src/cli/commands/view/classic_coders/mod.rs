//! Statistics and the other classic coders, to set beside Huffman's.
//!
//! They serve `huff stats` and `huff compare`, and are no part of the library's promise. Each
//! coder's inverse is in its tests.

mod adaptive;
mod arithmetic;
mod bits;
mod lz77;
mod lzw;
mod methods;
mod prefix_codes;
mod repeated;
mod run_length;

pub use methods::{METHODS, Message, Outcome};
pub use prefix_codes::{fixed_length, huffman, shannon_fano};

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

/// The symbol for each canonical code and its length, from each symbol's length.
#[cfg(test)]
fn canonical_symbols<S: Ord>(
    mut lengths: Vec<(u32, S)>,
) -> std::collections::HashMap<(u64, u32), S> {
    lengths.sort();
    let mut next = 0_u64;
    let entries = lengths.into_iter().map(|(length, symbol)| {
        next += 1 << (32 - length);
        (((next >> (32 - length)) - 1, length), symbol)
    });
    entries.collect()
}
