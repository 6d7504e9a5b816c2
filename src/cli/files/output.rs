//! An output, and the rules for what it may replace.

use std::fs::{self, File, FileTimes};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, bail, ensure};

use super::draft::{Draft, folder};
use super::formats::SIGNATURE_LEN;
use super::input::{Input, STANDARD};
use super::read_back::ReadBack;
use crate::cli::system::{self, BlockingFile, Identity, Standard};
use crate::cli::terminal::{confirm, escaped};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Which files may be replaced.
#[derive(Clone, Copy)]
pub enum Replace {
    Nothing,
    /// Those that pass the test, which gets the name and where its links lead. The others are
    /// refused for the reason given.
    Only(fn([&Path; 2]) -> bool, &'static str),
    Anything,
}

/// Where an output goes, and on what terms.
pub struct Target<'a> {
    pub path: PathBuf,
    pub replace: Replace,
    /// Whether a person is asked before a file's contents change.
    pub guards_contents: bool,
    /// The input whose permissions and times it gets.
    pub copy_metadata_from: Option<&'a Input>,
    /// The files that it must not be.
    pub inputs: Vec<&'a Identity>,
}

pub struct Output {
    /// For messages.
    pub name: String,
    sink: Sink,
    first_bytes: Vec<u8>,
}

enum Sink {
    Nowhere,
    /// Standard output, a device or a FIFO. If it is a regular file, there may be a way to read it too.
    Stream(BlockingFile, Option<ReadBack>),
    File {
        draft: Draft,
        may_replace: bool,
        asks_if_changed: bool,
    },
}

impl Target<'_> {
    /// Whether it is closed to others until it gets its input's permissions.
    fn is_private(&self) -> bool {
        self.copy_metadata_from.is_some_and(|input| input.file_metadata().is_some())
    }

    fn check_distinct(&self, output: Option<Identity>) -> Result<()> {
        ensure!(
            !output.is_some_and(|output| self.inputs.contains(&&output)),
            "input and output are the same file"
        );
        Ok(())
    }

    fn open(&self, name: &str) -> Result<Sink> {
        let path = &self.path;
        if path.as_os_str() == STANDARD {
            let file = system::standard(Standard::Output)?;
            self.check_distinct(Identity::of_file(&file))?;
            return Ok(Sink::Stream(BlockingFile::new(file), None));
        }
        let may_replace = !matches!(self.replace, Replace::Nothing);
        let draft = |target: PathBuf, asks_if_changed: bool| {
            let draft = Draft::create(target, self.is_private()).context("cannot create it")?;
            Ok(Sink::File { draft, may_replace, asks_if_changed })
        };
        match fs::symlink_metadata(path) {
            Err(_) if cfg!(windows) && system::is_open_stream(folder(path), path) => {}
            Err(error) if error.kind() == ErrorKind::NotFound => return draft(path.clone(), false),
            Err(error) => return Err(error.into()),
            Ok(_) => {}
        }
        let existing = fs::metadata(path).ok();
        self.check_distinct(Identity::of_path(path))?;
        ensure!(!existing.as_ref().is_some_and(fs::Metadata::is_dir), "is a directory");
        ensure!(may_replace, "already exists; -f replaces it");
        let is_special = existing.as_ref().is_some_and(|existing| !existing.is_file());
        let Some(target) = follow_links(path)?.filter(|_| !is_special) else {
            return Ok(Sink::Stream(
                BlockingFile::new(File::options().write(true).append(!is_special).open(path)?),
                None,
            ));
        };
        let (Replace::Only(may_go, reason), Some(existing)) = (self.replace, existing) else {
            return draft(target, false);
        };
        ensure!(may_go([path, &target]), "already exists and {reason}; -f replaces it");
        let may_ask = system::is_typed_by_a_person();
        if may_ask && system::is_write_protected(&target) {
            ensure!(
                confirm(format_args!("{name} is write-protected; replace it?")),
                "not replaced"
            );
            return draft(target, false);
        }
        draft(target, may_ask && self.guards_contents && existing.len() > 0)
    }
}

/// Where the links lead, whether or not a file is there. `None` for a name such as `/dev/stdout`,
/// which stands for a file that is open already.
fn follow_links(path: &Path) -> Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if system::is_open_stream(folder(&path), &path) {
            return Ok(None);
        }
        let Ok(link) = fs::read_link(&path) else { return Ok(Some(path)) };
        path = folder(&path).join(link);
    }
    bail!("too many levels of symbolic links")
}

impl Output {
    pub fn create(target: &Target) -> Result<Self> {
        let is_standard = target.path.as_os_str() == STANDARD;
        let name = if is_standard { "standard output".to_owned() } else { escaped(&target.path) };
        let sink = target.open(&name).with_context(|| name.clone())?;
        Ok(Self::new(name, sink))
    }

    /// The same, but it fails unless the output is a new file that has no name until it is finished.
    pub fn create_nameless(target: &Target) -> Result<Self> {
        let may_replace = matches!(target.replace, Replace::Anything);
        if may_replace && let Ok(existing) = fs::symlink_metadata(&target.path) {
            ensure!(existing.is_file(), "it is no regular file");
            target.check_distinct(Identity::of_path(&target.path))?;
        }
        // Without the right to replace, one look spares the work on a file that will be refused.
        ensure!(may_replace || fs::symlink_metadata(&target.path).is_err(), "it exists");
        let draft =
            Draft::nameless(target.path.clone(), target.is_private()).context("it needs a name")?;
        let sink = Sink::File { draft, may_replace, asks_if_changed: false };
        Ok(Self::new(escaped(&target.path), sink))
    }

    /// An output that takes all bytes, and keeps none.
    pub fn nowhere() -> Self {
        Self::new(String::new(), Sink::Nowhere)
    }

    fn new(name: String, sink: Sink) -> Self {
        Self { name, sink, first_bytes: Vec::new() }
    }

    /// Enough of what has been written to tell its format.
    pub fn first_bytes(&self) -> &[u8] {
        &self.first_bytes
    }

    /// Whether it is a new file.
    pub fn is_file(&self) -> bool {
        matches!(self.sink, Sink::File { .. })
    }

    /// Whether it can be used as a reader that seeks, for what has been written.
    pub fn can_be_read_back(&mut self) -> bool {
        match &mut self.sink {
            Sink::Nowhere => false,
            Sink::Stream(stream, reader) => {
                *reader = ReadBack::of(stream);
                reader.is_some()
            }
            Sink::File { .. } => true,
        }
    }

    /// Whether far copies were read back from a file that other programs can change.
    pub fn has_read_shared_file(&self) -> bool {
        matches!(&self.sink, Sink::Stream(_, Some(reader)) if reader.is_used)
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Stream(stream, _) if stream.file.is_terminal())
    }

    /// Gives a file that is complete its input's times and permissions. `modified` takes the place of that time.
    pub fn inherit(&mut self, input: &Input, modified: Option<SystemTime>) -> Result<()> {
        let Sink::File { draft, .. } = &mut self.sink else { return Ok(()) };
        draft.end().context("cannot write").with_context(|| self.name.clone())?;
        let metadata = input.file_metadata();
        if let Some(modified) = modified.or(metadata.and_then(|it| it.modified().ok())) {
            let accessed = metadata.and_then(|it| it.accessed().ok()).unwrap_or(modified);
            drop(
                draft
                    .file
                    .set_times(FileTimes::new().set_accessed(accessed).set_modified(modified)),
            );
        }
        if let Some(metadata) = metadata {
            system::inherit(&draft.file, input.file(), metadata);
        }
        Ok(())
    }

    /// Puts a file in its place, and gives it the input's owner. If it must be `durable`, it is on the
    /// disk under its name when this returns.
    pub fn finish(self, input: Option<&Input>, durable: bool) -> Result<()> {
        let Self { name, sink, .. } = self;
        let finish = || match sink {
            Sink::Nowhere => Ok(()),
            Sink::Stream(stream, _) => system::close(stream.file).context("cannot write"),
            Sink::File { mut draft, may_replace, asks_if_changed } => {
                draft.end().context("cannot write")?;
                if asks_if_changed && !draft.changes_nothing().unwrap_or(false) {
                    ensure!(
                        confirm(format_args!("{name} has other contents; replace it?")),
                        "not replaced"
                    );
                }
                draft.commit(may_replace, input.and_then(Input::file_metadata), durable)
            }
        };
        finish().with_context(|| name.clone())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = match &mut self.sink {
            Sink::Nowhere => bytes.len(),
            Sink::Stream(stream, _) => stream.write(bytes)?,
            Sink::File { draft, .. } => draft.write(bytes)?,
        };
        self.first_bytes.extend(bytes[..len].iter().take(SIGNATURE_LEN - self.first_bytes.len()));
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Output {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::File { draft, .. } => draft.file.read(buffer),
            Sink::Stream(stream, Some(reader)) => reader.read(stream, buffer),
            _ => Err(ErrorKind::NotSeekable.into()),
        }
    }
}

impl Seek for Output {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        match &mut self.sink {
            Sink::File { draft, .. } => {
                draft.end()?;
                draft.file.seek(target)
            }
            Sink::Stream(stream, Some(reader)) => reader.seek(stream, target),
            _ => Err(ErrorKind::NotSeekable.into()),
        }
    }
}
