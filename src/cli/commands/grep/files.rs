//! This module decides which files are searched at once, and takes each from its name to its output.
//!
//! A large `.huf` file has blocks for all threads, so it is searched alone. Any other file can keep
//! only one thread busy, so its neighbours are searched meanwhile.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Result, anyhow};

use super::matcher::Matcher;
use super::ordered_output::{FileOutput, OrderedOutput};
use super::printer::{Printer, Style};
use super::scan::scan;
use super::searcher::{Report, Rules, Searcher};
use crate::cli::commands::job::{
    Concurrency, Decoding, MAX_COMPRESSED_LEN, Operand, Reader, available_concurrency,
};
use crate::cli::files::formats::{self, FileFormat, SIGNATURE_LEN};
use crate::cli::files::{Input, STANDARD_STREAM};
use crate::cli::terminal::collect_messages;

pub struct Search {
    pub matcher: Matcher,
    pub rules: Rules,
    pub style: Style,
    pub output: OrderedOutput,
    /// Whether a file that cannot be opened fails without a message.
    pub hides_open_errors: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// A regular file with work for one thread, or one that cannot be opened.
    Sequential,
    /// A `.huf` file with work for all threads.
    Parallel,
    /// Standard input, a pipe or a device, which may keep its reader waiting.
    Stream,
}

impl Search {
    /// `requested_threads` is 0 for the default.
    pub fn all(&self, operands: &[Operand], reader: &mut Reader, requested_threads: usize) {
        let kinds = Vec::from_iter(operands.iter().map(kind_of));
        let may_stop_early = self.rules.max_count < u64::MAX;
        let mut start = 0;
        for batch in kinds.chunk_by(|&left, &right| [left, right] == [Kind::Sequential; 2]) {
            let indexes = start..start + batch.len();
            start = indexes.end;
            // An old file holds the contents for one patch at a time.
            let file_count = if reader.old_file().is_some() { 1 } else { batch.len() };
            if let Some(concurrency) = available_concurrency(file_count, requested_threads) {
                self.several_at_once(operands, indexes, reader, concurrency);
            } else if batch == [Kind::Stream] && may_stop_early {
                // A second thread would still be waiting for input when the search is over.
                self.one(operands, indexes.start, &mut reader.worker_factory(1)());
            } else {
                indexes.for_each(|index| self.one(operands, index, reader));
            }
        }
    }

    fn several_at_once(
        &self,
        operands: &[Operand],
        indexes: Range<usize>,
        reader: &mut Reader,
        concurrency: Concurrency,
    ) {
        let new_reader = reader.worker_factory(concurrency.threads);
        let next_index = AtomicUsize::new(indexes.start);
        let work = || {
            let mut reader = new_reader();
            loop {
                let index = next_index.fetch_add(1, Ordering::Relaxed);
                if index >= indexes.end {
                    return;
                }
                self.one(operands, index, &mut reader);
            }
        };
        thread::scope(|scope| {
            for _ in 1..concurrency.threads {
                // If the system has no thread to give, the calling thread does the work.
                drop(thread::Builder::new().spawn_scoped(scope, work));
            }
            work();
        });
    }

    fn one(&self, operands: &[Operand], index: usize, reader: &mut Reader) {
        let Some(mut output) = self.output.for_file(index) else { return };
        let mut input = match reader.open(&operands[index].path) {
            Ok(input) => input,
            Err(_) if self.hides_open_errors => return output.fail_silently(),
            Err(error) => return output.finish(Vec::new(), Err(error)),
        };
        let (result, warnings) = collect_messages(|| self.search(&mut input, reader, &mut output));
        output.finish(warnings, result);
    }

    fn search(
        &self,
        input: &mut Input,
        reader: &mut Reader,
        output: &mut FileOutput,
    ) -> Result<()> {
        // The search would find its own output, and never end.
        if self.rules.report == Report::Lines && self.output.is_file_of(input) {
            return Err(anyhow!("{}: input and output are the same file", input.name));
        }
        let decoding = reader.detect(input)?;
        let printer = Printer::new(&self.style, input.path.as_deref(), output);
        let mut searcher = Searcher::new(&self.matcher, &self.rules, printer);
        let mut first_bytes = Vec::new();
        let map = |block: &[u8]| scan(&self.matcher, block);
        let decoded = reader.map_blocks(input, &decoding, map, |block, findings| {
            first_bytes.extend(block.iter().take(SIGNATURE_LEN - first_bytes.len()));
            searcher.take_block(block, &findings)
        });
        if let Some(format) = FileFormat::from_contents(&first_bytes)
            && format.is_readable()
            && !matches!(decoding, Decoding::PassThrough)
        {
            let text = format!(
                "its contents are {} file, which is searched as it is; pipe `huff cat` into `huff grep`",
                format.name
            );
            reader.settings.warn(&input.name, text);
        }
        searcher.finish(decoded).map_err(|error| reader.explain(error, input, ""))
    }
}

fn kind_of(operand: &Operand) -> Kind {
    if operand.path.as_os_str() == STANDARD_STREAM {
        return Kind::Stream;
    }
    let Ok(metadata) = operand.path.metadata() else { return Kind::Sequential };
    let is_huf = || FileFormat::from_file(&operand.path) == Some(&formats::HUFF);
    if !metadata.is_file() {
        Kind::Stream
    } else if metadata.len() > MAX_COMPRESSED_LEN && is_huf() {
        Kind::Parallel
    } else {
        Kind::Sequential
    }
}
