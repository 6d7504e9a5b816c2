//! These functions are hints to the CPU and to the compiler. None changes a result, so other architectures go without.

/// Prefetches an item into the L2 cache, to which many more loads can be under way than to L1.
#[inline(always)]
pub fn prefetch<T>(_items: *const T, _index: usize) {
    // SAFETY: a prefetch never faults, and every x86-64 CPU has it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(_items.wrapping_add(_index).cast());
    }
    // SAFETY: a prefetch never faults, and every 64-bit ARM CPU has it.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        let address = _items.wrapping_add(_index);
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags));
    }
}

/// Prefetches an item into the L1 cache, for use within a few steps.
#[inline(always)]
pub fn prefetch_l1<T>(_items: *const T, _index: usize) {
    // SAFETY: as above.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_items.wrapping_add(_index).cast());
    }
    // SAFETY: as above.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        let address = _items.wrapping_add(_index);
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags));
    }
}

/// An optimisation barrier: returns the value, and makes the compiler compute it at this point.
///
/// Left alone, the compiler puts steps off, runs out of
/// registers for their operands, and loses a third of the speed. Unlike `black_box` this is free.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
pub fn opaque(mut value: u64) -> u64 {
    // SAFETY: the assembly is only a comment.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) value, options(nostack, preserves_flags));
    }
    value
}
