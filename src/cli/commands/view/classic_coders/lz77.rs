//! LZ77 with no code behind it (in Storer and Szymanski's form): a bit says whether a byte follows,
//! or the offset and the length of a repeat, each in a fixed width.

use super::bits::BitString;

const OFFSET_BITS: u32 = 15;
const LENGTH_BITS: u32 = 8;
const WINDOW: usize = 1 << OFFSET_BITS;

/// A repeat takes 24 bits, and three bytes take 27.
const MIN_LEN: usize = 3;
const MAX_LEN: usize = MIN_LEN + (1 << LENGTH_BITS) - 1;

/// The earlier places with the same hash that are compared, newest first.
const MAX_TRIES: usize = 16;

pub fn encode(input: &[u8]) -> BitString {
    let hash = |at: usize| {
        input[at..].iter().take(MIN_LEN).fold(0, |hash, &byte| hash * 37 + usize::from(byte))
            % WINDOW
    };
    let (mut newest, mut before) = (vec![None; WINDOW], vec![None; WINDOW]);
    let (mut output, mut at) = (BitString::default(), 0);
    while at < input.len() {
        let places =
            std::iter::successors(newest[hash(at)], |&place: &usize| before[place % WINDOW]);
        let repeats =
            places.take_while(|place| at - place <= WINDOW).take(MAX_TRIES).map(|place| {
                let pairs = input[place..].iter().zip(&input[at..]).take(MAX_LEN);
                (pairs.take_while(|(earlier, byte)| earlier == byte).count(), place)
            });
        let len = match repeats.max() {
            Some((len @ MIN_LEN.., place)) => {
                output.push(1, 1);
                output.push((at - place - 1) as u64, OFFSET_BITS);
                output.push((len - MIN_LEN) as u64, LENGTH_BITS);
                len
            }
            _ => {
                output.push(input[at].into(), 1 + 8);
                1
            }
        };
        for place in at..at + len {
            before[place % WINDOW] = newest[hash(place)].replace(place);
        }
        at += len;
    }
    output
}

#[cfg(test)]
mod tests {
    use super::super::bits::BitReader;
    use super::*;

    #[test]
    fn messages_come_back() {
        for message in super::super::messages() {
            let (mut input, mut output) = (BitReader::new(encode(&message)), Vec::new());
            while !input.is_at_end() {
                if input.take(1) == 0 {
                    output.push(input.take(8) as u8);
                } else {
                    let offset = input.take(OFFSET_BITS) as usize + 1;
                    (0..input.take(LENGTH_BITS) as usize + MIN_LEN)
                        .for_each(|_| output.push(output[output.len() - offset]));
                }
            }
            assert_eq!(output, message);
        }
        assert_eq!(encode(b"abcabcabc").len(), 3 * 9 + 24);
    }
}
