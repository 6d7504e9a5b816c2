//! Guessing an id: it is the one that came last time in the same context.

/// What stands for a right guess, and for the next id that has not come up. Any other id has 2 added.
const RIGHT: u64 = 0;
const NEW: u64 = 1;
const OTHERS: u64 = 2;

const MAX_CONTEXTS: usize = 1 << 16;

pub struct Guesser {
    /// The last id for each context.
    last: Vec<u32>,
    next_new: u64,
}

impl Guesser {
    /// Contexts are told apart by their low bits: enough of them for a sequence of this length.
    pub fn new(count: usize) -> Self {
        Self { last: vec![0; count.next_power_of_two().min(MAX_CONTEXTS)], next_new: 0 }
    }

    #[inline(always)]
    fn slot(&mut self, context: u64) -> &mut u32 {
        let mask = self.last.len() - 1;
        &mut self.last[context as usize & mask]
    }

    #[inline(always)]
    pub fn encode(&mut self, context: u64, id: u64) -> u64 {
        let guess = std::mem::replace(self.slot(context), id as u32);
        let (is_right, is_new) = (u64::from(guess) == id, id == self.next_new);
        self.next_new += u64::from(is_new);
        let missed = std::hint::select_unpredictable(is_new, NEW, id + OTHERS);
        std::hint::select_unpredictable(is_right, RIGHT, missed)
    }

    #[inline(always)]
    pub fn decode(&mut self, context: u64, code: u64) -> u64 {
        let missed =
            std::hint::select_unpredictable(code == NEW, self.next_new, code.wrapping_sub(OTHERS));
        let slot = self.slot(context);
        *slot = std::hint::select_unpredictable(code == RIGHT, *slot, missed as u32);
        let id = u64::from(*slot);
        self.next_new += u64::from(id == self.next_new);
        id
    }
}

/// Turns codes into ids where there is only one context, so that the guess is the id before.
pub fn repeat(codes: &mut [u64]) {
    let (mut id, mut next_new) = (0, 0);
    for code in codes {
        let missed = std::hint::select_unpredictable(
            *code == NEW,
            next_new,
            code.wrapping_sub(OTHERS) as u32,
        );
        id = std::hint::select_unpredictable(*code == RIGHT, id, missed);
        next_new += u32::from(id == next_new);
        *code = id.into();
    }
}
