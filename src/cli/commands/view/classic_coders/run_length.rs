//! These are two forms of run-length coding. The plain one writes every run as a count and a byte,
//! and the modified one only the long runs.

/// A marker, a count and a byte take three bytes, so only a longer run gains.
const MIN_MARKED_RUN_LEN: usize = 4;

/// Runs of equal bytes, short enough for a byte to count them.
fn runs(input: &[u8]) -> impl Iterator<Item = &[u8]> {
    input.chunk_by(|left, right| left == right).flat_map(|run| run.chunks(u8::MAX.into()))
}

/// Writes every run as its count and its byte.
pub fn encode_plain(input: &[u8]) -> Vec<u8> {
    runs(input).flat_map(|run| [run.len() as u8, run[0]]).collect()
}

/// Names the rarest byte as the marker, then marks only the runs that pay, and those of the marker.
pub fn encode_modified(input: &[u8]) -> Vec<u8> {
    let mut counts = [0_usize; 256];
    for &byte in input {
        counts[usize::from(byte)] += 1;
    }
    let marker = (0..=u8::MAX).min_by_key(|&byte| counts[usize::from(byte)]).unwrap_or(0);
    let mut output = vec![marker];
    for run in runs(input) {
        if run.len() >= MIN_MARKED_RUN_LEN || run[0] == marker {
            output.extend([marker, run.len() as u8, run[0]]);
        } else {
            output.extend(run);
        }
    }
    output
}

#[cfg(test)]
mod tests {
    use super::super::testing::messages;
    use super::*;

    fn decode_plain(encoded: &[u8]) -> Vec<u8> {
        encoded.chunks(2).flat_map(|pair| vec![pair[1]; pair[0].into()]).collect()
    }

    fn decode_modified(encoded: &[u8]) -> Vec<u8> {
        let marker = encoded[0];
        let mut rest = &encoded[1..];
        let mut output = Vec::new();
        while let [first, after @ ..] = rest {
            rest = after;
            if *first == marker {
                output.extend(decode_plain(rest.split_off(..2).unwrap()));
            } else {
                output.push(*first);
            }
        }
        output
    }

    #[test]
    fn both_forms_come_back() {
        for message in messages() {
            assert_eq!(decode_plain(&encode_plain(&message)), message);
            assert_eq!(decode_modified(&encode_modified(&message)), message);
        }
    }

    #[test]
    fn only_runs_that_pay_are_marked() {
        assert_eq!(encode_plain(b"aaab"), b"\x03a\x01b");
        assert_eq!(encode_modified(b"aaabbbbc"), b"\0aaa\0\x04bc");
    }
}
