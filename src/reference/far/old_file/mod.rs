//! The file that a patch copies from.

use std::fmt;
use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use crc32fast::Hasher;

use super::index::{Index, Landmark, Rarity};
use crate::base::buffer::grow_to;
use crate::base::pipeline::{self, Filled, Steps};
use crate::error::{Error, OldFileId, Result};
use crate::kernel::Kernel;

/// With these, the table takes 64 MiB. A larger file has rarer landmarks.
const MOST_SLOTS: u64 = 8 << 20;
const FEWEST_SLOTS: u64 = 1 << 10;

/// A program's two versions share many pieces of only some dozens of bytes.
const LANDMARK_ONE_IN: u64 = 16;

/// More would only wait for the disk or for the table, and take memory.
const MOST_THREADS: usize = 8;

/// What a thread reads at a time when it goes through all of the file. That stays in its cache.
const PIECE_LEN: usize = 256 << 10;

/// A search reads the file by pages. This is long enough to make up for a system call, and short
/// enough for a false source to cost little.
const USUAL_PAGE_LEN: u64 = 16 << 10;

/// With these, the pages' checksums take 16 MiB. A larger file has longer pages.
const MOST_PAGES: u64 = 4 << 20;

/// An earlier version of some data, for [`Options::patch_from`](crate::Options::patch_from).
///
/// It is read through once, when it is first needed. Its clones share what that found. A patch copies
/// only bytes that are still as they were then, and compressing fails if it meets any others.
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

/// What reading all of the file found. Only compressing needs the index and the pages' checksums.
#[derive(Clone)]
pub(crate) struct Survey {
    pub id: OldFileId,
    pub(super) index: Option<Arc<Index>>,
    page_checksums: Arc<Vec<u32>>,
    /// The most that it was to use.
    threads: usize,
}

#[derive(Default)]
struct Piece {
    start: u64,
    bytes: Vec<u8>,
    checksum: Hasher,
    page_checksums: Vec<u32>,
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

    /// Reads all of the file again, and checks that it has not changed since it was first read. A change
    /// to bytes that no patch has copied shows in no other way if the file keeps its time. So call this
    /// before you discard the only other copy of what was compressed.
    ///
    /// # Errors
    /// [`Error::ReadOldFile`] if it has changed, or cannot be read.
    pub fn verify(&self) -> Result<()> {
        let Contents::File { file, .. } = &self.0.contents else { return Ok(()) };
        let Some(first) = self.lock_survey().clone() else { return Ok(()) };
        let has_other_len =
            file.metadata().is_ok_and(|now| now.is_file() && now.len() != self.len());
        if has_other_len || self.read_through(None, first.threads)?.id != first.id {
            return Err(changed());
        }
        Ok(())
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

    /// What a survey for compressing takes.
    pub(crate) fn index_memory(&self) -> usize {
        Index::memory(self.slots()) + self.page_count() * size_of::<u32>()
    }

    pub(super) fn page_len(&self) -> usize {
        self.len().div_ceil(MOST_PAGES).next_power_of_two().max(USUAL_PAGE_LEN) as usize
    }

    fn page_count(&self) -> usize {
        self.len().div_ceil(self.page_len() as u64) as usize
    }

    /// Whole pages.
    fn piece_len(&self) -> usize {
        PIECE_LEN.max(self.page_len())
    }

    /// Reads the page with this number, and checks that it is as the survey found it.
    pub(super) fn read_page(&self, number: u64, survey: &Survey, page: &mut Vec<u8>) -> Result<()> {
        let start = number * self.page_len() as u64;
        page.resize((self.len() - start).min(self.page_len() as u64) as usize, 0);
        self.read(start, page)?;
        let can_change = matches!(self.0.contents, Contents::File { .. });
        if can_change && crc32fast::hash(page) != survey.page_checksums[number as usize] {
            return Err(changed());
        }
        Ok(())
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
        let mut known = self.lock_survey();
        if let Some(survey) = known.as_ref().filter(|it| it.index.is_some() || kernel.is_none()) {
            return Ok(survey.clone());
        }
        Ok(known.insert(self.read_through(kernel, threads())?).clone())
    }

    fn lock_survey(&self) -> MutexGuard<'_, Option<Survey>> {
        self.0.survey.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read_through(&self, kernel: Option<Kernel>, threads: usize) -> Result<Survey> {
        let threads = threads.min(MOST_THREADS);
        let mut index = kernel.map(|_| Index::new(self.slots())).transpose()?;
        let mut page_checksums = Vec::with_capacity(kernel.map_or(0, |_| self.page_count()));
        let mut starts = (0..self.len()).step_by(self.piece_len());
        let mut checksum = Hasher::new();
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
                if let Some(index) = &mut index {
                    index.insert(&piece.landmarks, piece.start);
                    page_checksums.extend(&piece.page_checksums);
                }
                Ok(())
            },
        };
        pipeline::run(&mut (), steps)?;
        let id = OldFileId { len: self.len(), checksum: checksum.finalize() };
        Ok(Survey {
            id,
            index: index.map(Arc::new),
            page_checksums: Arc::new(page_checksums),
            threads,
        })
    }

    fn survey_piece(&self, kernel: Option<Kernel>, piece: &mut Piece) -> Result<()> {
        let len = (self.len() - piece.start).min(self.piece_len() as u64) as usize;
        let bytes = grow_to(&mut piece.bytes, len);
        self.read(piece.start, bytes)?;
        piece.checksum.reset();
        let Some(kernel) = kernel else {
            piece.checksum.update(bytes);
            return Ok(());
        };
        piece.page_checksums.clear();
        for page in bytes.chunks(self.page_len()) {
            let mut checksum = Hasher::new();
            checksum.update(page);
            piece.checksum.combine(&checksum);
            piece.page_checksums.push(checksum.finalize());
        }
        piece.landmarks.clear();
        self.rarity().scan(kernel, bytes, 0..len, &mut piece.landmarks);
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
