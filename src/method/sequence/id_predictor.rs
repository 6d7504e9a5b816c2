//! Predicts each id to be the one that last came in the same context, which the format calls
//! *guessing*. The forms `Repeating`, `Following` and `Accompanying` differ only in their context.

use std::hint::select_unpredictable;

/// The code for an id that was predicted.
const HIT: u64 = 0;
/// The code for the lowest id that has not occurred yet.
const NEW: u64 = 1;
/// The code for any other id is that id plus this.
const LITERAL_BASE: u64 = 2;

const MAX_SLOTS: usize = 1 << 16;

/// Misses are rare if a sample of this length has at most one in so many.
const HIT_SAMPLE_LEN: usize = 256;
const RARE_MISS_ONE_IN: usize = 12;

/// The slots of a predictor for a sequence of `count` numbers.
pub fn slot_count(count: usize) -> usize {
    count.next_power_of_two().min(MAX_SLOTS)
}

/// A count that gives the same predictions for these contexts as their own does. Contexts are mostly
/// small, and slots that none of them reaches need not be cleared.
#[inline(always)]
pub fn count_for(contexts: &[u64]) -> usize {
    let all_bits = contexts.iter().fold(0, |all, context| all | context);
    all_bits.saturating_add(1).min(contexts.len() as u64) as usize
}

pub struct IdPredictor {
    /// The last id for each context, indexed by the context's low bits. The length is a power of two.
    slots: Vec<u32>,
    next_new: u64,
}

impl IdPredictor {
    /// Makes a predictor for a sequence of `count` ids.
    pub fn new(count: usize) -> Self {
        Self { slots: vec![0; slot_count(count)], next_new: 0 }
    }

    #[inline(always)]
    fn slot(&mut self, context: u64) -> &mut u32 {
        let mask = self.slots.len() - 1;
        &mut self.slots[context as usize & mask]
    }

    #[inline(always)]
    pub fn encode(&mut self, context: u64, id: u64) -> u64 {
        let predicted = std::mem::replace(self.slot(context), id as u32);
        let is_hit = u64::from(predicted) == id;
        let is_new = id == self.next_new;
        self.next_new += u64::from(is_new);
        let fallback = select_unpredictable(is_new, NEW, id + LITERAL_BASE);
        select_unpredictable(is_hit, HIT, fallback)
    }

    #[inline(always)]
    pub fn decode(&mut self, context: u64, code: u64) -> u64 {
        let literal = code.wrapping_sub(LITERAL_BASE);
        let fallback = select_unpredictable(code == NEW, self.next_new, literal);
        let slot = self.slot(context);
        *slot = select_unpredictable(code == HIT, *slot, fallback as u32);
        let id = u64::from(*slot);
        self.next_new += u64::from(id == self.next_new);
        id
    }

    #[inline(always)]
    fn decode_hit(&mut self, context: u64) -> u64 {
        let id = u64::from(*self.slot(context));
        self.next_new += u64::from(id == self.next_new);
        id
    }
}

/// Turns codes into ids, in place. `context` is given each code's index and the previous id.
#[inline(always)]
pub fn decode_in_context(
    mut predictor: IdPredictor,
    codes: &mut [u64],
    context: impl Fn(usize, u64) -> u64,
) {
    let mut previous = 0;
    // Where nearly all are hits, a branch is quicker than waiting for each slot to be written and read.
    let sample = &codes[codes.len() / 2..];
    let sample = &sample[..sample.len().min(HIT_SAMPLE_LEN)];
    if sample.iter().filter(|&&code| code != HIT).count() <= sample.len() / RARE_MISS_ONE_IN {
        for (index, code) in codes.iter_mut().enumerate() {
            let context = context(index, previous);
            previous = if *code == HIT {
                predictor.decode_hit(context)
            } else {
                predictor.decode(context, *code)
            };
            *code = previous;
        }
        return;
    }
    for (index, code) in codes.iter_mut().enumerate() {
        previous = predictor.decode(context(index, previous), *code);
        *code = previous;
    }
}

/// Does what an [`IdPredictor`] does if the context is constant. The one slot stays in a register
/// here, so no id waits for a store and a load.
#[derive(Default)]
pub struct RepeatDecoder {
    id: u32,
    next_new: u32,
}

impl RepeatDecoder {
    #[inline(always)]
    pub fn decode(&mut self, code: u64) -> u64 {
        let literal = code.wrapping_sub(LITERAL_BASE) as u32;
        let fallback = select_unpredictable(code == NEW, self.next_new, literal);
        self.id = select_unpredictable(code == HIT, self.id, fallback);
        self.next_new += u32::from(self.id == self.next_new);
        self.id.into()
    }
}
