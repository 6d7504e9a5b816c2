//! [`MatchFinder`] runs a search, compiled for the CPU's instruction set, and owns its memory.

use super::far;
use super::greedy::{Greedy, TableMemory};
use super::lazy::Lazy;
use super::optimal::Optimal;
use super::prices::Format;
use crate::base::buffer::Workspace;
use crate::kernel::{Kernel, accelerated};

/// A search and its parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Greedy(Greedy),
    Lazy(Lazy),
    Optimal(Optimal),
    Far,
}

/// The hash tables are kept only to reuse their memory: no input affects the next.
pub struct MatchFinder {
    kernel: Kernel,
    tables: TableMemory,
    rows: Workspace,
}

impl MatchFinder {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, tables: TableMemory::default(), rows: Workspace::default() }
    }

    /// Finds matches for the bytes from `start` on, which may copy from those before. There must be
    /// at most [`MAX_LEN`](super::MAX_LEN) bytes in all.
    pub fn parse<F: Format>(&mut self, search: Search, bytes: &[u8], start: usize, format: &mut F) {
        let kernel = self.kernel;
        match search {
            Search::Greedy(greedy) => greedy.parse(kernel, &mut self.tables, bytes, start, format),
            // No level asks for triples where offsets can be reused, so that case is not compiled.
            Search::Lazy(lazy) if !F::REUSES_OFFSETS && lazy.finds_triples => {
                accelerated!(kernel, lazy.parse::<F, true>(&mut self.rows, bytes, start, format));
            }
            Search::Lazy(lazy) => {
                accelerated!(kernel, lazy.parse::<F, false>(&mut self.rows, bytes, start, format));
            }
            Search::Optimal(optimal) => optimal.parse(kernel, bytes, start, format),
            Search::Far => {
                debug_assert!(start == 0 && F::MAX_OFFSET >= bytes.len().saturating_sub(1));
                accelerated!(kernel, far::parse(bytes, format));
            }
        }
    }
}
