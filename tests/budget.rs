//! The limit on memory. This is a program of its own, since it counts all that a process allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use huff::{Codec, Decoder, Encoder, Level, Options};

const MIB: usize = 1 << 20;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller has kept the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller has kept the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn peak_of<T, E: std::fmt::Debug>(work: impl FnOnce() -> Result<T, E>) -> usize {
    let before = IN_USE.load(Relaxed);
    PEAK.store(before, Relaxed);
    work().unwrap();
    PEAK.load(Relaxed) - before
}

#[test]
fn what_is_allocated_keeps_to_the_limit_and_more_room_is_used_for_threads() {
    let mut rng = fastrand::Rng::with_seed(1);
    let page = Vec::from_iter((0..MIB).map(|_| rng.alphanumeric() as u8));
    let (input, mut file) = (page.repeat(24), Vec::new());
    let options = Options::new().level(Level::Two);
    Codec::new(options.clone()).compress(&input, &mut file);
    let peaks = |threads: usize, limit: usize| {
        let options = || options.clone().threads(threads).max_memory(limit as u64);
        [
            peak_of(|| Encoder::with_options(io::sink(), options()).write_all(&input)),
            peak_of(|| io::copy(&mut Decoder::with_options(&file[..], options()), &mut io::sink())),
            peak_of(|| Codec::new(options()).compress_stream(&input[..], io::sink())),
            peak_of(|| Codec::new(options()).decompress_stream(&file[..], io::sink())),
        ]
    };
    for (threads, limit) in [(1, 12 * MIB), (2, 12 * MIB), (64, 12 * MIB), (64, 48 * MIB)] {
        let peaks = peaks(threads, limit);
        assert!(peaks.iter().all(|&peak| peak <= limit), "{threads} threads: {peaks:?}");
    }
    assert!(peaks(64, 96 * MIB)[0] > 2 * peaks(1, 96 * MIB)[0]);

    let (short, many) = (huff::compress(&page[..3000]), Options::new().threads(64));
    let mut decoder = Decoder::with_options(&short[..], many);
    assert!(peak_of(|| io::copy(&mut decoder, &mut io::sink())) < MIB);
}
