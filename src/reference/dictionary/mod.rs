//! A dictionary is a text to copy from and four Huffman codes, which both sides have in advance.
//!
//! [`train`] learns them from samples, [`search`] finds a block's matches in the text, and the block
//! is then written as a [`short`] one. A dictionary's file is the magic number, the codes, the text
//! and a CRC-32, whose first three bytes are the dictionary's ID.

mod search;
mod train;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub(crate) use search::DictionaryMatcher;
use search::TextIndex;
use train::PRECISIONS;

use super::key::KeyId;
use crate::base::varint::ByteReader;
use crate::error::{Error, Fault, Result, check};
use crate::method::short::{self, Codes};

/// "HUD" with its first bit set, and the version.
const MAGIC: [u8; 4] = [b'H' | 0x80, b'U', b'D', 1];

/// What [`train`](Self::train) has learnt of some kind of short message, for
/// [`Options::dictionary`](crate::Options::dictionary). A clone is cheap.
///
/// ```
/// use huff::{Codec, Dictionary, Options};
///
/// let message = |id: u32| format!(r#"{{"id": {id}, "kind": "order", "state": "sent to the customer"}}"#);
/// let dictionary = Dictionary::train((0..200).map(message), Dictionary::USUAL_TEXT_LEN)?;
/// let mut codec = Codec::new(Options::new().dictionary(dictionary));
/// let mut small = Vec::new();
/// codec.compress(message(777).as_bytes(), &mut small);
/// assert!(small.len() < huff::compress(message(777).as_bytes()).len() / 2);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone)]
pub struct Dictionary(Arc<Contents>);

struct Contents {
    file: Vec<u8>,
    id: KeyId,
    text: Vec<u8>,
    codes: Codes,
    /// Built on first use, since only compressing needs it.
    index: OnceLock<TextIndex>,
}

impl Dictionary {
    /// The length of text that suits most messages: 110 KiB.
    pub const USUAL_TEXT_LEN: usize = 110 << 10;

    /// The longest text: 1 MiB.
    pub const MAX_TEXT_LEN: usize = short::MAX_TEXT_LEN;

    /// Learns from samples, with a text of at most `text_len` bytes, and no more than
    /// [`MAX_TEXT_LEN`](Self::MAX_TEXT_LEN). It holds them all in memory.
    ///
    /// # Errors
    /// [`Error::TooFewSamples`] for fewer than 8 samples that are not empty, or under 2 KiB in all.
    pub fn train(samples: impl IntoIterator<Item: AsRef<[u8]>>, text_len: usize) -> Result<Self> {
        Self::train_with_progress(samples, text_len, |_| {})
    }

    /// The same, but it keeps telling `on_progress` how much of the work is done, from 0 to 1.
    ///
    /// # Errors
    /// As [`Self::train`].
    pub fn train_with_progress(
        samples: impl IntoIterator<Item: AsRef<[u8]>>,
        text_len: usize,
        mut on_progress: impl FnMut(f64),
    ) -> Result<Self> {
        let samples = Vec::from_iter(samples);
        let samples = samples.iter().map(AsRef::as_ref).collect();
        let text_len = text_len.min(Self::MAX_TEXT_LEN);
        let (text, codes) = train::train(samples, text_len, &mut on_progress)?;
        let mut file = MAGIC.to_vec();
        codes.write(&mut file);
        file.extend(text);
        file.extend(crc32fast::hash(&file).to_le_bytes());
        Self::from_bytes(&file)
    }

    /// Reads what [`as_bytes`](Self::as_bytes) gave, or `huff train` wrote.
    ///
    /// # Errors
    /// [`Error::MalformedDictionary`].
    pub fn from_bytes(file: &[u8]) -> Result<Self> {
        Self::read(file).map_err(|Fault(reason)| Error::MalformedDictionary(reason))
    }

    fn read(file: &[u8]) -> Result<Self, Fault> {
        const DAMAGED: &str = "it is truncated or damaged";
        check(file.starts_with(&MAGIC[..3]), "it is not one that huff has trained")?;
        let (fields, &checksum) = file.split_last_chunk().ok_or(Fault(DAMAGED))?;
        check(crc32fast::hash(fields) == u32::from_le_bytes(checksum), DAMAGED)?;
        let mut input = ByteReader(fields);
        check(input.array()? == MAGIC, "it was written by a newer huff")?;
        let codes = Codes::read(&mut input, PRECISIONS)?;
        check(input.0.len() <= Self::MAX_TEXT_LEN, "its text is too long")?;
        let [id @ .., _] = checksum;
        let text = input.0.to_vec();
        let contents = Contents { file: file.to_vec(), id, text, codes, index: OnceLock::new() };
        Ok(Self(Arc::new(contents)))
    }

    /// The dictionary as a file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.file
    }

    /// The number of 24 bits by which compressed data names it, as in [`Info`](crate::Info).
    pub fn id(&self) -> u32 {
        Self::id_from_header(self.0.id)
    }

    pub(crate) fn id_from_header([low, middle, high]: KeyId) -> u32 {
        u32::from_le_bytes([low, middle, high, 0])
    }

    pub(crate) fn header_id(&self) -> KeyId {
        self.0.id
    }

    pub(crate) fn text(&self) -> &[u8] {
        &self.0.text
    }

    pub(crate) fn codes(&self) -> &Codes {
        &self.0.codes
    }

    pub(crate) fn index(&self) -> &TextIndex {
        self.0.index.get_or_init(|| TextIndex::new(self.text()))
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary").field("id", &self.id()).finish_non_exhaustive()
    }
}
