//! `huff convert` decodes an input on one thread, and compresses the contents again on the others.
//!
//! A channel joins the two, since each of them drives its own input and output. The contents'
//! [`Digest`] is taken on the way, so that the new file can be checked before the old one goes.

use std::fmt;
use std::io::{self, Cursor, ErrorKind, Read, Seek, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use anyhow::{Context, Result, ensure};
use huff::Error;
use indicatif::HumanBytes;

use super::codecs::{Codecs, Encoding};
use super::reader::{Decoding, Reader};
use crate::cli::files::{Input, Output};

/// The decoder may be 4 MiB ahead, which is more than a span of the default level.
const MAX_PIECE_LEN: usize = 128 << 10;
const MAX_PIECES_IN_FLIGHT: usize = 32;

/// The length and the checksum of the bytes that are written to it.
#[derive(Default)]
pub struct Digest {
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
    let (sender, receiver) = mpsc::sync_channel(MAX_PIECES_IN_FLIGHT);
    let decode = move || {
        let mut pipe = PipeWriter { sender, digest: Digest::default() };
        reader.write_all(input, decoding, &mut pipe)?;
        anyhow::Ok(pipe.finish())
    };
    thread::scope(|scope| {
        let decoder = thread::Builder::new().spawn_scoped(scope, decode);
        let decoder = decoder.context("cannot start a thread")?;
        let mut pipe = PipeReader { receiver, piece: Cursor::default(), has_ended: false };
        let encoded = writer.compress(encoding, &mut pipe, None, output);
        drop(pipe);
        let decoded = decoder.join().expect("a panic aborts");
        // The side that fails first makes the other fail on the pipe.
        match encoded {
            Ok(()) | Err(Error::Read(_)) => decoded,
            Err(error) => Err(error.into()),
        }
    })
}

/// Reads a new file back, and fails unless its contents have this digest.
pub fn verify(
    writer: &mut Codecs,
    encoding: &Encoding,
    output: &mut Output,
    expected: Digest,
) -> Result<()> {
    output.rewind().map_err(Error::Read)?;
    let mut found = Digest::default();
    match encoding {
        Encoding::Huf => writer.huf_decoder().decompress_stream(output, &mut found)?,
        Encoding::Gzip(_) => writer.gzip_decoder().decompress_stream(output, &mut found)?,
    };
    let is_equal =
        found.len == expected.len && found.checksum.finalize() == expected.checksum.finalize();
    ensure!(is_equal, "its checksum or length does not match");
    Ok(())
}

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.len += bytes.len() as u64;
        self.checksum.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `None` marks the end. Without it, a failed decoder would pass for a short input.
type Piece = Option<Vec<u8>>;

struct PipeWriter {
    sender: SyncSender<Piece>,
    digest: Digest,
}

impl PipeWriter {
    fn finish(self) -> Digest {
        // If the other side has gone, it has an error of its own to give.
        drop(self.sender.send(None));
        self.digest
    }
}

impl Write for PipeWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(MAX_PIECE_LEN)];
        self.sender.send(Some(piece.to_vec())).map_err(|_| ErrorKind::BrokenPipe)?;
        self.digest.write(piece)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct PipeReader {
    receiver: Receiver<Piece>,
    piece: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl Read for PipeReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.piece.read(buffer)?;
            if len > 0 || buffer.is_empty() || self.has_ended {
                return Ok(len);
            }
            match self.receiver.recv().map_err(|_| ErrorKind::BrokenPipe)? {
                Some(piece) => self.piece = Cursor::new(piece),
                None => self.has_ended = true,
            }
        }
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
}

impl Savings {
    pub fn add_converted(&mut self, len_before: u64, len_after: u64) {
        self.converted_files += 1;
        self.len_before += len_before;
        self.len_after += len_after;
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
            let change = self.len_before.abs_diff(self.len_after);
            let percent = 100.0 * change as f64 / self.len_before as f64;
            let verb = if self.len_after <= self.len_before { "saved" } else { "grew by" };
            write!(f, " from {} to {}", HumanBytes(self.len_before), HumanBytes(self.len_after))?;
            write!(f, ": {verb} {} ({percent:.1}%)", HumanBytes(change))?;
        } else {
            write!(f, ": saved nothing")?;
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
    use crate::cli::files::{Replace, Target};

    #[test]
    fn an_intact_file_of_other_contents_fails_to_verify() {
        let folder = tempfile::tempdir().unwrap();
        let mut writer =
            Codecs::new(&Settings::new(Action::Convert), Direction::Compress, 1).unwrap();
        for (contents, is_right) in [("right", true), ("wrong", false), ("right and more", false)] {
            let target = Target {
                path: folder.path().join("a.huf"),
                replace: Replace::Nothing,
                confirms_changes: false,
                copy_metadata_from: None,
                inputs: Vec::new(),
            };
            let mut output = Output::create(&target).unwrap();
            output.write_all(&huff::compress(contents.as_bytes())).unwrap();
            let mut digest = Digest::default();
            digest.write_all(b"right").unwrap();
            assert_eq!(verify(&mut writer, &Encoding::Huf, &mut output, digest).is_ok(), is_right);
        }
    }
}
