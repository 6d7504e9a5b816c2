//! Decodes a block's body, whatever its method.
//!
//! The methods that need a key, a dictionary or far copies are decoded here. All others go to
//! `method/`, and so do the pieces that those bodies contain.

use super::body::{BlockBody, read_far_header};
use super::dictionary::Dictionary;
use super::far::{self, Damage, FarCopy, FarHeader, MIN_COPY_LEN, OldFile, OldVersion, Resources};
use super::key::{Key, KeyCoder, KeyId};
use crate::base::budget::Charge;
use crate::base::buffer::try_grow_to;
use crate::base::varint::ByteReader;
use crate::error::{Error, Fault, check};
use crate::kernel::Kernel;
use crate::method::list::KEYED;
use crate::method::{self, BodyDecoder, Column, PIECES_FOLLOW, short, with_waiting_share};

/// A number in a list of copies has at most nine bytes, of which the first is in another stream.
const MAX_CONTINUATION_BYTES: usize = 8;

/// What the caller has supplied for decoding.
pub struct DecoderConfig {
    pub kernel: Kernel,
    pub key: Option<Key>,
    pub dictionary: Option<Dictionary>,
    pub old_file: Option<OldFile>,
    pub old_file_damage: Damage,
    pub old_file_resources: Resources,
}

/// Why a body could not be decoded.
pub enum DecodeError {
    /// The body failed a check. The caller knows which block to name.
    Fault(Fault),
    /// The method is unknown, or what the block refers to is missing, wrong or unreadable.
    Other(Error),
}

impl From<Fault> for DecodeError {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Error> for DecodeError {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// How a decoded block depends on the other blocks of its frame.
#[derive(Default)]
pub struct BackReferences {
    /// How far back later blocks may copy from.
    pub window: Option<u64>,
    /// The block's copies from earlier blocks, whose sources are offsets in the frame. The block is
    /// neither complete nor verified until these are resolved.
    pub copies: Vec<FarCopy>,
}

/// One thread's state for decoding bodies.
pub struct ReferenceDecoder {
    config: DecoderConfig,
    bodies: BodyDecoder,
    /// A reader that holds the dictionary's text. It is made for the first block that needs it.
    dictionary_reader: Option<short::Reader>,
    /// Pays for the current block's list of far copies.
    copies_charge: Charge,
}

impl ReferenceDecoder {
    pub fn new(config: DecoderConfig) -> Self {
        let bodies = BodyDecoder::new(config.kernel);
        let copies_charge = bodies.empty_charge();
        Self { config, bodies, dictionary_reader: None, copies_charge }
    }

    /// As [`BodyDecoder::take_columns`].
    pub fn take_columns(&mut self) -> Vec<Vec<Column>> {
        self.bodies.take_columns()
    }

    /// Fills the output, which has the block's length, except for the copies that are left in
    /// `references`. If none are left, `on_decoded` has seen all of the output, in order.
    pub fn decode(
        &mut self,
        body: BlockBody,
        output: &mut [u8],
        references: &mut BackReferences,
        mut on_decoded: impl FnMut(&[u8]),
    ) -> Result<(), DecodeError> {
        // An unknown method is reported as such, before it can pass for damage.
        method::name(body.method)?;
        self.start_block(body, references);
        if body.uses_dictionary() {
            self.decode_with_dictionary(body, output)?;
            on_decoded(output);
            return Ok(());
        }

        let key = self.config.key_coder(body.id)?;
        let mut input = ByteReader(body.bytes);
        if let Some(header) = read_far_header(body.method, &mut input)? {
            self.decode_with_far_copies(body, header, input, output, references)?;
            if references.copies.is_empty() {
                on_decoded(output);
            }
            return Ok(());
        }
        if body.method == KEYED.number {
            key.ok_or(NO_KEY)?.decode(&mut input, output)?;
            on_decoded(output);
        } else {
            self.bodies.decode(body.method, body.offset, &mut input, output, on_decoded)?;
        }
        Ok(check_consumed(&input)?)
    }

    /// Finds a block's back references, and decodes none of its bytes.
    pub fn decode_references(
        &mut self,
        body: BlockBody,
        references: &mut BackReferences,
    ) -> Result<(), Fault> {
        self.start_block(body, references);
        let mut input = ByteReader(body.bytes);
        if let Some(header) = read_far_header(body.method, &mut input)? {
            self.decode_copy_list(body, header, &mut input, &mut references.copies)?;
            references.drop_old_file_copies(header);
        }
        Ok(())
    }

    /// Lists the far copies of a block that has a far header, in order.
    pub fn decode_copies(&mut self, body: BlockBody) -> Result<(FarHeader, Vec<FarCopy>), Fault> {
        self.read_copies(body, &mut ByteReader(body.bytes))
    }

    /// Decodes the bytes that the copies of such a block do not cover. Nothing is verified.
    pub fn decode_literals(&mut self, body: BlockBody) -> Result<Vec<u8>, Fault> {
        let mut input = ByteReader(body.bytes);
        let (_, copies) = self.read_copies(body, &mut input)?;
        let mut literals = vec![0; body.original_len - far::copied_len(&copies)];
        self.decode_pieces(body.offset, &mut input, &mut literals)?;
        check_consumed(&input)?;
        Ok(literals)
    }

    fn read_copies(
        &mut self,
        body: BlockBody,
        input: &mut ByteReader,
    ) -> Result<(FarHeader, Vec<FarCopy>), Fault> {
        self.start_block(body, &mut BackReferences::default());
        let header = read_far_header(body.method, input)?.unwrap_or_default();
        let mut copies = Vec::new();
        self.decode_copy_list(body, header, input, &mut copies)?;
        Ok((header, copies))
    }

    /// Forgets the previous block, and sets the memory budget for this one.
    fn start_block(&mut self, body: BlockBody, references: &mut BackReferences) {
        *references = BackReferences::default();
        self.copies_charge = self.bodies.empty_charge();
        let buffers_len = with_waiting_share(body.original_len + body.bytes.len());
        self.bodies.set_memory_limit(method::max_decoding_memory(body.original_len) - buffers_len);
    }

    fn decode_with_dictionary(
        &mut self,
        body: BlockBody,
        output: &mut [u8],
    ) -> Result<(), DecodeError> {
        let id = body.id.ok_or(Fault("it names no dictionary"))?;
        let dictionary = self.config.dictionary.as_ref().ok_or(Error::MissingDictionary)?;
        if dictionary.header_id() != id {
            return Err(Error::WrongDictionary.into());
        }
        let pieces = body.bytes.strip_prefix(&[PIECES_FOLLOW]);
        let mut input = ByteReader(pieces.unwrap_or(body.bytes));
        if pieces.is_some() {
            self.decode_pieces(body.offset, &mut input, output)?;
        } else {
            let new_reader = || short::Reader::new(self.config.kernel, dictionary.text());
            let reader = self.dictionary_reader.get_or_insert_with(new_reader);
            self.bodies.decode_short(reader, dictionary.codes(), &mut input, output)?;
        }
        Ok(check_consumed(&input)?)
    }

    /// Decodes the `input` that follows the far header, and resolves the copies from the old file.
    fn decode_with_far_copies(
        &mut self,
        body: BlockBody,
        header: FarHeader,
        mut input: ByteReader,
        output: &mut [u8],
        references: &mut BackReferences,
    ) -> Result<(), DecodeError> {
        let old_file = self.config.old_file_for(header)?;
        self.decode_copy_list(body, header, &mut input, &mut references.copies)?;

        let literals_start = far::copied_len(&references.copies);
        self.decode_pieces(body.offset, &mut input, &mut output[literals_start..])?;
        check_consumed(&input)?;
        spread_literals(output, literals_start, &references.copies);

        if let Some(old_file) = old_file {
            old_file.fetch(references.old_file_copies(header), output)?;
        }
        references.drop_old_file_copies(header);
        Ok(())
    }

    fn decode_copy_list(
        &mut self,
        body: BlockBody,
        header: FarHeader,
        input: &mut ByteReader,
        copies: &mut Vec<FarCopy>,
    ) -> Result<(), Fault> {
        let count = input.size(body.original_len / MIN_COPY_LEN)?;
        let copies_len = with_waiting_share(count * size_of::<FarCopy>());
        self.bodies.set_charge(&mut self.copies_charge, copies_len)?;

        let mut streams = far::list::Streams::default();
        let mut streams_charge = self.bodies.empty_charge();
        if count > 0 {
            for (index, stream) in streams.iter_mut().enumerate() {
                let stream_len = if far::list::has_own_len(index) {
                    input.size(MAX_CONTINUATION_BYTES * count)?
                } else {
                    count
                };
                let total_len = streams_charge.bytes() + stream_len;
                self.bodies.set_charge(&mut streams_charge, total_len)?;
                try_grow_to(stream, stream_len).map_err(|_| Fault::NO_MEMORY)?;
                self.decode_pieces(0, input, stream)?;
            }
        }
        copies.try_reserve_exact(count).map_err(|_| Fault::NO_MEMORY)?;
        far::list::decode(&streams, header, body.offset, body.original_len, copies)
    }

    /// Fills the output from pieces, each of which is a length, a method and a body.
    fn decode_pieces(
        &mut self,
        offset: u64,
        input: &mut ByteReader,
        output: &mut [u8],
    ) -> Result<(), Fault> {
        let mut start = 0;
        while start < output.len() {
            let len = input.size(output.len() - start)?;
            let method = input.byte()?;
            check(len > 0, "a piece is empty")?;
            if method == KEYED.number {
                return Err(NO_KEY);
            }
            let piece = &mut output[start..][..len];
            self.bodies.decode(method, offset + start as u64, input, piece, |_| {})?;
            start += len;
        }
        Ok(())
    }
}

const NO_KEY: Fault = Fault("it names no key");

fn check_consumed(input: &ByteReader) -> Result<(), Fault> {
    check(input.0.is_empty(), "it has bytes left over")
}

/// Moves the literals, which were decoded at the end of the block, into the gaps between the copies.
fn spread_literals(block: &mut [u8], literals_start: usize, copies: &[FarCopy]) {
    let mut source = literals_start;
    for gap in far::gaps(copies, block.len()) {
        if source != gap.start {
            block.copy_within(source..source + gap.len(), gap.start);
        }
        source += gap.len();
    }
}

impl DecoderConfig {
    /// A block that names a key needs that key, even if its method makes no use of it.
    fn key_coder(&self, id: Option<KeyId>) -> Result<Option<&KeyCoder>, Error> {
        let Some(id) = id else { return Ok(None) };
        let key = self.key.as_ref().ok_or(Error::MissingKey)?;
        let coder = key.coder_for(id).ok_or(Error::WrongKey)?;
        Ok(Some(coder))
    }

    /// The old file, if the header names one. Its length and checksum must match.
    fn old_file_for(&self, header: FarHeader) -> Result<Option<OldVersion>, Error> {
        let Some(id) = header.old else { return Ok(None) };
        let old_file = self.old_file.as_ref().ok_or(Error::MissingOldFile(id))?;
        old_file.0.find(id, self.old_file_damage, self.old_file_resources).map(Some)
    }
}

impl BackReferences {
    /// Sorts the copies by their sources, and returns those from the old file.
    fn old_file_copies(&mut self, header: FarHeader) -> &mut [FarCopy] {
        self.copies.sort_unstable_by_key(|copy| copy.source);
        let count = self.copies.partition_point(|copy| copy.source < header.origin());
        &mut self.copies[..count]
    }

    /// Keeps only the copies from earlier blocks, and makes their sources offsets in the frame.
    fn drop_old_file_copies(&mut self, header: FarHeader) {
        self.copies.retain(|copy| copy.source >= header.origin());
        for copy in &mut self.copies {
            copy.source -= header.origin();
        }
        self.window = header.window;
    }
}
