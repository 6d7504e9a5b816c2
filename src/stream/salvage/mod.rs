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

use super::decompress::Decompressor;
use super::window::Window;
use crate::buffer::try_grown;
use crate::error::{Error, Place, Result};
use crate::frame::{BlockHeader, MAGIC, MAX_RECORD_LEN, Record};

/// Blocks that fail share a budget of work, or a flood of false headers would take quadratic time.
fn work_budget(read: u64, written: u64) -> u64 {
    (256 << 20) + 256 * read + 16 * written
}

fn work_for(header: &BlockHeader) -> u64 {
    (header.len + header.body_len) as u64
}

/// Returns the number of bytes written and read.
pub fn run(
    decompressor: &mut Decompressor,
    input: &mut dyn Read,
    output: &mut dyn Write,
    on_loss: &mut dyn FnMut(Loss),
) -> Result<(u64, u64)> {
    let Decompressor { options, decoder, budget } = decompressor;
    let mut window = Window::new(input);
    let mut writer = Assembler::new(output, on_loss, options);
    let (mut block, mut wasted, mut is_ours) = (Vec::new(), 0, false);
    loop {
        options.report((window.position - writer.read) as usize);
        writer.read = window.position;
        let ahead = window.ahead(MAX_RECORD_LEN)?;
        if ahead.is_empty() {
            break;
        }
        let in_step = writer.frame.is_in_step();
        if ahead.starts_with(&MAGIC) && writer.frame.take_magic() {
            is_ours = true;
            window.pass(MAGIC.len());
            continue;
        }
        match Record::read(ahead) {
            Ok((Record::End(end), len)) => {
                is_ours = true;
                writer.end_frame(end)?;
                window.pass(len);
                continue;
            }
            Ok((Record::Block(header), len))
                if wasted + work_for(&header) <= work_budget(writer.read, writer.written) =>
            {
                budget.check(options, header.memory(), 0)?;
                let (block_len, nowhere) = (len + header.body_len, Place::default());
                let outcome = match window.ahead(block_len)?.get(len..block_len) {
                    Some(body) => {
                        decoder.decode(&header, nowhere, body, try_grown(&mut block, header.len)?)
                    }
                    None => Err(Error::Truncated(nowhere)),
                };
                match outcome {
                    Ok(()) => {
                        is_ours = true;
                        writer.place(&header, &block[..header.len])?;
                        window.pass(block_len);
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
        let ahead = window.ahead(1)?;
        let [first, second, third] = Record::TAGS;
        let junk = memchr::memchr3(first, second, third, &ahead[1..])
            .map_or(ahead.len(), |index| index + 1);
        writer.frame.note_junk(&ahead[..junk]);
        window.pass(junk);
    }
    if !is_ours {
        return Err(Error::NotHuff);
    }
    Ok((writer.finish()?, window.position))
}
