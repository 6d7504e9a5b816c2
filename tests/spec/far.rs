//! "Pieces" and "Far copies"

use super::Decoder;
use super::fields::{Fields, crc, must, zigzag};
use super::short::built_in_codes;

const MIN_LENGTH: usize = 8;

impl Decoder {
    pub(super) fn pieces(
        &mut self,
        input: &mut Fields,
        length: usize,
        offset: u64,
    ) -> Option<Vec<u8>> {
        let mut output = Vec::new();
        while output.len() < length {
            let n = input.at_most(length - output.len()).filter(|&n| n > 0)?;
            let method = input.unsigned(1)? as u8;
            (self.offset, self.budget) = (offset + output.len() as u64, 4 * n);
            let bytes = match method {
                0 => self.chunks(input, n),
                20 => self.short(built_in_codes()?, &[], input, n),
                _ => self.transform(method, input, n, 1).filter(|_| method < 128),
            };
            output.extend(bytes.filter(|bytes| bytes.len() == n)?);
        }
        Some(output)
    }

    pub(super) fn far_copies(
        &mut self,
        method: u8,
        input: &mut Fields,
        length: usize,
    ) -> Option<Vec<u8>> {
        let (start, offset) = (input.0, self.offset);
        let (mut origin, mut window) = (0, 0);
        if method != 16 {
            origin = input.varint()?;
            must(origin == self.old.len() as u64 && input.unsigned(4)? == crc(&self.old).into())?;
        }
        if method != 17 {
            window = input.varint().filter(|&window| window <= 64 << 30)?;
        }
        must(u64::from(crc(input.since(start)) & 0xFFFF) == input.unsigned(2)?)?;

        let count = input.at_most(length / MIN_LENGTH)?;
        let gaps = self.numbers_of_copies(input, count)?;
        let lengths = self.numbers_of_copies(input, count)?;
        let codes = self.numbers_of_copies(input, count)?;
        let (mut copies, mut end, mut last, mut previous) = (Vec::new(), 0_u64, offset, offset);
        for ((gap, further), code) in gaps.into_iter().zip(lengths).zip(codes) {
            let (at, n) = (end + gap, further + MIN_LENGTH as u64);
            end = at.checked_add(n).filter(|&end| end <= length as u64)?;
            self.see(&format!("shift code {}", code.min(2)));
            let shift = match code {
                0 => last,
                1 => previous,
                _ => last.wrapping_add_signed(zigzag(code - 1)),
            };
            if shift != last {
                (last, previous) = (shift, last);
            }
            let source = shift.wrapping_add(at);
            let (bytes, start) = match source.checked_sub(origin) {
                None => (&self.old, source),
                Some(own) => {
                    must(own.checked_add(window)? >= offset).map(|()| (&self.earlier, own))?
                }
            };
            copies.push((gap as usize, bytes.get(start as usize..)?.get(..n as usize)?.to_vec()));
        }

        let copied: usize = copies.iter().map(|(_, bytes)| bytes.len()).sum();
        let rest = self.pieces(input, length - copied, offset)?;
        let (mut rest, mut output) = (Fields(&rest), Vec::new());
        for (gap, bytes) in copies {
            output.extend(rest.bytes(gap)?);
            output.extend(bytes);
        }
        output.extend(rest.0);
        Some(output)
    }

    fn numbers_of_copies(&mut self, input: &mut Fields, count: usize) -> Option<Vec<u64>> {
        if count == 0 {
            return Some(Vec::new());
        }
        let firsts = self.pieces(input, count, 0)?;
        let further_length = input.at_most(8 * count)?;
        let further = self.pieces(input, further_length, 0)?;
        let mut further = Fields(&further);
        let number = |first: u8| {
            let high =
                if first < 0x80 { 0 } else { further.varint().filter(|&it| it < 1 << 56)? };
            Some(128 * high + u64::from(first % 128))
        };
        let numbers = firsts.into_iter().map(number).collect();
        must(further.0.is_empty()).and(numbers)
    }
}
