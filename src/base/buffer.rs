//! Buffers that are reused from block to block, and allocations that may fail without a panic.

use std::io;
use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

use crate::error::{Error, Result};

/// The bytes that a CPU loads into its cache at a time.
pub const CACHE_LINE: usize = 64;

/// The first `len` items of the buffer, which grows if it must. They hold stale data, since
/// clearing them for every use would cost a pass over memory.
pub fn grow_to<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.is_empty() && buffer.capacity() < len {
        // Fresh zeroed memory costs nothing until it is touched.
        *buffer = vec![T::default(); len];
    } else if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}

/// Like [`grow_to`], but returns an error if there is no memory.
pub fn try_grow_to(buffer: &mut Vec<u8>, len: usize) -> Result<&mut [u8]> {
    if buffer.is_empty() && buffer.capacity() < len {
        *buffer = try_zeros(len)?;
    }
    buffer
        .try_reserve(len.saturating_sub(buffer.len()))
        .map_err(|_| Error::OutOfMemory(len as u64))?;
    Ok(grow_to(buffer, len))
}

fn try_zeros(len: usize) -> Result<Vec<u8>> {
    bytemuck::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory(len as u64))
}

/// Whether `len` bytes can be allocated now. They are never touched, so asking is cheap.
///
/// This asks the system and not the allocator, which may abort rather than fail.
pub fn can_allocate(len: usize) -> bool {
    !MmapMut::map_anon(len).is_err_and(|error| is_out_of_memory(&error))
}

/// Where mapping is not supported at all, its failure says nothing about free memory.
fn is_out_of_memory(error: &io::Error) -> bool {
    error.kind() != io::ErrorKind::Unsupported
}

/// Bytes that start on a page. Large allocations start 16 bytes into one, and some CPUs copy slowly
/// between those and a file's pages.
#[derive(Default)]
pub struct PageAlignedBuffer(Vec<u8>);

impl PageAlignedBuffer {
    const PAGE: usize = 4096;

    pub fn capacity(&self) -> usize {
        self.0.len().saturating_sub(Self::PAGE)
    }

    /// The first `len` bytes, to write to. If `len` exceeds the capacity, the old contents are lost.
    pub fn room(&mut self, len: usize) -> Result<&mut [u8]> {
        if self.capacity() < len {
            // The old buffer is freed first, so that the two never add up.
            self.0 = Vec::new();
            // The capacity is rounded up, since the next block may be a little longer.
            let step = len.next_power_of_two().div_ceil(4);
            self.0 = try_zeros(len.next_multiple_of(step) + Self::PAGE)?;
        }
        let start = self.start();
        Ok(&mut self.0[start..][..len])
    }

    /// The first `len` bytes, which must be within the capacity.
    pub fn first(&self, len: usize) -> &[u8] {
        &self.0[self.start()..][..len]
    }

    fn start(&self) -> usize {
        (self.0.as_ptr().addr().wrapping_neg() % Self::PAGE).min(self.0.len())
    }
}

/// Zeroed memory for random access, which huge pages make much cheaper. The memory is aligned for
/// a `u64`.
pub enum HugePageBuffer {
    Mapped(MmapMut),
    Heap(Vec<u64>),
}

impl HugePageBuffer {
    /// Less would leave most of a huge page unused.
    const MIN_MAPPED_LEN: usize = 1 << 20;

    /// A short length is rounded up to whole words.
    pub fn zeros(len: usize) -> Result<Self> {
        if len < Self::MIN_MAPPED_LEN {
            return Ok(Self::on_heap(len));
        }
        match MmapMut::map_anon(len) {
            Ok(map) => {
                #[cfg(target_os = "linux")]
                drop(map.advise(memmap2::Advice::HugePage));
                Ok(Self::Mapped(map))
            }
            Err(error) if is_out_of_memory(&error) => Err(Error::OutOfMemory(len as u64)),
            Err(_) => Ok(Self::on_heap(len)),
        }
    }

    fn on_heap(len: usize) -> Self {
        Self::Heap(vec![0; len.div_ceil(size_of::<u64>())])
    }
}

impl Deref for HugePageBuffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Heap(words) => bytemuck::cast_slice(words),
        }
    }
}

impl DerefMut for HugePageBuffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Heap(words) => bytemuck::cast_slice_mut(words),
        }
    }
}

/// Holds a [`HugePageBuffer`] for one table after another. The caller checks the memory budget.
#[derive(Default)]
pub struct Workspace(Option<HugePageBuffer>);

impl Workspace {
    /// Returns a table of `len` zeros that starts on a cache line. It takes the last one's memory if that
    /// is enough, and otherwise frees that first.
    pub fn zeros(&mut self, len: usize) -> &mut [u32] {
        let bytes = len * size_of::<u32>();
        let start_of = |memory: &[u8]| memory.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        self.0.take_if(|memory| memory.len() < start_of(memory) + bytes);
        let is_used = self.0.is_some();
        let memory = self.0.get_or_insert_with(|| {
            // A mapping starts on a page anyway.
            let len =
                if bytes < HugePageBuffer::MIN_MAPPED_LEN { bytes + CACHE_LINE } else { bytes };
            HugePageBuffer::zeros(len).unwrap_or_else(|_| HugePageBuffer::on_heap(len + CACHE_LINE))
        });
        let start = start_of(memory);
        let table = &mut memory[start..][..bytes];
        if is_used {
            table.fill(0);
        }
        bytemuck::cast_slice_mut(table)
    }
}
