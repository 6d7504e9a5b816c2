//! A searcher takes one file's blocks in order, with what [`scan`](super::scan) has found in each.
//!
//! It does all that depends on earlier blocks. It joins and searches the lines that are cut between
//! blocks, counts lines, and keeps those that may turn out to be context.

use std::collections::VecDeque;
use std::mem;
use std::ops::{ControlFlow, Range};

use anyhow::{Result, ensure};
use memchr::{memchr, memchr_iter, memrchr_iter};

use super::matcher::{Finder, Matcher};
use super::printer::{Printer, Role};
use super::scan::Findings;
use crate::cli::arguments::format_size;
use crate::cli::commands::job::{MAX_LINE_LEN, line_too_long};

/// What is printed for a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Report {
    Lines,
    Count,
    NameIfAny,
    NameIfNone,
    Nothing,
}

pub struct Rules {
    pub report: Report,
    /// A file is read until so many lines are selected.
    pub max_count: u64,
    /// The lines of context to print before and after a selected one.
    pub before: u64,
    pub after: u64,
    /// Whether a line `--` stands for the lines that are left out. It does even for a context of 0.
    pub separates_groups: bool,
}

pub struct Searcher<'a, 'shared> {
    matcher: &'a Matcher,
    finder: Finder<'a>,
    rules: &'a Rules,
    printer: Printer<'a, 'shared>,
    /// The start of the line that the last block ended in.
    cut_line: Vec<u8>,
    /// The number of the next line. It is right only if numbers are printed.
    line_number: u64,
    selected_count: u64,
    /// How many more lines are context after the last selected one.
    after_left: u64,
    before: RecentLines,
    /// Whether a line has been left out since the last that was printed.
    has_gap: bool,
    /// Why the search has stopped short, if a line or the context was too long.
    error: Option<anyhow::Error>,
}

impl<'a, 'shared> Searcher<'a, 'shared> {
    pub fn new(matcher: &'a Matcher, rules: &'a Rules, printer: Printer<'a, 'shared>) -> Self {
        Self {
            matcher,
            finder: matcher.finder(),
            rules,
            printer,
            cut_line: Vec::new(),
            line_number: 1,
            selected_count: 0,
            after_left: 0,
            before: RecentLines::default(),
            has_gap: false,
            error: None,
        }
    }

    /// Breaks once no more of the file is needed.
    pub fn take_block(&mut self, block: &[u8], findings: &Findings) -> ControlFlow<()> {
        self.error = self.search_block(block, findings).err();
        let is_wanted = self.printer.output.flush();
        if is_wanted && self.error.is_none() && !self.is_done() {
            ControlFlow::Continue(())
        } else {
            self.cut_line.clear();
            ControlFlow::Break(())
        }
    }

    /// Searches a last line that has no newline, and prints the file's count or name. If decoding has
    /// failed, that line may be cut short, and is left out.
    pub fn finish(mut self, decoded: Result<()>) -> Result<()> {
        let mut result = self.error.take().map_or(decoded, Err);
        if result.is_ok() && !self.cut_line.is_empty() {
            result = self.finish_cut_line(b"\n");
        }
        match self.rules.report {
            Report::Count => self.printer.count(self.selected_count),
            Report::NameIfAny if self.selected_count > 0 => self.printer.name(),
            Report::NameIfNone if self.selected_count == 0 && result.is_ok() => self.printer.name(),
            _ => {}
        }
        result
    }

    fn is_done(&self) -> bool {
        self.selected_count == self.rules.max_count && self.after_left == 0
    }

    fn search_block(&mut self, block: &[u8], findings: &Findings) -> Result<()> {
        let Some(whole_lines) = &findings.whole_lines else { return self.extend_cut_line(block) };
        self.finish_cut_line(&block[..whole_lines.start])?;
        let mut matches = findings.matches.iter().peekable();
        let mut start = whole_lines.start;
        for run in &findings.selected {
            self.pass_over(&block[start..run.start])?;
            start = run.start;
            while start < run.end && self.selected_count < self.rules.max_count {
                let line = first_line(&block[start..]);
                let end = start + line.len();
                let in_line = std::iter::from_fn(|| matches.next_if(|it| it.end as usize <= end));
                self.select(
                    line,
                    in_line.map(|it| it.start as usize - start..it.end as usize - start),
                );
                start = end + 1;
            }
        }
        self.pass_over(&block[start..whole_lines.end])?;
        self.extend_cut_line(&block[whole_lines.end..])
    }

    fn extend_cut_line(&mut self, bytes: &[u8]) -> Result<()> {
        let newline_len = usize::from(bytes.ends_with(b"\n"));
        if self.cut_line.len() + bytes.len() - newline_len > MAX_LINE_LEN {
            return Err(line_too_long());
        }
        self.cut_line.extend_from_slice(bytes);
        Ok(())
    }

    /// Searches the cut line, now that this is its end, with the newline.
    fn finish_cut_line(&mut self, end: &[u8]) -> Result<()> {
        self.extend_cut_line(end)?;
        let mut text = mem::take(&mut self.cut_line);
        let is_match = self.finder.next_matching_line(&text, 0).is_some();
        if is_match != self.matcher.inverts() && self.selected_count < self.rules.max_count {
            let line = &text[..text.len() - 1];
            self.select(line, self.matcher.finder().matches(line));
        } else {
            self.pass_over(&text)?;
        }
        text.clear();
        self.cut_line = text;
        Ok(())
    }

    /// Takes a selected line, without its newline.
    fn select(&mut self, line: &[u8], matches: impl Iterator<Item = Range<usize>>) {
        self.printer.output.note_selected();
        if self.rules.report == Report::Lines {
            if self.rules.separates_groups && self.has_gap && self.selected_count > 0 {
                self.printer.group_separator();
            }
            self.print_before_context();
            self.printer.line(Role::Selected, self.line_number, line, matches);
        }
        self.line_number += 1;
        self.selected_count += 1;
        self.after_left = self.rules.after;
        self.has_gap = false;
    }

    fn print_before_context(&mut self) {
        if self.before.count == 0 {
            return;
        }
        let mut before = mem::take(&mut self.before);
        let text = before.bytes.make_contiguous();
        let lines = text[..text.len() - 1].split(|&byte| byte == b'\n');
        for (line, distance) in lines.zip((1..=before.count).rev()) {
            self.print_context(self.line_number.saturating_sub(distance), line);
        }
    }

    /// With `-v`, it is the context that has matches to show.
    fn print_context(&mut self, number: u64, line: &[u8]) {
        let searched = if self.matcher.inverts() { line } else { &[] };
        self.printer.line(Role::Context, number, line, self.finder.matches(searched));
    }

    /// Takes lines that are not selected, each with its newline.
    fn pass_over(&mut self, mut text: &[u8]) -> Result<()> {
        while self.after_left > 0 && !text.is_empty() {
            let line = first_line(text);
            self.print_context(self.line_number, line);
            self.line_number += 1;
            self.after_left -= 1;
            text = &text[line.len() + 1..];
        }
        if text.is_empty() {
            return Ok(());
        }
        if self.printer.style.has_numbers {
            self.line_number += memchr_iter(b'\n', text).count() as u64;
        }
        self.has_gap |= self.before.push(text, self.rules.before)?;
        Ok(())
    }
}

/// The first line of a text that has a newline, without that.
fn first_line(text: &[u8]) -> &[u8] {
    &text[..memchr(b'\n', text).unwrap_or(text.len())]
}

/// The last lines that have been passed over, each with its newline.
#[derive(Default)]
struct RecentLines {
    bytes: VecDeque<u8>,
    count: u64,
}

impl RecentLines {
    /// Adds whole lines, keeps the last `max_count`, and tells whether it has dropped any.
    fn push(&mut self, text: &[u8], max_count: u64) -> Result<bool> {
        let mut start = 0;
        let mut added = 0;
        for newline in memrchr_iter(b'\n', text) {
            if added == max_count {
                start = newline + 1;
                break;
            }
            added += 1;
        }
        let dropped = (self.count + added).saturating_sub(max_count);
        for _ in 0..dropped {
            while self.bytes.pop_front().is_some_and(|byte| byte != b'\n') {}
        }
        ensure!(
            self.bytes.len() + text.len() - start <= MAX_LINE_LEN + 1,
            "the lines of context have over {} bytes, which is the limit",
            format_size(MAX_LINE_LEN as u64)
        );
        self.bytes.extend(&text[start..]);
        self.count += added - dropped;
        Ok(start > 0 || dropped > 0)
    }
}
