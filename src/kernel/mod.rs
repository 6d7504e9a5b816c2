//! The hot loops, and the choice among them. All of the codec's `unsafe` is in this folder.
//!
//! | Kernel | Packing and unpacking | All else |
//! |---|---|---|
//! | `portable` | `pack` and `unpack` | Its own |
//! | `avx2` | The same, compiled for AVX2 and BMI2 | Its own |
//! | `avx512` | Its own, and then `unpack` for what is left | Those of `avx2` |
//! | `neon` | `pack` and `unpack` | Its own, or the portable ones |
//!
//! `compare`, `copy`, `hints`, `windows` and `walk` serve all kernels alike.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bit_writer;
mod compare;
mod copy;
mod hints;
mod lookup;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod pack;
mod packing;
mod portable;
mod strips;
#[cfg(test)]
mod tests;
mod unpack;
pub(crate) mod walk;
mod windows;

use std::str::FromStr;
use std::sync::OnceLock;

pub(crate) use compare::{distance, equal_bytes, places_of, sum_bytes};
use copy::Sums;
pub(crate) use copy::{BATCH, Batch, Progress};
pub(crate) use hints::{opaque, prefetch, prefetch_near};
pub(crate) use packing::{Packer, Unpacker};
pub(crate) use windows::ByteWindows;

use crate::error::{Error, Result};

/// Evaluates ordinary code, compiled for the kernel's CPU as far as it is `#[inline(always)]`.
macro_rules! accelerated {
    ($kernel:expr, $work:expr) => {
        $kernel.run(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use accelerated;

/// Calls the function of this name in the folder or file of the kernel's instruction set. Each of
/// those must have it, or take it from another by name.
macro_rules! dispatch {
    ($kernel:expr, $function:ident $arguments:tt) => {
        match $kernel.0 {
            // SAFETY: a kernel exists only on a CPU that has what it needs.
            #[cfg(target_arch = "x86_64")]
            #[allow(unused_unsafe, reason = "some of its functions run on any CPU")]
            $crate::kernel::InstructionSet::Avx512 => unsafe { $crate::kernel::avx512::$function $arguments },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            #[allow(unused_unsafe, reason = "some of its functions run on any CPU")]
            $crate::kernel::InstructionSet::Avx2 => unsafe { $crate::kernel::avx2::$function $arguments },
            // SAFETY: as above.
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            #[allow(unused_unsafe, reason = "some of its functions run on any CPU")]
            $crate::kernel::InstructionSet::Neon => unsafe { $crate::kernel::neon::$function $arguments },
            $crate::kernel::InstructionSet::Portable => $crate::kernel::portable::$function $arguments,
        }
    };
}
use dispatch;

/// A set of bytes, as one flag for each.
pub(crate) type ByteSet = [bool; 256];

/// The loops for one instruction set. Holding a `Kernel` proves that this CPU can run it.
///
/// All kernels write the same bytes. The default is the one that the environment variable
/// `HUFF_KERNEL` names if this CPU can run it, and otherwise the fastest.
///
/// ```
/// let kernel: huff::Kernel = "portable".parse()?;
/// assert!(huff::Kernel::available().any(|other| other == kernel));
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Kernel(InstructionSet);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon,
    Portable,
}

impl InstructionSet {
    const FASTEST_FIRST: &[Self] = &[
        #[cfg(target_arch = "x86_64")]
        Self::Avx512,
        #[cfg(target_arch = "x86_64")]
        Self::Avx2,
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        Self::Neon,
        Self::Portable,
    ];

    /// Those of all architectures.
    const NAMES: [&str; 4] = ["avx512", "avx2", "neon", "portable"];

    fn kernel(self) -> Option<Kernel> {
        // Every CPU can run this one function of a kernel.
        let kernel = Kernel(self);
        dispatch!(kernel, is_supported()).then_some(kernel)
    }
}

impl Default for Kernel {
    fn default() -> Self {
        static CHOICE: OnceLock<Kernel> = OnceLock::new();
        *CHOICE.get_or_init(|| Self::from_env().unwrap_or_else(|_| Self::fastest()))
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let error = if InstructionSet::NAMES.contains(&name) {
            Error::UnsupportedKernel
        } else {
            Error::UnknownKernel
        };
        Self::available().find(|kernel| kernel.name() == name).ok_or_else(|| error(name.to_owned()))
    }
}

impl Kernel {
    /// The kernels that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        InstructionSet::FASTEST_FIRST.iter().filter_map(|set| set.kernel())
    }

    /// The kernel that the environment variable `HUFF_KERNEL` names, or without it the fastest.
    ///
    /// # Errors
    /// [`Error::UnknownKernel`] or [`Error::UnsupportedKernel`], where the default would go on.
    pub fn from_env() -> Result<Self> {
        let name = std::env::var_os("HUFF_KERNEL").filter(|name| !name.is_empty());
        name.map_or_else(|| Ok(Self::fastest()), |name| name.to_string_lossy().parse())
    }

    fn fastest() -> Self {
        Self::available().next().unwrap_or(Self(InstructionSet::Portable))
    }

    /// `avx512`, `avx2`, `neon` or `portable`.
    pub fn name(self) -> &'static str {
        dispatch!(self, name())
    }

    /// What [`accelerated`] calls.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        dispatch!(self, run(work))
    }

    /// The same for code that shifts by `count` in a hot loop, and gets it in the form that suits the CPU.
    #[inline(always)]
    fn run_with_shift<T>(self, count: u64, work: impl FnOnce(u64) -> T) -> T {
        dispatch!(self, run_with_shift(count, work))
    }

    /// Adds every byte of the input to the set. Quickest when nearly all are in it already.
    pub(crate) fn find_bytes(self, input: &[u8], set: &mut ByteSet) {
        dispatch!(self, find_bytes(input, set));
    }

    /// Replaces each `escape` among the fields with the next of the extras. Returns how many it took.
    #[inline(always)]
    pub(crate) fn fill_escapes(
        self,
        fields: &mut [u8; BATCH],
        escape: u8,
        extras: &[u8; BATCH + 16],
    ) -> usize {
        dispatch!(self, fill_escapes(fields, escape, extras))
    }

    /// Reads a field for each width of up to 24 bits, lowest bit first, and returns the position
    /// behind them. Within 32 bytes of the end it may give up, and return `usize::MAX`.
    #[inline(always)]
    pub(crate) fn read_fields(
        self,
        widths: &[u8],
        bits: &[u8],
        position: usize,
        fields: &mut [u32],
    ) -> usize {
        dispatch!(self, read_fields(widths, bits, position, fields))
    }

    /// Turns rows of signed misses into values, by the median of left, above and their slope.
    /// There is a plane for each of a value's one or two bytes, the high one first.
    pub(crate) fn add_predictions<const DEPTH: usize>(
        self,
        planes: &mut [Vec<u8>; DEPTH],
        width: usize,
    ) {
        debug_assert!(width > 0 && planes.iter().all(|plane| plane.len().is_multiple_of(width)));
        dispatch!(self, add_predictions(planes, width));
    }

    /// For each index, the byte that has it, or 0 for an index of 128 or more. Others are below 16.
    #[inline(always)]
    pub(crate) fn shuffle(self, bytes: [u8; 16], indexes: [u8; 16]) -> [u8; 16] {
        dispatch!(self, shuffle(bytes, indexes))
    }

    /// Makes each number the sum of `start`, itself and those before it.
    #[inline(always)]
    fn running_sums(self, numbers: &mut [u32; BATCH], start: u32) -> Sums<'_> {
        dispatch!(self, running_sums(numbers, start))
    }

    /// Gives each place the current value. That is the first, until a flag's top bit moves on.
    #[inline(always)]
    pub(crate) fn hold_values(
        self,
        flags: &[u8; BATCH],
        values: &[u32; BATCH + 8],
        held: &mut [u32; BATCH],
    ) {
        dispatch!(self, hold_values(flags, values, held));
    }
}
