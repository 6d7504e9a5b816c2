//! "Fields"

pub fn must(holds: bool) -> Option<()> {
    holds.then_some(())
}

pub fn crc(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _: u8| crc >> 1 ^ if crc & 1 == 1 { 0xEDB8_8320 } else { 0 };
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

pub fn lowest_first(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub fn zigzag(stored: u64) -> i64 {
    if stored.is_multiple_of(2) { (stored / 2) as i64 } else { -1 - (stored / 2) as i64 }
}

/// The bytes that are still to be read.
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// What has been read since the bytes were `start`.
    pub fn since(&self, start: &'a [u8]) -> &'a [u8] {
        &start[..start.len() - self.0.len()]
    }

    pub fn unsigned(&mut self, width: usize) -> Option<u64> {
        self.bytes(width).map(lowest_first)
    }

    pub fn varint(&mut self) -> Option<u64> {
        let count = 1 + self.0.iter().position(|&byte| byte < 0x80)?;
        let bytes = self.bytes(count)?;
        must(count <= 9 && (count == 1 || bytes[count - 1] != 0))?;
        Some(bytes.iter().rev().fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7F)))
    }

    pub fn at_most(&mut self, limit: usize) -> Option<usize> {
        self.varint().filter(|&number| number <= limit as u64).map(|number| number as usize)
    }

    /// Lets `read` take bits, and then passes the zeros that fill the last byte.
    pub fn bits<T>(&mut self, read: impl FnOnce(&mut Bits) -> Option<T>) -> Option<T> {
        let mut bits = Bits { bytes: self.0, position: 0 };
        let result = read(&mut bits)?;
        must(bits.number((8 - bits.position % 8) % 8)? == 0)?;
        self.bytes(bits.position / 8)?;
        Some(result)
    }
}

pub struct Bits<'a> {
    bytes: &'a [u8],
    pub position: usize,
}

impl Bits<'_> {
    pub fn number(&mut self, width: usize) -> Option<usize> {
        let mut number = 0;
        for _ in 0..width {
            let byte = self.bytes.get(self.position / 8)?;
            number = number << 1 | usize::from(byte >> (7 - self.position % 8) & 1);
            self.position += 1;
        }
        Some(number)
    }
}

/// "raw bits": the lowest of each byte first, and the lowest of each number.
pub struct RawBits<'a>(pub &'a [u8], pub usize);

impl RawBits<'_> {
    pub fn number(&mut self, width: usize) -> Option<u64> {
        (0..width).try_fold(0, |number, place| {
            let bit = self.0.get(self.1 / 8)? >> (self.1 % 8) & 1;
            self.1 += 1;
            Some(number | u64::from(bit) << place)
        })
    }

    pub fn end(mut self) -> Option<()> {
        must(self.number((8 - self.1 % 8) % 8)? == 0 && self.1 == 8 * self.0.len())
    }
}
