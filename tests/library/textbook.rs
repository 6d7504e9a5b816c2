//! The textbook's steps, against answers worked out on paper.

use huff::Error;
use huff::huffman::{BitStr, CodeTable, Frequencies, Habits, Node, Tree};

use crate::common::samples::*;

fn digits(bits: &BitStr) -> String {
    bits.iter().by_vals().map(|bit| if bit { '1' } else { '0' }).collect()
}

#[test]
fn six_letters_get_the_known_codes() {
    let tree = Tree::new(&Frequencies::count(six_letters()));
    assert_eq!(tree.weights()[6..], [24, 35, 45, 80, 130]);
    let table = CodeTable::new(&tree);
    let codes = Vec::from_iter(table.iter().map(|(_, code)| digits(code)));
    assert_eq!(codes, ["1110", "1111", "100", "101", "110", "0"]);
    let bits = table.encode(six_letters()).unwrap();
    assert_eq!((bits.len(), tree.decode(&bits).unwrap()), (314, six_letters()));
    assert!(matches!(table.encode(*b"ax"), Err(Error::UnknownSymbol(1))));
    assert!(matches!(tree.decode(&bits[..6]), Err(Error::UnfinishedCode(4))));
    assert!(matches!(table.decode(&bits[..6]), Err(Error::UnfinishedCode(4))));
}

#[test]
fn the_word_huffman_takes_18_bits() {
    let frequencies = Frequencies::count("Huffman".chars());
    let counts = Vec::from_iter(frequencies.iter().map(|(&letter, count)| (letter, count)));
    assert_eq!(counts, [('H', 1), ('a', 1), ('f', 2), ('m', 1), ('n', 1), ('u', 1)]);
    let tree = Tree::new(&frequencies);
    assert_eq!(tree.weights().last(), Some(&7));
    assert_eq!(CodeTable::new(&tree).encode("Huffman".chars()).unwrap().len(), 18);
}

#[test]
fn symbols_can_be_of_any_ordered_type() {
    let words = Vec::from_iter("to be or not to be".split(' '));
    let tree = Tree::new(&Frequencies::count(words.clone()));
    let bits = CodeTable::new(&tree).encode(words.clone()).unwrap();
    assert_eq!((bits.len(), tree.decode(&bits).unwrap()), (12, words));
}

#[test]
fn no_symbol_needs_no_bits_and_a_lone_one_needs_one_each() {
    for (input, nodes) in [(&b""[..], &[][..]), (b"zzz", &[Node::Leaf(b'z')])] {
        let tree = Tree::new(&Frequencies::count(input.to_vec()));
        assert_eq!(tree.nodes(), nodes);
        for table in [CodeTable::new(&tree), CodeTable::canonical(&tree)] {
            let bits = table.encode(input.to_vec()).unwrap();
            assert_eq!(digits(&bits), "0".repeat(input.len()));
            assert_eq!(tree.decode(&bits).unwrap(), input);
            assert!(tree.decode(BitStr::from_element(&0xFF)).is_err());
        }
    }
}

#[test]
fn only_the_canonical_code_has_a_length_limit() {
    let input = fibonacci(20);
    let tree = Tree::new(&Frequencies::count(input.clone()));
    for (table, longest) in [(CodeTable::new(&tree), 19), (CodeTable::canonical(&tree), 11)] {
        assert_eq!(table.iter().map(|(_, code)| code.len()).max(), Some(longest));
        assert!(table.decode(&table.encode(input.clone()).unwrap()).unwrap() == input);
    }
}

/// Examples 3.2.1 and 3.2.2 of Sayood's *Introduction to Data Compression*. It merges the bottom of
/// a list, so the symbols are numbered from there: a5, a4, a3, a1, a2.
#[test]
fn a_book_with_other_habits_gets_its_own_codes() {
    let frequencies = Frequencies::from_counts([1, 1, 2, 2, 4].into_iter().enumerate()).unwrap();
    for (merged_goes_first, expected) in
        [(true, ["0011", "0010", "000", "01", "1"]), (false, ["011", "010", "11", "10", "00"])]
    {
        let habits = Habits { heavier_gets_zero: true, merged_goes_first };
        let table = CodeTable::new(&Tree::with_habits(&frequencies, habits));
        assert_eq!(Vec::from_iter(table.iter().map(|(_, code)| digits(code))), expected);
    }
}

/// Section 16.3 of Cormen, Leiserson, Rivest and Stein's *Introduction to Algorithms*.
#[test]
fn a_book_with_the_default_habits_gets_its_codes() {
    let frequencies = Frequencies::from_counts(('a'..).zip([45, 13, 12, 16, 9, 5])).unwrap();
    let table = CodeTable::new(&Tree::new(&frequencies));
    let codes = Vec::from_iter(table.iter().map(|(_, code)| digits(code)));
    assert_eq!(codes, ["0", "101", "100", "111", "1101", "1100"]);
}

#[test]
fn no_habit_changes_the_length_of_a_message() {
    let mut rng = fastrand::Rng::with_seed(22);
    for len in 0..200 {
        let message = Vec::from_iter((0..len).map(|_| rng.u8(..30)));
        let frequencies = Frequencies::count(message.clone());
        let lens = [0, 1, 2, 3].map(|choice| {
            let habits =
                Habits { heavier_gets_zero: choice > 1, merged_goes_first: choice % 2 == 1 };
            let tree = Tree::with_habits(&frequencies, habits);
            let bits = CodeTable::new(&tree).encode(message.clone()).unwrap();
            assert_eq!(tree.decode(&bits).unwrap(), message);
            bits.len()
        });
        assert_eq!(lens, [lens[0]; 4]);
    }
}
