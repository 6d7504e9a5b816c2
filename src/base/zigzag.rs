//! Zigzag coding maps 0, -1, 1, -2 to 0, 1, 2, 3, so that a small difference has small high bytes.

/// An unsigned type, whose bits are taken as a signed number's.
pub trait Zigzag {
    fn zigzag(self) -> Self;
    fn unzigzag(self) -> Self;
}

macro_rules! impl_zigzag {
    ($($type:ty)*) => {$(
        impl Zigzag for $type {
            #[inline(always)]
            fn zigzag(self) -> Self { self << 1 ^ (self >> (Self::BITS - 1)).wrapping_neg() }
            #[inline(always)]
            fn unzigzag(self) -> Self { self >> 1 ^ (self & 1).wrapping_neg() }
        }
    )*};
}
impl_zigzag!(u8 u16 u32 u64);
