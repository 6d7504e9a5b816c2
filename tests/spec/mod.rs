//! A slow decoder that follows docs/format.md, and shares no code with src/.
//!
//! Each function is named after a section of that page. `None` means that a "must" is broken.

mod chunks;
mod dictionary;
mod far;
mod fields;
mod filters;
mod key;
mod records;
mod repeats;
mod sequences;
mod short;
mod sound;
mod transforms;

use std::collections::BTreeSet;

use fields::{Fields, crc, must};

#[derive(Default)]
pub struct Decoder {
    /// Each symbol's number and count, by rising number.
    pub key: Vec<(u32, u64)>,
    /// The file that patches copy from.
    pub old: Vec<u8>,
    /// A dictionary's file.
    pub dictionary: Vec<u8>,
    /// The frame's bytes before the block being decoded.
    pub earlier: Vec<u8>,
    /// The features of the format that have come up.
    pub seen: BTreeSet<String>,
    /// That of the block being decoded.
    pub offset: u64,
    /// The bytes that its streams may still have.
    pub budget: usize,
}

impl Decoder {
    pub fn file(&mut self, file: &[u8]) -> Option<Vec<u8>> {
        let mut input = Fields(file);
        let mut output = self.frame(&mut input)?;
        while input.0.iter().any(|&byte| byte != 0) {
            self.see("second frame");
            output.extend(self.frame(&mut input)?);
        }
        Some(output)
    }

    fn frame(&mut self, input: &mut Fields) -> Option<Vec<u8>> {
        must(input.bytes(4)? == [0xC8, 0x55, 0x46, 1])?;
        self.earlier.clear();
        if input.0.first() == Some(&0xB2) {
            self.see("sole block");
            return Some(self.block(input, 0xB2, 0)?.0);
        }
        let mut digest = 0;
        while input.0.first() != Some(&0xBE) {
            let (bytes, checksum) = self.block(input, 0xB1, self.earlier.len() as u64)?;
            self.earlier.extend(bytes);
            digest += checksum;
        }
        let output = std::mem::take(&mut self.earlier);
        self.see("end marker");
        let start = input.0;
        input.unsigned(1)?;
        must(input.varint()? == output.len() as u64 && input.unsigned(4)? == digest % (1 << 32))?;
        must(u64::from(crc(input.since(start))) == input.unsigned(4)?)?;
        Some(output)
    }

    /// Returns the original bytes and their checksum.
    fn block(&mut self, input: &mut Fields, tag: u64, offset: u64) -> Option<(Vec<u8>, u64)> {
        let start = input.0;
        must(input.unsigned(1)? == tag)?;
        let (method, is_sole) = (input.unsigned(1)? as u8, tag == 0xB2);
        must(is_sole || input.varint()? == offset)?;
        let length = input.at_most(16 << 20)?;
        must(is_sole || length > 0)?;
        let body_length = input.at_most(length + 1024)?;
        if method == 0x80 + 19 {
            must(input.unsigned(3)? == dictionary::id(&self.dictionary)?)?;
        } else if method >= 0x80 {
            must(input.unsigned(3)? == key::id(&self.key))?;
        }
        let checksum = input.unsigned(4)?;
        must(u64::from(crc(input.since(start)) & 0xFFFF) == input.unsigned(2)?)?;
        must(method != 1 && method != 19)?;
        self.offset = offset;
        let bytes = self.body(method & 0x7F, input.bytes(body_length)?, length)?;
        must(u64::from(crc(&[&offset.to_le_bytes()[..], &bytes].concat())) == checksum)?;
        Some((bytes, checksum))
    }

    pub fn body(&mut self, method: u8, body: &[u8], length: usize) -> Option<Vec<u8>> {
        self.see(&format!("method {method}"));
        let mut input = Fields(body);
        self.budget = 4 * length;
        let bytes = match method {
            0 => self.chunks(&mut input, length),
            1 => key::decode(&self.key, &mut input, length),
            16..=18 => self.far_copies(method, &mut input, length),
            20 => self.short(short::built_in_codes()?, &[], &mut input, length),
            19 => self.with_dictionary(&mut input, length),
            _ => self.transform(method, &mut input, length, 1),
        }?;
        must(input.0.is_empty() && bytes.len() == length)?;
        Some(bytes)
    }

    fn see(&mut self, feature: &str) {
        self.seen.insert(feature.to_owned());
    }
}
