//! `huff convert` decodes an input on one thread, and compresses the contents again on the others.
//!
//! The contents' [`Digest`] is taken on the way, so that the new file can be checked before the old
//! one goes.

use std::fmt;
use std::io::{self, Read, Seek, Write};

use anyhow::{Result, ensure};
use huff::Error;
use indicatif::HumanBytes;

use super::codecs::{Codecs, Encoding};
use super::pipe;
use super::reader::{Decoding, Reader};
use crate::cli::files::{Input, Output};

/// The length and the checksum of some contents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Digest {
    len: u64,
    checksum: u32,
}

/// A writer that takes the digest of what it passes on.
struct DigestWriter<W> {
    output: W,
    len: u64,
    checksum: crc32fast::Hasher,
}

/// Writes the input's contents in another encoding, and returns their digest.
pub fn recode(
    reader: &mut Reader,
    input: &mut Input,
    decoding: &Decoding,
    writer: &mut Codecs,
    encoding: &Encoding,
    output: &mut Output,
) -> Result<Digest> {
    let mut digest = None;
    pipe::run(
        |pipe| {
            digest = Some(decode(reader, input, decoding, pipe)?);
            Ok(())
        },
        |pipe| Ok(writer.compress(encoding, pipe, None, output)?),
    )?;
    Ok(digest.expect("the encoder has read to the end"))
}

/// Writes the input's contents, and returns their digest.
pub fn decode(
    reader: &mut Reader,
    input: &mut Input,
    decoding: &Decoding,
    output: impl Write + Send,
) -> Result<Digest> {
    let mut output = DigestWriter::new(output);
    reader.write_all(input, decoding, &mut output)?;
    Ok(output.finish())
}

/// Reads a converted file from its start, and fails unless its contents have this digest.
pub fn verify(
    writer: &mut Codecs,
    encoding: &Encoding,
    mut file: impl Read + Seek + Send,
    expected: Digest,
) -> Result<()> {
    file.rewind().map_err(Error::Read)?;
    let mut found = DigestWriter::new(io::sink());
    match encoding {
        Encoding::Huf => writer.huf_decoder().decompress_stream(file, &mut found)?,
        Encoding::Gzip(_) => writer.gzip_decoder().decompress_stream(file, &mut found)?,
    };
    ensure!(found.finish() == expected, "its checksum or length does not match");
    Ok(())
}

impl<W> DigestWriter<W> {
    fn new(output: W) -> Self {
        Self { output, len: 0, checksum: crc32fast::Hasher::new() }
    }

    fn finish(self) -> Digest {
        Digest { len: self.len, checksum: self.checksum.finalize() }
    }
}

impl<W: Write> Write for DigestWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.output.write(bytes)?;
        self.len += len as u64;
        self.checksum.update(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// What a job has converted, for the line at its end.
#[derive(Default, PartialEq, Eq)]
pub struct Savings {
    converted_files: u64,
    len_before: u64,
    len_after: u64,
    /// Those that were not rewritten, because they would have come out no smaller.
    unchanged_files: u64,
    /// Those whose outputs an earlier run has made.
    done_files: u64,
}

impl Savings {
    pub fn add_converted(&mut self, len_before: u64, len_after: u64) {
        self.converted_files += 1;
        self.len_before += len_before;
        self.len_after += len_after;
    }

    pub fn add_done(&mut self) {
        self.done_files += 1;
    }

    pub fn add_unchanged(&mut self) {
        self.unchanged_files += 1;
    }
}

impl fmt::Display for Savings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files = |count| if count == 1 { "1 file".to_owned() } else { format!("{count} files") };
        write!(f, "converted {}", files(self.converted_files))?;
        if self.converted_files > 0 {
            write!(f, " from {} to {}", HumanBytes(self.len_before), HumanBytes(self.len_after))?;
            let change = self.len_before.abs_diff(self.len_after);
            if self.len_after > self.len_before {
                write!(f, ": grew by {}", HumanBytes(change))?;
            } else {
                let percent = 100.0 * change as f64 / self.len_before as f64;
                write!(f, ": saved {} ({percent:.1}%)", HumanBytes(change))?;
            }
        } else {
            write!(f, ": saved nothing")?;
        }
        if self.done_files > 0 {
            write!(f, "; {} had been converted before", files(self.done_files))?;
        }
        if self.unchanged_files > 0 {
            write!(f, "; {} would get no smaller", files(self.unchanged_files))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::codecs::Direction;
    use super::super::settings::{Action, Settings};
    use super::*;

    #[test]
    fn an_intact_file_of_other_contents_fails_to_verify() {
        let mut writer =
            Codecs::new(&Settings::new(Action::Convert), Direction::Compress, 1).unwrap();
        let digest = Digest { len: 5, checksum: crc32fast::hash(b"right") };
        for (contents, is_right) in [("right", true), ("wrong", false), ("right and more", false)] {
            let file = io::Cursor::new(huff::compress(contents.as_bytes()));
            assert_eq!(verify(&mut writer, &Encoding::Huf, file, digest).is_ok(), is_right);
        }
    }
}
