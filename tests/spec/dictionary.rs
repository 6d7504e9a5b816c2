//! "Dictionary"

use super::Decoder;
use super::fields::{Fields, crc, lowest_first, must};
use super::short::Code;

pub fn id(file: &[u8]) -> Option<u64> {
    file.last_chunk::<4>().map(|checksum| lowest_first(&checksum[..3]))
}

impl Decoder {
    pub(super) fn with_dictionary(&mut self, input: &mut Fields, length: usize) -> Option<Vec<u8>> {
        if input.0.first() == Some(&1) {
            self.see("dictionary unused");
            input.bytes(1)?;
            return self.pieces(input, length, self.offset);
        }
        let file = self.dictionary.clone();
        let (fields, checksum) = file.split_last_chunk::<4>()?;
        let mut rest = Fields(fields);
        must(
            rest.bytes(4)? == [0xC8, 0x55, 0x44, 1] && lowest_first(checksum) == crc(fields).into(),
        )?;
        let mut codes = Vec::new();
        for precision in [7, 3, 4, 3] {
            codes.push(Code::new(&rest.bits(|digits| self.symbol_table(digits))?, precision)?);
        }
        self.short(codes, rest.0, input, length)
    }
}
