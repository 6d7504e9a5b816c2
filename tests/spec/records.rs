//! "Records" and "Rows"

use super::fields::{must, zigzag};
use super::sequences::{Sequences, indexes, pick};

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
        let kind = self.input.field(3).filter(|_| depth <= 4)?;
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
            2 => self.numbers(n, depth),
            _ => self.borrowed(n).filter(|_| depth == 1),
        }
    }

    fn numbers(&mut self, n: usize, depth: usize) -> Option<Values> {
        let m = self.input.field(n.min(1024))?;
        let mut values = pick(&self.column(m, depth + 1)?, &self.input.sequence(n)?)?;
        let has_blanks = |shape: &[u8]| shape.len() <= 32 && shape.iter().any(u8::is_ascii_digit);
        let numbers =
            self.input.sequence(values.iter().filter(|shape| has_blanks(shape)).count())?;
        for (value, mut number) in values.iter_mut().filter(|shape| has_blanks(shape)).zip(numbers)
        {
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
