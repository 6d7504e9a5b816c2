//! "Sequences"

use std::collections::BTreeSet;

use super::fields::{Fields, RawBits, must, zigzag};
use super::transforms::Streams;

pub struct Sequences<'a> {
    /// What is left of each.
    streams: Vec<Fields<'a>>,
    raw: RawBits<'a>,
    /// Each outermost sequence so far, if it is kept.
    outermost: Vec<Option<Vec<u64>>>,
    length: usize,
    counted: usize,
    /// Whether the method is extended records.
    pub is_extended: bool,
    pub seen: &'a mut BTreeSet<String>,
}

impl<'a> Sequences<'a> {
    pub fn new(
        streams: &'a Streams,
        length: usize,
        seen: &'a mut BTreeSet<String>,
    ) -> Option<Self> {
        let raw = RawBits(streams.get(1)?, 0);
        let mut streams = Vec::from_iter(streams.iter().map(|stream| Fields(stream)));
        streams[1].0 = &[];
        Some(Self {
            streams,
            raw,
            outermost: Vec::new(),
            length,
            counted: 0,
            is_extended: false,
            seen,
        })
    }

    pub fn end(self) -> Option<()> {
        must(self.streams.iter().all(|stream| stream.0.is_empty()))?;
        self.raw.end()
    }

    pub fn field(&mut self, limit: usize) -> Option<usize> {
        self.streams[0].at_most(limit)
    }

    pub fn stream_number(&mut self) -> Option<usize> {
        self.field(self.streams.len() - 1).filter(|&number| number >= 2)
    }

    pub fn take(&mut self, stream: usize, count: usize) -> Option<&'a [u8]> {
        self.streams[stream].bytes(count)
    }

    fn wide(&mut self) -> Option<u64> {
        let width = self.field(64)?;
        self.raw.number(width)
    }

    pub fn sequence(&mut self, n: usize) -> Option<Vec<u64>> {
        if n == 0 {
            return Some(Vec::new());
        }
        let form = self.streams[0].unsigned(1)?;
        let numbers = self.form(form % 128, n, 1)?;
        self.outermost.push((form >= 128).then(|| numbers.clone()));
        must(self.outermost.iter().flatten().map(Vec::len).sum::<usize>() <= self.length / 2)?;
        Some(numbers)
    }

    fn inner(&mut self, n: usize, depth: usize) -> Option<Vec<u64>> {
        if n == 0 {
            return Some(Vec::new());
        }
        let form = self.streams[0].unsigned(1)?;
        self.form(form, n, depth + 1)
    }

    fn form(&mut self, form: u64, n: usize, depth: usize) -> Option<Vec<u64>> {
        self.counted += n + 8;
        must(depth <= 8 && n <= self.length / 4 && self.counted <= 8 * self.length)?;
        self.seen.insert(format!("form {form}"));
        let plus = |left: u64, step: u64| left.wrapping_add_signed(zigzag(step));
        match form {
            0 => Some(vec![self.wide()?; n]),
            1 => self.coded(n, 0),
            11 if self.is_extended => self.coded(n, 1),
            12 if self.is_extended => {
                let keys = self.link(n, depth)?;
                let (mut slots, mut numbers) =
                    (vec![0; n.next_power_of_two().min(65_536)], Vec::new());
                for (s, key) in self.inner(n, depth)?.into_iter().zip(keys) {
                    let slot = (key % slots.len() as u64) as usize;
                    let base = if slots[slot] != 0 {
                        slots[slot]
                    } else {
                        numbers.last().copied().unwrap_or(0)
                    };
                    slots[slot] = plus(base, s);
                    numbers.push(slots[slot]);
                }
                Some(numbers)
            }
            2 => {
                let (m, mut numbers) = (self.field(n)?, Vec::new());
                for (gap, other) in self.inner(m, depth)?.into_iter().zip(self.inner(m, depth)?) {
                    must(gap < (n - numbers.len()) as u64)?;
                    numbers.extend(vec![0; gap as usize].into_iter().chain([other]));
                }
                numbers.resize(n, 0);
                Some(numbers)
            }
            3 => {
                let mut numbers = vec![self.wide()?];
                self.inner(n, depth)?
                    .into_iter()
                    .for_each(|step| numbers.push(plus(numbers[numbers.len() - 1], step)));
                Some(numbers.split_off(1))
            }
            4 => {
                let (base, factor) = (self.wide()?, self.wide()?);
                Some(
                    self.inner(n, depth)?
                        .iter()
                        .map(|s| base.wrapping_add(s.wrapping_mul(factor)))
                        .collect(),
                )
            }
            5 => {
                let m = self.field(n)?;
                pick(&self.inner(m, depth)?, &self.inner(n, depth)?)
            }
            6 => {
                let partners = self.link(n, depth)?;
                Some(
                    partners
                        .into_iter()
                        .zip(self.inner(n, depth)?)
                        .map(|(partner, s)| plus(partner, s))
                        .collect(),
                )
            }
            7 => {
                let (mut ids, mut new) = (Vec::new(), 0..);
                for s in self.inner(n, depth)? {
                    let earlier = (ids.len() as u64).checked_sub(s)? as usize;
                    ids.push(if s == 0 { new.next()? } else { ids[earlier] });
                }
                Some(ids)
            }
            8..=10 => {
                let partners = if form == 10 { self.link(n, depth)? } else { vec![0; n] };
                let (mut slots, mut ids, mut new) =
                    (vec![0; n.next_power_of_two().min(65_536)], Vec::new(), 0);
                for (s, partner) in self.inner(n, depth)?.into_iter().zip(partners) {
                    let context =
                        if form == 9 { ids.last().copied().unwrap_or(0) } else { partner };
                    let slot = (context % slots.len() as u64) as usize;
                    slots[slot] =
                        [slots[slot], new, s.wrapping_sub(2) % (1 << 32)][s.min(2) as usize];
                    new += u64::from(slots[slot] == new);
                    ids.push(slots[slot]);
                }
                Some(ids)
            }
            _ => None,
        }
    }

    fn coded(&mut self, n: usize, sign_bits: usize) -> Option<Vec<u64>> {
        let (precision, stream) = (self.field(7)?, self.stream_number()?);
        let number = |&byte: &u8| {
            let code = usize::from(byte) >> sign_bits;
            let width = (code >> precision).max(1) - 1;
            must(width + precision + sign_bits <= 63)?;
            let coded =
                (((code - (width << precision)) as u64) << width) + self.raw.number(width)?;
            Some((coded << sign_bits) + u64::from(byte) % (1 << sign_bits))
        };
        self.streams[stream].bytes(n)?.iter().map(number).collect()
    }

    fn link(&mut self, n: usize, depth: usize) -> Option<Vec<u64>> {
        let distance = self.field(self.outermost.len())?;
        let indexes = indexes(&self.inner(n, depth)?);
        pick(self.outermost.get(self.outermost.len() - distance)?.as_ref()?, &indexes)
    }
}

pub fn indexes(steps: &[u64]) -> Vec<u64> {
    let next = |index: &mut u64, &step: &u64| {
        *index = index.wrapping_add(1).wrapping_add_signed(zigzag(step));
        Some(*index)
    };
    steps.iter().scan(u64::MAX, next).collect()
}

pub fn pick<T: Clone>(table: &[T], indexes: &[u64]) -> Option<Vec<T>> {
    indexes.iter().map(|&index| table.get(usize::try_from(index).ok()?).cloned()).collect()
}
