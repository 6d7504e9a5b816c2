//! Codes and raw bits in one stream, with the lowest bit of each byte first, as deflate has them.

/// A number as a symbol, and the raw bits that follow its code.
#[derive(Clone, Copy)]
pub struct Split {
    pub symbol: usize,
    pub width: u32,
    pub raw: u32,
}

/// Like a float: the symbol has the number's size, and `precision` bits behind its leading one.
#[inline(always)]
pub fn split(number: u32, precision: u32) -> Split {
    let width = (number | 1 << precision).ilog2() - precision;
    let top = number >> width;
    Split { symbol: ((width << precision) + top) as usize, width, raw: number - (top << width) }
}

/// A code starts with its top bit, so here its bits are turned round. It has at most 16.
pub fn reversed(code: u64, length: u8) -> u16 {
    ((code as u32).reverse_bits() >> 16 >> (16 - length)) as u16
}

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
        debug_assert!(count < Self::MAX_BITS + u8::BITS);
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
