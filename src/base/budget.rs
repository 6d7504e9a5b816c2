//! Limits the memory that decoding one block may take.
//!
//! A few forged bytes can ask for far more than their block's length. So every allocation whose size
//! a body decides is charged to the thread's one [`MemoryBudget`], and is refunded when it is dropped.
//! A [`ChargedVec`] does both by itself, and has no way to grow uncharged. The test that every
//! transform gets in `method/tests.rs` fails if its join allocates more than it has charged.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::Fault;

/// A limit, and the bytes charged against it. Clones share both, and are used by one thread at a time.
#[derive(Clone)]
pub struct MemoryBudget(Arc<Account>);

struct Account {
    limit: AtomicUsize,
    charged: AtomicUsize,
}

impl MemoryBudget {
    pub fn unlimited() -> Self {
        let limit = AtomicUsize::new(usize::MAX);
        Self(Arc::new(Account { limit, charged: AtomicUsize::new(0) }))
    }

    /// Existing charges stay, even if they exceed the new limit.
    pub fn set_limit(&self, bytes: usize) {
        self.0.limit.store(bytes, Relaxed);
    }

    /// Pays for memory that the caller is about to allocate, for as long as it holds the charge.
    pub fn charge(&self, bytes: usize) -> Result<Charge, Fault> {
        let mut charge = self.empty_charge();
        charge.set(bytes)?;
        Ok(charge)
    }

    pub fn empty_charge(&self) -> Charge {
        Charge { budget: self.clone(), bytes: 0 }
    }
}

/// Bytes that count against a budget until this is dropped.
pub struct Charge {
    budget: MemoryBudget,
    bytes: usize,
}

impl Charge {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Changes the bytes that are charged. Only an increase can fail.
    pub fn set(&mut self, bytes: usize) -> Result<(), Fault> {
        let Account { limit, charged } = &*self.budget.0;
        let total = (charged.load(Relaxed) - self.bytes).saturating_add(bytes);
        if bytes > self.bytes && total > limit.load(Relaxed) {
            return Err(Fault::OVER_BUDGET);
        }
        charged.store(total, Relaxed);
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.budget.0.charged.fetch_sub(self.bytes, Relaxed);
    }
}

/// A vector whose capacity is charged to a budget.
pub struct ChargedVec<T> {
    items: Vec<T>,
    charge: Charge,
}

impl<T: Copy> ChargedVec<T> {
    pub fn new(budget: &MemoryBudget) -> Self {
        Self { items: Vec::new(), charge: budget.empty_charge() }
    }

    pub fn capacity(&self) -> usize {
        self.items.capacity()
    }

    /// Reserves space for `additional` further items.
    #[inline(always)]
    pub fn reserve(&mut self, additional: usize) -> Result<(), Fault> {
        if additional > self.items.capacity() - self.items.len() {
            self.grow(additional)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn grow(&mut self, additional: usize) -> Result<(), Fault> {
        // Doubling would charge for much that is never used.
        let additional = additional.max(self.items.len() / 8);
        let capacity = self.items.len().saturating_add(additional);
        self.charge.set(capacity.saturating_mul(size_of::<T>()))?;
        self.items.try_reserve_exact(additional).map_err(|_| Fault::NO_MEMORY)
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Result<(), Fault> {
        self.reserve(1)?;
        self.items.push(item);
        Ok(())
    }

    #[inline(always)]
    pub fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<(), Fault> {
        self.reserve(items.len())?;
        self.items.extend(items);
        Ok(())
    }

    #[inline(always)]
    pub fn resize(&mut self, len: usize, value: T) -> Result<(), Fault> {
        self.reserve(len.saturating_sub(self.items.len()))?;
        self.items.resize(len, value);
        Ok(())
    }

    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }
}

impl<T> Deref for ChargedVec<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for ChargedVec<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vectors_share_the_limit_and_are_refunded() {
        let budget = MemoryBudget::unlimited();
        budget.set_limit(1000);
        let mut first = ChargedVec::new(&budget);
        let mut second = ChargedVec::new(&budget);
        assert_eq!(first.resize(100, 0_u64), Ok(()));
        assert_eq!(second.resize(201, 0_u8), Err(Fault::OVER_BUDGET));
        assert_eq!(second.resize(200, 0), Ok(()));
        assert_eq!(second.push(0), Err(Fault::OVER_BUDGET));
        drop(first);
        assert!(budget.charge(801).is_err());
        assert!(budget.charge(800).is_ok());
    }
}
