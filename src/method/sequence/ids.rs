//! Choosing the form for ids: numbers that stand for words, given out in the order that those came.

use super::Form;
use super::cost::bits_of;
use super::id_predictor::Guesser;
use super::writer::Writer;
use crate::base::zigzag::Zigzag;
use crate::kernel::accelerated;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Plain,
    Recent,
    Repeating,
    Following,
    /// With a sequence of the history.
    Accompanying(usize),
    /// By their ranks, as they are or as differences.
    Ranked,
    RankedDelta,
}

/// How far back each id last stood, or 0.
#[inline(always)]
fn distances(ids: &[u64], distinct: usize) -> impl ExactSizeIterator<Item = u64> {
    let mut behind_last = vec![0_u32; distinct];
    ids.iter().enumerate().map(
        #[inline(always)]
        move |(index, &id)| {
            let before = std::mem::replace(&mut behind_last[id as usize], index as u32 + 1);
            u64::from(index as u32 + 1 - before) * u64::from(before > 0)
        },
    )
}

/// Each id's code, given its context. The guesser is made for a sequence of `count` ids.
#[inline(always)]
fn guessed(
    ids: &[u64],
    count: usize,
    mut context_after: impl FnMut(u64) -> u64,
) -> impl ExactSizeIterator<Item = u64> {
    let (mut guesser, mut previous) = (Guesser::new(count), 0);
    ids.iter().map(
        #[inline(always)]
        move |&id| guesser.encode(context_after(std::mem::replace(&mut previous, id)), id),
    )
}

/// The bits for all but the first so many codes.
#[inline(always)]
fn bits_after(learnt: usize, mut codes: impl Iterator<Item = u64>) -> u64 {
    for _ in 0..learnt {
        codes.next();
    }
    bits_of(codes)
}

/// The distinct numbers in the order that they come, and each number's index among them. `None` if
/// there are more than `most`.
#[inline(always)]
fn intern(values: &[u64], most: usize, ids: &mut Vec<u64>) -> Option<Vec<u64>> {
    /// Only numbers that were made to collide need more.
    const MOST_PROBES: usize = 32;
    let bits = (4 * most).next_power_of_two().ilog2().clamp(1, 17);
    let (mut slots, mut table) = (vec![0_u32; 1 << bits], Vec::new());
    for (index, &value) in values.iter().enumerate() {
        let mut slot =
            ((value ^ value >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits)) as usize;
        let mut probes = 0;
        while slots[slot] != 0 && table[slots[slot] as usize - 1] != value {
            (slot, probes) = ((slot + 1) % (1 << bits), probes + 1);
            (probes < MOST_PROBES).then_some(())?;
        }
        if slots[slot] == 0 {
            table.push(value);
            slots[slot] = table.len() as u32;
            // Nearly all of the first thousand are new where a table is hopeless.
            let is_hopeless = index == 1024 && table.len() > 1000;
            (table.len() <= most && !is_hopeless).then_some(())?;
        }
        ids.push(u64::from(slots[slot] - 1));
    }
    Some(table)
}

/// Sorts the items, and returns where each went.
pub fn ranks_after_sorting<T: Copy, K: Ord>(items: &mut [T], key: impl Fn(T) -> K) -> Vec<u32> {
    let mut order = Vec::from_iter(
        items.iter().zip(0..).map(|(&item, index): (_, u32)| (key(item), index, item)),
    );
    order.sort_unstable_by(|left, right| (&left.0, left.1).cmp(&(&right.0, right.1)));
    let mut ranks = vec![0; items.len()];
    for (rank, (_, index, item)) in order.into_iter().enumerate() {
        (ranks[index as usize], items[rank]) = (rank as u32, item);
    }
    ranks
}

impl Writer<'_> {
    /// Writes a whole sequence of ids below `distinct`. Given each id's rank in a sorted dictionary,
    /// it may write those instead, and tells whether it did.
    pub fn write_ids(
        &mut self,
        ids: Vec<u64>,
        distinct: usize,
        places: &[u32],
        ranks: Option<&[u32]>,
    ) -> bool {
        let mut is_ranked = false;
        self.outermost(ids, places, true, |writer, ids| {
            let (way, _) = writer.best_way(ids, distinct, places, ranks);
            is_ranked = writer.write_ids_by(way, ids, distinct, places, ranks);
        });
        is_ranked
    }

    /// Writes a whole sequence of zeros and ones, in which a one may come first.
    pub fn write_flags(&mut self, flags: Vec<u64>, places: &[u32]) {
        self.outermost(flags, places, true, |writer, flags| {
            let way = match writer.best_way(flags, 2, places, None).0 {
                Way::Recent if flags[0] == 1 => Way::Repeating,
                way => way,
            };
            writer.write_ids_by(way, flags, 2, places, None);
        });
    }

    /// Writes numbers as a table and indexes, if that takes less than `rival_bits`.
    pub(super) fn write_if_table_wins(
        &mut self,
        values: &[u64],
        places: &[u32],
        rival_bits: u64,
    ) -> bool {
        let mut ids = self.spares.with_capacity(values.len());
        let table =
            accelerated!(self.kernel, intern(values, (values.len() / 3).min(1 << 15), &mut ids));
        let wins = table.is_some_and(|mut table| {
            let mut sorted = table.clone();
            let ranks = ranks_after_sorting(&mut sorted, |value| value);
            let (way, bits) = self.best_way(&ids, table.len(), places, Some(&ranks));
            if matches!(way, Way::Ranked | Way::RankedDelta) {
                table = sorted;
            }
            let table_bits =
                bits_of(table.windows(2).map(|pair| pair[1].wrapping_sub(pair[0]).zigzag()));
            let wins = bits + table_bits < rival_bits - rival_bits / 16;
            if wins {
                self.begin_lookup(values.len(), &mut table);
                self.write_ids_by(way, &mut ids, table.len(), places, Some(&ranks));
            }
            wins
        });
        self.spares.give(ids);
        wins
    }

    /// The same if the numbers are so few that each can have a code of its own.
    pub(super) fn write_if_few(&mut self, values: &[u64]) -> bool {
        let mut ids = self.spares.with_capacity(values.len());
        let table =
            accelerated!(self.kernel, intern(values, (values.len() / 4).min(2048), &mut ids));
        let is_few = table.is_some_and(|mut table| {
            table.len() > 1 && {
                // The commonest get the finest codes.
                let mut counts = Vec::from_iter(table.iter().map(|&value| (0_u32, value)));
                ids.iter().for_each(|&id| counts[id as usize].0 += 1);
                let ranks = ranks_after_sorting(&mut counts, |(count, value)| {
                    (std::cmp::Reverse(count), value)
                });
                table = counts.into_iter().map(|(_, value)| value).collect();
                ids.iter_mut().for_each(|id| *id = ranks[*id as usize].into());
                self.begin_lookup(values.len(), &mut table);
                self.write_small(&ids);
                true
            }
        });
        self.spares.give(ids);
        is_few
    }

    fn begin_lookup(&mut self, count: usize, table: &mut [u64]) {
        self.begin(Form::Lookup, count);
        self.put(table.len());
        self.write_table(table);
    }

    /// The best way, and the bits that it would take for the whole sequence.
    fn best_way(
        &self,
        ids: &[u64],
        distinct: usize,
        places: &[u32],
        ranks: Option<&[u32]>,
    ) -> (Way, u64) {
        // A guesser has to learn, so the part starts with the sequence and its first half is not counted.
        let len = (2 * self.care.trial(ids.len()).len())
            .max(2 * distinct.min(ids.len() / 16))
            .min(ids.len());
        let (part, learnt) = (&ids[..len], if len < ids.len() { len / 2 } else { 0 });
        let counted = (len - learnt) as u64;
        let (way, bits) = accelerated!(self.kernel, {
            let mut best = (Way::Plain, bits_of(part[learnt..].iter().copied()));
            // The toll stands for the time that a way takes to read.
            let mut offer = |way: Way, bits: u64, toll: u64| {
                if bits + toll < best.1 {
                    best = (way, bits + toll);
                }
                best.1
            };
            let toll = counted / 32;
            offer(Way::Repeating, bits_after(learnt, guessed(part, 1, |_| 0)), toll);
            offer(
                Way::Following,
                bits_after(learnt, guessed(part, len.min(distinct), |previous| previous)),
                toll,
            );
            let mut least =
                offer(Way::Recent, bits_after(learnt, distances(part, distinct.min(len))), toll);
            if let Some(ranks) = ranks {
                // A sorted dictionary takes some bits less for each word.
                let saved = 4 * distinct as u64 * counted / ids.len() as u64;
                let ranked = part[learnt..].iter().map(|&id| u64::from(ranks[id as usize]));
                let steps = ranked
                    .clone()
                    .zip(ranked.clone().skip(1))
                    .map(|(last, next)| next.wrapping_sub(last).zigzag());
                offer(Way::Ranked, bits_of(ranked).saturating_sub(saved), 0);
                least = offer(Way::RankedDelta, bits_of(steps).saturating_sub(saved), toll);
            }
            let candidates = self.history.candidates(places.len(), |source| source.is_ids);
            for index in candidates.filter(|&index| self.may_link(index)).take(self.care.links) {
                if least < counted / 4 {
                    break;
                }
                let mut partners = self.history.sources[index].partners(places, 0..len);
                let bits = bits_after(
                    learnt,
                    guessed(
                        part,
                        len,
                        #[inline(always)]
                        |_| partners.next().unwrap_or(0),
                    ),
                );
                least = offer(Way::Accompanying(index), bits, bits / 16 + 4 * toll);
            }
            best
        });
        (way, bits * ids.len() as u64 / counted)
    }

    /// Tells whether the ids have become ranks.
    fn write_ids_by(
        &mut self,
        way: Way,
        ids: &mut [u64],
        distinct: usize,
        places: &[u32],
        ranks: Option<&[u32]>,
    ) -> bool {
        let (count, kernel) = (ids.len(), self.kernel);
        let ranks = ranks.filter(|_| matches!(way, Way::Ranked | Way::RankedDelta));
        if let Some(ranks) = ranks {
            ids.iter_mut().for_each(|id| *id = ranks[*id as usize].into());
        }
        let codes = match way {
            Way::Plain | Way::Ranked => {
                self.write_small(ids);
                return ranks.is_some();
            }
            Way::RankedDelta => {
                let mut steps = self.spares.collect(ids.iter().copied());
                self.take_differences(&mut steps);
                steps
            }
            Way::Recent => {
                self.begin(Form::Recent, count);
                accelerated!(kernel, self.spares.collect(distances(ids, distinct)))
            }
            Way::Repeating => {
                self.begin(Form::Repeating, count);
                accelerated!(kernel, self.spares.collect(guessed(ids, 1, |_| 0)))
            }
            Way::Following => {
                self.begin(Form::Following, count);
                accelerated!(kernel, self.spares.collect(guessed(ids, count, |previous| previous)))
            }
            Way::Accompanying(index) => {
                self.begin(Form::Accompanying, count);
                let (mut codes, mut guesser) = (self.link(index, places), Guesser::new(count));
                codes
                    .iter_mut()
                    .zip(&*ids)
                    .for_each(|(code, &id)| *code = guesser.encode(*code, id));
                codes
            }
        };
        self.write_small(&codes);
        self.spares.give(codes);
        ranks.is_some()
    }
}
