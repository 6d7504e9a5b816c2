//! What is written as gzip comes back from another decoder, and no input upsets the reader.
#![no_main]

use huff::gzip::{Codec, Header};
use huff::{Level, Options};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, data @ ..] = input else { return };
    let options =
        Options::new().level(Level::from_number(1 + choice % 9).unwrap()).max_size(1 << 20);
    let (mut codec, mut file) = (Codec::new(options), Vec::new());
    codec.compress_stream(data, &mut file, &Header::default()).unwrap();
    assert!(miniz_oxide::inflate::decompress_to_vec(&file[10..file.len() - 8]).unwrap() == data);
    if huff::gzip::is_compressed(data) {
        drop(codec.decompress_stream(data, std::io::sink()));
    }
});
