//! Decodes sequences by following the script. All of its input is untrusted.

use super::codes::{MAX_PRECISION, RawReader};
use super::id_predictor::{IdPredictor, RepeatDecoder, count_for, decode_in_context, slot_count};
use super::kept::{BAD_LINK, KeptSequences};
use super::key_predictor::KeyPredictor;
use super::links::steps_to_indexes;
use super::pool::{BufferPool, with_headroom};
use super::quota::Quota;
use super::{Edition, Form, KEPT, MAX_DEPTH, RAW_BITS, SCRIPT};
use crate::base::budget::{ChargedVec, MemoryBudget};
use crate::base::varint::ByteReader;
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};
use crate::kernel::{Kernel, accelerated};
use crate::method::Parts;

const LONG_GAP: Fault = Fault("a gap goes beyond its sequence");

/// A sequence that has been read.
pub type Numbers = ChargedVec<u64>;

pub struct Reader<'a> {
    pub kernel: Kernel,
    pub edition: Edition,
    pub budget: &'a MemoryBudget,
    pub pool: &'a mut BufferPool<Numbers>,
    /// What is left of each stream. The script is read from the first.
    streams: Vec<&'a [u8]>,
    raw: RawReader<'a>,
    quota: Quota,
    kept: KeptSequences,
    /// The steps of coding that have been read, if the reader shows its work.
    pub steps: Option<Vec<&'static str>>,
}

impl<'a> Reader<'a> {
    pub fn new(
        parts: &'a Parts,
        block_len: usize,
        edition: Edition,
        pool: &'a mut BufferPool<Numbers>,
    ) -> Result<Self, Fault> {
        let mut streams = Vec::from_iter(parts.streams.iter().map(Vec::as_slice));
        let raw_bits =
            streams.get_mut(RAW_BITS).ok_or(Fault("its script or its raw bits are missing"))?;
        let raw = RawReader::new(std::mem::take(raw_bits));
        Ok(Self {
            kernel: parts.kernel,
            edition,
            budget: &parts.budget,
            pool,
            streams,
            raw,
            quota: Quota::for_block(block_len),
            kept: KeptSequences::new(&parts.budget),
            steps: parts.report.is_some().then(Vec::new),
        })
    }

    pub fn note_step(&mut self, step: &'static str) {
        if let Some(steps) = &mut self.steps
            && !steps.contains(&step)
        {
            steps.push(step);
        }
    }

    /// The bits that are left of each stream.
    pub fn bits_left(&self) -> Vec<usize> {
        let mut bits = Vec::from_iter(self.streams.iter().map(|rest| 8 * rest.len()));
        bits[RAW_BITS] = self.raw.bits_left();
        bits
    }

    /// Checks that every stream has been used up.
    pub fn finish(mut self) -> Result<(), Fault> {
        check(self.streams.iter().all(|rest| rest.is_empty()), "a stream has bytes left over")?;
        self.raw.finish()
    }

    /// Reads the script's next field, which must be at most `limit`.
    pub fn field(&mut self, limit: usize, fault: &'static str) -> Result<usize, Fault> {
        let mut script = ByteReader(self.streams[SCRIPT]);
        let field = script.size(limit).map_err(|_| Fault(fault))?;
        self.streams[SCRIPT] = script.0;
        Ok(field)
    }

    /// Reads a field that names a stream of codes or text.
    pub fn stream_index(&mut self) -> Result<usize, Fault> {
        const UNKNOWN: &str = "the script names a stream that is not there";
        let index = self.field(self.streams.len() - 1, UNKNOWN)?;
        check(index > RAW_BITS, UNKNOWN)?;
        Ok(index)
    }

    /// What is left of the stream with this index.
    pub fn stream(&mut self, index: usize) -> &mut &'a [u8] {
        &mut self.streams[index]
    }

    /// What is left of the stream that the script names next.
    pub fn named_stream(&mut self) -> Result<&mut &'a [u8], Fault> {
        let index = self.stream_index()?;
        Ok(self.stream(index))
    }

    /// Reads an outermost sequence. The caller should recycle the vector into the pool.
    pub fn read(&mut self, count: usize) -> Result<Numbers, Fault> {
        if count == 0 {
            return Ok(Numbers::new(self.budget));
        }
        let form = self.read_form_byte()?;
        let values = self.read_form(form & !KEPT, count, 1)?;
        let kept = if form & KEPT != 0 { &values[..] } else { &[] };
        self.quota.keep(kept.len()).ok_or(Fault("too many numbers are kept for links"))?;
        accelerated!(self.kernel, self.kept.push(kept))?;
        Ok(values)
    }

    /// Reads an outermost sequence if it is a constant that nothing links to, without expanding it.
    pub fn read_if_constant(&mut self, count: usize) -> Result<Option<u64>, Fault> {
        if !self.begin_if(Form::Constant, count, 1)? {
            return Ok(None);
        }
        self.kept.push(&[])?;
        self.read_wide().map(Some)
    }

    /// Takes the byte of the next sequence's form if it is this one, and returns whether it was.
    fn begin_if(&mut self, form: Form, count: usize, depth: usize) -> Result<bool, Fault> {
        let is_next = count > 0 && self.streams[SCRIPT].first() == Some(&(form as u8));
        if is_next {
            self.read_form_byte()?;
            self.count_form(count, depth)?;
        }
        Ok(is_next)
    }

    fn count_form(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        check(depth <= MAX_DEPTH, "a sequence's forms nest too deeply")?;
        self.quota.take(count).ok_or(Fault("its sequences have too many numbers"))
    }

    /// Reads a sequence of steps, and returns the indexes that they lead to.
    pub fn read_indexes(&mut self, count: usize) -> Result<Numbers, Fault> {
        let mut steps = self.read(count)?;
        steps_to_indexes(&mut steps);
        Ok(steps)
    }

    fn read_form_byte(&mut self) -> Result<u8, Fault> {
        self.streams[SCRIPT].split_off_first().copied().ok_or(Fault("a sequence's form is missing"))
    }

    fn read_wide(&mut self) -> Result<u64, Fault> {
        let width = self.field(64, "a number's width is out of range")?;
        Ok(self.raw.field(width as u32))
    }

    /// Reads a sequence within a form that is at this depth.
    fn read_inner(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        if count == 0 {
            return Ok(Numbers::new(self.budget));
        }
        let form = self.read_form_byte()?;
        self.read_form(form, count, depth + 1)
    }

    /// An empty vector with capacity for `count` numbers.
    pub fn vector_for(&mut self, count: usize) -> Result<Numbers, Fault> {
        if let Some(pooled) = self.pool.take(count) {
            return Ok(pooled);
        }
        let mut vector = Numbers::new(self.budget);
        if vector.reserve(with_headroom(count)).is_err() {
            // The pooled vectors are charged to the budget too.
            self.pool.free();
            vector.reserve(count)?;
        }
        Ok(vector)
    }

    pub fn filled(&mut self, count: usize, value: u64) -> Result<Numbers, Fault> {
        let mut values = self.vector_for(count)?;
        accelerated!(self.kernel, values.resize(count, value))?;
        Ok(values)
    }

    fn read_form(&mut self, form: u8, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let form = Form::ALL.get(usize::from(form)).filter(|form| form.edition() <= self.edition);
        let form = *form.ok_or(Fault("a sequence's form is unknown"))?;
        self.count_form(count, depth)?;
        if let Some(step) = form.step() {
            self.note_step(step);
        }
        match form {
            Form::Constant => {
                let value = self.read_wide()?;
                self.filled(count, value)
            }
            Form::Coded => self.read_coded::<0>(count),
            Form::Signed => self.read_coded::<1>(count),
            Form::Keyed => self.read_keyed(count, depth),
            Form::Sparse => self.read_sparse(count, depth),
            Form::Delta => self.read_delta(count, depth),
            Form::Scaled => self.read_scaled(count, depth),
            Form::Lookup => self.read_lookup(count, depth),
            Form::Relative => self.read_relative(count, depth),
            Form::Recent => {
                let mut values = self.read_inner(count, depth)?;
                distances_to_ids(&mut values)?;
                Ok(values)
            }
            Form::Repeating if self.begin_if(Form::Sparse, count, depth + 1)? => {
                self.read_runs(count, depth + 1)
            }
            Form::Repeating => {
                let mut values = self.read_inner(count, depth)?;
                let mut decoder = RepeatDecoder::default();
                for value in values.iter_mut() {
                    *value = decoder.decode(*value);
                }
                Ok(values)
            }
            Form::Following => {
                let mut values = self.read_inner(count, depth)?;
                let _charge = self.budget.charge(slot_count(count) * size_of::<u32>())?;
                decode_in_context(IdPredictor::new(count), &mut values, |_, previous| previous);
                Ok(values)
            }
            Form::Accompanying => {
                let partners = self.read_link(count, depth)?;
                let mut values = self.read_inner(count, depth)?;
                let contexts = accelerated!(self.kernel, count_for(&partners));
                let _charge = self.budget.charge(slot_count(contexts) * size_of::<u32>())?;
                let predictor = IdPredictor::new(contexts);
                decode_in_context(predictor, &mut values, |index, _| partners[index]);
                self.pool.recycle(partners);
                Ok(values)
            }
        }
    }

    fn read_coded<const SIGN_BITS: u32>(&mut self, count: usize) -> Result<Numbers, Fault> {
        let precision =
            self.field(MAX_PRECISION as usize, "a sequence's precision is out of range")? as u32;
        let codes =
            self.named_stream()?.split_off(..count).ok_or(Fault("a number's code is missing"))?;
        let mut values = self.vector_for(count)?;
        accelerated!(self.kernel, self.raw.join::<SIGN_BITS>(codes, precision, &mut values))?;
        Ok(values)
    }

    fn read_gaps_and_nonzeros(
        &mut self,
        count: usize,
        depth: usize,
    ) -> Result<(Numbers, Numbers), Fault> {
        let len = self.field(count, "a sparse sequence has too many numbers")?;
        Ok((self.read_inner(len, depth)?, self.read_inner(len, depth)?))
    }

    /// Reads the sparse form within the repeating one. Its gaps are runs of one id, and are filled as such.
    fn read_runs(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let (gaps, codes) = self.read_gaps_and_nonzeros(count, depth)?;
        let mut ids = self.vector_for(count)?;
        let mut decoder = RepeatDecoder::default();
        accelerated!(self.kernel, {
            for (&gap, &code) in gaps.iter().zip(codes.iter()) {
                check(gap < (count - ids.len()) as u64, LONG_GAP.0)?;
                if gap > 0 {
                    ids.resize(ids.len() + gap as usize, decoder.decode(0))?;
                }
                ids.push(decoder.decode(code))?;
            }
            ids.resize(count, decoder.decode(0))
        })?;
        self.pool.recycle(gaps);
        self.pool.recycle(codes);
        Ok(ids)
    }

    fn read_sparse(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let (gaps, nonzeros) = self.read_gaps_and_nonzeros(count, depth)?;
        let mut values = self.filled(count, 0)?;
        let mut index = 0_usize;
        for (&gap, &nonzero) in gaps.iter().zip(nonzeros.iter()) {
            index += gap.min(count as u64) as usize;
            *values.get_mut(index).ok_or(LONG_GAP)? = nonzero;
            index += 1;
        }
        self.pool.recycle(gaps);
        self.pool.recycle(nonzeros);
        Ok(values)
    }

    fn read_delta(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let mut previous = self.read_wide()?;
        let mut values = self.read_inner(count, depth)?;
        for value in values.iter_mut() {
            previous = previous.wrapping_add(value.unzigzag());
            *value = previous;
        }
        Ok(values)
    }

    fn read_scaled(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let base = self.read_wide()?;
        let factor = self.read_wide()?;
        let mut values = self.read_inner(count, depth)?;
        accelerated!(self.kernel, {
            for value in values.iter_mut() {
                *value = value.wrapping_mul(factor).wrapping_add(base);
            }
        });
        Ok(values)
    }

    fn read_lookup(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let len = self.field(count, "a sequence's table is longer than it")?;
        let table = self.read_inner(len, depth)?;
        let mut values = self.read_inner(count, depth)?;
        look_up(&table, &mut values).ok_or(Fault("an index goes beyond its table"))?;
        self.pool.recycle(table);
        Ok(values)
    }

    fn read_relative(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let partners = self.read_link(count, depth)?;
        let mut values = self.read_inner(count, depth)?;
        for (value, partner) in values.iter_mut().zip(partners.iter()) {
            *value = partner.wrapping_add(value.unzigzag());
        }
        self.pool.recycle(partners);
        Ok(values)
    }

    fn read_keyed(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let keys = self.read_link(count, depth)?;
        let mut values = self.read_inner(count, depth)?;
        let contexts = accelerated!(self.kernel, count_for(&keys));
        let _charge = self.budget.charge(slot_count(contexts) * size_of::<u64>())?;
        let mut predictor = KeyPredictor::new(contexts);
        for (value, &key) in values.iter_mut().zip(keys.iter()) {
            *value = predictor.decode(key, *value);
        }
        self.pool.recycle(keys);
        Ok(values)
    }

    /// Reads a link, and returns the partner for each of `count` numbers.
    fn read_link(&mut self, count: usize, depth: usize) -> Result<Numbers, Fault> {
        let distance = self.field(self.kept.count(), BAD_LINK.0)?;
        let mut partners = if self.begin_if(Form::Constant, count, depth + 1)? {
            let step = self.read_wide()?;
            // In most links, each number's partner has the same index.
            if step == 0 {
                let mut partners = self.vector_for(count)?;
                accelerated!(self.kernel, self.kept.copy_first(distance, count, &mut partners))?;
                return Ok(partners);
            }
            self.filled(count, step)?
        } else {
            self.read_inner(count, depth)?
        };
        steps_to_indexes(&mut partners);
        self.kept.look_up(distance, &mut partners).ok_or(BAD_LINK)?;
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

/// Decodes the recent form in place.
fn distances_to_ids(values: &mut [u64]) -> Result<(), Fault> {
    let mut next_new = 0;
    for index in 0..values.len() {
        let distance = values[index];
        check(distance <= index as u64, "an id's distance reaches before its sequence")?;
        // After this store, a distance of 0 copies the new id, and needs no branch.
        values[index] = next_new;
        values[index] = values[index - distance as usize];
        next_new += u64::from(distance == 0);
    }
    Ok(())
}
