//! The [`Number`] trait lets the filters and the planes be written once for all widths.

use crate::base::zigzag::Zigzag;

/// Calls a function for the type of number with this many bytes.
macro_rules! by_width {
    ($width:expr, $function:ident $arguments:tt) => {
        match $width {
            2 => $function::<u16> $arguments,
            4 => $function::<u32> $arguments,
            _ => $function::<u64> $arguments,
        }
    };
}
pub(super) use by_width;

/// An unsigned number with wrapping arithmetic.
pub trait Number: Copy + Default + Zigzag {
    const WIDTH: usize = size_of::<Self>();
    type Bytes: Copy;

    /// The bytes of each whole number in the slice.
    fn view(bytes: &[u8]) -> &[Self::Bytes];
    fn view_mut(bytes: &mut [u8]) -> &mut [Self::Bytes];
    fn from_le_bytes(bytes: Self::Bytes) -> Self;
    fn to_le_bytes(self) -> Self::Bytes;
    /// Byte 0 is the lowest.
    fn byte(self, index: usize) -> u8;
    /// Shifts a byte in at the bottom, and the highest byte out.
    fn push_low(self, byte: u8) -> Self;
    fn rotate_left(self, bits: u32) -> Self;
    fn wrapping_add(self, other: Self) -> Self;
    fn wrapping_sub(self, other: Self) -> Self;
}

macro_rules! impl_number {
    ($($type:ty)*) => {$(
        impl Number for $type {
            type Bytes = [u8; size_of::<$type>()];

            fn view(bytes: &[u8]) -> &[Self::Bytes] { bytes.as_chunks().0 }
            fn view_mut(bytes: &mut [u8]) -> &mut [Self::Bytes] { bytes.as_chunks_mut().0 }
            fn from_le_bytes(bytes: Self::Bytes) -> Self { <$type>::from_le_bytes(bytes) }
            fn to_le_bytes(self) -> Self::Bytes { <$type>::to_le_bytes(self) }
            fn byte(self, index: usize) -> u8 { (self >> (8 * index)) as u8 }
            fn push_low(self, byte: u8) -> Self { self << 8 | Self::from(byte) }
            fn rotate_left(self, bits: u32) -> Self { <$type>::rotate_left(self, bits) }
            fn wrapping_add(self, other: Self) -> Self { <$type>::wrapping_add(self, other) }
            fn wrapping_sub(self, other: Self) -> Self { <$type>::wrapping_sub(self, other) }
        }
    )*};
}
impl_number!(u16 u32 u64);
