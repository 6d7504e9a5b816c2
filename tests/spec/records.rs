//! "Records", "Extended records" and "Rows"

use std::collections::BTreeSet;

use super::fields::{must, zigzag};
use super::sequences::{Sequences, indexes, pick};
use super::transforms::Streams;

type Values = Vec<Vec<u8>>;

struct Records<'a> {
    input: Sequences<'a>,
    /// The bytes of text that may still be made.
    room: usize,
    columns: Vec<Values>,
}

/// The numbers, if they and their sum are within the limit.
fn sizes(numbers: Vec<u64>, limit: usize) -> Option<Vec<usize>> {
    must(numbers.iter().map(|&number| u128::from(number)).sum::<u128>() <= limit as u128)?;
    Some(numbers.into_iter().map(|number| number as usize).collect())
}

pub fn records(mut input: Sequences, length: usize) -> Option<Vec<u8>> {
    let columns = input.field(16_384).filter(|&columns| columns > 0 && length <= 4 << 20)?;
    let counts = sizes(input.sequence(columns)?, length)?;
    let more_edges = sizes(input.sequence(columns)?, length)?;
    let edge_count = columns + more_edges.iter().sum::<usize>();
    must(counts.iter().all(|&count| count <= length / 4))?;
    let mut targets = input.sequence(edge_count)?.into_iter();
    let lengths = sizes(input.sequence(edge_count)?, 3 * length)?;
    let (stream, room) = (input.stream_number()?, 3 * length - lengths.iter().sum::<usize>());
    let (mut lengths, mut edges) = (lengths.into_iter(), Vec::new());
    for (own, more) in more_edges.into_iter().enumerate() {
        let own_edges = (0..=more).map(|_| {
            let target = (own as i64 + 1).checked_add(zigzag(targets.next()?))?;
            must((0..columns as i64).contains(&target))?;
            Some((input.take(stream, lengths.next()?)?, target as usize))
        });
        edges.push(own_edges.collect::<Option<Vec<_>>>()?);
    }

    let (mut records, mut steps) = (Records { input, room, columns: Vec::new() }, Vec::new());
    for (count, edges) in counts.into_iter().zip(edges) {
        let values = records.column(count, 1)?;
        let choices = if edges.len() > 1 { records.input.sequence(count)? } else { vec![0; count] };
        steps.push(values.clone().into_iter().zip(pick(&edges, &choices)?));
        records.columns.push(values);
    }
    let (mut column, mut output) = (0, Vec::new());
    let mut next_in = |column: usize| steps[column].next();
    while let Some((value, (text, target))) = next_in(column) {
        output.extend(value.iter().chain(text));
        must(output.len() <= length)?;
        column = target;
    }
    must(steps.iter().all(|rest| rest.len() == 0))?;
    records.input.end().map(|()| output)
}

impl Records<'_> {
    fn made(&mut self, value: Vec<u8>, extra: usize) -> Option<Vec<u8>> {
        self.room = self.room.checked_sub(value.len() + extra)?;
        must(value.len() <= 255).map(|()| value)
    }

    fn column(&mut self, n: usize, depth: usize) -> Option<Values> {
        if n == 0 {
            return Some(Vec::new());
        }
        let kind =
            self.input.field(if self.input.is_extended { 6 } else { 3 }).filter(|_| depth <= 4)?;
        self.input.seen.insert(format!("column kind {kind}"));
        match kind {
            0 => {
                let (stream, ending) = (self.input.stream_number()?, self.input.field(255)? as u8);
                let mut value = || {
                    let mut text = Vec::new();
                    while let byte = self.input.take(stream, 1)?[0]
                        && byte != ending
                    {
                        text.push(byte);
                    }
                    self.made(text, 1)
                };
                (0..n).map(|_| value()).collect()
            }
            1 => {
                let (m, ids) = (self.input.field(n)?, self.input.sequence(n)?);
                pick(&self.column(m, depth + 1)?, &ids)
            }
            2 => self.numbers(n, depth, Some),
            3 => self.borrowed(n).filter(|_| depth == 1),
            4 => self.times(n, depth),
            5 => self.printed(n, depth),
            _ => self.hex_bytes(n, depth),
        }
    }

    fn with_exceptions(
        &mut self,
        n: usize,
        depth: usize,
        others: impl FnOnce(&mut Self, usize) -> Option<Values>,
    ) -> Option<Values> {
        let flags = self.input.sequence(n)?;
        let m = flags.iter().filter(|&&flag| flag == 0).count();
        let mut exceptions = self.column(n - m, depth + 1)?.into_iter();
        let mut others = others(self, m)?.into_iter();
        self.input.seen.extend((m < n).then(|| "exception".to_owned()));
        flags
            .iter()
            .map(|&flag| if flag == 0 { others.next() } else { exceptions.next() })
            .collect()
    }

    fn times(&mut self, n: usize, depth: usize) -> Option<Values> {
        let (unit, day) = (10_u64.pow(self.input.field(12)? as u32), self.input.field(1)?);
        self.input.seen.insert(format!("day {day}"));
        let hours_per_day = [24, 100][day];
        let digits = |ticks: u64| {
            must(ticks < 10_u64.pow(16))?;
            let (seconds, hours) = (ticks / unit, ticks / unit / 3600);
            let clock =
                [hours / hours_per_day, hours % hours_per_day, seconds / 60 % 60, seconds % 60];
            Some(clock.iter().fold(0, |number, part| 100 * number + part) * unit + ticks % unit)
        };
        self.with_exceptions(n, depth, |records, m| records.numbers(m, depth, digits))
    }

    fn printed(&mut self, n: usize, depth: usize) -> Option<Values> {
        let notation = self.input.field(2)?;
        self.input.seen.insert(format!("notation {notation}"));
        let print: Box<dyn Fn(u64) -> Option<String>> = match notation {
            0 => {
                let scale = self.input.field(15)?;
                let (least, width) = (self.input.field(scale)?, self.input.field(32)?);
                Box::new(move |number| decimal(number, scale, least, width))
            }
            1 => {
                let (case, digits) = (self.input.field(1)?, self.input.field(15)? + 1);
                Box::new(move |number| Some(in_case(case, format!("{number:0digits$x}"))))
            }
            _ => Box::new(float),
        };
        let affixes = self.column(2, depth + 1)?;
        must(affixes.iter().all(|affix| affix.len() <= 32))?;
        self.with_exceptions(n, depth, |records, m| {
            let numbers = records.input.sequence(m)?.into_iter();
            numbers
                .map(|number| {
                    records.made([&affixes[0], print(number)?.as_bytes(), &affixes[1]].concat(), 0)
                })
                .collect()
        })
    }

    fn hex_bytes(&mut self, n: usize, depth: usize) -> Option<Values> {
        let (case, mask) = (self.input.field(1)?, self.column(1, depth + 1)?.remove(0));
        let blanks = mask.iter().filter(|&&byte| byte == 0).count();
        self.with_exceptions(n, depth, |records, m| {
            let stream = records.input.stream_number()?;
            let value = |_| {
                let bytes = records.input.take(stream, blanks.div_ceil(2))?;
                let digits =
                    in_case(case, bytes.iter().map(|byte| format!("{byte:02x}")).collect());
                let mut digits = digits.bytes();
                let filled =
                    mask.iter().map(|&byte| if byte == 0 { digits.next() } else { Some(byte) });
                records.made(filled.collect::<Option<_>>()?, 0)
            };
            (0..m).map(value).collect()
        })
    }

    fn numbers(
        &mut self,
        n: usize,
        depth: usize,
        digits: impl Fn(u64) -> Option<u64>,
    ) -> Option<Values> {
        let m = self.input.field(n.min(1024))?;
        let mut values = pick(&self.column(m, depth + 1)?, &self.input.sequence(n)?)?;
        let has_blanks = |shape: &[u8]| shape.len() <= 32 && shape.iter().any(u8::is_ascii_digit);
        let numbers =
            self.input.sequence(values.iter().filter(|shape| has_blanks(shape)).count())?;
        for (value, number) in values.iter_mut().filter(|shape| has_blanks(shape)).zip(numbers) {
            let mut number = digits(number)?;
            must(number < 10_u64.pow(16))?;
            let blanks = Vec::from_iter(
                (0..value.len()).rev().filter(|&at| value[at].is_ascii_digit()).take(16),
            );
            for &at in &blanks {
                (value[at], number) = (b'0' + (number % 10) as u8, number / 10);
            }
            if number > 0 {
                let first = *blanks.last()?;
                value.splice(first..first, number.to_string().into_bytes());
            }
            must(self.made(value.clone(), 0)?.len() <= 32)?;
        }
        Some(values)
    }

    fn borrowed(&mut self, n: usize) -> Option<Values> {
        let distance = self.input.field(self.columns.len())?;
        let (front, back) = (self.input.field(255)?, self.input.field(255)?);
        let lent = pick(
            self.columns.get(self.columns.len() - distance)?,
            &indexes(&self.input.sequence(n)?),
        )?;
        let flags = self.input.sequence(n)?;
        let m = flags.iter().filter(|&&flag| flag == 0).count();
        let (befores, behinds) = (self.column(m, 2)?, self.column(m, 2)?);
        let (mut arounds, mut others) =
            (befores.into_iter().zip(behinds), self.column(n - m, 2)?.into_iter());
        let value = |(lent, flag): (Vec<u8>, u64)| {
            if flag != 0 {
                return others.next();
            }
            let (core, (before, behind)) =
                (lent.get(front..lent.len().checked_sub(back)?)?, arounds.next()?);
            let value = [&before, core, &behind].concat();
            if value.len() > core.len() { self.made(value, 0) } else { Some(value) }
        };
        lent.into_iter().zip(flags).map(value).collect()
    }
}

fn in_case(case: usize, digits: String) -> String {
    if case == 1 { digits.to_uppercase() } else { digits }
}

fn decimal(number: u64, scale: usize, least: usize, width: usize) -> Option<String> {
    let signed = i128::from(number) - 10_i128.pow(16);
    must(signed.abs() < 10_i128.pow(16))?;
    let digits = format!("{:01$}", signed.abs(), scale + 1);
    let (whole, decimals) = digits.split_at(digits.len() - scale);
    let decimals = &decimals[..decimals.trim_end_matches('0').len().max(least)];
    let (sign, point) =
        (if signed < 0 { "-" } else { "" }, if decimals.is_empty() { "" } else { "." });
    Some(format!("{:>width$}", [sign, whole, point, decimals].concat()))
}

fn float(number: u64) -> Option<String> {
    let signed = i128::from(number) - (1 << 31);
    let magnitude = f64::from(f32::from_bits(signed.abs().try_into().ok()?));
    must(signed == 0 || (2_f64.powi(-13)..2_f64.powi(24)).contains(&magnitude))?;
    let mut rounded = (1..).map(|decimals| format!("{magnitude:.decimals$}"));
    let text = rounded.find(|text| text.parse() == Ok(magnitude))?;
    Some(if signed < 0 { format!("-{text}") } else { text })
}

pub fn extended(
    streams: &Streams,
    settings: &[usize],
    length: usize,
    seen: &mut BTreeSet<String>,
) -> Option<Vec<u8>> {
    seen.insert(format!("encoding {}", settings.first()?));
    let mut text = |length| {
        let mut input = Sequences::new(streams, length, seen)?;
        input.is_extended = true;
        records(input, length).filter(|text| text.len() == length)
    };
    let &[encoding @ (1 | 2), text_length, last] = settings else {
        return text(length).filter(|_| settings == [0]);
    };
    must(text_length <= length && length <= 4 << 20 && last <= 255 * (length % 2))?;
    let (mut bytes, mut output) = (text(text_length)?.into_iter().map(u16::from), Vec::new());
    while let Some(first) = bytes.next() {
        let mut next = || Some(bytes.next()? % 64);
        let unit = match first {
            ..0x80 => first,
            0x80..0xE0 => first % 32 * 64 + next()?,
            _ => first % 16 * 4096 + next()? * 64 + next()?,
        };
        output.extend(if encoding == 1 { unit.to_le_bytes() } else { unit.to_be_bytes() });
    }
    output.extend((length % 2 == 1).then_some(last as u8));
    Some(output)
}

pub fn rows(mut input: Sequences, length: usize) -> Option<Vec<u8>> {
    let (lead, band) = (input.field(length)?, input.field(1 << 20).filter(|&band| band > 0)?);
    let fields: Vec<_> =
        (0..input.field(1024)?).map(|_| input.field(135)).collect::<Option<_>>()?;
    must(fields.iter().all(|code| code / 8 == 0 || code % 4 == 3))?;
    let row_length: usize = fields.iter().map(|code| code % 8 + 1).sum();
    let (count, stream) = ((length - lead).checked_div(row_length)?, input.stream_number()?);
    let edges = input.take(stream, length - count * row_length)?;
    let mut rows = vec![Vec::new(); count];
    for rows in rows.chunks_mut(band) {
        for (width, kind) in fields.iter().map(|code| (code % 8 + 1, code / 8)) {
            let exceptions = input.sequence(if kind > 0 { rows.len() } else { 0 })?;
            let mut numbers = input.sequence(rows.len())?;
            for (number, exception) in numbers.iter_mut().zip(exceptions) {
                input.seen.insert(format!("decimals of {width} bytes"));
                let whole = (*number % (1 << 52)) as i64 - (1 << 51);
                let float = whole as f64 / 10_u64.pow(kind as u32 - 1) as f64;
                let bits =
                    if width == 4 { (float as f32).to_bits().into() } else { float.to_bits() };
                *number = if exception != 0 { exception } else { bits };
            }
            rows.iter_mut()
                .zip(numbers)
                .for_each(|(row, number)| row.extend_from_slice(&number.to_le_bytes()[..width]));
        }
    }
    input.end().map(|()| [&edges[..lead], &rows.concat(), &edges[lead..]].concat())
}
