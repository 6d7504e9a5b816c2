//! Values that repeat another field of their record, alone or within other text: a name in a
//! second language, or an id in a link.

use super::value::{Value, are_equal, len_of, start_of, text_of, value};
use crate::method::sequence::align;

/// The values by which a lender is judged.
const SAMPLES: usize = 12;

/// Less is as cheap to store again.
const SHORTEST: usize = 4;

/// The bytes at the front and at the back of a lender's value that are not borrowed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Trim {
    pub front: usize,
    pub back: usize,
}

impl Trim {
    #[inline(always)]
    pub fn apply(self, lent: Value) -> Option<Value> {
        let len = len_of(lent).checked_sub(self.front + self.back)?;
        Some(value(start_of(lent) + self.front, len))
    }
}

/// What stands before and behind the borrowed text, if the value has that.
#[inline(always)]
pub fn around(bytes: &[u8], own: Value, lent: Value, trim: Trim) -> Option<[Value; 2]> {
    let core = trim.apply(lent).filter(|&core| len_of(core) > 0)?;
    let (start, spare) = (start_of(own), len_of(own).checked_sub(len_of(core))?);
    let is_core = |&before: &usize| are_equal(bytes, core, value(start + before, len_of(core)));
    // It mostly stands near the end.
    let before = (0..=spare).rev().find(is_core)?;
    Some([value(start, before), value(start + before + len_of(core), spare - before)])
}

/// The trim that suits a lender, and the bytes that it saves of a few values.
pub fn judge(bytes: &[u8], values: &[Value], lender: &[Value]) -> Option<(Trim, usize)> {
    let pairs: [(Value, Value); SAMPLES] = std::array::from_fn(|sample| {
        let own = values[(2 * sample + 1) * values.len() / (2 * SAMPLES)];
        (own, align(&[own], lender).next().map_or(0, |index| lender[index]))
    });
    let equal =
        pairs.iter().filter(|&&(own, lent)| len_of(own) >= SHORTEST && are_equal(bytes, own, lent));
    if equal.clone().count() >= SAMPLES / 3 {
        return Some((Trim::default(), equal.map(|&(own, _)| len_of(own)).sum()));
    }
    let back = usize::from(matches!(text_of(bytes, pairs[0].1), [.., b'"' | b'\'']));
    let (mut front, mut misses) = (0, 0);
    for (own, lent) in pairs {
        let lent = &text_of(bytes, lent)[..len_of(lent).saturating_sub(back)];
        match shared_end(text_of(bytes, own), lent) {
            len @ SHORTEST.. => front = front.max(lent.len() - len),
            _ if misses == 1 => return None,
            _ => misses += 1,
        }
    }
    let trim = Trim { front, back };
    let saved = |&(own, lent): &(Value, Value)| {
        around(bytes, own, lent, trim).and(trim.apply(lent)).map_or(0, len_of)
    };
    let cores = pairs.map(|(_, lent)| trim.apply(lent).unwrap_or(0));
    // Text that hardly changes is cheap anyway.
    let changes = cores.windows(2).filter(|pair| !are_equal(bytes, pair[0], pair[1])).count();
    let saved: usize = pairs.iter().map(saved).sum();
    (changes > SAMPLES / 2 && saved > SHORTEST * SAMPLES).then_some((trim, saved))
}

/// The length of the longest end of `lent` that stands somewhere in `own`.
fn shared_end(own: &[u8], lent: &[u8]) -> usize {
    let shared = |end: usize| {
        own[..=end].iter().rev().zip(lent.iter().rev()).take_while(|(a, b)| a == b).count()
    };
    lent.last().and_then(|&last| memchr::memchr_iter(last, own).map(shared).max()).unwrap_or(0)
}
