//! A scan reads all of an old file on several threads, for its checksum and, if asked, its index.

use std::sync::Arc;

use crc32fast::Hasher;

use super::contents::Contents;
use crate::base::buffer::grow_to;
use crate::base::pipeline::{self, Filled, Steps};
use crate::error::{OldFileId, Result};
use crate::kernel::Kernel;
use crate::reference::far::index::{Landmark, LandmarkIndex, SamplingInterval, slot_count};

/// With so many slots, the index takes 64 MiB. A larger file has sparser landmarks.
const MAX_SLOTS: u64 = 8 << 20;

/// Two versions of a program share many runs of only some dozens of bytes.
const LANDMARK_ONE_IN: u64 = 16;

/// More threads would only wait for the disk or for the index, and take memory.
const MAX_THREADS: usize = 8;

/// What a thread reads at a time, unless a page is longer. That stays in its cache.
const MIN_JOB_LEN: usize = 256 << 10;

/// The result of a scan. Only compressing needs the index and the pages' checksums.
#[derive(Clone)]
pub struct FileScan {
    pub id: OldFileId,
    pub index: Option<Arc<LandmarkIndex>>,
    pub(super) page_checksums: Arc<Vec<u32>>,
    /// The most threads that the scan was allowed.
    pub(super) threads: usize,
}

impl FileScan {
    /// Scans the file. With a kernel, it also builds the index and keeps each page's checksum.
    pub(super) fn run(file: &Contents, kernel: Option<Kernel>, threads: usize) -> Result<Self> {
        let threads = threads.min(MAX_THREADS);
        let mut index = None;
        let mut page_checksums = Vec::new();
        if kernel.is_some() {
            index = Some(LandmarkIndex::new(index_slots(file))?);
            page_checksums.reserve_exact(file.page_count());
        }
        let mut starts = (0..file.len).step_by(job_len(file));
        let mut checksum = Hasher::new();
        let steps = Steps {
            new_worker: &|| (),
            fill: &mut |job: &mut Job| {
                let Some(start) = starts.next() else { return Ok(Filled::Nothing) };
                job.start = start;
                Ok(if start == 0 { Filled::Small } else { Filled::Large { threads } })
            },
            work: &|(), job| job.run(file, kernel),
            drain: &mut |job| {
                checksum.combine(&job.checksum);
                if let Some(index) = &mut index {
                    index.insert(&job.landmarks, job.start);
                    page_checksums.extend(&job.page_checksums);
                }
                Ok(())
            },
        };
        pipeline::run(&mut (), steps)?;
        Ok(Self {
            id: OldFileId { len: file.len, checksum: checksum.finalize() },
            index: index.map(Arc::new),
            page_checksums: Arc::new(page_checksums),
            threads,
        })
    }
}

/// Some whole pages for one thread to scan, and what it finds in them.
#[derive(Default)]
struct Job {
    start: u64,
    bytes: Vec<u8>,
    checksum: Hasher,
    page_checksums: Vec<u32>,
    landmarks: Vec<Landmark>,
}

impl Job {
    fn run(&mut self, file: &Contents, kernel: Option<Kernel>) -> Result<()> {
        let len = (file.len - self.start).min(job_len(file) as u64) as usize;
        let bytes = grow_to(&mut self.bytes, len);
        file.read(self.start, bytes)?;
        self.checksum.reset();
        let Some(kernel) = kernel else {
            self.checksum.update(bytes);
            return Ok(());
        };
        self.page_checksums.clear();
        for page in bytes.chunks(file.page_len()) {
            let mut checksum = Hasher::new();
            checksum.update(page);
            self.checksum.combine(&checksum);
            self.page_checksums.push(checksum.finalize());
        }
        self.landmarks.clear();
        sampling_interval(file).find_landmarks(kernel, bytes, 0..len, &mut self.landmarks);
        Ok(())
    }
}

fn job_len(file: &Contents) -> usize {
    MIN_JOB_LEN.max(file.page_len())
}

fn index_slots(file: &Contents) -> usize {
    slot_count(file.len / LANDMARK_ONE_IN, MAX_SLOTS)
}

pub fn sampling_interval(file: &Contents) -> SamplingInterval {
    SamplingInterval::fitting(LANDMARK_ONE_IN, file.len, index_slots(file))
}

/// The memory of the index and of the pages' checksums.
pub fn index_memory(file: &Contents) -> usize {
    LandmarkIndex::memory(index_slots(file)) + file.page_count() * size_of::<u32>()
}
