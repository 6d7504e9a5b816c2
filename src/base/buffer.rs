//! Buffers that are used again and again.

use std::io;
use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

use crate::error::{Error, Result};

/// The first `len` items of the buffer, which grows if it must. They hold leftovers, since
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

/// The same for a block's bytes, for which there may be no memory.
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

/// Whether so many bytes are to be had now. They are never touched, so asking is cheap.
///
/// It asks the system and not the allocator, which may end the program rather than say no.
pub fn can_allocate(len: usize) -> bool {
    !MmapMut::map_anon(len).is_err_and(|error| is_refusal(&error))
}

fn is_refusal(error: &io::Error) -> bool {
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

    /// The first `len` bytes. Those that were there are lost if that is beyond the capacity.
    pub fn room(&mut self, len: usize) -> Result<&mut [u8]> {
        if self.capacity() < len {
            self.0 = Vec::new();
            // Some room to spare, since the next block may be a little longer.
            self.0 =
                try_zeros(len.next_multiple_of(len.next_power_of_two().div_ceil(4)) + Self::PAGE)?;
        }
        let start = self.start();
        Ok(&mut self.0[start..][..len])
    }

    pub fn first(&self, len: usize) -> &[u8] {
        &self.0[self.start()..][..len]
    }

    fn start(&self) -> usize {
        (self.0.as_ptr().addr().wrapping_neg() % Self::PAGE).min(self.0.len())
    }
}

/// Zeroed memory that is read all over. Large pages make jumping about in it much cheaper.
/// It is aligned for any number.
pub enum HugePageBuffer {
    Mapped(MmapMut),
    Plain(Vec<u64>),
}

impl HugePageBuffer {
    /// Less would leave most of a large page unused.
    const MAPPED_FROM: usize = 1 << 20;

    /// A short length is rounded up to whole words.
    pub fn zeros(len: usize) -> Result<Self> {
        match (len >= Self::MAPPED_FROM).then(|| MmapMut::map_anon(len)) {
            Some(Ok(map)) => {
                #[cfg(target_os = "linux")]
                drop(map.advise(memmap2::Advice::HugePage));
                Ok(Self::Mapped(map))
            }
            Some(Err(error)) if is_refusal(&error) => Err(Error::OutOfMemory(len as u64)),
            _ => Ok(Self::plain(len)),
        }
    }

    fn plain(len: usize) -> Self {
        Self::Plain(vec![0; len.div_ceil(size_of::<u64>())])
    }
}

impl Deref for HugePageBuffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Plain(words) => bytemuck::cast_slice(words),
        }
    }
}

impl DerefMut for HugePageBuffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Plain(words) => bytemuck::cast_slice_mut(words),
        }
    }
}

/// Such memory for one table after another, where a budget has already been checked.
#[derive(Default)]
pub struct Workspace(Option<HugePageBuffer>);

impl Workspace {
    pub fn zeros(&mut self, len: usize) -> &mut [u32] {
        self.0 = None;
        let bytes = len * size_of::<u32>();
        let memory = self
            .0
            .insert(HugePageBuffer::zeros(bytes).unwrap_or_else(|_| HugePageBuffer::plain(bytes)));
        bytemuck::cast_slice_mut(&mut memory[..bytes])
    }
}
