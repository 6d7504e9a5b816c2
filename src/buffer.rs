//! Buffers that are used again and again.

/// The first `len` items of the buffer, which grows if it must. They hold leftovers, since
/// clearing them for every use would cost a pass over memory.
pub fn grown<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.is_empty() && buffer.capacity() < len {
        // Fresh zeroed memory costs nothing until it is touched.
        *buffer = vec![T::default(); len];
    } else if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}

/// Bytes that start on a page. Large allocations start 16 bytes into one, and some CPUs copy slowly
/// between those and a file's pages.
#[derive(Default)]
pub struct Pages(Vec<u8>);

impl Pages {
    const PAGE: usize = 4096;

    pub fn capacity(&self) -> usize {
        self.0.len().saturating_sub(Self::PAGE)
    }

    /// The first `len` bytes. Those that were there are lost if that is beyond the capacity.
    pub fn room(&mut self, len: usize) -> &mut [u8] {
        if self.capacity() < len {
            self.0 = vec![0; len + Self::PAGE];
        }
        let start = self.start();
        &mut self.0[start..][..len]
    }

    pub fn first(&self, len: usize) -> &[u8] {
        &self.0[self.start()..][..len]
    }

    fn start(&self) -> usize {
        (self.0.as_ptr().addr().wrapping_neg() % Self::PAGE).min(self.0.len())
    }
}
