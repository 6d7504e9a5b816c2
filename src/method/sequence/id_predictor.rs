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

pub struct IdPredictor {
    /// The last id for each context, indexed by the context's low bits. The length is a power of two.
    slots: Vec<u32>,
    next_new: u64,
}

impl IdPredictor {
    /// Makes a predictor for a sequence of `count` ids.
    pub fn new(count: usize) -> Self {
        Self { slots: vec![0; count.next_power_of_two().min(MAX_SLOTS)], next_new: 0 }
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
}

/// Turns codes into ids, in place. `context` is given each code's index and the previous id.
#[inline(always)]
pub fn decode_in_context(codes: &mut [u64], context: impl Fn(usize, u64) -> u64) {
    let mut predictor = IdPredictor::new(codes.len());
    let mut previous = 0;
    for (index, code) in codes.iter_mut().enumerate() {
        previous = predictor.decode(context(index, previous), *code);
        *code = previous;
    }
}

/// Does what [`decode_in_context`] does if the context is constant. The one slot stays in a
/// register here, so no id waits for a store and a load.
pub fn decode_repeating(codes: &mut [u64]) {
    let mut id = 0;
    let mut next_new = 0;
    for code in codes {
        let literal = code.wrapping_sub(LITERAL_BASE) as u32;
        let fallback = select_unpredictable(*code == NEW, next_new, literal);
        id = select_unpredictable(*code == HIT, id, fallback);
        next_new += u32::from(id == next_new);
        *code = id.into();
    }
}
