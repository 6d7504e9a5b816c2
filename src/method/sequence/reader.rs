//! Following the script, to get each sequence back. All of it is untrusted.

use super::codes::{MAX_PRECISION, RawReader};
use super::id_predictor::{Guesser, repeat};
use super::kept::KeptSequences;
use super::pool::{Spares, roomy};
use super::{Allowance, Form, KEPT, MAX_DEPTH, RAW_BITS, SCRIPT};
use crate::base::budget::{ChargedVec, MemoryBudget};
use crate::base::varint::ByteReader;
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};
use crate::kernel::{Kernel, accelerated};
use crate::method::Parts;

const BAD_LINK: Fault = Fault("a sequence's link leads nowhere");

/// A sequence that has been read.
pub type Numbers = ChargedVec<u64>;

pub struct Reader<'a> {
    pub kernel: Kernel,
    pub budget: &'a MemoryBudget,
    pub spares: &'a mut Spares<Numbers>,
    /// What is left of each stream. The script is read from the first.
    streams: Vec<&'a [u8]>,
    raw: RawReader<'a>,
    allowance: Allowance,
    kept: KeptSequences,
}

impl<'a> Reader<'a> {
    pub fn new(
        parts: &'a Parts,
        block_len: usize,
        spares: &'a mut Spares<Numbers>,
    ) -> Result<Self, Fault> {
        let mut streams = Vec::from_iter(parts.streams.iter().map(Vec::as_slice));
        let raw_bits =
            streams.get_mut(RAW_BITS).ok_or(Fault("its script or its raw bits are missing"))?;
        let raw = RawReader::new(std::mem::take(raw_bits));
        Ok(Self {
            kernel: parts.kernel,
            budget: &parts.budget,
            spares,
            streams,
            raw,
            allowance: Allowance::of_block(block_len),
            kept: KeptSequences::new(&parts.budget),
        })
    }

    pub fn finish(mut self) -> Result<(), Fault> {
        check(self.streams.iter().all(|rest| rest.is_empty()), "a stream has bytes left over")?;
        self.raw.finish()
    }

    /// The script's next field, which must be within the limit.
    pub fn field(&mut self, limit: usize, fault: &'static str) -> Result<usize, Fault> {
        let mut script = ByteReader(self.streams[SCRIPT]);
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
    pub fn read(&mut self, count: usize) -> Result<Numbers, Fault> {
        if count == 0 {
            return Ok(Numbers::new(self.budget));
        }
        let form = self.form_byte()?;
        let values = self.read_form(form & !KEPT, count, 1)?;
        let kept = if form & KEPT != 0 { &values[..] } else { &[] };
        self.allowance.keep(kept.len()).ok_or(Fault("too many numbers are kept for links"))?;
        accelerated!(self.kernel, self.kept.push(kept))?;
        Ok(values)
    }

    /// Reads a sequence of steps, and returns the indexes that they lead to.
    pub fn read_indexes(&mut self, count: usize) -> Result<Numbers, Fault> {
        let mut steps = self.read(count)?;
        steps_to_indexes(&mut steps);
        Ok(steps)
    }

    fn form_byte(&mut self) -> Result<u8, Fault> {
        self.streams[SCRIPT].split_off_first().copied().ok_or(Fault("a sequence's form is missing"))
    }

    fn wide(&mut self) -> Result<u64, Fault> {
        let width = self.field(64, "a number's width is out of range")?;
        Ok(self.raw.field(width as u32))
    }

    fn inner(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        if count == 0 {
            return Ok(Numbers::new(self.budget));
        }
        let form = self.form_byte()?;
        self.read_form(form, count, depth + 1)
    }

    /// An empty vector with room for so many numbers.
    fn vector_for(&mut self, count: usize) -> Result<Numbers, Fault> {
        if let Some(spare) = self.spares.take(count) {
            return Ok(spare);
        }
        let mut vector = Numbers::new(self.budget);
        if vector.reserve(roomy(count)).is_err() {
            self.spares.free();
            vector.reserve(count)?;
        }
        Ok(vector)
    }

    fn filled(&mut self, count: usize, value: u64) -> Result<Numbers, Fault> {
        let mut values = self.vector_for(count)?;
        accelerated!(self.kernel, values.resize(count, value))?;
        Ok(values)
    }

    fn read_form(&mut self, form: u8, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let form =
            *Form::ALL.get(usize::from(form)).ok_or(Fault("a sequence's form is unknown"))?;
        check(depth <= MAX_DEPTH, "a sequence's forms nest too deeply")?;
        self.allowance.take(count).ok_or(Fault("its sequences have too many numbers"))?;
        match form {
            Form::Constant => {
                let value = self.wide()?;
                self.filled(count, value)
            }
            Form::Coded => self.read_coded(count),
            Form::Sparse => self.read_sparse(count, depth),
            Form::Delta => self.read_delta(count, depth),
            Form::Scaled => self.read_scaled(count, depth),
            Form::Lookup => self.read_lookup(count, depth),
            Form::Relative => self.read_relative(count, depth),
            Form::Recent => {
                let mut values = self.inner(count, depth)?;
                recall(&mut values)?;
                Ok(values)
            }
            Form::Repeating => {
                let mut values = self.inner(count, depth)?;
                repeat(&mut values);
                Ok(values)
            }
            Form::Following => {
                let mut values = self.inner(count, depth)?;
                unguess(&mut values, |_, previous| previous);
                Ok(values)
            }
            Form::Accompanying => {
                let partners = self.read_link(count, depth)?;
                let mut values = self.inner(count, depth)?;
                unguess(&mut values, |index, _| partners[index]);
                self.spares.give(partners);
                Ok(values)
            }
        }
    }

    fn read_coded(&mut self, count: usize) -> Result<Numbers, Fault> {
        let precision =
            self.field(MAX_PRECISION as usize, "a sequence's precision is out of range")? as u32;
        let codes =
            self.named_stream()?.split_off(..count).ok_or(Fault("a number's code is missing"))?;
        let mut values = self.vector_for(count)?;
        accelerated!(self.kernel, self.raw.join(codes, precision, &mut values))?;
        Ok(values)
    }

    fn read_sparse(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let len = self.field(count, "a sparse sequence has too many numbers")?;
        let gaps = self.inner(len, depth)?;
        let others = self.inner(len, depth)?;
        let mut values = self.filled(count, 0)?;
        let mut at = 0_usize;
        for (&gap, &other) in gaps.iter().zip(others.iter()) {
            at += gap.min(count as u64) as usize;
            *values.get_mut(at).ok_or(Fault("a gap goes beyond its sequence"))? = other;
            at += 1;
        }
        self.spares.give(gaps);
        self.spares.give(others);
        Ok(values)
    }

    fn read_delta(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let mut last = self.wide()?;
        let mut values = self.inner(count, depth)?;
        for value in values.iter_mut() {
            last = last.wrapping_add(value.unzigzag());
            *value = last;
        }
        Ok(values)
    }

    fn read_scaled(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let base = self.wide()?;
        let factor = self.wide()?;
        let mut values = self.inner(count, depth)?;
        let scale = |value: &mut u64| *value = value.wrapping_mul(factor).wrapping_add(base);
        accelerated!(self.kernel, values.iter_mut().for_each(scale));
        Ok(values)
    }

    fn read_lookup(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let len = self.field(count, "a sequence's table is longer than it")?;
        let table = self.inner(len, depth)?;
        let mut values = self.inner(count, depth)?;
        look_up(&table, &mut values).ok_or(Fault("an index goes beyond its table"))?;
        self.spares.give(table);
        Ok(values)
    }

    fn read_relative(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let partners = self.read_link(count, depth)?;
        let mut values = self.inner(count, depth)?;
        for (value, partner) in values.iter_mut().zip(partners.iter()) {
            *value = partner.wrapping_add(value.unzigzag());
        }
        self.spares.give(partners);
        Ok(values)
    }

    /// The number that each of so many is paired with.
    fn read_link(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let distance = self.field(self.kept.count(), BAD_LINK.0)?;
        let mut partners = self.inner(count, depth)?;
        steps_to_indexes(&mut partners);
        self.kept.look_up(distance, &mut partners).ok_or(BAD_LINK)?;
        Ok(partners)
    }
}

/// The inverse of the writer's `steps`.
fn steps_to_indexes(steps: &mut [u64]) {
    let mut expected = 0_u64;
    for step in steps {
        *step = expected.wrapping_add(step.unzigzag());
        expected = step.wrapping_add(1);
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
fn recall(values: &mut [u64]) -> Result<(), Fault> {
    let mut next_new = 0;
    for index in 0..values.len() {
        let distance = values[index];
        check(distance <= index as u64, "an id's distance reaches before its sequence")?;
        // With this in place, a distance of 0 needs no branch.
        values[index] = next_new;
        values[index] = values[index - distance as usize];
        next_new += u64::from(distance == 0);
    }
    Ok(())
}

/// Turns codes into ids. The context is given each one's index and the id before it.
#[inline(always)]
fn unguess(values: &mut [u64], context: impl Fn(usize, u64) -> u64) {
    let mut guesser = Guesser::new(values.len());
    let mut previous = 0;
    for (index, value) in values.iter_mut().enumerate() {
        previous = guesser.decode(context(index, previous), *value);
        *value = previous;
    }
}
