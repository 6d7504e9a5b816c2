//! "Methods" from 2 on, and "Nested streams"

use super::fields::{Fields, lowest_first, must, zigzag};
use super::sequences::Sequences;
use super::{Decoder, filters, records, repeats, sound};

pub type Streams = [Vec<u8>];

/// A transform's settings and streams.
type Parts = (Vec<usize>, Vec<Vec<u8>>);

impl Decoder {
    /// The settings and streams in the body of a block of this length.
    pub fn parts_of(&mut self, method: u8, body: &[u8], length: usize) -> Option<Parts> {
        self.budget = 4 * length;
        self.parts(method, &mut Fields(body), length, 1)
    }

    fn parts(
        &mut self,
        method: u8,
        input: &mut Fields,
        length: usize,
        depth: usize,
    ) -> Option<Parts> {
        let settings = (0..input.at_most(64)?).map(|_| input.at_most(1 << 24));
        let settings: Vec<usize> = settings.collect::<Option<_>>()?;
        let (is_nested, method) = (method >= 64, method % 64);
        let (mut streams, mut room) = (Vec::new(), 2 * length);
        for _ in 0..input.at_most(if method >= 14 { 4096 } else { 16 })? {
            let stream_length = input.at_most(room)?;
            room -= stream_length;
            self.budget = self.budget.checked_sub(stream_length)?;
            streams.push(
                match if is_nested && stream_length > 0 { input.unsigned(1)? } else { 0 } {
                    0 => self.chunks(input, stream_length)?,
                    inner => {
                        must(stream_length <= length && depth < 4 && inner < 128)?;
                        self.see(&format!("depth {}", depth + 1));
                        let bytes = self.transform(inner as u8, input, stream_length, depth + 1)?;
                        must(bytes.len() == stream_length).map(|()| bytes)?
                    }
                },
            );
        }
        Some((settings, streams))
    }

    pub(super) fn transform(
        &mut self,
        method: u8,
        input: &mut Fields,
        length: usize,
        depth: usize,
    ) -> Option<Vec<u8>> {
        let offset = if depth == 1 { self.offset } else { 0 };
        let (settings, streams) = self.parts(method, input, length, depth)?;
        let method = method % 64;
        let bytes = match (method, &settings[..]) {
            (2, &[filter, lead, width]) => {
                self.see(&format!("filter {filter}"));
                self.see(&format!("numbers of {width} bytes"));
                numbers(filter, lead, width, &streams)
            }
            (3 | 13, &[lead, rows, stride, width, channels, depth]) => {
                self.see(&format!("{channels} channels of depth {depth}"));
                picture(
                    [lead, rows, stride, width, channels, depth],
                    method == 13,
                    &streams,
                    length,
                )
            }
            (4, &[unit @ (1 | 2)]) => {
                self.see(&format!("characters of unit {unit}"));
                characters(unit, &streams)
            }
            (5, &[background @ 0..=255]) => runs(background as u8, &streams, length),
            (6 | 8 | 10, rows) => {
                self.see(&format!("{} segments", rows.len()));
                unsort(rows, &sorted_bytes(&streams, length)?)
            }
            (7 | 9 | 11, &[precision @ 0..=3]) => {
                self.see(&format!("precision {precision}"));
                repeats::decode(precision, &streams, length, &mut |feature| self.see(feature))
            }
            (12, &[lead, depth @ (2 | 3), channels @ (1 | 2), joint, spare]) => {
                self.see(&format!("sound of depth {depth} in {channels} channels"));
                sound::decode(
                    [lead, depth, channels, joint, spare],
                    &streams,
                    length,
                    &mut |feature| self.see(feature),
                )
            }
            (14, []) => records::records(Sequences::new(&streams, length, &mut self.seen)?, length),
            (21, settings) => records::extended(&streams, settings, length, &mut self.seen),
            (15, []) => records::rows(Sequences::new(&streams, length, &mut self.seen)?, length),
            _ => None,
        }?;
        Some(match method {
            8 | 9 => filters::x86(bytes),
            10 | 11 => filters::arm64(bytes, offset),
            _ => bytes,
        })
    }
}

fn numbers(filter: usize, lead: usize, width: usize, streams: &Streams) -> Option<Vec<u8>> {
    let (edges, planes) = streams.split_first()?;
    must([2, 4, 8].contains(&width) && planes.len() == width && filter <= 5 && lead >= 4 * width)?;
    must(planes.iter().all(|plane| plane.len() == planes[0].len()))?;
    let mut output = edges.get(..lead)?.to_vec();
    for i in 0..planes[0].len() {
        let s = lowest_first(&Vec::from_iter(planes.iter().map(|plane| plane[i])));
        let x =
            |back: usize| i128::from(lowest_first(&output[output.len() - back * width..][..width]));
        let number = match filter {
            0 => i128::from(s),
            1 => i128::from(s >> 1 | (s & 1) << (8 * width - 1)),
            2 => x(1) + i128::from(zigzag(s)),
            3 => x(2) + i128::from(zigzag(s)),
            4 => 2 * x(1) - x(2) + i128::from(zigzag(s)),
            _ => 2 * x(2) - x(4) + i128::from(zigzag(s)),
        };
        output.extend(&number.to_le_bytes()[..width]);
    }
    output.extend(&edges[lead..]);
    Some(output)
}

fn picture(
    settings: [usize; 6],
    low_first: bool,
    streams: &Streams,
    length: usize,
) -> Option<Vec<u8>> {
    let [lead, rows, stride, width, channels, depth] = settings;
    must([1, 3, 4].contains(&channels) && [1, 2].contains(&depth) && rows >= 1 && width >= 1)?;
    must(stride >= width * channels * depth && lead + rows * stride <= length)?;
    let (others, planes) = streams.split_first()?;
    must(planes.len() == channels * depth && planes.iter().all(|it| it.len() == rows * width))?;
    let half = 1 << (8 * depth - 1);
    let grids = Vec::from_iter(planes.chunks(depth).map(|planes| values(planes, width, half)));

    let mut output = vec![None; length];
    for pixel in 0..rows * width {
        let start = lead + pixel / width * stride + pixel % width * channels * depth;
        for (channel, grid) in grids.iter().enumerate() {
            let is_on_green = channels >= 3 && (channel == 0 || channel == 2);
            let sample = grid[pixel] + if is_on_green { grids[1][pixel] + half } else { half };
            for (index, &byte) in sample.to_be_bytes()[8 - depth..].iter().enumerate() {
                let index = if low_first { depth - 1 - index } else { index };
                output[start + channel * depth + index] = Some(byte);
            }
        }
    }
    let mut others = others.iter().copied();
    let output = output.into_iter().map(|byte| byte.or_else(|| others.next())).collect();
    must(others.len() == 0).and(output)
}

/// One channel's grid. Its values are from `-half` up to `half`.
fn values(planes: &Streams, width: usize, half: i64) -> Vec<i64> {
    let mut grid: Vec<i64> = Vec::new();
    for i in 0..planes[0].len() {
        let (has_left, has_above) = (i % width > 0, i >= width);
        let a = if has_left { grid[i - 1] } else { 0 };
        let b = if has_above { grid[i - width] } else { 0 };
        let c = if has_left && has_above { grid[i - width - 1] } else { 0 };
        let prediction = match c {
            _ if c >= a.max(b) => a.min(b),
            _ if c <= a.min(b) => a.max(b),
            _ => a + b - c,
        };
        let residual =
            zigzag(planes.iter().fold(0, |residual, plane| residual << 8 | u64::from(plane[i])));
        grid.push((residual + prediction + half).rem_euclid(2 * half) - half);
    }
    grid
}

fn characters(unit: usize, streams: &Streams) -> Option<Vec<u8>> {
    let [dictionary, firsts, seconds, last] = streams else { return None };
    let (mut dictionary, mut numbers) = (Fields(dictionary), Vec::new());
    while !dictionary.0.is_empty() {
        numbers.push(dictionary.varint()?);
    }
    must(numbers.len() <= 65_536)?;
    let direct = 256 - numbers.len().saturating_sub(256).div_ceil(255);
    let (mut entries, mut value) = (Vec::new(), 0);
    for (index, number) in numbers.into_iter().enumerate() {
        let starts_group = index >= direct && (index - direct).is_multiple_of(256);
        value = number + if starts_group { 0 } else { value };
        let mut bytes = u32::try_from(value).ok()?.to_be_bytes().to_vec();
        while bytes.len() > unit && bytes[0] == 0 {
            bytes.remove(0);
        }
        entries.push(bytes);
    }
    let (mut output, mut seconds) = (Vec::new(), seconds.iter().copied().map(usize::from));
    for f in firsts.iter().copied().map(usize::from) {
        let entry = if f < direct { f } else { direct + 256 * (f - direct) + seconds.next()? };
        output.extend(entries.get(entry)?);
    }
    output.extend(last);
    (seconds.len() == 0).then_some(output)
}

fn runs(background: u8, streams: &Streams, length: usize) -> Option<Vec<u8>> {
    let [literals, of_background, of_others] = streams else { return None };
    let mut counts = [Fields(of_background), Fields(of_others)];
    let (mut output, mut before) = (Vec::new(), None);
    for &literal in literals {
        output.push(literal);
        if literal == background || before == Some(literal) {
            let room = length.checked_sub(output.len())?;
            output.extend(vec![literal; counts[usize::from(literal != background)].at_most(room)?]);
            before = None;
        } else {
            before = Some(literal);
        }
    }
    counts.iter().all(|rest| rest.0.is_empty()).then_some(output)
}

/// Steps 1 and 2 of "Block-sort".
fn sorted_bytes(streams: &Streams, length: usize) -> Option<Vec<u8>> {
    must(streams.len() == 12 && length > 0)?;
    let (mut streams, mut state) = (Vec::from_iter(streams.iter().map(|it| Fields(it))), 0);
    let mut next_symbol = || {
        let symbol = streams[(state / 128).min(11)].unsigned(1)? as usize;
        state = state - state / 8 + 32 * symbol.checked_ilog2().unwrap_or(0) as usize;
        Some(symbol)
    };
    let mut ranking = Vec::from_iter((0..=u8::MAX).rev().map(|byte| (0, byte)));
    let (mut output, mut last, mut weight) = (Vec::new(), [0; 256], 1);
    while output.len() < length {
        let symbol = next_symbol()?;
        let (rank, times) = match symbol {
            0 | 1 => (0, weight * (symbol + 1)),
            2..=254 => (symbol - 1, 1),
            _ => (254 + next_symbol().filter(|&more| more <= 1)?, 1),
        };
        weight = if symbol <= 1 { 2 * weight } else { 1 };
        must(output.len() + times <= length)?;
        let (mut score, byte) = ranking.remove(rank);
        for _ in 0..times {
            score = (last[usize::from(byte)] + output.len()) / 2;
            last[usize::from(byte)] = output.len();
            output.push(byte);
        }
        ranking.insert(ranking.partition_point(|&other| other > (score, byte)), (score, byte));
    }
    streams.iter().all(|rest| rest.0.is_empty()).then_some(output)
}

/// Step 3.
fn unsort(segment_rows: &[usize], sorted: &[u8]) -> Option<Vec<u8>> {
    let length = sorted.len();
    let size = length.div_ceil(64).max(4096).next_power_of_two();
    must(segment_rows.len() == length.div_ceil(size) && (1..=length).contains(&segment_rows[0]))?;
    let mut by_byte = Vec::from_iter(0..length);
    by_byte.sort_by_key(|&index| sorted[index]);
    let mut next_rows = vec![0; length];
    by_byte.into_iter().zip(1..).for_each(|(index, row)| next_rows[index] = row);

    let (mut block, mut row) = (vec![0; length], 0);
    for position in (0..length).rev() {
        must(row != segment_rows[0])?;
        let index = if row > segment_rows[0] { row - 1 } else { row };
        (block[position], row) = (sorted[index], next_rows[index]);
        must(!position.is_multiple_of(size) || row == segment_rows[position / size])?;
    }
    Some(block)
}
