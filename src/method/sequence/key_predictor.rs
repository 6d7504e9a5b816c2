//! Predicts each number to be the last one with the same key, which suits interleaved series such as
//! the readings of several sensors.

use std::hint::select_unpredictable;

use super::id_predictor::slot_count;
use crate::base::zigzag::Zigzag;

pub struct KeyPredictor {
    /// The last number for each key, indexed by the key's low bits. The length is a power of two.
    slots: Vec<u64>,
    previous: u64,
}

impl KeyPredictor {
    /// Makes a predictor for a sequence of `count` numbers.
    pub fn new(count: usize) -> Self {
        Self { slots: vec![0; slot_count(count)], previous: 0 }
    }

    /// Gives `number` the prediction, and remembers what it returns. A key that has had no number yet
    /// predicts the previous one.
    #[inline(always)]
    fn update(&mut self, key: u64, number: impl FnOnce(u64) -> u64) -> (u64, u64) {
        let mask = self.slots.len() - 1;
        let slot = &mut self.slots[key as usize & mask];
        let prediction = select_unpredictable(*slot == 0, self.previous, *slot);
        *slot = number(prediction);
        self.previous = *slot;
        (prediction, *slot)
    }

    #[inline(always)]
    pub fn encode(&mut self, key: u64, number: u64) -> u64 {
        let (prediction, _) = self.update(key, |_| number);
        number.wrapping_sub(prediction).zigzag()
    }

    #[inline(always)]
    pub fn decode(&mut self, key: u64, residual: u64) -> u64 {
        let (_, number) =
            self.update(key, |prediction| prediction.wrapping_add(residual.unzigzag()));
        number
    }
}
