//! A pipe within the process joins a decoder, which writes, to a consumer that wants to read.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use anyhow::{Context, Result};

use crate::cli::system;

/// The writer may be 4 MiB ahead, which is more than a span of the default level.
const MAX_PIECE_LEN: usize = 128 << 10;
const MAX_PIECES_IN_FLIGHT: usize = 32;

/// `None` marks the end. Without it, a failed writer would pass for a short input.
type Piece = Option<Vec<u8>>;

/// Runs `write` on a thread of its own, and `read` on this one. The side that fails first makes the
/// other fail on the pipe, and its error is the one returned.
pub fn run<T>(
    write: impl FnOnce(&mut PipeWriter) -> Result<()> + Send,
    read: impl FnOnce(&mut PipeReader) -> Result<T>,
) -> Result<T> {
    let (sender, receiver) = mpsc::sync_channel(MAX_PIECES_IN_FLIGHT);
    let write_and_end = move || {
        let mut writer = PipeWriter(sender);
        write(&mut writer)?;
        // If the other side has gone, it has an error of its own to give.
        drop(writer.0.send(None));
        anyhow::Ok(())
    };
    thread::scope(|scope| {
        let thread = system::start_thread(write_and_end, |work| {
            thread::Builder::new().spawn_scoped(scope, work)
        });
        let thread = thread.context("cannot start a thread")?;
        let mut reader =
            PipeReader { receiver, piece: Cursor::default(), position: 0, state: State::Open };
        let result = read(&mut reader);
        let is_broken = reader.state == State::Broken;
        drop(reader);
        let written = thread.join().expect("a panic aborts");
        if is_broken { written.and(result) } else { result }
    })
}

pub struct PipeWriter(SyncSender<Piece>);

impl Write for PipeWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(MAX_PIECE_LEN)];
        self.0.send(Some(piece.to_vec())).map_err(|_| ErrorKind::BrokenPipe)?;
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    Ended,
    /// The writer has failed.
    Broken,
}

pub struct PipeReader {
    receiver: Receiver<Piece>,
    piece: Cursor<Vec<u8>>,
    position: u64,
    state: State,
}

impl Read for PipeReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.piece.read(buffer)?;
            self.position += len as u64;
            if len > 0 || buffer.is_empty() || self.state == State::Ended {
                return Ok(len);
            }
            match self.receiver.recv() {
                Ok(Some(piece)) => self.piece = Cursor::new(piece),
                Ok(None) => self.state = State::Ended,
                Err(_) => {
                    self.state = State::Broken;
                    return Err(ErrorKind::BrokenPipe.into());
                }
            }
        }
    }
}

/// It can only skip forward. As in a file, it is no error to go beyond the end.
impl Seek for PipeReader {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Current(step @ 0..) = target else {
            return Err(ErrorKind::NotSeekable.into());
        };
        let target = self.position.saturating_add_signed(step);
        io::copy(&mut self.take(step as u64), &mut io::sink())?;
        Ok(target)
    }
}
