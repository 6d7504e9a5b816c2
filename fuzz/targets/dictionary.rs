//! Dictionaries. The first byte decides whether the rest is one, samples for one, a message or a body.
#![no_main]

use huff::{Dictionary, Options};
use huff_fuzz::{check_round_trip, codecs, forge, spec};

const FILE: &[u8] = include_bytes!("../../tests/golden/messages.dict");
const METHOD: u8 = 19;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let dictionary = match input {
        [0, fields @ ..] => {
            Dictionary::from_bytes(&[fields, &crc32fast::hash(fields).to_le_bytes()].concat())
        }
        [1, len, samples @ ..] => {
            Dictionary::train(samples.split(|&it| it == 0), usize::from(*len))
        }
        [2, len, body @ ..] => return check_body(body, usize::from(*len)),
        _ => Dictionary::from_bytes(FILE),
    };
    if let Ok(dictionary) = dictionary {
        check_round_trip(Options::new().dictionary(dictionary), input);
    }
});

fn check_body(body: &[u8], len: usize) {
    let mut decoder = spec::Decoder { dictionary: FILE.to_vec(), ..Default::default() };
    let expected = decoder.body(METHOD, body, len).filter(|_| body.len() <= len + 1024);
    let checksum = forge::checksum(0, expected.as_deref().unwrap_or(&vec![0; len]));
    let lens = [len, body.len()].map(|len| forge::varint(len as u64)).concat();
    let id = &FILE[FILE.len() - 4..][..3];
    let header = [&[0xB2, 0x80 + METHOD], &lens[..], id, &checksum.to_le_bytes()].concat();
    let check = (crc32fast::hash(&header) as u16).to_le_bytes();
    let file = [&forge::MAGIC[..], &header, &check, body].concat();
    for mut codec in codecs(Options::new().dictionary(Dictionary::from_bytes(FILE).unwrap())) {
        let outcome = codec.decompress(&file, &mut Vec::new());
        assert!(outcome.is_ok() || expected.is_none(), "{outcome:?}");
    }
}
