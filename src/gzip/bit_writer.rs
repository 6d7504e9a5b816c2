//! Bits in deflate's order: the lowest of each byte first.

/// The bits that have not yet made a whole byte.
#[derive(Default, Clone, Copy)]
pub struct Waiting {
    bits: u64,
    pub count: u32,
}

pub struct BitWriter<'a> {
    room: &'a mut [u8],
    len: usize,
    waiting: Waiting,
}

impl BitWriter<'_> {
    /// The most that may be put between two flushes.
    pub const MAX_BITS: u32 = 56;

    /// Has `write` append at most so many bits.
    #[inline(always)]
    pub fn append(
        output: &mut Vec<u8>,
        waiting: &mut Waiting,
        bits: u64,
        write: impl FnOnce(&mut BitWriter),
    ) {
        let start = output.len();
        output.resize(start + (bits / 8) as usize + 2 * size_of::<u64>(), 0);
        let mut writer = BitWriter { room: &mut output[start..], len: 0, waiting: *waiting };
        write(&mut writer);
        writer.flush();
        *waiting = writer.waiting;
        let len = start + writer.len;
        output.truncate(len);
    }

    #[inline(always)]
    pub fn put(&mut self, bits: u32, count: u32) {
        self.waiting.bits |= u64::from(bits) << self.waiting.count;
        self.waiting.count += count;
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        let Waiting { bits, count } = self.waiting;
        let at = self.len as u32 as usize;
        self.room[at..at + 8].copy_from_slice(&bits.to_le_bytes());
        self.len += count as usize / 8;
        self.waiting = Waiting { bits: bits >> (count & 56), count: count % 8 };
    }

    /// Fills the last byte with zeros.
    pub fn align(&mut self) {
        self.put(0, self.waiting.count.wrapping_neg() % 8);
    }
}
