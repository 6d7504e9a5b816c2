//! Tests every kernel that this CPU has, against the textbook's encoder and a walk down the code's tree.

use fastrand::Rng;

use super::bitstream::strips;
use super::*;
use crate::huffman::bytes::code::ByteCode;
use crate::huffman::bytes::counts::count_bytes;
use crate::huffman::{BitStr, CodeTable, Frequencies, MAX_CODE_BITS, Tree};

/// Bytes from a random alphabet, anywhere from evenly spread to steep enough for the length limit.
fn random_input(rng: &mut Rng) -> Vec<u8> {
    let mut alphabet: Vec<u8> = (0..=255).collect();
    rng.shuffle(&mut alphabet);
    let distinct = *rng.choice(&[2, 3, 20, 90, 256]).unwrap();
    let steepness = *rng.choice(&[1, 2, 5, 30]).unwrap();
    let len = *rng.choice(&[70, 700, 5_000, 70_000]).unwrap();
    let mut input = vec![alphabet[0], alphabet[1]];
    input.extend(
        (0..rng.usize(..len))
            .map(|_| alphabet[(rng.f32().powi(steepness) * distinct as f32) as usize]),
    );
    // A stretch of the rarest bytes makes groups of codes too long for one word.
    input.extend(alphabet[..distinct].iter().rev().take(rng.usize(..100)));
    input
}

fn random_strips(rng: &mut Rng, len: usize) -> Vec<usize> {
    let any = rng.usize(1..=255);
    vec![0; len.min(*rng.choice(&[1, 5, 64, 64, any]).unwrap())]
}

/// Decodes bit by bit. The node reached by some bits has them as its index, behind a leading 1.
fn walk(table: &CodeTable<u8>, bits: &BitStr) -> Vec<u8> {
    let descend = |node: usize, bit: bool| 2 * node + usize::from(bit);
    let mut leaves = [None; 2 << MAX_CODE_BITS];
    for (&byte, code) in table.iter() {
        leaves[code.iter().by_vals().fold(1, descend)] = Some(byte);
    }
    let mut output = Vec::new();
    let mut node = 1;
    for bit in bits.iter().by_vals() {
        node = descend(node, bit);
        if let Some(byte) = leaves[node] {
            output.push(byte);
            node = 1;
        }
    }
    output
}

#[test]
fn kernels_agree_with_the_textbook() {
    let mut rng = Rng::with_seed(3);
    let mut coders: Vec<_> = Kernel::available()
        .map(|kernel| (kernel, BitstreamEncoder::new(kernel), BitstreamDecoder::new(kernel)))
        .collect();
    println!("kernels: {:?}", Vec::from_iter(Kernel::available().map(Kernel::name)));
    for _ in 0..200 {
        let input = random_input(&mut rng);
        let table = CodeTable::canonical(&Tree::new(&Frequencies::count(input.iter().copied())));
        let mut expected = table.encode(input.iter().copied()).unwrap();
        expected.set_uninitialized(false);
        let code = ByteCode::for_counts(&count_bytes([&input[..]])).unwrap();
        let mut strip_ends = random_strips(&mut rng, input.len());
        for (kernel, encoder, decoder) in &mut coders {
            let mut payload = Vec::new();
            encoder.encode(&code, &input, &mut strip_ends, &mut payload);
            assert!(payload == expected.as_raw_slice(), "{kernel:?}");
            assert_eq!(strip_ends.last(), Some(&expected.len()));
            let mut output = vec![0; input.len()];
            assert!(decoder.decode(&code, &payload, &strip_ends, &mut output));
            assert!(output == input, "{kernel:?}");
        }
        assert!(walk(&table, &expected) == input);
    }
}

#[test]
fn kernels_find_exactly_the_bytes_that_occur() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..100 {
        let input = random_input(&mut rng);
        for kernel in Kernel::available() {
            let mut set = [false; 256];
            kernel.find_bytes(&input, &mut set);
            assert_eq!(set, count_bytes([&input[..]]).map(|count| count > 0));
        }
    }
}

#[test]
fn a_misplaced_entry_point_is_noticed() {
    let input = b"abracadabra".repeat(3000);
    let code = ByteCode::for_counts(&count_bytes([&input[..]])).unwrap();
    for kernel in Kernel::available() {
        let mut strip_ends = [0; 5];
        let mut payload = Vec::new();
        BitstreamEncoder::new(kernel).encode(&code, &input, &mut strip_ends, &mut payload);
        for strip in 0..strip_ends.len() {
            let mut wrong = strip_ends;
            wrong[strip] -= 1;
            assert!(!BitstreamDecoder::new(kernel).decode(
                &code,
                &payload,
                &wrong,
                &mut input.clone()
            ));
        }
    }
}

/// The guard page that a buffer touches.
#[cfg(unix)]
#[derive(Clone, Copy)]
enum Side {
    Front,
    Back,
}

#[cfg(unix)]
impl Side {
    /// Overruns are likelier than underruns, so three rounds in four test the back.
    fn for_round(round: usize) -> Self {
        if round.is_multiple_of(4) { Self::Front } else { Self::Back }
    }
}

/// Memory between two pages that fault when touched.
#[cfg(unix)]
struct Guarded(memmap2::MmapMut);

#[cfg(unix)]
impl Guarded {
    /// A multiple of every page size in use.
    const GUARD: usize = 1 << 16;
    const ROOM: usize = 1 << 18;

    fn new() -> Self {
        let mut map = memmap2::MmapMut::map_anon(Self::ROOM + 2 * Self::GUARD).unwrap();
        for start in [0, Self::GUARD + Self::ROOM] {
            // SAFETY: the pages are part of our own mapping, and `copy_in` never hands them out.
            let status = unsafe {
                libc::mprotect(map.as_mut_ptr().add(start).cast(), Self::GUARD, libc::PROT_NONE)
            };
            assert_eq!(status, 0);
        }
        Self(map)
    }

    /// A copy of the bytes that touches the guard in front of it or the one behind it.
    fn copy_in(&mut self, bytes: &[u8], side: Side) -> &mut [u8] {
        let start = match side {
            Side::Front => Self::GUARD,
            Side::Back => Self::GUARD + Self::ROOM - bytes.len(),
        };
        let copy = &mut self.0[start..][..bytes.len()];
        copy.copy_from_slice(bytes);
        copy
    }
}

#[cfg(unix)]
#[test]
fn kernels_stay_inside_their_buffers() {
    let mut rng = Rng::with_seed(5);
    let mut source = Guarded::new();
    let mut target = Guarded::new();
    for round in 0..100 {
        let input = random_input(&mut rng);
        let side = Side::for_round(round);
        let code = ByteCode::for_counts(&count_bytes([&input[..]])).unwrap();
        let mut strip_ends = random_strips(&mut rng, input.len());
        for kernel in Kernel::available() {
            let guarded = source.copy_in(&input, side);
            kernel.find_bytes(guarded, &mut [false; 256]);
            let mut payload = Vec::new();
            BitstreamEncoder::new(kernel).encode(&code, guarded, &mut strip_ends, &mut payload);

            // At exactly this length the input is read in place, with nothing to spare.
            let mut decoder = BitstreamDecoder::new(kernel);
            let lanes = dispatch!(kernel, lane_count(strip_ends.len()));
            payload.resize(strips::input_bound(&strips::split(input.len(), &strip_ends, lanes)), 0);
            let output = target.copy_in(&vec![0; input.len()], side);
            assert!(decoder.decode(&code, source.copy_in(&payload, side), &strip_ends, output));
            assert!(*output == input);

            // All ones is the longest code over and over, all zeros the shortest.
            for (filler, symbol) in [(0xFF, code.symbols().last()), (0, code.symbols().first())] {
                payload.fill(filler);
                let _ = decoder.decode(&code, source.copy_in(&payload, side), &strip_ends, output);
                assert!(output.iter().all(|byte| Some(byte) == symbol));
            }
        }
    }
}

#[test]
fn encoding_the_longest_codes_stays_inside_the_room_that_it_reserves() {
    let counts = std::array::from_fn(|byte| if byte < 12 { 1 << byte } else { 0 });
    let code = ByteCode::for_counts(&counts).unwrap();
    for (kernel, len) in Kernel::available().flat_map(|kernel| [(kernel, 77), (kernel, 9001)]) {
        let mut output = vec![0xAA; 20_000];
        output.clear();
        BitstreamEncoder::new(kernel).encode(&code, &vec![0; len], &mut [0; 5], &mut output);
        assert_eq!(output.len(), (len * MAX_CODE_BITS).div_ceil(8));
        // SAFETY: these bytes were set above, and the vector had no need to move.
        unsafe { output.set_len(20_000) };
        assert!(output[strips::output_bound(len)..].iter().all(|&byte| byte == 0xAA));
    }
}

#[cfg(unix)]
#[test]
fn wide_copies_are_right_and_stay_inside_their_buffers() {
    let mut rng = Rng::with_seed(14);
    let mut source = Guarded::new();
    let mut target = Guarded::new();
    for round in 0..300 {
        let mut batch = Batch::new();
        let mut literals = Vec::new();
        let mut expected = vec![7];
        for index in 0..BATCH {
            let longest = *rng.choice(&[2, 20, 40, 200]).unwrap();
            let count = rng.usize(..longest);
            let len = rng.usize(..longest);
            literals.extend((0..count).map(|_| rng.u8(..)));
            expected.extend(&literals[literals.len() - count..]);
            let offset = *rng.choice(&[1, 3, 31, 33, expected.len()]).unwrap().min(&expected.len());
            for _ in 0..len {
                expected.push(expected[expected.len() - offset]);
            }
            batch.literals[index] = count as u32;
            batch.lens[index] = len as u32;
            batch.offsets[index] = offset as u32;
        }
        literals.resize(literals.len() + match_copy::COPY_SLACK, 0);
        let done = CopyPosition { literals: 0, output: 1 };
        for kernel in Kernel::available() {
            let literals = source.copy_in(&literals, Side::for_round(round));
            let output = target
                .copy_in(&vec![7; expected.len() + match_copy::COPY_SLACK], Side::for_round(round));
            assert!(
                batch
                    .copy(kernel, literals, output, done)
                    .is_some_and(|after| output[..after.output] == expected)
            );
            assert!(batch.copy(kernel, &literals[1..], output, done).is_none());
            assert!(batch.copy(kernel, literals, &mut output[1..], done).is_none());
        }
        let bad_offsets = [0, expected.len() as u32 + 1, 1 << 31, (1 << 31) + 1, u32::MAX];
        batch.offsets[rng.usize(..BATCH)] = *rng.choice(&bad_offsets).unwrap();
        assert!(batch.copy(Kernel::default(), &literals, &mut vec![0; 1 << 17], done).is_none());
    }
}

#[cfg(unix)]
#[test]
fn a_walk_stays_between_guard_pages_or_is_refused() {
    use walk::{COPY_LEN, Column, Edge, Exit, Walk};
    let mut rng = Rng::with_seed(8);
    let mut source = Guarded::new();
    let mut target = Guarded::new();
    for round in 0..300 {
        let text = Vec::from_iter((0..300 + COPY_LEN).map(|_| rng.u8(..)));
        let mut piece = || {
            let len = rng.u32(..=255) >> rng.u32(..8);
            (if rng.bool() { 300 - len } else { 0 }, len)
        };
        // A chain of up to four columns, whose last has two edges back to the first.
        let last = round / 4 % 4;
        let edges = Vec::from_iter((0..last + 2).map(|index| {
            let (start, len) = piece();
            Edge { start, len, target: if index < last { index as u32 + 1 } else { 0 } }
        }));
        let values = (0..40 * (last + 1)).map(|_| piece()).map(|(start, len)| start << 8 | len);
        let values = Vec::from_iter(values);
        let choices = Vec::from_iter((0..40).map(|_| last as u32 + rng.u32(..2)));
        let steps = (0..40).flat_map(|row| (0..=last).map(move |column| (row, column)));
        let pieces = steps.flat_map(|(row, column)| {
            let value = values[40 * column + row];
            let edge = edges[if column < last { column } else { choices[row] as usize }];
            [(value >> 8, value & 0xFF), (edge.start, edge.len)]
        });
        let expected = Vec::from_iter(
            pieces.flat_map(|(start, len)| &text[start as usize..][..len as usize]).copied(),
        );
        let columns = &Vec::from_iter((0..=last).map(|index| Column {
            values: 40 * index..40 * (index + 1),
            exit: if index < last { Exit::Only(index) } else { Exit::Chosen(0) },
        }));
        for kernel in Kernel::available() {
            // The whole, then one byte too few of the output, and too few of the text.
            for (text_len, len, fits) in [
                (text.len(), expected.len(), true),
                (text.len(), expected.len() - 1, false),
                (299, expected.len(), false),
            ] {
                let text = source.copy_in(&text[..text_len], Side::for_round(round));
                let output = target.copy_in(&vec![0; len], Side::for_round(round));
                let walk =
                    Walk { columns, values: &values, choices: &choices, edges: &edges, text };
                assert_eq!(accelerated!(kernel, walk.fill(kernel, output)), fits);
                assert!(!fits || *output == expected);
            }
        }
    }
}

#[test]
fn kernels_shuffle_alike() {
    let mut rng = Rng::with_seed(9);
    for kernel in Kernel::available().collect::<Vec<_>>().repeat(99) {
        let bytes = [(); 16].map(|()| rng.u8(..));
        let indices = [(); 16].map(|()| rng.u8(..) & 0x8F);
        let expected = indices.map(|index| bytes.get(usize::from(index)).copied().unwrap_or(0));
        assert_eq!(kernel.shuffle(bytes, indices), expected);
    }
}

#[test]
fn kernels_fill_escapes_hold_values_and_sum_as_the_portable_one_does() {
    let mut rng = Rng::with_seed(12);
    for (kernel, max) in
        Kernel::available().flat_map(|kernel| (1..60).map(move |max| (kernel, max)))
    {
        let fields = [(); _].map(|()| rng.u8(..max / 8 + 1));
        let extras = [(); _].map(|()| rng.u8(..));
        let mut actual = fields;
        let mut expected = fields;
        assert_eq!(
            kernel.fill_escapes(&mut actual, 0, &extras),
            portable::fill_escapes(&mut expected, 0, &extras)
        );
        assert_eq!(actual, expected, "{kernel:?}");

        let flags = fields.map(|field| if field == 0 { 0x80 } else { 0x7F });
        let values = [(); _].map(|()| rng.u32(..));
        let mut actual = [0; BATCH];
        let mut expected = [0; BATCH];
        kernel.repeat_values(&flags, &values, &mut actual);
        portable::repeat_values(&flags, &values, &mut expected);
        assert_eq!(actual, expected, "{kernel:?}");
        kernel.prefix_sums(&mut actual, values[0]);
        portable::prefix_sums(&mut expected, values[0]);
        assert_eq!(actual, expected, "{kernel:?}");
    }
}

#[test]
fn kernels_undo_a_prediction_as_the_portable_one_does() {
    fn check<const DEPTH: usize>(kernel: Kernel, rng: &mut Rng) {
        let width = rng.usize(1..70);
        let height = rng.usize(1..70);
        let mut actual =
            [(); DEPTH].map(|()| Vec::from_iter((0..width * height).map(|_| rng.u8(..))));
        let mut expected = actual.clone();
        kernel.add_predictions(&mut actual, width);
        portable::add_predictions(&mut expected, width);
        assert!(actual == expected, "{kernel:?}: {width} by {height}");
    }
    let mut rng = Rng::with_seed(13);
    for kernel in Kernel::available().flat_map(|kernel| [kernel; 60]) {
        check::<1>(kernel, &mut rng);
        check::<2>(kernel, &mut rng);
    }
}
