//! Links: a sequence can be coded with the help of an earlier one, such as the field before it in
//! each record. Each of its numbers is then paired with the other's last one before it in the block.

use std::collections::VecDeque;
use std::ops::Range;

use super::pool::Spares;

/// An earlier sequence.
pub struct Source {
    /// How many sequences came before it.
    pub number: usize,
    /// Where its form stands in the script.
    pub script_place: usize,
    pub values: Vec<u64>,
    /// Something that rises with each value's place in the block.
    pub places: Vec<u32>,
    pub is_ids: bool,
    /// How many bits its numbers have, roughly.
    pub magnitude: u32,
}

/// For each of the places, the index of the last of the others that is not behind it, or else 0.
#[inline(always)]
pub fn align<'a, P: Copy + Ord>(
    places: &'a [P],
    others: &'a [P],
) -> impl ExactSizeIterator<Item = usize> + 'a {
    let first = places.first().map_or(0, |first| others.partition_point(|other| other <= first));
    let mut passed = first;
    places.iter().map(
        #[inline(always)]
        move |&place| {
            while others.get(passed).is_some_and(|&other| other <= place) {
                passed += 1;
            }
            passed.saturating_sub(1)
        },
    )
}

impl Source {
    #[inline(always)]
    pub fn partners<'a>(
        &'a self,
        places: &'a [u32],
        part: Range<usize>,
    ) -> impl ExactSizeIterator<Item = u64> + 'a {
        align(&places[part], &self.places).map(|index| self.values[index])
    }
}

/// The latest sequences, the newest first.
#[derive(Default)]
pub struct History {
    pub sources: VecDeque<Source>,
    /// The numbers in them.
    held: usize,
}

impl History {
    /// A short sequence has too little to gain to pay for a link.
    pub const SHORTEST: usize = 48;
    const LONGEST: usize = 64;

    /// The indexes of those that have about a value for each of so many.
    pub fn candidates(
        &self,
        count: usize,
        is_wanted: impl Fn(&Source) -> bool,
    ) -> impl Iterator<Item = usize> {
        let is_near =
            move |source: &Source| (count - count / 4..=4 * count).contains(&source.values.len());
        let sources = self.sources.iter().enumerate();
        sources
            .filter(move |(_, it)| count >= Self::SHORTEST && is_near(it) && is_wanted(it))
            .map(|(index, _)| index)
    }

    /// Adds a sequence, and forgets old ones so as to hold no more than so many numbers.
    pub fn add(&mut self, source: Source, most: usize, spares: &mut Spares) {
        self.held += source.values.len();
        self.sources.push_front(source);
        while (self.held > most || self.sources.len() > Self::LONGEST)
            && let Some(oldest) = self.sources.pop_back()
        {
            self.held -= oldest.values.len();
            spares.give(oldest.values);
        }
    }
}
