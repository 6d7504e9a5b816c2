//! "Repeats"

use super::fields::{Fields, RawBits, must};
use super::transforms::Streams;

pub fn decode(
    precision: usize,
    streams: &Streams,
    length: usize,
    see: &mut dyn FnMut(&str),
) -> Option<Vec<u8>> {
    let [literals, tokens, counts, lengths, longs, codes, bits] = streams else { return None };
    let [mut literals, mut counts, mut lengths, mut longs, mut codes] =
        [literals, counts, lengths, longs, codes].map(|it| Fields(it));
    let (mut bits, mut history, mut output) = (RawBits(bits, 0), vec![1; 9], Vec::new());
    for token in tokens.iter().map(|&token| usize::from(token)) {
        let mut number =
            |field: usize, full: usize, extras: &mut Fields, name: &str| match if field < full {
                field
            } else {
                extras.unsigned(1)? as usize
            } {
                255 => longs
                    .at_most(1 << 24)
                    .map(|long| 255 + long)
                    .inspect(|_| see(&format!("long {name}"))),
                number => Some(number),
            };
        let count = number(token / 16 % 8, 7, &mut counts, "count")?;
        let match_length = number(token % 16 + 3, 18, &mut lengths, "length")?;
        if token >= 128 {
            let offset = match codes.unsigned(1)? as usize {
                recent @ 0..8 => {
                    see("recent offset");
                    history[history.len() - 2 - recent]
                }
                code => {
                    let (steps, width) = (1 << precision, (code - 8) >> precision);
                    must(width <= 24)?;
                    ((steps + (code - 8) % steps) << width) + bits.number(width)? as usize - steps
                        + 1
                }
            };
            history.push(offset);
        }
        output.extend(literals.bytes(count)?);
        let offset = *history.last()?;
        must(offset <= output.len() && output.len() + match_length <= length)?;
        (0..match_length).for_each(|_| output.push(output[output.len() - offset]));
    }
    output.extend(literals.0);
    bits.end()?;
    must([counts, lengths, longs, codes].iter().all(|rest| rest.0.is_empty())).map(|()| output)
}
