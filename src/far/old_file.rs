//! The file that a patch copies from.

use std::fmt;
use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use crc32fast::Hasher;

use super::index::{Index, Landmark, Rarity};
use crate::buffer::grown;
use crate::error::{Error, OldFileId, Result};
use crate::kernel::Kernel;
use crate::pipeline::{self, Filled, Steps};

/// With these, the table takes 64 MiB. A larger file has rarer landmarks.
const MOST_SLOTS: u64 = 8 << 20;
const FEWEST_SLOTS: u64 = 1 << 10;

/// A program's two versions share many pieces of only some dozens of bytes.
const LANDMARK_ONE_IN: u64 = 16;

/// More would only wait for the disk or for the table, and take memory.
const MOST_THREADS: usize = 8;

/// What a thread reads at a time when it goes through all of the file. That stays in its cache.
const PIECE_LEN: usize = 256 << 10;

/// An earlier version of some data, for [`Options::patch_from`](crate::Options::patch_from).
///
/// It is read through once, when it is first needed. Its clones share what that found.
///
/// ```
/// use huff::{Codec, OldFile, Options};
///
/// let old = Vec::from_iter((0..50_000_u32).flat_map(|number| (number * number).to_le_bytes()));
/// let new = [&old[..70_000], b"something new", &old[70_000..]].concat();
/// let mut codec = Codec::new(Options::new().patch_from(OldFile::from_bytes(old)));
/// let (mut patch, mut copy) = (Vec::new(), Vec::new());
/// codec.compress(&new, &mut patch);
/// assert!(patch.len() < 100);
/// codec.decompress(&patch, &mut copy)?;
/// assert_eq!(copy, new);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone)]
pub struct OldFile(Arc<Shared>);

struct Shared {
    contents: Contents,
    len: u64,
    survey: Mutex<Option<Survey>>,
}

enum Contents {
    Bytes(Vec<u8>),
    File { file: File, modified: Option<SystemTime> },
}

/// What reading all of the file found. Only compressing needs the index.
#[derive(Clone)]
pub(crate) struct Survey {
    pub id: OldFileId,
    pub(super) index: Option<Arc<Index>>,
}

#[derive(Default)]
struct Piece {
    start: u64,
    bytes: Vec<u8>,
    checksum: Hasher,
    landmarks: Vec<Landmark>,
}

impl OldFile {
    /// Takes a file or a device of any size. It is read in pieces, and must not change meanwhile.
    ///
    /// # Errors
    /// [`Error::ReadOldFile`] if it cannot seek.
    pub fn from_file(mut file: File) -> Result<Self> {
        let len = file.seek(SeekFrom::End(0)).map_err(Error::ReadOldFile)?;
        Ok(Self::new(Contents::File { modified: time_of(&file), file }, len))
    }

    /// Takes bytes in memory.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        let len = bytes.len() as u64;
        Self::new(Contents::Bytes(bytes), len)
    }

    fn new(contents: Contents, len: u64) -> Self {
        Self(Arc::new(Shared { contents, len, survey: Mutex::new(None) }))
    }

    pub(crate) fn len(&self) -> u64 {
        self.0.len
    }

    fn slots(&self) -> usize {
        (self.len() / LANDMARK_ONE_IN).clamp(FEWEST_SLOTS, MOST_SLOTS).next_power_of_two() as usize
    }

    pub(super) fn rarity(&self) -> Rarity {
        Rarity::fitting(LANDMARK_ONE_IN, self.len(), self.slots())
    }

    pub(crate) fn index_memory(&self) -> usize {
        Index::memory(self.slots())
    }

    /// Fills the buffer from this place on. It must end within the file.
    pub(crate) fn read(&self, place: u64, buffer: &mut [u8]) -> Result<()> {
        match &self.0.contents {
            Contents::Bytes(all) => buffer.copy_from_slice(&all[place as usize..][..buffer.len()]),
            Contents::File { file, .. } => read_at(file, place, buffer).map_err(|error| {
                let has_shrunk = error.kind() == ErrorKind::UnexpectedEof;
                if has_shrunk { changed() } else { Error::ReadOldFile(error) }
            })?,
        }
        Ok(())
    }

    /// A patch from a file that changes would fit none of its versions.
    pub(crate) fn check_unchanged(&self) -> Result<()> {
        match &self.0.contents {
            Contents::File { file, modified } if time_of(file) != *modified => Err(changed()),
            _ => Ok(()),
        }
    }

    /// Reads all of the file, unless that has been done. With a kernel, it also makes the index.
    pub(crate) fn survey(
        &self,
        kernel: Option<Kernel>,
        threads: impl FnOnce() -> usize,
    ) -> Result<Survey> {
        let mut known = self.0.survey.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(survey) = known.as_ref().filter(|it| it.index.is_some() || kernel.is_none()) {
            return Ok(survey.clone());
        }
        let threads = threads().min(MOST_THREADS);
        let mut index = kernel.map(|_| Index::new(self.slots())).transpose()?;
        let (mut starts, mut checksum) = ((0..self.len()).step_by(PIECE_LEN), Hasher::new());
        let steps = Steps {
            new_worker: &|| (),
            fill: &mut |piece: &mut Piece| {
                let Some(start) = starts.next() else { return Ok(Filled::Nothing) };
                piece.start = start;
                Ok(if start == 0 { Filled::Small } else { Filled::Large { threads } })
            },
            work: &|(), piece| self.survey_piece(kernel, piece),
            drain: &mut |piece| {
                checksum.combine(&piece.checksum);
                index.iter_mut().for_each(|index| index.insert(&piece.landmarks, piece.start));
                Ok(())
            },
        };
        pipeline::run(&mut (), steps)?;
        let id = OldFileId { len: self.len(), checksum: checksum.finalize() };
        Ok(known.insert(Survey { id, index: index.map(Arc::new) }).clone())
    }

    fn survey_piece(&self, kernel: Option<Kernel>, piece: &mut Piece) -> Result<()> {
        let len = (self.len() - piece.start).min(PIECE_LEN as u64) as usize;
        let bytes = grown(&mut piece.bytes, len);
        self.read(piece.start, bytes)?;
        piece.checksum.reset();
        piece.checksum.update(bytes);
        piece.landmarks.clear();
        if let Some(kernel) = kernel {
            self.rarity().scan(kernel, bytes, 0..len, &mut piece.landmarks);
        }
        Ok(())
    }
}

/// A device's time says nothing about its contents.
fn time_of(file: &File) -> Option<SystemTime> {
    file.metadata().ok().filter(|file| file.is_file())?.modified().ok()
}

fn changed() -> Error {
    Error::ReadOldFile(io::Error::other("it changed while it was read"))
}

#[cfg(unix)]
fn read_at(file: &File, place: u64, buffer: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, place)
}

/// Here a read moves the file's position, so the threads take turns.
#[cfg(not(unix))]
fn read_at(mut file: &File, place: u64, buffer: &mut [u8]) -> io::Result<()> {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    file.seek(SeekFrom::Start(place))?;
    io::Read::read_exact(&mut file, buffer)
}

impl fmt::Debug for OldFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OldFile").field("len", &self.len()).finish_non_exhaustive()
    }
}
