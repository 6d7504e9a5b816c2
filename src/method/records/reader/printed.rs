//! Reads the lists whose values are printed from numbers or from bytes, but for their exceptions.

use super::{ColumnReader, TOO_MUCH_TEXT};
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::method::records::notation::hex_bytes::Mask;
use crate::method::records::notation::{
    Case, Decimal, Hex, MAX_HEX_DIGITS, MAX_PRINTED_LEN, Notation, PrintBuffer,
};
use crate::method::records::shapes::digits::MAX_DIGITS;
use crate::method::records::value::{MAX_VALUE_LEN, Value, len_of, text_of, value};
use crate::method::records::window::WINDOW;

const BAD_NOTATION: &str = "a column's notation is unknown";

/// Room for any value, and for the window that must follow the text.
const ROOM: usize = MAX_VALUE_LEN + WINDOW;

impl ColumnReader<'_> {
    pub(super) fn read_printed(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        let notation = self.read_notation()?;
        self.input.note_step(notation.name());
        let affixes = self.read_auxiliary(2, depth)?;
        let (prefix, prefix_len) = self.affix(affixes[0])?;
        let (suffix, suffix_len) = self.affix(affixes[1])?;
        self.read_with_exceptions(count, depth, |reader, count| {
            let numbers = reader.input.read(count)?;
            reader.append_printed(
                count,
                #[inline(always)]
                |index, output| {
                    output[..MAX_PRINTED_LEN].copy_from_slice(&prefix);
                    let buffer: &mut PrintBuffer = output[prefix_len..].first_chunk_mut()?;
                    let end = prefix_len + notation.print(numbers[index], buffer)?;
                    output[end..][..MAX_PRINTED_LEN].copy_from_slice(&suffix);
                    Some(end + suffix_len)
                },
            )?;
            reader.input.pool.recycle(numbers);
            Ok(())
        })
    }

    pub(super) fn read_hex_bytes(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        let case = self.read_case()?;
        let mask = self.read_auxiliary(1, depth)?[0];
        let mask = Mask::new(text_of(self.text, mask).to_vec(), case);
        self.read_with_exceptions(count, depth, |reader, count| {
            let packed = reader.input.named_stream()?.split_off(..count * mask.packed_len());
            let packed = packed.ok_or(Fault("a column's bytes are missing"))?;
            reader.append_printed(
                count,
                #[inline(always)]
                |index, output| {
                    mask.unpack(
                        &packed[index * mask.packed_len()..],
                        &mut output[..mask.text.len()],
                    );
                    Some(mask.text.len())
                },
            )
        })
    }

    fn read_notation(&mut self) -> Result<Notation, Fault> {
        match self.input.field(2, BAD_NOTATION)? {
            0 => {
                let scale = self.input.field(MAX_DIGITS - 1, BAD_NOTATION)?;
                let min_decimals = self.input.field(scale, BAD_NOTATION)?;
                let width = self.input.field(MAX_PRINTED_LEN, BAD_NOTATION)?;
                Ok(Notation::Decimal(Decimal { scale, min_decimals, width }))
            }
            1 => {
                let case = self.read_case()?;
                let min_digits = self.input.field(MAX_HEX_DIGITS - 1, BAD_NOTATION)? + 1;
                Ok(Notation::Hex(Hex { case, min_digits }))
            }
            _ => Ok(Notation::Float),
        }
    }

    fn read_case(&mut self) -> Result<Case, Fault> {
        Ok([Case::Lower, Case::Upper][self.input.field(1, BAD_NOTATION)?])
    }

    /// The text of a prefix or a suffix, padded for a copy of a fixed length, and its own length.
    fn affix(&self, affix: Value) -> Result<([u8; MAX_PRINTED_LEN], usize), Fault> {
        let mut padded = [0; _];
        let start =
            padded.get_mut(..len_of(affix)).ok_or(Fault("a prefix or a suffix is too long"))?;
        start.copy_from_slice(text_of(self.text, affix));
        Ok((padded, len_of(affix)))
    }

    /// Appends `count` values. `print` is given the index of each, and returns the length of its text.
    #[inline(always)]
    fn append_printed(
        &mut self,
        count: usize,
        print: impl Fn(usize, &mut [u8; ROOM]) -> Option<usize>,
    ) -> Result<(), Fault> {
        let first_value = self.values.len();
        self.values.resize(first_value + count, 0)?;
        let mut position = self.text_len;
        accelerated!(self.input.kernel, {
            for (index, printed) in self.values[first_value..].iter_mut().enumerate() {
                if self.text.len() < position + ROOM {
                    // The buffer grows by an eighth, so that this is rare.
                    self.text.resize(position + position / 8 + ROOM, 0)?;
                }
                let output = self.text[position..].first_chunk_mut().ok_or(Fault(TOO_MUCH_TEXT))?;
                let len =
                    print(index, output).ok_or(Fault("a number is out of its notation's range"))?;
                check(len <= self.max_text_len - position, TOO_MUCH_TEXT)?;
                *printed = value(position, len);
                position += len;
            }
            Ok(())
        })?;
        self.text_len = position;
        Ok(())
    }
}
