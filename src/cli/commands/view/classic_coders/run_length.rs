//! Run-length coding, plain and modified.

/// A marker, a count and a byte take three bytes, so only a longer run gains.
const PAYS_FROM: usize = 4;

/// Runs of equal bytes, short enough for a byte to count them.
fn runs(input: &[u8]) -> impl Iterator<Item = &[u8]> {
    input.chunk_by(|left, right| left == right).flat_map(|run| run.chunks(255))
}

/// Writes every run as its count and its byte.
pub fn plain(input: &[u8]) -> Vec<u8> {
    runs(input).flat_map(|run| [run.len() as u8, run[0]]).collect()
}

/// Names the rarest byte as the marker, then marks only the runs that pay, and those of the marker.
pub fn modified(input: &[u8]) -> Vec<u8> {
    let mut counts = [0_usize; 256];
    input.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let marker = (0..=u8::MAX).min_by_key(|&byte| counts[usize::from(byte)]).unwrap_or(0);
    let mut output = vec![marker];
    for run in runs(input) {
        if run.len() >= PAYS_FROM || run[0] == marker {
            output.extend([marker, run.len() as u8, run[0]]);
        } else {
            output.extend(run);
        }
    }
    output
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode_plain(coded: &[u8]) -> Vec<u8> {
        coded.chunks(2).flat_map(|pair| vec![pair[1]; pair[0].into()]).collect()
    }

    fn decode_modified(coded: &[u8]) -> Vec<u8> {
        let (mut output, mut rest) = (Vec::new(), &coded[1..]);
        while let [first, after @ ..] = rest {
            rest = after;
            match *first == coded[0] {
                true => output.extend(decode_plain(rest.split_off(..2).unwrap())),
                false => output.push(*first),
            }
        }
        output
    }

    #[test]
    fn both_forms_come_back() {
        for message in super::super::messages() {
            assert_eq!(decode_plain(&plain(&message)), message);
            assert_eq!(decode_modified(&modified(&message)), message);
        }
    }

    #[test]
    fn only_runs_that_pay_are_marked() {
        assert_eq!(plain(b"aaab"), b"\x03a\x01b");
        assert_eq!(modified(b"aaabbbbc"), b"\0aaa\0\x04bc");
    }
}
