//! The hot loops, and the choice among them. All of the codec's `unsafe` is in this folder.
//!
//! | Kernel | Packing | Unpacking | All else |
//! |---|---|---|---|
//! | `portable` | `pack` | `unpack` | `portable` |
//! | `avx2` | `pack`, compiled for AVX2 and BMI2 | `unpack`, likewise | `avx2` |
//! | `avx512` | `avx512::pack` | `avx512::unpack`, then `unpack` for what is left | `avx2` |
//!
//! `compare`, `copy`, `hints`, `stretches` and `walk` serve all kernels alike.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bit_writer;
mod compare;
mod copy;
mod hints;
mod lookup;
mod pack;
mod portable;
mod stretches;
mod strips;
#[cfg(test)]
mod tests;
mod unpack;
pub(crate) mod walk;

use std::str::FromStr;
use std::sync::OnceLock;

pub(crate) use compare::{distance, equal_bytes, places_of, sum_bytes};
pub(crate) use copy::{BATCH, Batch, Progress};
pub(crate) use hints::{opaque, prefetch, prefetch_near};
pub(crate) use stretches::Stretches;

use crate::buffer::grown;
use crate::byte_code::ByteCode;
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

/// Calls the function of this name in the folder or file of the kernel's instruction set.
macro_rules! dispatch {
    ($kernel:expr, $function:ident $arguments:tt) => {
        match $kernel.0 {
            // SAFETY: both kernels exist only on a CPU with AVX2 and BMI2.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 | InstructionSet::Avx2 => unsafe { avx2::$function $arguments },
            _ => portable::$function $arguments,
        }
    };
}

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
    Avx512,
    Avx2,
    Portable,
}

impl InstructionSet {
    const FASTEST_FIRST: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];

    fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    fn kernel(self) -> Option<Kernel> {
        let supported = match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => avx512::is_supported(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => avx2::is_supported(),
            _ => self == Self::Portable,
        };
        supported.then_some(Kernel(self))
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
        let set = InstructionSet::FASTEST_FIRST.into_iter().find(|set| set.name() == name);
        let set = set.ok_or_else(|| Error::UnknownKernel(name.to_owned()))?;
        set.kernel().ok_or_else(|| Error::UnsupportedKernel(name.to_owned()))
    }
}

impl Kernel {
    /// The kernels that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        InstructionSet::FASTEST_FIRST.into_iter().filter_map(InstructionSet::kernel)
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

    /// `avx512`, `avx2` or `portable`.
    pub fn name(self) -> &'static str {
        self.0.name()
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
    fn running_sums(self, numbers: &mut [u32; BATCH], start: u32) {
        dispatch!(self, running_sums(numbers, start));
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

/// Packs bytes into a bitstream, and keeps its tables from one chunk to the next.
pub(crate) struct Packer {
    kernel: Kernel,
    pairs: pack::PairTable,
}

impl Packer {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, pairs: pack::PairTable::default() }
    }

    /// Appends the input's codes, padded with zeros to a whole byte. The input is cut into as many
    /// strips as `strip_ends` has places, and each gets the bit position at which its strip ends.
    pub fn pack(
        &mut self,
        code: &ByteCode,
        input: &[u8],
        strip_ends: &mut [usize],
        output: &mut Vec<u8>,
    ) {
        match self.kernel.0 {
            // SAFETY: this kernel exists only on a CPU with the AVX-512 subsets that it needs.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { avx512::pack(code, input, output, strip_ends) },
            _ => pack::pack(self.kernel, code, &mut self.pairs, input, output, strip_ends),
        }
    }
}

/// Unpacks a bitstream, and keeps its tables from one chunk to the next.
pub(crate) struct Unpacker {
    kernel: Kernel,
    tables: lookup::Tables,
    padded: Vec<u8>,
}

impl Unpacker {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, tables: lookup::Tables::default(), padded: Vec::new() }
    }

    /// Fills the output from the bitstream at the start of `input`, and tells whether the codes
    /// ended at the `strip_ends` that were used. Whatever follows the bitstream saves a copy.
    #[must_use]
    pub fn unpack<'a>(
        &'a mut self,
        code: &ByteCode,
        mut input: &'a [u8],
        strip_ends: &[usize],
        output: &mut [u8],
    ) -> bool {
        let mut strips = self.split(output.len(), strip_ends);
        let reach = strips::reach(&strips);
        if input.len() < reach {
            grown(&mut self.padded, reach)[..input.len()].copy_from_slice(input);
            input = &self.padded;
        }
        #[cfg(target_arch = "x86_64")]
        if self.is_wide(strips.len()) {
            // SAFETY: this kernel exists only on a CPU with the AVX-512 subsets that it needs.
            unsafe { avx512::unpack(code, input, &mut strips, output) };
        }
        unpack::unpack(self.kernel, code, &mut self.tables, input, &mut strips, output);
        strips.iter().all(|strip| strip.bit == strip.end_bit)
    }

    /// Whether the vector code takes a chunk of this many strips. With few, too many lanes would idle.
    fn is_wide(&self, strips: usize) -> bool {
        self.kernel.0 == InstructionSet::Avx512 && strips >= 24
    }

    /// Scalar code is quickest on one long strip for each lane, which the CPU can prefetch.
    fn split(&self, len: usize, strip_ends: &[usize]) -> Vec<strips::Strip> {
        let count = strip_ends.len();
        strips::split(len, strip_ends, if self.is_wide(count) { count } else { unpack::LANES })
    }
}
