//! The encoder, the decoder, ranges, and readers and writers that misbehave.

use std::collections::HashSet;
use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::sync::{Condvar, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use fastrand::Rng;
use huff::huffman::Frequencies;
use huff::{Codec, Decoder, Encoder, Error, Key, Level, Options, Symbol};

use crate::common::samples::*;
use crate::common::{LEVELS, compress_in_blocks, compress_with, forge, methods_in};
use crate::wrappers::{Fitful, Metered};

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::HostUnreachable.into())
    }
}

#[test]
fn how_the_bytes_arrive_changes_nothing() {
    let source = [text(2 * MIB), netpbm([900, 700], 3, 1)].concat();
    let inputs = [0, 1, 65_536, 65_537, MIB, 2 * MIB, source.len()].map(|len| &source[..len]);
    for input in inputs.into_iter().chain([&source[2 * MIB..]]) {
        let expected = huff::compress(input);
        for options in [1, 3].map(|threads| Options::new().threads(threads)) {
            let mut encoder = Encoder::with_options(Fitful::new(Vec::new()), options.clone());
            io::copy(&mut Fitful::new(input), &mut encoder).unwrap();
            assert!(encoder.finish().unwrap().0 == expected);

            let mut copy = Vec::new();
            let mut decoder = Decoder::with_options(Fitful::new(&expected[..]), options.clone());
            decoder.read_to_end(&mut copy).unwrap();
            assert!(copy == input);

            let (mut codec, mut output) = (Codec::new(options), Fitful::new(Vec::new()));
            let sizes = codec.compress_stream(Fitful::new(input), &mut output).unwrap();
            assert!(std::mem::take(&mut output.0) == expected);
            assert_eq!(
                [sizes.original, sizes.compressed],
                [input, &expected].map(|it| it.len() as u64)
            );
            let again = codec.decompress_stream(Fitful::new(&expected[..]), &mut output).unwrap();
            assert!(output.0 == input && again == sizes);
        }
    }
}

#[test]
fn what_is_flushed_can_be_read_at_once() {
    let mut encoder = Encoder::new(Vec::new());
    encoder.write_all(b"so far").and_then(|()| encoder.flush()).unwrap();
    let mut decoder =
        Decoder::with_options(encoder.get_ref().chain(Broken), Options::new().threads(2));
    let mut start = [0; 6];
    decoder.read_exact(&mut start).unwrap();
    assert_eq!(&start, b"so far");
    assert_eq!(decoder.read(&mut start).unwrap_err().kind(), ErrorKind::HostUnreachable);
    assert!(decoder.read(&mut start).is_err());
}

#[test]
fn a_dropped_encoder_finishes_its_frame() {
    let mut file = Vec::new();
    Encoder::new(&mut file).write_all(b"never finished").unwrap();
    assert_eq!(huff::decompress(&file).unwrap(), b"never finished");
}

#[test]
fn failures_of_the_reader_and_of_the_writer_are_told_apart() {
    let input = text(3 * MIB);
    let file = huff::compress(&input);
    for mut codec in [1, 3].map(|threads| Codec::new(Options::new().threads(threads))) {
        let mut small = vec![0; MIB / 2];
        let reads = [
            codec.compress_stream(input.chain(Broken), io::sink()),
            codec.decompress_stream(file[..MIB / 2].chain(Broken), io::sink()),
            codec.salvage(file[..MIB / 2].chain(Broken), io::sink(), drop),
        ];
        assert!(reads.iter().all(|outcome| matches!(outcome, Err(Error::Read(_)))));
        let writes = [
            codec.compress_stream(&input[..], &mut small[..]),
            codec.decompress_stream(&file[..], &mut small[..]),
            codec.salvage(&file[..], &mut small[..], drop),
        ];
        assert!(writes.iter().all(|outcome| matches!(outcome, Err(Error::Write(_)))));
    }
    let mut small = [0; 9];
    assert_eq!(Encoder::new(&mut small[..]).finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn frames_concatenate_and_only_zeros_may_follow() {
    let parts = [text(70_000), Vec::new(), six_letters()];
    let file = parts.each_ref().map(|part| huff::compress(part)).concat();
    for zeros in [0, 1, 10_240] {
        let padded = [file.clone(), vec![0; zeros]].concat();
        assert!(huff::decompress(&padded).unwrap() == parts.concat());
        let info = huff::info(Cursor::new(&padded)).unwrap();
        assert_eq!((info.version, info.frames, info.blocks), (1, 3, 3));
        assert_eq!((info.sizes.original, info.sizes.compressed), (70_130, padded.len() as u64));
        let outcome = huff::decompress(&[&padded[..], b"\n"].concat());
        assert!(matches!(outcome, Err(Error::TrailingBytes)));
    }
}

#[test]
fn any_range_gives_its_bytes() {
    let (input, mut rng) = (text(9000), Rng::with_seed(2));
    let frames = [compress_in_blocks(&input[..5000], 700), huff::compress(&input[5000..])];
    let (file, mut codec) = (frames.concat(), Codec::default());
    let edges = [0, 699, 700, 701, 4999, 5000, 8999, 9000];
    for start in edges.into_iter().chain((0..50).map(|_| rng.usize(..9000))) {
        for len in [0, 1, 700, 3000, 1 << 30] {
            let (range, mut found) = (start as u64..(start + len) as u64, Vec::new());
            codec.decompress_range(Cursor::new(&file), &mut found, range).unwrap();
            assert!(found == input[start..(start + len).min(9000)], "{start}:{len}");
        }
    }
    let outcome = codec.decompress_range(Cursor::new(&file), io::sink(), 9001..9002);
    assert!(matches!(outcome, Err(Error::RangeBeyondEnd(9000))));
}

#[test]
fn ranges_and_descriptions_skip_the_blocks_that_they_do_not_need() {
    let file = compress_in_blocks(&noise(4 * MIB), MIB / 16);
    let mut input = Metered(Cursor::new(&file), 0);
    Codec::default().decompress_range(&mut input, io::sink(), 3 << 20..(3 << 20) + 9).unwrap();
    assert!(input.1 < MIB / 8);
    let mut input = Metered(Cursor::new(&file), 0);
    assert_eq!(huff::info(&mut input).unwrap().blocks, 64);
    assert!(input.1 < MIB / 32);
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn offsets_beyond_four_gibibytes_hold() {
    let (zeros, len) = (vec![0; MIB], (4 << 30) + (1 << 20));
    let mut encoder = Encoder::with_options(Vec::new(), Options::new().level(Level::Fast));
    (0..len >> 20).for_each(|_| encoder.write_all(&zeros).unwrap());
    encoder.write_all(b"the end").unwrap();
    let (file, mut codec) = (encoder.finish().unwrap(), Codec::new(Options::new().threads(2)));
    assert_eq!(codec.decompress_stream(&file[..], io::sink()).unwrap().original, len + 7);
    let mut end = Vec::new();
    codec.decompress_range(Cursor::new(&file), &mut end, len - 1..u64::MAX).unwrap();
    assert_eq!(end, b"\0the end");
}

/// Gives its bytes, and then would wait for ever.
struct Stalled<'a>(&'a [u8]);

impl Read for Stalled<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.is_empty(), "it waits for input that has not been written");
        self.0.read(buffer)
    }
}

#[test]
fn whole_spans_that_were_flushed_are_read_without_more_input() {
    for (level, len) in [
        (Level::Fast, MIB),
        (Level::Two, 3 * MIB),
        (Level::Three, 2 * MIB),
        (Level::Three, DEFAULT_SPAN),
        (Level::Four, 2 * MIB),
        (Level::Default, DEFAULT_SPAN),
        (Level::Seven, 8 * MIB),
    ] {
        let mut encoder = Encoder::with_options(Vec::new(), Options::new().level(level));
        encoder.write_all(&vec![7; len]).and_then(|()| encoder.flush()).unwrap();
        for threads in [1, 2, 5] {
            let mut decoder =
                Decoder::with_options(Stalled(encoder.get_ref()), Options::new().threads(threads));
            decoder.read_exact(&mut vec![0; len]).unwrap();
        }
    }
}

/// The threads that have read an input. Each reads the spans that it codes.
#[derive(Default)]
struct Readers(Mutex<HashSet<ThreadId>>, Condvar);

struct Witness<'a>(&'a [u8], &'a Readers);

impl Read for Witness<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Readers(threads, has_grown) = self.1;
        threads.lock().unwrap().insert(thread::current().id());
        has_grown.notify_all();
        self.0.read(buffer)
    }
}

/// Holds up its writer until so many threads have read, so that one cannot take all spans by chance.
struct PatientSink<'a>(Vec<u8>, &'a Readers, usize);

impl Write for PatientSink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Self(output, Readers(threads, has_grown), least) = self;
        let threads = threads.lock().unwrap();
        let waited = has_grown
            .wait_timeout_while(threads, Duration::from_secs(60), |ids| ids.len() < *least);
        assert!(!waited.unwrap().1.timed_out(), "no further thread came to read");
        output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn too_little_memory_means_fewer_threads_and_then_an_error() {
    let input = text(9 * MIB);
    let file = huff::compress(&input);
    let within = |mebibytes: u64| Codec::new(Options::new().threads(4).max_memory(mebibytes << 20));
    for (mebibytes, threads) in [(400, 2..=4), (40, 1..=1)] {
        let readers = Readers::default();
        let mut sink = PatientSink(Vec::new(), &readers, *threads.start());
        within(mebibytes).compress_stream(Witness(&input, &readers), &mut sink).unwrap();
        let count = readers.0.lock().unwrap().len();
        assert!(sink.0 == file && threads.contains(&count), "{count}");
    }
    assert!(matches!(
        within(9).compress_stream(&input[..], io::sink()),
        Err(Error::OutOfMemory(_))
    ));
    assert!(matches!(within(9).decompress(&file, &mut Vec::new()), Err(Error::OutOfMemory(_))));

    let mut encoder = Encoder::with_options(io::sink(), Options::new().max_memory(9 << 20));
    assert_eq!(encoder.write_all(&input).unwrap_err().kind(), ErrorKind::OutOfMemory);

    // Short blocks start four threads, of which three must leave when the long ones come.
    let (growing, mut copy) = ([compress_in_blocks(&input, 300_000), file].concat(), Vec::new());
    within(20).decompress(&growing, &mut copy).unwrap();
    assert!(copy == input.repeat(2));
}

#[test]
fn with_rsyncable_an_insertion_leaves_later_bodies_as_they_were() {
    let (input, options) = (text(9 * MIB), Options::new().level(Level::Four).rsyncable(true));
    let changed = [&input[..999], b"new", &input[999..]].concat();
    let [before, after] = [&input, &changed].map(|input| compress_with(options.clone(), input));
    let bodies = |file: &[u8]| {
        Vec::from_iter(
            forge::header_starts(file)
                .windows(2)
                .map(|pair| file[pair[1] - 9000..pair[1]].to_vec()),
        )
    };
    assert!(bodies(&before).len() > 4 && bodies(&before)[1..] == bodies(&after)[1..]);

    let (mut streamed, mut encoder) =
        (Vec::new(), Encoder::with_options(Vec::new(), options.clone().threads(2)));
    Codec::new(options.threads(3)).compress_stream(&input[..], &mut streamed).unwrap();
    encoder.write_all(&input).unwrap();
    assert!(streamed == before && encoder.finish().unwrap() == before);
    assert!(huff::decompress(&before).unwrap() == input);
}

#[test]
fn ranges_and_salvage_work_at_every_level_and_with_a_key() {
    let letters = Frequencies::count(text(50_000).into_iter().map(Symbol::from));
    let keyed = (Options::new().key(Key::new(letters).unwrap()), text(200), Some("key"));
    let levels = LEVELS.map(|level| (Options::new().level(level), log(100_000), None));
    for (options, input, method) in levels.into_iter().chain([keyed]) {
        let (frame, len) = (compress_with(options.clone(), &input), input.len());
        assert!(method.is_none_or(|method| methods_in(&frame) == [method]));
        let (mut file, mut codec) = (frame.repeat(2), Codec::new(options));
        let (mut range, mut saved) = (Vec::new(), Vec::new());
        codec
            .decompress_range(Cursor::new(&file), &mut range, len as u64 - 10..len as u64 + 10)
            .unwrap();
        assert_eq!(range, [&input[len - 10..], &input[..10]].concat());
        file[99] ^= 1;
        codec.salvage(&file[..], &mut saved, drop).unwrap();
        assert!(saved == [vec![0; len], input].concat());
    }
}

/// What `work` adds to the progress counter of the options that it is given.
fn progress_of(threads: usize, work: impl FnOnce(Options)) -> u64 {
    let counter = std::sync::Arc::new(std::sync::atomic::AtomicU64::new(0));
    work(Options::new().level(Level::Fast).threads(threads).progress(counter.clone()));
    counter.load(std::sync::atomic::Ordering::Relaxed)
}

#[test]
fn every_way_to_compress_counts_its_input_as_progress() {
    let input = text(3 * MIB + 5);
    let ways: [&dyn Fn(Options); 5] = [
        &|options| Codec::new(options).compress(&input, &mut Vec::new()),
        &|options| {
            let mut output = vec![0; huff::compress_bound(input.len())];
            Codec::new(options).compress_slice(&input, &mut output).unwrap();
        },
        &|options| {
            Codec::new(options).compress_stream(&input[..], io::sink()).unwrap();
        },
        &|options| {
            let mut encoder = Encoder::with_options(io::sink(), options);
            encoder.write_all(&input).unwrap();
            encoder.finish().unwrap();
        },
        &|options| {
            let mut compression = huff::Compression::new(options);
            let mut rest = &input[..];
            while !compression.is_done() {
                rest = &rest[compression.put(rest).unwrap()..];
                if rest.is_empty() {
                    compression.finish();
                }
                let len = compression.output().unwrap().len();
                compression.consume(len);
            }
        },
    ];
    for (index, way) in ways.iter().enumerate() {
        for threads in [1, 3] {
            let progress = progress_of(threads, way);
            assert_eq!(progress, input.len() as u64, "way {index}, {threads} threads");
        }
    }
}

#[test]
fn every_way_to_decompress_counts_the_bodies_as_progress() {
    let input = text(3 * MIB + 5);
    let file = compress_with(Options::new().level(Level::Fast), &input);
    let ways: [&dyn Fn(Options); 4] = [
        &|options| Codec::new(options).decompress(&file, &mut Vec::new()).unwrap(),
        &|options| {
            Codec::new(options).decompress_slice(&file, &mut vec![0; input.len()]).unwrap();
        },
        &|options| {
            io::copy(&mut Decoder::with_options(&file[..], options), &mut io::sink()).unwrap();
        },
        &|options| {
            let mut decompression = huff::Decompression::new(options);
            let mut rest = &file[..];
            while !decompression.is_done() {
                rest = &rest[decompression.put(rest)..];
                if rest.is_empty() {
                    decompression.finish();
                }
                let len = decompression.output().unwrap().len();
                decompression.consume(len);
            }
        },
    ];
    let bodies_len = progress_of(1, |options| {
        Codec::new(options).decompress_stream(&file[..], io::sink()).unwrap();
    });
    let headers_len = file.len() as u64 - bodies_len;
    assert!((1..200).contains(&headers_len), "{headers_len} bytes were not counted");
    for (index, way) in ways.iter().enumerate() {
        for threads in [1, 3] {
            assert_eq!(progress_of(threads, way), bodies_len, "way {index}, {threads} threads");
        }
    }
}

#[test]
fn map_blocks_hands_over_verified_blocks_in_order_until_it_is_stopped() {
    use std::ops::ControlFlow::{Break, Continue};

    let input = text(MIB).repeat(3);
    for options in [Options::new(), Options::new().long(1 << 30)] {
        let compress =
            |input| crate::common::flushing(options.clone().level(Level::Fast), input, 300_000);
        let mut file = compress(&input);
        let mut codec = Codec::new(Options::new().threads(3));
        let mut collect = |file: &[u8], max_len: usize| {
            let mut joined = Vec::new();
            let outcome = codec.map_blocks(file, <[u8]>::to_vec, |block, mapped| {
                assert!(block == mapped);
                joined.extend(mapped);
                if joined.len() < max_len { Continue(()) } else { Break(()) }
            });
            assert!(input.starts_with(&joined));
            (joined.len(), outcome)
        };
        assert!(matches!(collect(&file, usize::MAX), (len, Ok(())) if len == input.len()));
        let in_second_block = compress(&input[..300_000]).len() + 1000;
        file[in_second_block] ^= 1;
        assert!(matches!(collect(&file, usize::MAX), (300_000, Err(Error::Damaged { .. }))));
        assert!(matches!(collect(&file, 1), (300_000, Ok(()))));
    }
}
