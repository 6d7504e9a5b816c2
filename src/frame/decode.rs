//! Has a block's body decoded, and verifies the result.

use super::header::{BlockHeader, start_checksum};
use crate::base::varint::ByteReader;
use crate::error::{Error, Fault, Place, Result, check};
use crate::method::short;
use crate::method::{self, BodyDecoder, DICTIONARY, PIECES_FOLLOW};
use crate::reference::far::{self, FarCopy, FarHeader, OldFile};
use crate::stream::options::Options;

pub struct BlockDecoder {
    options: Options,
    bodies: BodyDecoder,
    /// It has the dictionary's text, once a block has needed that.
    with_text: Option<short::Reader>,
}

/// A block as it stands in its frame.
#[derive(Clone, Copy)]
pub struct Coded<'a> {
    pub header: &'a BlockHeader,
    pub place: Place,
    pub body: &'a [u8],
}

/// What a decoded block has to do with the others of its frame.
#[derive(Default)]
pub struct BackReferences {
    /// How far back later blocks may copy from.
    pub window: Option<u64>,
    /// Its copies from earlier blocks, by their offsets in the frame. If there are any, the block is
    /// neither complete nor verified until they are made.
    pub copies: Vec<FarCopy>,
}

impl Coded<'_> {
    pub fn verify(self, original: &[u8]) -> Result<()> {
        let mut hasher = start_checksum(self.header.offset);
        hasher.update(original);
        self.check_sum(hasher.finalize())
    }

    fn check_sum(self, checksum: u32) -> Result<()> {
        self.checked(check(checksum == self.header.checksum, "checksum mismatch"))
    }

    fn check_used_up(self, rest: &ByteReader) -> Result<()> {
        self.checked(check(rest.0.is_empty(), "it has bytes left over"))
    }

    fn checked<T>(self, outcome: Result<T, Fault>) -> Result<T> {
        outcome.map_err(|fault| match fault {
            Fault::NO_MEMORY => Error::OutOfMemory(self.header.memory() as u64),
            _ => fault.at(self.place),
        })
    }

    /// What the start of the body says of its sources, if it has far copies.
    pub fn reach(self) -> Result<Option<FarHeader>> {
        self.checked(method::read_far_header(self.header.method, &mut ByteReader(self.body)))
    }
}

impl BlockDecoder {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), bodies: BodyDecoder::new(options.kernel), with_text: None }
    }

    /// Fills the output, which has the block's length, but for the copies that it leaves in `ties`.
    /// After an error it holds nothing of use.
    pub fn decode(
        &mut self,
        block: Coded,
        output: &mut [u8],
        ties: &mut BackReferences,
    ) -> Result<()> {
        let (header, mut input) = (block.header, ByteReader(block.body));
        method::name(header.method)?;
        self.start_block(header, ties);
        if header.method == DICTIONARY.number {
            return self.decode_from_dictionary(block, output);
        }
        let key = header.key.map(|id| {
            let key = self.options.key.as_ref().ok_or(Error::MissingKey)?;
            key.coder_for(id).ok_or(Error::WrongKey)
        });
        let key = key.transpose()?;
        if let Some(reach) = block.checked(method::read_far_header(header.method, &mut input))? {
            return self.decode_far(block, reach, input, output, ties);
        }
        let mut hasher = start_checksum(header.offset);
        let on_part = |part: &[u8]| hasher.update(part);
        block.checked(self.bodies.decode(
            header.method,
            header.offset,
            key,
            &mut input,
            output,
            on_part,
        ))?;
        block.check_used_up(&input)?;
        block.check_sum(hasher.finalize())
    }

    /// Finds a block's ties, and decodes none of its bytes.
    pub fn decode_references(&mut self, block: Coded, ties: &mut BackReferences) -> Result<()> {
        let (header, mut input) = (block.header, ByteReader(block.body));
        self.start_block(header, ties);
        if let Some(reach) = block.checked(method::read_far_header(header.method, &mut input))? {
            let extent = (header.offset, header.len);
            block.checked(self.bodies.decode_copies(
                reach,
                extent,
                &mut input,
                &mut ties.copies,
            ))?;
            ties.leave_out_old_file(reach);
        }
        Ok(())
    }

    fn start_block(&mut self, header: &BlockHeader, ties: &mut BackReferences) {
        *ties = BackReferences::default();
        let buffers = method::with_waiting_share(header.len + header.body_len);
        self.bodies.start_block(method::max_decoding_memory(header.len) - buffers);
    }

    fn decode_from_dictionary(&mut self, block: Coded, output: &mut [u8]) -> Result<()> {
        let id = block.checked(block.header.key.ok_or(Fault("it names no dictionary")))?;
        let dictionary = self.options.dictionary.as_ref().ok_or(Error::MissingDictionary)?;
        if dictionary.header_id() != id {
            return Err(Error::WrongDictionary);
        }
        let pieces = block.body.strip_prefix(&[PIECES_FOLLOW]);
        let mut input = ByteReader(pieces.unwrap_or(block.body));
        block.checked(if pieces.is_some() {
            self.bodies.decode_pieces(block.header.offset, &mut input, output)
        } else {
            let new_reader = || short::Reader::new(self.options.kernel, dictionary.text());
            let reader = self.with_text.get_or_insert_with(new_reader);
            self.bodies.decode_from(reader, dictionary.codes(), &mut input, output)
        })?;
        block.check_used_up(&input)?;
        block.verify(output)
    }

    fn decode_far(
        &mut self,
        block: Coded,
        reach: FarHeader,
        mut input: ByteReader,
        output: &mut [u8],
        ties: &mut BackReferences,
    ) -> Result<()> {
        let (old, offset) = (self.old_file_for(reach)?, block.header.offset);
        let extent = (offset, output.len());
        block.checked(self.bodies.decode_copies(reach, extent, &mut input, &mut ties.copies))?;
        // The bytes between the copies are decoded at the end of the block, and then move forward.
        let mut from = far::copied_len(&ties.copies);
        block.checked(self.bodies.decode_pieces(offset, &mut input, &mut output[from..]))?;
        block.check_used_up(&input)?;
        for gap in far::gaps(&ties.copies, output.len()) {
            if from != gap.start {
                output.copy_within(from..from + gap.len(), gap.start);
            }
            from += gap.len();
        }
        if let Some(old) = old {
            let from_old = ties.copies_from_old_file(reach);
            far::fetch(from_old, output, |place, buffer| old.read(place, buffer))?;
            old.check_unchanged()?;
        }
        ties.leave_out_old_file(reach);
        if ties.copies.is_empty() { block.verify(output) } else { Ok(()) }
    }

    fn old_file_for(&self, reach: FarHeader) -> Result<Option<OldFile>> {
        let Some(id) = reach.old else { return Ok(None) };
        let old = self.options.old.as_ref().ok_or(Error::MissingOldFile(id))?;
        let is_right =
            old.len() == id.len && old.survey(None, || self.options.thread_count())?.id == id;
        if is_right { Ok(Some(old.clone())) } else { Err(Error::WrongOldFile(id)) }
    }
}

impl BackReferences {
    /// Sorts the copies by their sources, and returns those from the old file.
    fn copies_from_old_file(&mut self, reach: FarHeader) -> &mut [FarCopy] {
        self.copies.sort_unstable_by_key(|copy| copy.source);
        let count = self.copies.partition_point(|copy| copy.source < reach.origin());
        &mut self.copies[..count]
    }

    /// Drops the copies from the old file, and lets the others count from the start of the frame.
    fn leave_out_old_file(&mut self, reach: FarHeader) {
        self.copies.retain(|copy| copy.source >= reach.origin());
        self.copies.iter_mut().for_each(|copy| copy.source -= reach.origin());
        self.window = reach.window;
    }
}
