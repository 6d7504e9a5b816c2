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
