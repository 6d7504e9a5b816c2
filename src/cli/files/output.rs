//! An output takes the bytes that a command writes, and makes them a file when they are complete.

use std::fs::FileTimes;
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};

use super::STANDARD_STREAM;
use super::formats::SIGNATURE_LEN;
use super::input::Input;
use super::read_back::ReadBack;
use super::target::{IfExists, Opened, Target};
use super::temporary::{Durability, TemporaryFile};
use crate::cli::system::{self, BlockingFile, Identity};
use crate::cli::terminal::{confirm, escaped};

pub struct Output {
    /// What messages call the output.
    pub name: String,
    sink: Sink,
    bytes_written: u64,
    first_bytes: Vec<u8>,
}

enum Sink {
    Discard,
    /// Standard output, a device or a FIFO. One that leads to a regular file may be readable too.
    Stream(BlockingFile, Option<ReadBack>),
    File(TemporaryFile, IfExists),
}

impl Output {
    pub fn create(target: &Target) -> Result<Self> {
        let is_standard = target.path.as_os_str() == STANDARD_STREAM;
        let name = if is_standard { "standard output".to_owned() } else { escaped(&target.path) };
        let opened = target.open(&name).with_context(|| name.clone())?;
        Ok(Self::new(name, opened))
    }

    /// Like [`Self::create`], but fails unless the output can be a file that has no name until it
    /// is finished.
    pub fn create_anonymous(target: &Target) -> Result<Self> {
        let opened = target.open_anonymous()?;
        Ok(Self::new(escaped(&target.path), opened))
    }

    /// An output that takes all bytes, and keeps none.
    pub fn discard() -> Self {
        Self { name: String::new(), sink: Sink::Discard, bytes_written: 0, first_bytes: Vec::new() }
    }

    fn new(name: String, opened: Opened) -> Self {
        let sink = match opened {
            Opened::Stream(file) => Sink::Stream(BlockingFile::new(file), None),
            Opened::Temporary(file, if_exists) => Sink::File(file, if_exists),
        };
        Self { name, sink, bytes_written: 0, first_bytes: Vec::new() }
    }

    pub fn bytes_written(&self) -> u64 {
        self.bytes_written
    }

    /// Enough of what has been written to tell its format.
    pub fn first_bytes(&self) -> &[u8] {
        &self.first_bytes
    }

    /// Whether the output is a new regular file.
    pub fn is_file(&self) -> bool {
        matches!(self.sink, Sink::File(..))
    }

    /// The regular file that is being written, if a walk through its folder could come across it.
    pub fn visible_identity(&self) -> Option<Identity> {
        let file = match &self.sink {
            Sink::File(temporary, _) if !temporary.is_anonymous() => &temporary.file,
            Sink::Stream(stream, _) if stream.file.metadata().is_ok_and(|file| file.is_file()) => {
                &stream.file
            }
            _ => return None,
        };
        Identity::of_file(file)
    }

    /// Lets nobody else read a new file.
    pub fn restrict_to_owner(&self) {
        if let Sink::File(temporary, _) = &self.sink {
            system::restrict_to_owner(&temporary.file);
        }
    }

    /// Tries to make `Read` and `Seek` work on what will be written, and tells whether they do.
    pub fn enable_read_back(&mut self) -> bool {
        match &mut self.sink {
            Sink::Discard => false,
            Sink::Stream(stream, reader) => {
                *reader = ReadBack::open(stream);
                reader.is_some()
            }
            Sink::File(..) => true,
        }
    }

    /// Whether far copies were read back from a file that other programs can change.
    pub fn has_read_shared_file(&self) -> bool {
        matches!(&self.sink, Sink::Stream(_, Some(reader)) if reader.is_used)
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Stream(stream, _) if stream.file.is_terminal())
    }

    /// Gives a complete file its input's times and permissions. `stored_time`, from a gzip header,
    /// overrides the time of the last modification.
    pub fn copy_metadata(&mut self, input: &Input, stored_time: Option<SystemTime>) -> Result<()> {
        let Sink::File(temporary, _) = &mut self.sink else { return Ok(()) };
        temporary.flush_hole().context("cannot write").with_context(|| self.name.clone())?;
        let metadata = input.file_metadata();
        let input_time = metadata.and_then(|file| file.modified().ok());
        if let Some(modified) = stored_time.or(input_time) {
            let accessed = metadata.and_then(|file| file.accessed().ok()).unwrap_or(modified);
            let times = FileTimes::new().set_accessed(accessed).set_modified(modified);
            drop(temporary.file.set_times(times));
        }
        if let Some(metadata) = metadata {
            system::copy_attributes(&temporary.file, input.file(), metadata);
        }
        Ok(())
    }

    /// Closes a stream, or gives a file its name and the input's owner.
    pub fn finish(self, input: Option<&Input>, durability: Durability) -> Result<()> {
        let Self { name, sink, .. } = self;
        let finish = || match sink {
            Sink::Discard => Ok(()),
            Sink::Stream(stream, _) => system::close(stream.file).context("cannot write"),
            Sink::File(mut temporary, if_exists) => {
                temporary.flush_hole().context("cannot write")?;
                if if_exists == IfExists::ConfirmChange
                    && !temporary.equals_target().unwrap_or(false)
                {
                    let is_confirmed =
                        confirm(format_args!("{name} has other contents; replace it?"));
                    ensure!(is_confirmed, "not replaced");
                }
                let may_replace = if_exists != IfExists::Fail;
                temporary.commit(may_replace, input.and_then(Input::file_metadata), durability)
            }
        };
        finish().with_context(|| name.clone())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = match &mut self.sink {
            Sink::Discard => bytes.len(),
            Sink::Stream(stream, _) => stream.write(bytes)?,
            Sink::File(temporary, _) => temporary.write(bytes)?,
        };
        self.bytes_written += len as u64;
        let missing = SIGNATURE_LEN - self.first_bytes.len();
        self.first_bytes.extend(bytes[..len].iter().take(missing));
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Output {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::File(temporary, _) => temporary.file.read(buffer),
            Sink::Stream(stream, Some(reader)) => reader.read(stream, buffer),
            _ => Err(ErrorKind::NotSeekable.into()),
        }
    }
}

impl Seek for Output {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        match &mut self.sink {
            Sink::File(temporary, _) => {
                temporary.flush_hole()?;
                temporary.file.seek(target)
            }
            Sink::Stream(stream, Some(reader)) => reader.seek(stream, target),
            _ => Err(ErrorKind::NotSeekable.into()),
        }
    }
}
