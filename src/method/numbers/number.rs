//! What the filters need of a number, for each width.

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

    fn view(bytes: &[u8]) -> &[Self::Bytes];
    fn view_mut(bytes: &mut [u8]) -> &mut [Self::Bytes];
    fn load(bytes: Self::Bytes) -> Self;
    fn stored(self) -> Self::Bytes;
    fn byte(self, index: usize) -> u8;
    fn push_low(self, byte: u8) -> Self;
    fn rotated(self, bits: u32) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
}

macro_rules! impl_number {
    ($($type:ty)*) => {$(
        impl Number for $type {
            type Bytes = [u8; size_of::<$type>()];

            fn view(bytes: &[u8]) -> &[Self::Bytes] { bytes.as_chunks().0 }
            fn view_mut(bytes: &mut [u8]) -> &mut [Self::Bytes] { bytes.as_chunks_mut().0 }
            fn load(bytes: Self::Bytes) -> Self { Self::from_le_bytes(bytes) }
            fn stored(self) -> Self::Bytes { self.to_le_bytes() }
            fn byte(self, index: usize) -> u8 { (self >> (8 * index)) as u8 }
            fn push_low(self, byte: u8) -> Self { self << 8 | Self::from(byte) }
            fn rotated(self, bits: u32) -> Self { self.rotate_left(bits) }
            fn plus(self, other: Self) -> Self { self.wrapping_add(other) }
            fn minus(self, other: Self) -> Self { self.wrapping_sub(other) }
        }
    )*};
}
impl_number!(u16 u32 u64);
