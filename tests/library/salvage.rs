//! Every intact block is recovered, in its place.

use fastrand::Rng;
use huff::{Codec, Error};

use crate::common::compress_in_blocks;
use crate::common::forge::{header, header_starts};
use crate::common::samples::*;

/// The output, and the start and length of each loss.
fn salvage(file: &[u8]) -> (Vec<u8>, Vec<(u64, Option<u64>)>) {
    let (mut output, mut losses) = (Vec::new(), Vec::new());
    let note = |loss: huff::Loss| losses.push((loss.start, loss.len));
    Codec::default().salvage(file, &mut output, note).unwrap();
    (output, losses)
}

/// Six blocks of 200 bytes: the original, the file, and where its records start.
fn six_blocks() -> (Vec<u8>, Vec<u8>, Vec<usize>) {
    let file = compress_in_blocks(&text(1200), 200);
    let starts = header_starts(&file);
    (text(1200), file, starts)
}

#[test]
fn whole_files_have_no_loss() {
    let (original, file, _) = six_blocks();
    let frames = [&file[..], &huff::compress(b""), &huff::compress(b"!"), &file, &[0; 99]].concat();
    assert_eq!(salvage(&frames), ([&original[..], b"!", &original].concat(), Vec::new()));
}

#[test]
fn a_changed_or_missing_byte_costs_only_its_block() {
    let (original, file, starts) = six_blocks();
    for (block, ends) in starts.windows(2).enumerate() {
        let mut expected = original.clone();
        expected[200 * block..][..200].fill(0);
        let expected = (expected, vec![(200 * block as u64, Some(200))]);
        for at in ends[0]..ends[1] {
            let mut changed = file.clone();
            changed[at] ^= 0x55;
            assert_eq!(salvage(&changed), expected, "byte {at} changed");
            changed.remove(at);
            assert_eq!(salvage(&changed), expected, "byte {at} missing");
        }
    }
}

#[test]
fn damage_around_the_blocks_costs_no_data_but_is_reported() {
    let (original, file, starts) = six_blocks();
    for at in (0..starts[0]).chain(starts[6]..file.len()) {
        let mut changed = file.clone();
        changed[at] ^= 0x55;
        let (output, losses) = salvage(&changed);
        assert!(output == original && losses.len() == 1, "byte {at}: {losses:?}");
    }
}

#[test]
fn any_hole_spares_the_blocks_that_it_does_not_touch() {
    let ((original, file, starts), mut rng) = (six_blocks(), Rng::with_seed(4));
    for _ in 0..2000 {
        let start = rng.usize(..starts[6]);
        let end = rng.usize(start + 1..=starts[6]);
        let filling = [vec![], vec![0; end - start], noise(end - start)];
        let changed = [&file[..start], rng.choice(&filling).unwrap(), &file[end..]].concat();
        let (output, losses) = salvage(&changed);
        assert!(output.len() == 1200 && (changed == file || !losses.is_empty()), "{start}..{end}");
        for (block, (got, wanted)) in output.chunks(200).zip(original.chunks(200)).enumerate() {
            let is_hit = start < starts[block + 1] && starts[block] < end;
            assert!(got == wanted || is_hit && got == [0; 200], "{start}..{end}");
        }
    }
}

#[test]
fn a_truncated_file_gives_its_start_and_says_that_the_rest_is_unknown() {
    let (original, file, starts) = six_blocks();
    let expected = [&original[..600], &[0; 200]].concat();
    assert_eq!(salvage(&file[..starts[3] + 50]), (expected, vec![(600, Some(200)), (800, None)]));
}

#[test]
fn doubled_and_swapped_blocks_are_put_right() {
    let (original, file, at) = six_blocks();
    let block = |index: usize| &file[at[index]..at[index + 1]];
    for middle in [[block(2), block(1)].concat(), [block(1), block(1), block(2)].concat()] {
        let (output, losses) = salvage(&[&file[..at[1]], &middle, &file[at[3]..]].concat());
        assert!(output == original && losses.len() == 1, "{losses:?}");
    }
}

#[test]
fn a_block_whose_place_is_filled_is_not_decoded() {
    let (original, file, at) = six_blocks();
    // To decode it would be to meet an unknown method, which ends the salvage.
    let newer = [header(63, Some(0), [200, 9], 0), vec![0; 9]].concat();
    let (output, losses) = salvage(&[&file[..at[2]], &newer, &newer, &file[at[2]..]].concat());
    assert_eq!((output, losses), (original, vec![(400, Some(0)); 2]));
}

#[test]
fn a_doubled_block_that_is_cut_short_hides_no_other() {
    let (original, file, at) = six_blocks();
    let (output, _) = salvage(&[&file[..at[2]], &file[at[1]..at[1] + 30], &file[at[2]..]].concat());
    assert_eq!(output, original);
}

#[test]
fn later_frames_keep_their_offsets() {
    let (original, file, starts) = six_blocks();
    let mut frames = [&huff::compress(&text(90))[..], &file, &file].concat();
    let first_len = frames.len() - 2 * file.len();
    frames[first_len - 5] ^= 1;
    frames[first_len + starts[5] + 1] ^= 1;
    let expected = [&[0; 90], &original[..1000], &[0; 200], &original].concat();
    assert_eq!(salvage(&frames), (expected, vec![(0, Some(90)), (1090, Some(200))]));
}

#[test]
fn a_compressed_file_inside_another_is_not_taken_for_its_blocks() {
    let inner = compress_in_blocks(&noise(3000), 100);
    let mut file = compress_in_blocks(&inner, 2000);
    file[5] ^= 1;
    assert_eq!(salvage(&file), ([&[0; 2000], &inner[2000..]].concat(), vec![(0, Some(2000))]));
}

#[test]
fn foreign_input_has_nothing_to_salvage() {
    let outcome = Codec::default().salvage(&noise(50_000)[..], Vec::new(), drop);
    assert!(matches!(outcome, Err(Error::NotHuff)));
}
