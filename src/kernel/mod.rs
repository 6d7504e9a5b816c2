//! A kernel is the codec's hot loops for one instruction set. All of the codec's `unsafe` is in this folder.
//!
//! [`Kernel`] names an instruction set that this CPU has. Its methods call the function of the same
//! name in that set's module, and `accelerated!` compiles ordinary code from other layers for that set.
//!
//! | Kernel | Huffman encoding and decoding | Other loops |
//! |---|---|---|
//! | `portable` | The scalar loops in `bitstream/` | Its own, which the others are tested against |
//! | `avx2` | The scalar loops, compiled for AVX2 and BMI2 | Its own |
//! | `avx512` | Its own, and the scalar decoder for what is left | Those of `avx2` |
//! | `neon` | The scalar loops | Its own, or the portable ones |
//!
//! The other modules serve all kernels alike:
//!
//! | Module | What it does |
//! |---|---|
//! | `bitstream/` | Encodes and decodes a chunk's payload, for `src/packing/` |
//! | `match_copy` | Copies literals and matches, for the `repeats` method |
//! | `walk` | Joins columns into lines, for the `records` method |
//! | `compare` | Compares 16 or 32 bytes at once |
//! | `byte_windows` | Loads a fixed number of bytes with one bounds check |
//! | `hints` | Prefetches, and holds the optimiser back |

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bitstream;
mod byte_windows;
mod compare;
mod hints;
mod match_copy;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
#[cfg(test)]
mod tests;
pub(crate) mod walk;

use std::str::FromStr;
use std::sync::OnceLock;

pub(crate) use bitstream::{BitstreamDecoder, BitstreamEncoder};
pub(crate) use byte_windows::ByteWindows;
pub(crate) use compare::{capped_abs_diff_sum, equal_bytes, sum_bytes, true_indices};
pub(crate) use hints::{opaque, prefetch, prefetch_l1};
use match_copy::PrefixSums;
pub(crate) use match_copy::{BATCH, Batch, CopyPosition};

use crate::error::{Error, Result};

/// Evaluates ordinary code, compiled for the kernel's CPU as far as it is `#[inline(always)]`.
/// Code that calls the kernel in a hot loop should be a closure. That gets the kernel as a constant,
/// so that its calls need no dispatch.
macro_rules! accelerated {
    ($kernel:expr, |$constant:ident| $work:expr) => {
        $kernel.run_with_constant(
            #[inline(always)]
            |$constant| $work,
        )
    };
    ($kernel:expr, $work:expr) => {
        $kernel.run(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use accelerated;

/// Calls the function of this name in the folder or file of the kernel's instruction set. Each of
/// those must have it, or re-export it from another.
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

    /// The kernels of all architectures, to tell an unsupported name from an unknown one.
    const NAMES: [&str; 4] = ["avx512", "avx2", "neon", "portable"];

    /// The kernel for this instruction set, if the CPU has it.
    fn kernel(self) -> Option<Kernel> {
        // Every CPU can run this one function of a kernel.
        let kernel = Kernel(self);
        let is_supported = dispatch!(kernel, is_supported());
        is_supported.then_some(kernel)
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
        match Self::available().find(|kernel| kernel.name() == name) {
            Some(kernel) => Ok(kernel),
            None if InstructionSet::NAMES.contains(&name) => {
                Err(Error::UnsupportedKernel(name.to_owned()))
            }
            None => Err(Error::UnknownKernel(name.to_owned())),
        }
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
    /// [`Error::UnknownKernel`] or [`Error::UnsupportedKernel`], where the default would fall back to the fastest.
    pub fn from_env() -> Result<Self> {
        match std::env::var_os("HUFF_KERNEL") {
            Some(name) if !name.is_empty() => name.to_string_lossy().parse(),
            _ => Ok(Self::fastest()),
        }
    }

    fn fastest() -> Self {
        Self::available().next().unwrap_or(Self(InstructionSet::Portable))
    }

    /// `avx512`, `avx2`, `neon` or `portable`.
    pub fn name(self) -> &'static str {
        dispatch!(self, name())
    }

    /// Runs `work`, compiled for this kernel's CPU. Call it through [`accelerated`].
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        dispatch!(self, run(work))
    }

    /// Like [`Self::run`], and gives `work` this kernel as a constant.
    #[inline(always)]
    pub(crate) fn run_with_constant<T>(self, work: impl FnOnce(Self) -> T) -> T {
        macro_rules! run_as {
            ($set:ident) => {
                accelerated!(Self(InstructionSet::$set), work(Self(InstructionSet::$set)))
            };
        }
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => run_as!(Avx512),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => run_as!(Avx2),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            InstructionSet::Neon => run_as!(Neon),
            InstructionSet::Portable => run_as!(Portable),
        }
    }

    /// Like [`Self::run`], for a hot loop that shifts by `count`. `work` gets the count as a constant or
    /// in a register, whichever is faster on this CPU.
    #[inline(always)]
    fn run_with_shift<T>(self, count: u64, work: impl FnOnce(u64) -> T) -> T {
        dispatch!(self, run_with_shift(count, work))
    }

    /// Adds every byte of the input to the set. Quickest when nearly all are in it already.
    pub(crate) fn find_bytes(self, input: &[u8], set: &mut ByteSet) {
        dispatch!(self, find_bytes(input, set));
    }

    /// Replaces each `escape` among the fields with the next of the extras. Returns the number of escapes.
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
    /// after them. Within 32 bytes of the end a kernel may give up, and return `usize::MAX`.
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

    /// Turns rows of signed residuals into samples. The prediction is the median of left, above and
    /// left + above - upper left. There is a plane for each of a sample's one or two bytes, the high one first.
    pub(crate) fn add_predictions<const DEPTH: usize>(
        self,
        planes: &mut [Vec<u8>; DEPTH],
        width: usize,
    ) {
        debug_assert!(width > 0 && planes.iter().all(|plane| plane.len().is_multiple_of(width)));
        dispatch!(self, add_predictions(planes, width));
    }

    /// `bytes[index]` for each index below 16, and 0 for each of 128 or more. No others may occur.
    #[inline(always)]
    pub(crate) fn shuffle(self, bytes: [u8; 16], indices: [u8; 16]) -> [u8; 16] {
        dispatch!(self, shuffle(bytes, indices))
    }

    /// The number that has these decimal digits, each a byte from 0 to 9, the most significant first.
    #[inline(always)]
    pub(crate) fn digits_to_number(self, digits: [u8; 16]) -> u64 {
        dispatch!(self, digits_to_number(digits))
    }

    /// Makes each number the sum of `start`, itself and those before it.
    #[inline(always)]
    fn prefix_sums(self, numbers: &mut [u32; BATCH], start: u32) -> PrefixSums<'_> {
        dispatch!(self, prefix_sums(numbers, start))
    }

    /// Sets `held[i]` to `values[n]`, where `n` counts the flags in `flags[..=i]` whose top bit is set.
    /// So a value is repeated until a flag calls for the next.
    #[inline(always)]
    pub(crate) fn repeat_values(
        self,
        flags: &[u8; BATCH],
        values: &[u32; BATCH + 8],
        held: &mut [u32; BATCH],
    ) {
        dispatch!(self, repeat_values(flags, values, held));
    }
}
