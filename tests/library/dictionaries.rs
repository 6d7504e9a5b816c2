//! Training a dictionary, and coding from one.

use std::io::Cursor;

use fastrand::Rng;
use huff::{Codec, Dictionary, Error, Kernel, Options};

use crate::common::samples::*;
use crate::common::{compress_with, decompress_with};
use crate::spec;

fn trained(text_len: usize) -> Dictionary {
    Dictionary::train(messages(300), text_len).unwrap()
}

fn using(dictionary: &Dictionary) -> Options {
    Options::new().dictionary(dictionary.clone())
}

#[test]
fn messages_that_it_has_not_seen_take_under_half() {
    let options = using(&trained(Dictionary::USUAL_TEXT_LEN));
    let unseen = messages(400).split_off(300);
    let total = |options: &Options| -> usize {
        unseen.iter().map(|message| compress_with(options.clone(), message).len()).sum()
    };
    assert!(2 * total(&options) < total(&Options::new()));
}

#[test]
fn any_input_comes_back_from_any_dictionary_and_is_the_same_on_every_kernel() {
    let mut rng = Rng::with_seed(19);
    for text_len in [0, 9, 3000, Dictionary::MAX_TEXT_LEN] {
        let dictionary = Dictionary::from_bytes(trained(text_len).as_bytes()).unwrap();
        let mut by_specification =
            spec::Decoder { dictionary: dictionary.as_bytes().to_vec(), ..Default::default() };
        let pool = [messages(320).concat(), noise(900), vec![7; 70_000], text(9000)].concat();
        for len in (0..20).chain([255, 1000, 4095, 4096, 65_536, 65_537]) {
            let input = &pool[rng.usize(..pool.len() - len)..][..len];
            let file = compress_with(using(&dictionary), input);
            assert!(file.len() <= huff::compress_bound(len));
            assert!(by_specification.file(&file).unwrap() == input, "{text_len} {len}");
            for kernel in Kernel::available() {
                let options = using(&dictionary).kernel(kernel);
                assert!(compress_with(options.clone(), input) == file);
                assert!(decompress_with(options, &file).unwrap() == input);
            }
        }
    }
}

#[test]
fn a_missing_or_wrong_dictionary_is_named_even_where_it_was_of_no_use() {
    let (right, wrong) = (trained(3000), trained(4000));
    for input in [messages(1).concat(), noise(300), Vec::new()] {
        let file = compress_with(using(&right), &input);
        assert!(matches!(huff::decompress(&file), Err(Error::MissingDictionary)));
        assert!(matches!(decompress_with(using(&wrong), &file), Err(Error::WrongDictionary)));
        let info = huff::info(Cursor::new(&file)).unwrap();
        assert_eq!((info.dictionary, info.needs_key), (Some(right.id()), false));
    }
}

#[test]
fn no_changed_bit_of_a_message_gives_wrong_bytes() {
    let (options, message) = (using(&trained(3000)), messages(302).swap_remove(300));
    let (file, mut codec) = (compress_with(options.clone(), &message), Codec::new(options));
    for bit in 0..8 * file.len() {
        let (mut damaged, mut copy) = (file.clone(), Vec::new());
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(codec.decompress(&damaged, &mut copy).is_err() || copy == message, "bit {bit}");
    }
}

#[test]
fn a_dictionary_that_is_cut_or_changed_at_any_byte_is_refused() {
    let file = trained(500).as_bytes().to_vec();
    for at in 0..file.len() {
        let mut changed = file.clone();
        changed[at] ^= 1;
        for bytes in [&file[..at], &changed] {
            assert!(matches!(Dictionary::from_bytes(bytes), Err(Error::MalformedDictionary(_))));
        }
    }
}

#[test]
fn too_little_to_learn_from_is_refused() {
    for samples in [vec![text(9000); 7], vec![text(20); 100], vec![Vec::new(); 9000]] {
        assert!(matches!(Dictionary::train(samples, 1000), Err(Error::TooFewSamples)));
    }
}
