//! Generated inputs of each class that huff knows.
//!
//! The golden files decode to these, so what a function here returns must never change. That is
//! why they have their own random numbers, and no floating point.

pub const MIB: usize = 1 << 20;

/// The input that the default level takes at a time.
pub const DEFAULT_SPAN: usize = 2636 << 10;

/// SplitMix64.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    /// Mostly small.
    fn skewed(&mut self, limit: usize) -> usize {
        let lower = 1 + self.below(limit);
        let lowest = 1 + self.below(lower);
        self.below(lowest)
    }

    fn around_zero(&mut self, reach: usize) -> i64 {
        self.below(reach + 1) as i64 - self.below(reach + 1) as i64
    }
}

pub fn noise(len: usize) -> Vec<u8> {
    let mut dice = Dice(len as u64);
    (0..len).map(|_| dice.below(256) as u8).collect()
}

/// The textbook's example.
pub fn six_letters() -> Vec<u8> {
    b"abcdef".iter().zip([10, 14, 17, 18, 21, 50]).flat_map(|(&byte, n)| vec![byte; n]).collect()
}

/// Each byte is as frequent as the two before it together, which makes the deepest tree.
pub fn fibonacci(symbols: u8) -> Vec<u8> {
    let (mut bytes, mut counts, mut dice) = (Vec::new(), (1, 1), Dice(1));
    for symbol in 0..symbols {
        bytes.extend(vec![b'A' + symbol; counts.0]);
        counts = (counts.1, counts.0 + counts.1);
    }
    (1..bytes.len()).for_each(|index| bytes.swap(index, dice.below(index + 1)));
    bytes
}

/// Made-up words from `letters` characters, starting at `first`.
pub fn words(first: char, letters: usize, characters: usize) -> String {
    let mut dice = Dice(first.into());
    let mut word = || -> String {
        let len = 2 + dice.below(6);
        (0..len)
            .filter_map(|_| char::from_u32(first as u32 + dice.skewed(letters) as u32))
            .collect()
    };
    let vocabulary = Vec::from_iter((0..20 * letters).map(|_| word()));
    let endless = std::iter::repeat_with(|| {
        let gap = if dice.below(12) == 0 { '\n' } else { ' ' };
        vocabulary[dice.skewed(vocabulary.len())].chars().chain([gap])
    });
    endless.flatten().take(characters).collect()
}

pub fn text(len: usize) -> Vec<u8> {
    words('a', 26, len).into_bytes()
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{FEFF}".encode_utf16().chain(text.encode_utf16()).flat_map(to_bytes).collect()
}

/// Long runs of `background`, with a little else between them.
pub fn sparse(background: u8, len: usize) -> Vec<u8> {
    let (mut bytes, mut dice) = (Vec::new(), Dice(2));
    while bytes.len() < len {
        bytes.extend(vec![background; dice.skewed(1500)]);
        for _ in 0..dice.below(4) {
            bytes.extend(vec![dice.below(256) as u8; 1 + dice.skewed(40)]);
        }
    }
    bytes.truncate(len);
    bytes
}

/// Floats near zero, as a model's weights are: bf16, f32 or f64 by their `width` in bytes.
pub fn weights(width: usize, count: usize) -> Vec<u8> {
    let mut dice = Dice(3);
    let mut float = || {
        let (exponent_bits, usual) = if width == 8 { (11, 1018) } else { (8, 122) };
        let exponent = usual - (1 + dice.below(1 << 12)).trailing_zeros() as u64;
        let fraction = (dice.below(1 << 26) as u64) << 26 | dice.below(1 << 26) as u64;
        let sign = dice.below(2) as u64;
        (sign << 63 | exponent << (63 - exponent_bits) | fraction << (11 - exponent_bits))
            .to_le_bytes()
    };
    (0..count).flat_map(|_| float().into_iter().skip(8 - width)).collect()
}

/// Integers of `width` bytes that are small, and in no order.
pub fn integers(width: usize, count: usize) -> Vec<u8> {
    let mut dice = Dice(4);
    (0..count)
        .flat_map(|_| (dice.below(512) as u64).to_le_bytes().into_iter().take(width))
        .collect()
}

/// 16-bit samples. In a `smooth` signal it is the slope that wanders, and otherwise the level.
pub fn signal(channels: usize, smooth: bool, count: usize) -> Vec<u8> {
    let (mut dice, mut states) = (Dice(5), [(0, 0), (9000, 0)]);
    let mut sample = |index: usize| {
        let (level, slope) = &mut states[index % channels];
        *slope = dice.around_zero(12) + if smooth { *slope - *slope / 64 } else { 0 };
        *level += *slope;
        (*level as i16).to_le_bytes()
    };
    (0..count).flat_map(&mut sample).collect()
}

/// Rows of soft gradients with a little grain, each padded to a multiple of `align` bytes.
pub fn pixels([width, height]: [usize; 2], channels: usize, depth: usize, align: usize) -> Vec<u8> {
    let (mut bytes, mut dice) = (Vec::new(), Dice(6));
    let wave = |at: usize| (at % 200).abs_diff(100);
    for y in 0..height {
        for x in 0..width {
            let light = wave(3 * x + y) + wave(x + 2 * y) + dice.below(3);
            for channel in 0..channels {
                let sample = (light + 12 * channel) * [1, 40][depth - 1] + dice.below(2);
                bytes.extend(&(sample as u16).to_be_bytes()[2 - depth..]);
            }
        }
        bytes.resize(bytes.len().next_multiple_of(align), 0);
    }
    bytes
}

/// A PGM for one channel, and a PPM for three.
pub fn netpbm(size: [usize; 2], channels: usize, depth: usize) -> Vec<u8> {
    let (kind, most) = (if channels == 1 { 5 } else { 6 }, [255, 65535][depth - 1]);
    let header = format!("P{kind}\n# 1 comment\n{} #another\r\n{}\n{most}\n", size[0], size[1]);
    [header.into_bytes(), pixels(size, channels, depth, 1)].concat()
}

pub fn bmp(size: [usize; 2], channels: usize, top_down: bool) -> Vec<u8> {
    let greys = (0..=u8::MAX).flat_map(|grey| [grey, grey, grey, 0]);
    let palette = Vec::from_iter(greys.filter(|_| channels == 1));
    let (pixels, start) = (pixels(size, channels, 1, 4), 54 + palette.len());
    let height = if top_down { size[1].wrapping_neg() } else { size[1] };
    let fields = [start + pixels.len(), 0, start, 40, size[0], height, 1 | (8 * channels) << 16];
    let fields = fields.into_iter().chain([0; 6]).flat_map(|field| (field as u32).to_le_bytes());
    b"BM".iter().copied().chain(fields).chain(palette).chain(pixels).collect()
}

/// Lines with few differences, long and short, as a server writes them.
pub fn log(len: usize) -> Vec<u8> {
    let (mut bytes, mut dice, phrases) = (Vec::new(), Dice(7), text(3000));
    while bytes.len() < len {
        bytes.extend(format!("\n{:07} [worker-{}] ", bytes.len() / 3, dice.skewed(9)).bytes());
        let kind = dice.skewed(20);
        bytes.extend(&phrases[100 * kind..][..20 + kind * kind]);
        bytes.extend(
            (0..dice.skewed(4) * usize::from(kind == 9) * 300).map(|_| dice.below(256) as u8),
        );
    }
    bytes.truncate(len);
    bytes
}

/// Tones that fade, with a click and a silence, in samples of `depth` bytes whose low `spare` bits are 0.
pub fn tones(depth: usize, channels: usize, spare: u32, moments: usize) -> Vec<u8> {
    let (mut bytes, mut dice, mut swings) = (Vec::new(), Dice(8), [(0_i64, 0_i64); 3]);
    for moment in 0..moments {
        for ((level, slope), stiffness) in swings.iter_mut().zip([3, 19, 70]) {
            *slope += dice.around_zero(4000) - *level * stiffness / 256 - *slope / 128;
            *level += *slope;
        }
        let mix: i64 = swings.iter().map(|(level, _)| level).sum::<i64>()
            + if moment == 700 { 3 << 20 } else { 0 };
        for channel in 0..channels as i64 {
            let sample =
                ((mix + channel * swings[0].0 / 8) >> (24 - 8 * depth as u32 + spare)) << spare;
            bytes.extend(
                &if (1200..1800).contains(&moment) { 0 } else { sample }.to_le_bytes()[..depth],
            );
        }
    }
    bytes
}

/// Made-up machine code: a few kinds of instruction, and calls to a few functions.
pub fn program(is_arm64: bool, len: usize) -> Vec<u8> {
    let (mut bytes, mut dice, idioms) = (Vec::new(), Dice(9), noise(512));
    while bytes.len() < len {
        bytes.extend(&idioms[8 * dice.skewed(60)..][..4 * (1 + dice.below(3))]);
        let (target, here) = (4096 * dice.skewed(40) as i32, bytes.len() as i32);
        let pages = ((target >> 12) - (here >> 12)) as u32;
        match (is_arm64, dice.below(4)) {
            (true, 0) => bytes.extend(
                (0x9000_0000 | (pages & 3) << 29 | (pages >> 2 & 0x7_FFFF) << 5).to_le_bytes(),
            ),
            (true, _) => bytes
                .extend((0x9400_0000 | ((target - here) / 4) as u32 & 0x3FF_FFFF).to_le_bytes()),
            (false, 0) => bytes
                .extend([0x48, 0x8D, 0x05].into_iter().chain((target - here - 7).to_le_bytes())),
            (false, _) => bytes.extend([0xE8].into_iter().chain((target - here - 5).to_le_bytes())),
        }
    }
    bytes.truncate(len);
    bytes
}

/// Rows of a picture that never repeats itself: each sample is near the mean of two before it.
pub fn photograph([width, height]: [usize; 2], channels: usize, depth: usize) -> Vec<u8> {
    let (mut bytes, mut dice, mut row) = (Vec::new(), Dice(width as u64), vec![30_000; width]);
    for _ in 0..height {
        for x in 0..width {
            let neighbours = row[x.saturating_sub(1)] + 2 * row[x] + row[(x + 1).min(width - 1)];
            row[x] = (neighbours / 4 + dice.around_zero(3500)).clamp(0, 50_000);
            for channel in 0..channels as i64 {
                let sample = if channel == 3 {
                    65_535
                } else {
                    row[x] + 6000 * channel + dice.below(300) as i64
                };
                bytes.extend(&(sample as u16).to_be_bytes()[..depth]);
            }
        }
    }
    bytes
}

pub fn with_pairs_swapped(bytes: &[u8]) -> Vec<u8> {
    bytes.chunks(2).flat_map(|pair| pair.iter().rev()).copied().collect()
}

/// An order's fields: an id, a time, a customer and their town, an amount, when it was sent, a
/// state that mostly stays, a step that goes round, a code, and a link with that code.
fn orders() -> impl Iterator<Item = [String; 10]> {
    let (mut dice, names) = (Dice(10), words('a', 26, 3000));
    let names = Vec::from_iter(names.split_whitespace().map(str::to_owned));
    let (mut time, mut cents, mut state, mut customer) = (0, 50_000, 0, 0);
    (0..).map(move |index: usize| {
        time += 1 + dice.skewed(900);
        cents += dice.around_zero(90);
        state = if dice.below(40) == 0 { dice.below(5) } else { state };
        customer = if dice.below(3) == 0 { dice.skewed(200) } else { customer };
        let (ordered, sent) = (1_700_000_000 + 7 * time, 1_700_000_000 + 7 * time + dice.below(9));
        let code = String::from_iter((0..9).map(|_| char::from(b'a' + dice.below(26) as u8)));
        [
            (1000 + 10 * index).to_string(),
            ordered.to_string(),
            format!("\"{}\"", names[customer]),
            format!("\"{}\"", names[200 + customer * 7 % 31]),
            if dice.below(30) == 0 {
                "null".into()
            } else {
                format!("{}.{:02}", cents / 100, cents % 100)
            },
            sent.to_string(),
            format!("\"{}\"", names[300 + state]),
            format!("\"{}\"", names[310 + index * 3 % 7]),
            format!("\"{code}\""),
            format!("\"/orders/{code}.html\""),
        ]
    })
}

pub fn table(separator: &str, rows: usize) -> Vec<u8> {
    orders().take(rows).flat_map(|order| (order.join(separator) + "\n").into_bytes()).collect()
}

pub fn inserts(rows: usize) -> Vec<u8> {
    let line = |order: [String; 10]| format!("INSERT INTO orders VALUES ({});\n", order.join(", "));
    let text = String::from_iter(orders().take(rows).map(line));
    text.replace('"', "'").replace("null", "NULL").into_bytes()
}

/// The same orders as JSON, with `space` between the members and `between` between the objects.
pub fn json(space: &str, between: &str, rows: usize) -> Vec<u8> {
    let names = ["id", "time", "name", "town", "amount", "sent", "state", "step", "code", "link"];
    let object = |order: [String; 10]| {
        let members = Vec::from_iter(
            names.iter().zip(order).map(|(name, it)| format!("{space}\"{name}\": {it}")),
        );
        format!("{{{}{space}}}", members.join(","))
    };
    Vec::from_iter(orders().take(rows).map(object)).join(between).into_bytes()
}

/// Lines of a few kinds, each with a time and some numbers.
pub fn server_log(lines: usize) -> Vec<u8> {
    let (mut dice, mut millis, mut process) = (Dice(11), 0, 4000);
    let line = |_| {
        millis += dice.skewed(4000);
        process += usize::from(dice.below(4) == 0);
        let (host, port) = (dice.skewed(40), 1024 + dice.below(60_000));
        let message = match dice.skewed(4) {
            0 => format!("Accepted a connection from 10.0.{}.{host} on port {port}", host % 3),
            1 => format!(
                "Sent {} bytes of \"/files/{host}.png\" in {} ms",
                977 * host,
                dice.skewed(90)
            ),
            _ => "Closed the session, as the client asked".to_owned(),
        };
        let [hour, minute, second] =
            [millis / 3_600_000 % 24, millis / 60_000 % 60, millis / 1000 % 60];
        format!(
            "2024-05-06 {hour:02}:{minute:02}:{second:02},{:03} INFO server[{process}]: {message}\n",
            millis % 1000
        )
    };
    String::from_iter((0..lines).map(line)).into_bytes()
}

/// Structures of 27 bytes: a clock, two decimals, one of a few floats, a small signed number and a flag.
pub fn packed_rows(count: usize) -> Vec<u8> {
    let (mut dice, palette, mut clock, mut cents) = (Dice(12), weights(4, 9), 1 << 40, 2000);
    let row = |_| {
        clock += 995 + dice.below(10) as u64;
        cents += dice.around_zero(9);
        // A division is rounded alike on every machine.
        let price =
            if dice.below(50) == 0 { f64::from_bits(0x7FF8 << 48) } else { cents as f64 / 100.0 };
        let level = (dice.below(4000) as f64 / 10.0) as f32;
        let small = (dice.around_zero(60) as i16).to_le_bytes();
        let shade = &palette[4 * dice.below(9)..][..4];
        [
            &clock.to_le_bytes()[..],
            &price.to_le_bytes(),
            &level.to_le_bytes(),
            shade,
            &small,
            &[dice.below(2) as u8],
        ]
        .concat()
    };
    (0..count).flat_map(row).collect()
}

pub fn counting(count: usize) -> Vec<u8> {
    (0..count).flat_map(|number| format!("{number}\n").into_bytes()).collect()
}

/// A table whose first column takes turns among a few ids, which come and go.
pub fn sessions(rows: usize) -> Vec<u8> {
    let (mut dice, names) = (Dice(13), words('a', 26, 40_000));
    let names = Vec::from_iter(names.split_whitespace());
    let row = |index: usize| {
        let session = index / 8 + dice.below(4);
        format!("{}-{},{}\n", names[2 * session], names[2 * session + 1], dice.below(99_999))
    };
    String::from_iter((0..rows).map(row)).into_bytes()
}

/// A later version: about once in so many bytes, a few are changed, added, dropped or brought from elsewhere.
pub fn edited(old: &[u8], one_in: usize) -> Vec<u8> {
    let (mut dice, mut new, mut at) = (Dice(one_in as u64), Vec::new(), 0);
    while at < old.len() {
        let end = old.len().min(at + 1 + dice.below(2 * one_in));
        new.extend(&old[at..end]);
        let (len, elsewhere) = (1 + dice.skewed(200), dice.below(old.len()));
        let kind = dice.below(4);
        match kind {
            0 | 1 => new.extend(noise(len)),
            2 => new.extend(old[elsewhere..].iter().take(4 * len)),
            _ => {}
        }
        at = end + [len, 0, 4 * len, len][kind];
    }
    new
}

/// Short messages of one kind.
pub fn messages(count: usize) -> Vec<Vec<u8>> {
    json(" ", "\n", count).split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect()
}

/// The bytes with the first of every `stride` replaced by those of a short pattern, over and over.
pub fn with_pattern(mut bytes: Vec<u8>, stride: usize) -> Vec<u8> {
    let pattern = noise(101);
    for (byte, &next) in bytes.iter_mut().step_by(stride).zip(pattern.iter().cycle()) {
        *byte = next;
    }
    bytes
}

/// Runs of random bytes, whose lengths follow a short pattern.
pub fn patterned_runs(count: usize) -> Vec<u8> {
    let lens = noise(101).into_iter().cycle().map(|len| 2 + usize::from(len % 64));
    noise(count).into_iter().zip(lens).flat_map(|(byte, len)| vec![byte; len]).collect()
}

/// A table with a column for each addition of the extended records, and some values that fit none.
pub fn readings(rows: usize) -> Vec<u8> {
    let (mut dice, mut seconds, mut address, mut bytes) =
        (Dice(14), 80_000, 0x7F3B_0000_0000_u64, 0);
    let mut levels = [-900, 20, 70_000, 4_000_000];
    let row = |index: usize| {
        seconds += dice.below(30);
        address += 16 * dice.below(64) as u64;
        bytes += dice.below(1 << 20);
        let sensor = dice.below(4);
        levels[sensor] += dice.below(9) as i64 - 4;
        let clock = |hours| format!("{hours:02}:{:02}:{:02}", seconds / 60 % 60, seconds % 60);
        let digest = String::from_iter((0..21).map(|_| format!("{:X}", dice.below(16))));
        let mut fields = [
            format!(
                "2024-05-{:02}T{}.{}",
                6 + seconds / 86_400,
                clock(seconds / 3600 % 24),
                dice.below(10)
            ),
            format!("sensor {}", ["a", "b", "c", "d"][sensor]),
            (5_000_000 + levels[sensor] + index as i64).to_string(),
            format!("{:>8}", (index as f64 * 7.0 + dice.below(9) as f64 - 900.0) / 100.0),
            format!("{address:#x}"),
            format!("{:?}", f64::from((dice.below(1 << 20) as f32 - 9e4) / 777.0)),
            format!("sha-{digest}"),
            bytes.to_string(),
            clock(seconds / 3600),
        ];
        if index % 100 == 50 {
            let odd = ["24:00:60", "-0.00", "0XAb", "1."];
            for (field, text) in [0, 3, 4, 5].into_iter().zip(odd) {
                fields[field] = text.to_owned();
            }
        }
        fields.join(",") + "\n"
    };
    String::from_iter((0..rows).map(row)).into_bytes()
}
