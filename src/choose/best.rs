//! Applies the [cost model](super::cost) to the candidates for one body, and keeps the cheapest.

use super::cost::{Cost, CostModel};
use crate::method::list::{self, PLAIN};

/// More than the bodies of the quick levels take, so that those never shrink the output.
const KEPT_SPARE: usize = 8 << 20;

/// A body that has been written.
#[derive(Debug, Clone, Copy)]
pub struct Written {
    pub method: u8,
    pub len: usize,
}

/// The cheapest body so far, at the end of the output.
pub struct Best<'a> {
    model: CostModel,
    block_len: usize,
    /// A read cost on top of its own for every method but plain chunks.
    extra_read_cost: usize,
    output: &'a mut Vec<u8>,
    /// Where the body starts in the output.
    start: usize,
    method: Option<u8>,
    price: usize,
}

impl<'a> Best<'a> {
    pub fn new(model: CostModel, block_len: usize, output: &'a mut Vec<u8>) -> Self {
        let start = output.len();
        Self {
            model,
            block_len,
            extra_read_cost: 0,
            output,
            start,
            method: None,
            price: usize::MAX,
        }
    }

    /// Takes only a body that is cheaper than one which the caller has already.
    pub fn below_price(self, price: usize) -> Self {
        Self { price, ..self }
    }

    pub fn set_extra_read_cost(&mut self, extra_read_cost: usize) {
        self.extra_read_cost = extra_read_cost;
    }

    /// `None` until a body has been kept.
    pub fn method(&self) -> Option<u8> {
        self.method
    }

    pub fn price(&self) -> usize {
        self.price
    }

    pub fn is_worth_writing(&self, low: Cost) -> bool {
        self.model.is_worth_writing(low, self.price, self.block_len)
    }

    /// Has `write` append a candidate's body and name its method, if the low estimate makes that
    /// worthwhile, and keeps the cheaper. Returns what was written, whether or not it was kept.
    pub fn consider(
        &mut self,
        low: Cost,
        write: impl FnOnce(&mut Vec<u8>) -> Option<u8>,
    ) -> Option<Written> {
        if !self.is_worth_writing(low) {
            return None;
        }
        let rival_start = self.output.len();
        let capacity = self.output.capacity();
        let method = write(self.output);
        let written = method.map(|method| Written { method, len: self.output.len() - rival_start });
        match written {
            Some(rival) if self.price_of(rival) < self.price => {
                self.output.drain(self.start..rival_start);
                self.method = Some(rival.method);
                self.price = self.price_of(rival);
            }
            _ => self.output.truncate(rival_start),
        }
        // A loser may have been as long as the block, and a slow method may be next. What the output had
        // before stays, as it may be the caller's room for all later blocks.
        self.output.shrink_to(capacity.max(self.output.len() + KEPT_SPARE));
        written
    }

    fn price_of(&self, body: Written) -> usize {
        let mut cost = cost_of(body.method, body.len);
        if body.method != PLAIN.number {
            cost.read_cost += self.extra_read_cost;
        }
        self.model.price(cost)
    }
}

/// The cost of a body of this method and length.
pub fn cost_of(method: u8, len: usize) -> Cost {
    let read_cost = list::find(method).map_or(0, |(method, _)| method.read_cost);
    Cost { len, read_cost }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choose::level::Level;
    use crate::method::records;

    #[test]
    fn room_that_the_caller_gave_stays_and_that_of_a_loser_goes() {
        let mut output = Vec::with_capacity(2 * KEPT_SPARE);
        let mut best = Best::new(Level::Seven.params().cost, 1000, &mut output);
        for len in [100, 3 * KEPT_SPARE] {
            best.consider(Cost::UNKNOWN, |output| {
                output.resize(output.len() + len, 0);
                Some(0)
            });
        }
        assert_eq!((output.len(), output.capacity()), (100, 2 * KEPT_SPARE));
    }

    #[test]
    fn the_cheapest_body_stays_and_a_hopeless_one_is_not_written() {
        let mut output = b"header".to_vec();
        let mut best = Best::new(Level::Default.params().cost, 1000, &mut output);
        let body = |method: u8, len: usize| {
            move |output: &mut Vec<u8>| {
                output.resize(output.len() + len, method);
                Some(method)
            }
        };
        best.consider(Cost::UNKNOWN, body(0, 200));
        best.consider(Cost::UNKNOWN, body(7, 100));
        // It is shorter, but not by enough for its read cost.
        best.consider(Cost::UNKNOWN, body(records::METHODS[0].number, 95));
        assert!(best.consider(Cost::of_len(100), |_| panic!("it cannot win")).is_none());
        assert_eq!(best.method(), Some(7));
        assert_eq!(output, [&b"header"[..], &[7; 100]].concat());
    }
}
