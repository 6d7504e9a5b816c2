//! Tests every transform, with every setting, on data that suits it and on data that does not.

use fastrand::Rng;

use super::descriptor::Join;
use super::*;
use crate::error::Fault;
use crate::kernel::Kernel;
use crate::lz::{Greedy, Search};

/// Pieces of noise, runs, text and invalid text.
fn mixed_bytes(rng: &mut Rng) -> Vec<u8> {
    let len = 40 + (rng.f64() * 15.0).exp2() as usize;
    let mut bytes = Vec::new();
    while bytes.len() < len {
        let count = rng.usize(1..=len / 4);
        match rng.u8(..5) {
            0 => bytes.extend((0..count).map(|_| rng.u8(..))),
            1 => bytes.extend(std::iter::repeat_n(rng.choice([0, 0x80, 0xFF, 7]).unwrap(), count)),
            2 => bytes.extend((0..count).map(|_| rng.u8(..3))),
            3 => bytes.extend(
                (0..count / 3).map(|_| rng.char('a'..'\u{9000}')).collect::<String>().bytes(),
            ),
            _ => bytes.extend(
                (0..count).map(|_| rng.choice([0, b'a', 0x80, 0xBF, 0xD0, 0xE4, 0xF0]).unwrap()),
            ),
        }
    }
    bytes
}

/// The inverse for what the transform has left in these parts.
fn join_of(transform: &impl Transform, parts: &Parts) -> Join {
    let method = transform.method(None, &parts.settings).unwrap();
    let Body::Streams(join) = method.body else { panic!("{} has no join", method.name) };
    join
}

/// Checks the round trip, then that changed settings and streams never make the inverse panic.
fn check_transform<S: Transform>(settings: impl Fn(&mut Rng, usize) -> S) {
    check_transform_on(mixed_bytes, settings);
}

/// The same on the inputs that `input` makes.
fn check_transform_on<S: Transform>(
    input: impl Fn(&mut Rng) -> Vec<u8>,
    settings: impl Fn(&mut Rng, usize) -> S,
) {
    let mut rng = Rng::with_seed(10);
    let mut round_trips = 0;
    for kernel in Kernel::available().collect::<Vec<_>>().repeat(150) {
        let bytes = input(&mut rng);
        let mut parts = Parts::new(kernel);
        let settings = settings(&mut rng, bytes.len());
        if settings.split(&bytes, &mut parts).is_none() {
            continue;
        }
        let join = join_of(&settings, &parts);
        let mut copy = vec![0xAA; bytes.len()];
        assert_eq!(join(&mut parts, &mut copy), Ok(()));
        assert!(copy == bytes, "settings {:?}", parts.settings);
        round_trips += 1;

        for _ in 0..6 {
            damage(&mut parts, bytes.len(), &mut rng);
            let _ = join(&mut parts, &mut copy);
        }
    }
    assert!(round_trips > 100);

    let mut bytes = Vec::new();
    while bytes.len() < CHARGED_BLOCK_LEN {
        bytes.extend(input(&mut rng).repeat(4));
    }
    bytes.truncate(CHARGED_BLOCK_LEN);
    check_charges(&bytes, settings(&mut rng, bytes.len()));
}

/// Changes one setting, or one stream, at random.
fn damage(parts: &mut Parts, block_len: usize, rng: &mut Rng) {
    // The first stream of records and rows steers all the others, so it is picked more often.
    let index = rng.usize(..parts.streams.len()) * usize::from(rng.u8(..4) > 0);
    let stream = &mut parts.streams[index];
    let position = rng.usize(..=stream.len());
    match (rng.u8(..8), stream.get_mut(position)) {
        (0, _) if let Some(setting) = rng.choice(&mut parts.settings) => {
            *setting = rng.usize(..=block_len) >> rng.u32(..12);
        }
        (1, _) => stream.truncate(position),
        (_, Some(byte)) => *byte = rng.u8(..),
        (_, None) => stream.push(1),
    }
}

/// The links of a sorted block of this length are just too few to be mapped, which the allocator
/// would not see.
const CHARGED_BLOCK_LEN: usize = 250 << 10;

/// What a join may allocate uncharged, for tables whose size does not grow with the block.
const UNCHARGED_LEN: usize = 100 << 10;

/// Checks that the inverse keeps to every budget, from none up to one that is enough.
fn check_charges(bytes: &[u8], settings: impl Transform) {
    let mut written = Parts::new(Kernel::default());
    settings.split(bytes, &mut written).expect("the transform takes the block");
    let join = join_of(&settings, &written);
    let mut copy = vec![0; bytes.len()];
    for limit in (0..).step_by(bytes.len() / 2) {
        let mut parts = Parts::new(Kernel::default());
        parts.settings = written.settings.clone();
        // A decoder's streams have room for padding.
        parts.streams =
            written.streams.iter().map(|stream| [&stream[..], &[0; 1024]].concat()).collect();
        for stream in &mut parts.streams {
            stream.truncate(stream.len() - 1024);
        }
        parts.budget.set_limit(limit);
        let (outcome, peak) = allocations::peak_of(|| join(&mut parts, &mut copy));
        assert!(peak <= limit + UNCHARGED_LEN, "it took {peak} bytes of a budget of {limit}");
        if outcome != Err(Fault::OVER_BUDGET) {
            assert!(outcome.is_ok() && copy == bytes);
            return;
        }
    }
}

#[test]
fn numbers_round_trip() {
    check_transform(|rng, _| {
        let width = 2 << rng.u32(..3);
        numbers::Layout {
            filter: rng.usize(..6),
            prefix_len: 4 * width + rng.usize(..width),
            width,
        }
    });
}

#[test]
fn pictures_round_trip() {
    check_transform(|rng, len| {
        let channels = rng.choice([1, 3, 4]).unwrap();
        let depth = rng.usize(1..=2);
        let prefix_len = rng.usize(..10);
        let width = rng.usize(1..=(len / 40).isqrt());
        let stride = width * channels * depth + rng.usize(..4);
        let rows = rng.usize(1..=(len - prefix_len) / stride);
        picture::Layout { prefix_len, rows, stride, width, channels, depth, low_first: rng.bool() }
    });
}

#[test]
fn pictures_too_wide_for_the_kernels_round_trip() {
    let mut rng = Rng::with_seed(3);
    let width = 70_000;
    let rows = 3;
    for depth in [1, 2] {
        let bytes = Vec::from_iter((0..width * rows * depth).map(|_| rng.u8(..)));
        let stride = width * depth;
        let layout = picture::Layout {
            prefix_len: 0,
            rows,
            stride,
            width,
            channels: 1,
            depth,
            low_first: false,
        };
        check_charges(&bytes, layout);
    }
}

#[test]
fn characters_round_trip() {
    check_transform(|rng, _| characters::Unit(rng.usize(1..=2)));
}

#[test]
fn runs_round_trip() {
    check_transform(|rng, _| runs::Background(rng.choice([0, 0x80, 0xFF, 99]).unwrap()));
}

#[cfg(feature = "suffix-sort")]
#[test]
fn sorted_blocks_round_trip() {
    check_transform(|_, _| block_sort::BlockSort);
}

#[test]
fn repeats_round_trip() {
    let skip_after = Greedy::MAX_SKIP_AFTER;
    let search =
        Search::Greedy(Greedy { short_bytes: 5, short_bits: 14, long_bits: 16, skip_after });
    check_transform(|_, _| repeats::Repeats { search, chunking: Chunking::Fitted });
}

#[test]
fn sound_round_trips() {
    check_transform(|rng, _| {
        let prefix_len = rng.usize(..9);
        let depth = rng.usize(2..=3);
        let channels = rng.usize(1..=2);
        let is_mid_side = rng.usize(..channels) == 1;
        sound::Layout { prefix_len, depth, channels, is_mid_side, wasted_bits: 0 }
    });
}

/// Lines of fields of many kinds, with some bytes changed.
fn record_like(rng: &mut Rng) -> Vec<u8> {
    const SEPARATORS: [&str; 8] = [",", ",", ",\"name\":", " from ", "),(", ":[", "],", ", "];
    const WORDS: [&str; 12] = [
        "0XAb", "24:00:60", "-0.00", "1.", "", "null", "\"a,b\"", "'it''s'", "-0", "007", "1e5",
        "\"\n\"",
    ];
    let columns = Vec::from_iter(
        (0..rng.usize(2..12))
            .map(|_| (rng.u8(..14), rng.u32(..128), *rng.choice(&SEPARATORS).unwrap())),
    );
    let mut text = String::new();
    let mut counter = 0;
    for _ in 0..rng.usize(10..300) {
        let word = String::from_iter((0..rng.usize(5..20)).map(|_| rng.alphabetic()));
        for &(kind, shift, separator) in &columns {
            counter += rng.u64(..3) << (shift / 4);
            text += &match kind {
                0 => (rng.u128(..) >> shift).to_string(),
                1 => format!("{:09}.{}", counter / 7, rng.u32(..) >> (shift % 32)),
                2 => counter.to_string(),
                3 => format!("\"{word}\""),
                4 => format!("\"see/{word}.html\""),
                5 => (rng.i32(-9..9) * 1001).to_string(),
                6 => WORDS[rng.usize(..=shift as usize % WORDS.len())].to_owned(),
                // The other kinds have exceptions.
                _ if rng.u32(..40) == 0 => rng.choice(WORDS).unwrap().to_owned(),
                7 => format!("{:1$}", rng.i32(-9999..9999) as f64 / 100.0, shift as usize % 12),
                8 => format!("0x{:01$x}", counter << (shift % 24), shift as usize % 14),
                9 => format!("{:032X}-{:02$X}", rng.u128(..), rng.u8(..16), shift as usize % 9),
                10 => format!(
                    "{}:{:02}:{:02}.{}",
                    counter / 3600 % 30,
                    counter / 60 % 60,
                    counter % 60,
                    rng.u8(..10)
                ),
                11 => format!("{:?}", f64::from(rng.f32() * 50.0 - 9.0)),
                12 => format!(
                    "\"took {counter} ms; {} and {} more\"",
                    word.repeat(shift as usize / 4),
                    rng.u8(..)
                ),
                _ => format!("{:>9}", rng.u32(..) >> (shift % 32) >> 4),
            };
            text += separator;
        }
        text += "\n";
    }
    let mut bytes = text.into_bytes();
    for _ in 0..rng.usize(..9) {
        *rng.choice(&mut bytes).unwrap() = rng.u8(..) >> rng.u32(..8);
    }
    bytes
}

/// The same as UTF-16 in either byte order, with a lone surrogate here and there, and perhaps an odd last byte.
fn record_like_utf16(rng: &mut Rng) -> Vec<u8> {
    let mut units = Vec::from_iter(String::from_utf8_lossy(&record_like(rng)).encode_utf16());
    for _ in 0..rng.usize(..9) {
        *rng.choice(&mut units).unwrap() = rng.choice([0xD800, 0xDFFF, 0xE9, 0xFFFF]).unwrap();
    }
    let to_bytes = if rng.bool() { u16::to_le_bytes } else { u16::to_be_bytes };
    let mut bytes = Vec::from_iter(units.into_iter().flat_map(to_bytes));
    bytes.extend(rng.bool().then(|| rng.u8(..)));
    bytes
}

/// Records with the splitter of this index, fitted to the bytes that they are given.
struct SplitBy(usize, Effort);

impl Transform for SplitBy {
    fn methods(&self) -> &'static [Method] {
        &records::METHODS
    }

    fn method(
        &self,
        filter: Option<filter::Filter>,
        settings: &[usize],
    ) -> Option<&'static Method> {
        records::Records::all_kinds(&[], self.1)[self.0].method(filter, settings)
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        records::Records::all_kinds(bytes, self.1)[self.0].split(bytes, parts)
    }
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn records_round_trip_with_any_splitter() {
    for splitter in 0..3 {
        check_transform_on(record_like, |rng, _| {
            SplitBy(splitter, rng.choice([Effort::QUICK, Effort::THOROUGH]).unwrap())
        });
    }
}

/// A table with separators or in aligned columns, and with a few rows that the fast path for tables must leave.
fn table_like(rng: &mut Rng) -> Vec<u8> {
    const ODD_FIELDS: [&str; 9] =
        ["\"", "5\" x", "\"a,b\"", "\"a\"\",b\"", "\"a\nb\"", ",", "\r", "\n\n", "\0"];
    let field_count = 1 + (rng.usize(..150) >> rng.u32(..6));
    let (separator, width) = if rng.bool() { (",", 0) } else { (" ", 7) };
    let row_end = rng.choice(["\n", "\r\n", "\x1E"]).unwrap();
    let mut text = String::new();
    for _ in 0..rng.usize(5000..9000) / field_count {
        let fields = (0..field_count).map(|_| match rng.u32(..2000) {
            0 => "x".repeat(rng.usize(250..260)),
            1..4 => rng.choice(ODD_FIELDS).unwrap().to_owned(),
            _ => format!("{:width$}", rng.u32(..1_000_000) >> rng.u32(..20)),
        });
        text += &Vec::from_iter(fields).join(separator);
        text += row_end;
    }
    text.into_bytes()
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn tables_with_odd_rows_round_trip() {
    for splitter in 0..2 {
        check_transform_on(table_like, |_, _| SplitBy(splitter, Effort::QUICK));
    }
}

#[test]
fn records_round_trip_through_the_utf16_filter() {
    check_transform_on(record_like_utf16, |_, _| SplitBy(0, Effort::QUICK));
}

#[test]
fn rows_round_trip_with_any_fields() {
    check_transform(|rng, _| {
        let field = |_| match rng.usize(1..=10) {
            width @ ..=8 => rows::Field { width, decimals: None },
            other => rows::Field { width: 4 * (other - 8), decimals: Some(rng.usize(..16)) },
        };
        rows::Layout { fields: (0..3).map(field).collect(), prefix_len: rng.usize(..9) }
    });
}

/// This test asserts no time, but a search that began again at each byte would run for hours.
#[test]
fn records_round_trip_where_a_value_never_ends() {
    let endless: [&[u8]; 20] = [
        b"1", b"(1", b",\"\\\"", b"'',", b"\"\",", b"[", b"1 \\", b":a", b"1,", b"a1_", b"\\'",
        b"<a", b">a", b"a=", b"{\"a\":", b" ", b"\x1B[1", b"[]", b"\n- ", b"\"a\":",
    ];
    for transform in records::Records::all_kinds(&b"1 2 3\n".repeat(20), Effort::THOROUGH) {
        let mut round_trips = 0;
        for unit in endless {
            let bytes =
                [b"a,1\n(2,'\",".repeat(20_000), unit.repeat(600_000 / unit.len())].concat();
            let mut parts = Parts::new(Kernel::default());
            let mut copy = vec![0; bytes.len()];
            if transform.split(&bytes, &mut parts).is_some() {
                let join = join_of(&transform, &parts);
                assert!(join(&mut parts, &mut copy).is_ok() && copy == bytes);
                round_trips += 1;
            }
        }
        // A splitter may give up, where it would make more edges or values than the format allows.
        assert!(round_trips >= endless.len() / 2, "{round_trips}");
    }
}
