//! Following the script, to get each sequence back. All of it is untrusted.

use super::codes::{MAX_PRECISION, RawReader};
use super::guesses::{Guesser, repeat};
use super::spares::Spares;
use super::{Allowance, Form, KEPT, MAX_DEPTH, RAW_BITS, SCRIPT};
use crate::error::{Fault, check};
use crate::kernel::{Kernel, accelerated};
use crate::transform::zigzag::Zigzag;
use crate::wire::Cursor;

const BAD_LINK: Fault = Fault("a sequence's link leads nowhere");

pub struct Reader<'a> {
    pub kernel: Kernel,
    pub spares: &'a mut Spares<u64>,
    /// What is left of each stream. The script is read from the first.
    streams: Vec<&'a [u8]>,
    raw: RawReader<'a>,
    allowance: Allowance,
    /// One for each sequence so far, which is empty unless it was to be kept.
    kept: Vec<Vec<u64>>,
}

impl<'a> Reader<'a> {
    pub fn new(
        kernel: Kernel,
        block_len: usize,
        streams: &'a [Vec<u8>],
        spares: &'a mut Spares<u64>,
    ) -> Result<Self, Fault> {
        let mut streams = Vec::from_iter(streams.iter().map(Vec::as_slice));
        let raw_bits =
            streams.get_mut(RAW_BITS).ok_or(Fault("its script or its raw bits are missing"))?;
        let raw = RawReader::new(std::mem::take(raw_bits));
        Ok(Self {
            kernel,
            spares,
            streams,
            raw,
            allowance: Allowance::of_block(block_len),
            kept: Vec::new(),
        })
    }

    pub fn finish(mut self) -> Result<(), Fault> {
        check(self.streams.iter().all(|rest| rest.is_empty()), "a stream has bytes left over")?;
        self.raw.finish()
    }

    /// The script's next field, which must be within the limit.
    pub fn field(&mut self, limit: usize, fault: &'static str) -> Result<usize, Fault> {
        let mut script = Cursor(self.streams[SCRIPT]);
        let field = script.size(limit).map_err(|_| Fault(fault))?;
        self.streams[SCRIPT] = script.0;
        Ok(field)
    }

    pub fn stream_index(&mut self) -> Result<usize, Fault> {
        const UNKNOWN: &str = "the script names a stream that is not there";
        let index = self.field(self.streams.len() - 1, UNKNOWN)?;
        check(index > RAW_BITS, UNKNOWN).map(|()| index)
    }

    /// What is left of it.
    pub fn stream(&mut self, index: usize) -> &mut &'a [u8] {
        &mut self.streams[index]
    }

    /// What is left of the stream that the script names next.
    pub fn named_stream(&mut self) -> Result<&mut &'a [u8], Fault> {
        self.stream_index().map(|index| self.stream(index))
    }

    /// Reads a whole sequence. Give the vector back to the spares afterwards.
    pub fn read(&mut self, count: usize) -> Result<Vec<u64>, Fault> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let form = self.form_byte()?;
        let values = self.read_form(form & !KEPT, count, 1)?;
        let is_kept = form & KEPT != 0;
        if is_kept {
            self.allowance.keep(count).ok_or(Fault("too many numbers are kept for links"))?;
        }
        self.kept.push(if is_kept { values.clone() } else { Vec::new() });
        Ok(values)
    }

    /// The inverse of the writer's `steps`.
    pub fn indexes(mut steps: Vec<u64>) -> Vec<u64> {
        let mut expected = 0_u64;
        for step in &mut steps {
            *step = expected.wrapping_add(step.unfolded());
            expected = step.wrapping_add(1);
        }
        steps
    }

    fn form_byte(&mut self) -> Result<u8, Fault> {
        self.streams[SCRIPT].split_off_first().copied().ok_or(Fault("a sequence's form is missing"))
    }

    fn wide(&mut self) -> Result<u64, Fault> {
        let width = self.field(64, "a number's width is out of range")?;
        Ok(self.raw.field(width as u32))
    }

    fn inner(&mut self, count: usize, depth: usize) -> Result<Vec<u64>, Fault> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let form = self.form_byte()?;
        self.read_form(form, count, depth + 1)
    }

    fn filled(&mut self, count: usize, value: u64) -> Vec<u64> {
        let mut values = self.spares.with_capacity(count);
        accelerated!(self.kernel, values.resize(count, value));
        values
    }

    fn read_form(&mut self, form: u8, count: usize, depth: usize) -> Result<Vec<u64>, Fault> {
        let form =
            *Form::ALL.get(usize::from(form)).ok_or(Fault("a sequence's form is unknown"))?;
        check(depth <= MAX_DEPTH, "a sequence's forms nest too deeply")?;
        self.allowance.take(count).ok_or(Fault("its sequences have too many numbers"))?;
        match form {
            Form::Constant => self.wide().map(|value| self.filled(count, value)),
            Form::Coded => self.read_coded(count),
            Form::Sparse => self.read_sparse(count, depth),
            Form::Delta => {
                let (mut last, mut values) = (self.wide()?, self.inner(count, depth)?);
                for value in &mut values {
                    last = last.wrapping_add(value.unfolded());
                    *value = last;
                }
                Ok(values)
            }
            Form::Scaled => {
                let (base, factor, mut values) =
                    (self.wide()?, self.wide()?, self.inner(count, depth)?);
                let scale =
                    |value: &mut u64| *value = value.wrapping_mul(factor).wrapping_add(base);
                accelerated!(self.kernel, values.iter_mut().for_each(scale));
                Ok(values)
            }
            Form::Lookup => {
                let len = self.field(count, "a sequence's table is longer than it")?;
                let (table, mut values) = (self.inner(len, depth)?, self.inner(count, depth)?);
                look_up(&table, &mut values).ok_or(Fault("an index goes beyond its table"))?;
                self.spares.give(table);
                Ok(values)
            }
            Form::Relative => {
                let (partners, mut values) =
                    (self.read_link(count, depth)?, self.inner(count, depth)?);
                for (value, partner) in values.iter_mut().zip(&partners) {
                    *value = partner.wrapping_add(value.unfolded());
                }
                self.spares.give(partners);
                Ok(values)
            }
            Form::Recent => self.inner(count, depth).and_then(recall),
            Form::Repeating => self.inner(count, depth).map(repeat),
            Form::Following => {
                self.inner(count, depth).map(|codes| unguess(codes, count, |_, previous| previous))
            }
            Form::Accompanying => {
                let (partners, codes) = (self.read_link(count, depth)?, self.inner(count, depth)?);
                let ids = unguess(codes, count, |index, _| partners[index]);
                self.spares.give(partners);
                Ok(ids)
            }
        }
    }

    fn read_coded(&mut self, count: usize) -> Result<Vec<u64>, Fault> {
        let precision =
            self.field(MAX_PRECISION as usize, "a sequence's precision is out of range")? as u32;
        let codes =
            self.named_stream()?.split_off(..count).ok_or(Fault("a number's code is missing"))?;
        let mut values = self.spares.with_capacity(count);
        accelerated!(self.kernel, self.raw.join(codes, precision, &mut values))?;
        Ok(values)
    }

    fn read_sparse(&mut self, count: usize, depth: usize) -> Result<Vec<u64>, Fault> {
        let len = self.field(count, "a sparse sequence has too many numbers")?;
        let (gaps, others) = (self.inner(len, depth)?, self.inner(len, depth)?);
        let (mut values, mut at) = (self.filled(count, 0), 0_usize);
        for (&gap, &other) in gaps.iter().zip(&others) {
            at += gap.min(count as u64) as usize;
            *values.get_mut(at).ok_or(Fault("a gap goes beyond its sequence"))? = other;
            at += 1;
        }
        self.spares.give(gaps);
        self.spares.give(others);
        Ok(values)
    }

    /// The number that each of so many is paired with.
    fn read_link(&mut self, count: usize, depth: usize) -> Result<Vec<u64>, Fault> {
        let distance = self.field(self.kept.len(), BAD_LINK.0)?;
        let mut partners = Self::indexes(self.inner(count, depth)?);
        let source = self.kept.get(self.kept.len() - distance).ok_or(BAD_LINK)?;
        look_up(source, &mut partners).ok_or(BAD_LINK)?;
        Ok(partners)
    }
}

/// Replaces each index with the table's number.
fn look_up(table: &[u64], indexes: &mut [u64]) -> Option<()> {
    for index in indexes {
        *index = *table.get(usize::try_from(*index).ok()?)?;
    }
    Some(())
}

/// Turns distances into ids.
fn recall(mut values: Vec<u64>) -> Result<Vec<u64>, Fault> {
    let mut next_new = 0;
    for index in 0..values.len() {
        let distance = values[index];
        check(distance <= index as u64, "an id's distance reaches before its sequence")?;
        // With this in place, a distance of 0 needs no branch.
        values[index] = next_new;
        values[index] = values[index - distance as usize];
        next_new += u64::from(distance == 0);
    }
    Ok(values)
}

/// Turns codes into ids. The context is given each one's index and the id before it.
#[inline(always)]
fn unguess(mut values: Vec<u64>, count: usize, context: impl Fn(usize, u64) -> u64) -> Vec<u64> {
    let (mut guesser, mut previous) = (Guesser::new(count), 0);
    for (index, value) in values.iter_mut().enumerate() {
        previous = guesser.decode(context(index, previous), *value);
        *value = previous;
    }
    values
}
