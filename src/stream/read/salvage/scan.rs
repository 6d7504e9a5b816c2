//! Finding the intact blocks of a damaged input, and putting them back in their places.
//!
//! Any byte may be the start of a record. A block is believed once its checksum holds, and since
//! that covers its offset, it also tells how much was lost before it. This file searches,
//! [`frame`] says what each find means, and [`assembler`] writes.

mod assembler;
mod frame;

use std::io::{Read, Write};

use assembler::Assembler;
pub use assembler::Loss;

use super::decoding::Job;
use super::decompress::Decompressor;
use super::reading::Lookahead;
use crate::error::{Error, Place, Result};
use crate::frame::{BlockHeader, Header, MAGIC, MAX_HEADER_LEN};
use crate::reference::far::History;

/// Blocks that fail share a budget of work, or a flood of false headers would take quadratic time.
fn work_budget(read: u64, written: u64) -> u64 {
    (256 << 20) + 256 * read + 16 * written
}

fn work_for(header: &BlockHeader) -> u64 {
    (header.len + header.body_len) as u64
}

/// Leaves the verified block in the job. A block whose source is lost counts as damaged.
fn decode(
    Decompressor { options, decoder, budget }: &mut Decompressor,
    header: BlockHeader,
    body: &[u8],
    history: &History,
    job: &mut Job,
) -> Result<()> {
    (job.header, job.place) = (header, Place { start: header.offset, ..Place::default() });
    body.clone_into(&mut job.body);
    job.check_memory(options, budget, true)?;
    job.decode(decoder)?;
    job.complete_from(history)
}

/// Whether a record or the end of the input follows so many bytes. If not, some of them may be
/// missing, and the next block may start among them.
fn ends_at_record(lookahead: &mut Lookahead, len: usize) -> Result<bool> {
    let behind = lookahead.ahead(len + MAX_HEADER_LEN)?.get(len..);
    Ok(behind.is_some_and(|behind| behind.is_empty() || Header::read(behind).is_ok()))
}

/// Returns the number of bytes written and read.
pub fn run(
    decompressor: &mut Decompressor,
    input: &mut dyn Read,
    output: &mut dyn Write,
    on_loss: &mut dyn FnMut(Loss),
) -> Result<(u64, u64)> {
    let options = &decompressor.options.clone();
    let mut lookahead = Lookahead::new(input);
    let mut writer = Assembler::new(output, on_loss, options);
    let (mut job, mut wasted, mut is_ours) = (Job::default(), 0, false);
    loop {
        options.report((lookahead.position - writer.read) as usize);
        writer.read = lookahead.position;
        let ahead = lookahead.ahead(MAX_HEADER_LEN)?;
        if ahead.is_empty() {
            break;
        }
        let in_step = writer.frame.is_in_step();
        if ahead.starts_with(&MAGIC) && writer.frame.take_magic() {
            is_ours = true;
            lookahead.pass(MAGIC.len());
            continue;
        }
        match Header::read(ahead) {
            Ok((Header::EndMarker(end), len)) => {
                is_ours = true;
                writer.end_frame(end)?;
                lookahead.pass(len);
                continue;
            }
            // Its place is filled, so to decode it would be work that no output limits.
            Ok((Header::Block(header), len)) if writer.frame.is_duplicate(&header) => {
                let block_len = len + header.body_len;
                if ends_at_record(&mut lookahead, block_len)? {
                    writer.note_duplicate();
                    lookahead.pass(block_len);
                    continue;
                }
            }
            Ok((Header::Block(header), len))
                if wasted + work_for(&header) <= work_budget(writer.read, writer.written) =>
            {
                decompressor.budget.check(options, header.memory(), 0)?;
                let block_len = len + header.body_len;
                let outcome = match lookahead.ahead(block_len)?.get(len..block_len) {
                    Some(body) => {
                        decode(decompressor, header, body, &writer.frame.history, &mut job)
                    }
                    None => Err(Error::Truncated(Place::default())),
                };
                match outcome {
                    Ok(()) => {
                        is_ours = true;
                        writer.place(&header, job.bytes(), job.ties.window)?;
                        lookahead.pass(block_len);
                        continue;
                    }
                    Err(Error::Damaged { .. } | Error::Truncated(_)) => {
                        writer.frame.note_failed(&header)
                    }
                    // Chance matches inside damaged data can claim any key and any method.
                    Err(error) if in_step || !is_ours => return Err(error),
                    Err(_) => {}
                }
                wasted += work_for(&header);
            }
            _ => {}
        }
        // Bytes may be missing, so not even a good header tells where the next record is.
        let ahead = lookahead.ahead(1)?;
        let [first, second, third] = Header::TAGS;
        let junk = memchr::memchr3(first, second, third, &ahead[1..])
            .map_or(ahead.len(), |index| index + 1);
        writer.frame.note_junk(&ahead[..junk]);
        lookahead.pass(junk);
    }
    if !is_ours {
        return Err(Error::NotHuff);
    }
    Ok((writer.finish()?, lookahead.position))
}
