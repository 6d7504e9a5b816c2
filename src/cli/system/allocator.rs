//! This allocator turns running out of memory into an ordinary failure of the command.
//!
//! The library asks for a block's memory before it starts on it, and returns an error if that is not
//! there. Should any allocation fail all the same, Rust would abort. Every allocation comes through
//! here, so the command instead says so, removes its unfinished file and exits as after any failure.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicU8, Ordering};

use super::native::exit_immediately;

#[global_allocator]
static ALLOCATOR: ExitOnFailure = ExitOnFailure;

static EXIT_CODE: AtomicU8 = AtomicU8::new(1);

/// For a command whose exit code 1 does not mean a failure.
pub fn set_out_of_memory_exit_code(code: u8) {
    EXIT_CODE.store(code, Ordering::Relaxed);
}

struct ExitOnFailure;

fn exit_if_null(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        exit_immediately(
            "huff: not enough memory; fewer threads (-T) or a lower level need less\n",
            EXIT_CODE.load(Ordering::Relaxed),
        );
    }
    memory
}

// SAFETY: each function hands its arguments to the system's allocator, and returns its answer.
unsafe impl GlobalAlloc for ExitOnFailure {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps this function's contract.
        exit_if_null(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        exit_if_null(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, len: usize) -> *mut u8 {
        // SAFETY: as above.
        exit_if_null(unsafe { System.realloc(memory, layout, len) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
