//! Key files: their many spellings, and compressing with them.

use huff::huffman::Frequencies;
use huff::{Codec, Error, Key, Options, Symbol};

use crate::common::samples::*;
use crate::common::{compress_with, methods_in};

fn key_of(counts: &[(char, u64)]) -> Key {
    let counts = counts.iter().map(|&(character, count)| (Symbol::from(character), count));
    Key::new(Frequencies::from_counts(counts).unwrap()).unwrap()
}

fn key_from(sample: &[u8]) -> Key {
    Key::new(Frequencies::count(sample.iter().copied().map(Symbol::from))).unwrap()
}

fn decompress_with(key: Key, file: &[u8]) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    Codec::new(Options::new().key(key)).decompress(file, &mut output).map(|()| output)
}

#[test]
fn typed_and_saved_tables_all_give_the_same_key() {
    let expected = key_of(&[('a', 5), (' ', 12), (',', 3), ('"', 2), ('7', 1), ('中', 4)]);
    let tables = [
        "a 5\nspace 12\n, 3\n\" 2\n7 1\n中 4\n",
        "\n  a\t5\n\n \t12\n,\t3\n\"\t2\n7\t1\n中\t4",
        "Symbol,Count\na,5\n\" \",12\n\",\",3\n\"\"\"\",2\n7,1\n中,4\n,\n",
        "Table 16.3;\n;\nchar;freq\na;5;\n ;12;\n,;3;\n\"\"\"\";2;\n7;1;\n中;4;\n",
        "\"a\",\"5\"\n\" \",\"12\"\n\",\",\"3\"\n\"\"\"\",\"2\"\n\"7\",\"1\"\n\"中\",\"4\"\n",
        "A table from chapter 16\n,a,5.0\n,space,12.00\n,\",\",3\n,\",2\n,7,1\n,中,4\n",
        "x f\n'a': 5,\n' ': 12,\n',': 3,\n'\"': 2,\n'7': 1,\nU+4E2D = 4\n",
    ];
    for table in tables {
        for text in ["\n", "\r\n", "\r"].map(|ending| table.replace('\n', ending)) {
            let (little, big) = (utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes));
            let marked = format!("\u{FEFF}{text}");
            for bytes in [text.as_bytes(), marked.as_bytes(), &little, &big, &little[2..]] {
                let key = Key::parse(bytes).unwrap();
                assert!(
                    key == expected && !key.for_old_files_only(),
                    "{text:?}: {:?}",
                    key.notes()
                );
            }
        }
    }
}

#[test]
fn a_printed_key_reads_back() {
    let every_byte = key_from(&noise(9000));
    assert_eq!(every_byte.frequencies().iter().len(), 256);
    assert!(!every_byte.to_string().contains(['=', '+', '-', '@', '"', '\'', ',', ';']));
    assert_eq!(every_byte.to_string().parse::<Key>().unwrap(), every_byte);
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let mistakes: [(&[u8], usize, &str); 4] = [
        (b"space 1\r\n' ' 2\r\n", 2, "already on line 1"),
        (b"a 1\nb 0.5\n", 2, "not a count"),
        (b"a 1\nab 2\n", 2, "not one symbol"),
        (b"a 1\n\xE9 2\n", 2, "UTF-8"),
    ];
    for (text, wanted_line, words) in mistakes {
        let Err(Error::MalformedKey { line, reason, .. }) = Key::parse(text) else {
            panic!("{} was read", text.escape_ascii());
        };
        assert!(line == wanted_line && reason.contains(words), "line {line}: {reason}");
    }
    let too_many = format!("a {0}\nb {0}\n", u64::MAX);
    assert!(matches!(too_many.parse::<Key>(), Err(Error::CountOverflow)));
}

#[test]
fn a_key_shrinks_a_short_message() {
    let (sample, message) = (text(50_000), &text(50_200)[50_000..]);
    let size = compress_with(Options::new().key(key_from(&sample)), message).len();
    assert!(size <= 135 && size < huff::compress(message).len(), "{size}");
}

#[test]
fn bytes_that_the_key_never_saw_come_back() {
    for key in [key_from(b""), key_from(b"a"), key_of(&[('é', 9), ('中', 5), ('a', 1)])] {
        let cut_characters = [&"aé中".repeat(9).into_bytes()[..], b"\xE4\xB8a\xC3"].concat();
        for message in [Vec::new(), cut_characters, noise(300), text(MIB + 9)] {
            let file = compress_with(Options::new().key(key.clone()), &message);
            assert!(decompress_with(key.clone(), &file).unwrap() == message);
        }
    }
}

/// Too many such bytes make huff do without the key, so these stand among symbols that it has.
#[test]
fn every_byte_that_the_key_never_saw_comes_back_from_its_codes() {
    let key = key_of(&[('é', 9), ('中', 5), ('a', 1)]);
    let around = "éé中aé中中éééa中é";
    for unseen in 0..=u8::MAX {
        let message = [around.as_bytes(), &[unseen], around.as_bytes(), &[unseen]].concat();
        let file = compress_with(Options::new().key(key.clone()), &message);
        assert_eq!(methods_in(&file), ["key"]);
        assert!(decompress_with(key.clone(), &file).unwrap() == message);
    }
}

#[test]
fn a_missing_or_wrong_key_is_not_called_damage() {
    let mut file = compress_with(Options::new().key(key_from(b"aab")), b"abaa");
    assert!(matches!(huff::decompress(&file), Err(Error::MissingKey)));
    assert!(matches!(decompress_with(key_from(b"abb"), &file), Err(Error::WrongKey)));
    for at in 4..file.len() {
        file[at] ^= 0x80;
        let outcome = decompress_with(key_from(b"aab"), &file);
        assert!(matches!(outcome, Err(Error::Damaged { .. } | Error::Truncated(_))), "byte {at}");
        file[at] ^= 0x80;
    }
}
