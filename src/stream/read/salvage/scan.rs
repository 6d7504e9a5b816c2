//! Searches a damaged input for magic numbers, end markers and blocks whose checksums hold.

use std::io::{Read, Write};

use super::assembler::{Assembler, Loss};
use super::lookahead::Lookahead;
use crate::error::{Error, Place, Result};
use crate::frame::{BlockDecoder, BlockHeader, Header, MAGIC, MAX_HEADER_LEN};
use crate::reference::DecoderConfig;
use crate::reference::far::Damage;
use crate::stream::read::job::{BlockJob, WindowStorage};
use crate::stream::read::one_shot::Decompressor;
use crate::stream::read::resolve::EarlierBytes;
use crate::stream::sizes::Sizes;

/// Blocks that fail share a budget of work, or a flood of false headers would take quadratic time.
/// The budget starts with enough for several of the longest blocks, and grows with input and output.
fn work_budget(read: u64, written: u64) -> u64 {
    const INITIAL: u64 = 256 << 20;
    const PER_BYTE_READ: u64 = 256;
    const PER_BYTE_WRITTEN: u64 = 16;
    INITIAL + PER_BYTE_READ * read + PER_BYTE_WRITTEN * written
}

/// What decoding a block counts as against that budget.
fn work_for(header: &BlockHeader) -> u64 {
    (header.len + header.body_len) as u64
}

/// Whether a block is damaged, or a block that it copies from.
fn is_damage(error: &Error) -> bool {
    match error {
        Error::Damaged { .. } | Error::Truncated(_) => true,
        // An old file's headers may be damaged in any way, even its magic number.
        Error::InOldFile { error, .. } => {
            let is_in_headers =
                matches!(**error, Error::NotHuff | Error::UnknownVersion(_) | Error::TrailingBytes);
            is_in_headers || is_damage(error)
        }
        _ => false,
    }
}

impl Decompressor {
    /// Writes every intact block of the input, and zeros for those that are lost.
    pub fn salvage(
        &mut self,
        input: &mut dyn Read,
        output: &mut dyn Write,
        on_loss: &mut dyn FnMut(Loss),
    ) -> Result<Sizes> {
        let options = self.options.clone();
        let config =
            DecoderConfig { old_file_damage: Damage::Tolerated, ..options.decoder_config() };
        let scanner = Scanner {
            decompressor: self,
            decoder: BlockDecoder::new(config),
            input: Lookahead::new(input),
            assembler: Assembler::new(output, on_loss, &options),
            job: BlockJob::default(),
            wasted_work: 0,
            is_huff: false,
        };
        scanner.run()
    }
}

struct Scanner<'a> {
    decompressor: &'a mut Decompressor,
    decoder: BlockDecoder,
    input: Lookahead<'a>,
    assembler: Assembler<'a>,
    job: BlockJob,
    /// The work that has gone into blocks that failed.
    wasted_work: u64,
    /// Whether anything so far has shown that the input is in our format.
    is_huff: bool,
}

impl Scanner<'_> {
    fn run(mut self) -> Result<Sizes> {
        loop {
            let newly_read = self.input.position - self.assembler.read;
            self.decompressor.options.add_progress(newly_read as usize);
            self.assembler.read = self.input.position;
            if self.input.peek(MAX_HEADER_LEN)?.is_empty() {
                break;
            }
            match self.accept_next()? {
                Some(len) => self.input.consume(len),
                None => self.skip_junk()?,
            }
        }
        if !self.is_huff {
            return Err(Error::NotHuff);
        }
        let original = self.assembler.finish()?;
        Ok(Sizes { original, compressed: self.input.position })
    }

    /// Deals with the magic number, end marker or block that comes next, and returns its length.
    /// Returns `None` if what comes next is junk.
    fn accept_next(&mut self) -> Result<Option<usize>> {
        let bytes = self.input.peek(MAX_HEADER_LEN)?;
        if bytes.starts_with(&MAGIC) && self.assembler.frame.expects_magic() {
            self.assembler.frame.has_begun = true;
            self.is_huff = true;
            return Ok(Some(MAGIC.len()));
        }
        match Header::read(bytes) {
            Ok((Header::EndMarker(marker), len)) => {
                self.is_huff = true;
                self.assembler.end_frame(marker)?;
                Ok(Some(len))
            }
            Ok((Header::Block(header), header_len)) => {
                let block_len = header_len + header.body_len;
                let is_accepted = if self.assembler.frame.is_duplicate(&header) {
                    self.accept_duplicate(block_len)?
                } else {
                    self.accept_block(header, header_len)?
                };
                Ok(is_accepted.then_some(block_len))
            }
            Err(_) => Ok(None),
        }
    }

    /// A duplicate is not decoded, for that would be work that no output limits. It is skipped if a
    /// header or the end of the input follows it. Otherwise some of its bytes may be missing, and the
    /// next block may start among those that it claims.
    fn accept_duplicate(&mut self, block_len: usize) -> Result<bool> {
        let bytes = self.input.peek(block_len + MAX_HEADER_LEN)?;
        let Some(following) = bytes.get(block_len..) else { return Ok(false) };
        if !following.is_empty() && Header::read(following).is_err() {
            return Ok(false);
        }
        self.assembler.note_duplicate();
        Ok(true)
    }

    /// Passes the block on to the assembler if it is intact, and returns whether it was.
    fn accept_block(&mut self, header: BlockHeader, header_len: usize) -> Result<bool> {
        let budget = work_budget(self.assembler.read, self.assembler.written);
        if self.wasted_work + work_for(&header) > budget {
            return Ok(false);
        }
        let Decompressor { options, planner, .. } = self.decompressor;
        planner.check_per_thread(options, header.memory(), 0)?;

        let block_len = header_len + header.body_len;
        let outcome = match self.input.peek(block_len)?.get(header_len..block_len) {
            Some(body) => {
                body.clone_into(&mut self.job.body);
                self.decode(header)
            }
            None => Err(Error::Truncated(Place::default())),
        };
        match outcome {
            Ok(()) => {
                self.is_huff = true;
                self.assembler.add_block(&header, self.job.bytes(), self.job.references.window)?;
                return Ok(true);
            }
            Err(error) if is_damage(&error) => {
                self.assembler.frame.note_failed(&header);
            }
            Err(error) if self.assembler.frame.is_in_sync() || !self.is_huff => return Err(error),
            // A chance match inside damaged data can claim any key and any method.
            Err(_) => {}
        }
        self.wasted_work += work_for(&header);
        Ok(false)
    }

    /// Decodes and verifies the body that the job holds. A block whose source is lost counts as damaged.
    fn decode(&mut self, header: BlockHeader) -> Result<()> {
        let Decompressor { options, planner, .. } = self.decompressor;
        self.job.header = header;
        self.job.place = Place { start: header.offset, ..Place::default() };
        self.job.check_memory(options, planner, WindowStorage::History)?;
        self.job.decode(&mut self.decoder)?;
        self.job.resolve_copies(EarlierBytes::History(&self.assembler.frame.history))
    }

    /// Skips to the next byte that could start a header. Bytes may be missing from a damaged block, so
    /// not even its intact header tells where the next one is.
    fn skip_junk(&mut self) -> Result<()> {
        let bytes = self.input.peek(1)?;
        let [first, second, third] = Header::TAGS;
        let junk_len = match memchr::memchr3(first, second, third, &bytes[1..]) {
            Some(index) => index + 1,
            None => bytes.len(),
        };
        self.assembler.frame.note_junk(&bytes[..junk_len]);
        self.input.consume(junk_len);
        Ok(())
    }
}
