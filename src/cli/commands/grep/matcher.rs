//! This module finds matches as POSIX defines them, with the engine of the `regex` crate.
//!
//! Of the matches that start first, POSIX takes the longest, and that engine takes the one whose
//! alternative is written first. Both agree on which lines match and on where a match starts. So where
//! a match's end counts, a second search from its start finds the longest.
//!
//! No pattern matches a newline, so a whole block is searched at once.

use std::ops::Range;

use anyhow::{Result, anyhow};
use memchr::{memchr, memrchr};
use regex_automata::meta::{Cache, Config, Regex};
use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::util::pool::{Pool, PoolGuard};
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{Hir, Look};

use super::classes::{Alphabet, is_alphanumeric};
use super::syntax::{MAX_COMPILED_LEN, too_complex};

/// Each thread's lazy DFA may grow to this. With less, thousands of patterns get the slowest engine.
const MAX_DFA_LEN: usize = 128 << 20;

/// What must be on both sides of a match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Boundaries {
    Any,
    /// No letter, digit or underscore.
    Word,
    Line,
}

#[derive(Clone, Copy)]
pub struct Options {
    pub alphabet: Alphabet,
    pub boundaries: Boundaries,
    /// Whether the lines that do not match are selected.
    pub inverts: bool,
    /// Whether the matches themselves are shown, and not just their lines.
    pub finds_matches: bool,
}

impl Options {
    /// The engine is quick only with ASCII's word boundaries, so other letters are checked afterward.
    fn checks_words(self) -> bool {
        self.boundaries == Boundaries::Word && self.alphabet == Alphabet::Utf8
    }
}

pub struct Matcher {
    options: Options,
    selects_nothing: bool,
    leftmost: Regex,
    /// `None` if no match's end counts, or all matches have the same length.
    longest: Option<Regex>,
    caches: Pool<Caches>,
}

/// What one thread's searches build up, such as the states of the lazy DFA.
#[derive(Default)]
struct Caches {
    leftmost: Option<Cache>,
    longest: Option<Cache>,
}

/// A matcher in the hands of one thread.
pub struct Finder<'a> {
    matcher: &'a Matcher,
    caches: PoolGuard<'a, Caches, fn() -> Caches>,
}

impl Matcher {
    /// A line matches if any of the patterns does.
    pub fn new(patterns: Vec<Hir>, options: Options) -> Result<Self> {
        let is_every_line = patterns == [Hir::empty()] && options.boundaries == Boundaries::Any;
        let selects_nothing = if options.inverts { is_every_line } else { patterns.is_empty() };
        let any = Hir::alternation(patterns);
        let between = |start, any, end| Hir::concat(vec![Hir::look(start), any, Hir::look(end)]);
        let pattern = match options.boundaries {
            Boundaries::Any => any,
            Boundaries::Word => between(Look::WordStartHalfAscii, any, Look::WordEndHalfAscii),
            Boundaries::Line => between(Look::StartLF, any, Look::EndLF),
        };
        let leftmost = compile(&pattern, MatchKind::LeftmostFirst)?;
        let lengths_differ =
            pattern.properties().minimum_len() != pattern.properties().maximum_len();
        let mut longest = None;
        if lengths_differ && (options.finds_matches || options.checks_words()) {
            longest = Some(compile(&pattern, MatchKind::All)?);
        }
        Ok(Self { options, selects_nothing, leftmost, longest, caches: Pool::new(Caches::default) })
    }

    pub fn inverts(&self) -> bool {
        self.options.inverts
    }

    /// Whether it is plain from the patterns that no line of any file is selected.
    pub fn selects_nothing(&self) -> bool {
        self.selects_nothing
    }

    pub fn finder(&self) -> Finder<'_> {
        Finder { matcher: self, caches: self.caches.get() }
    }
}

fn compile(pattern: &Hir, kind: MatchKind) -> Result<Regex> {
    let config = Config::new()
        .match_kind(kind)
        .utf8_empty(false)
        .which_captures(WhichCaptures::Implicit)
        .nfa_size_limit(Some(MAX_COMPILED_LEN))
        .hybrid_cache_capacity(MAX_DFA_LEN);
    let built = Regex::builder().configure(config).build_from_hir(pattern);
    built.map_err(|error| if error.size_limit().is_some() { too_complex() } else { anyhow!(error) })
}

impl Finder<'_> {
    /// The first line from `start` on that matches, without its newline. The text ends in a newline.
    pub fn next_matching_line(&mut self, text: &[u8], mut start: usize) -> Option<Range<usize>> {
        let regex = &self.matcher.leftmost;
        while start < text.len() {
            // No line starts after the last newline, though an empty pattern would match there.
            let input = Input::new(text).span(start..text.len() - 1).earliest(true);
            let cache = self.caches.leftmost.get_or_insert_with(|| regex.create_cache());
            let end = regex.search_half_with(cache, &input)?.offset();
            let line_start = memrchr(b'\n', &text[..end]).map_or(0, |newline| newline + 1);
            let line_end = end + memchr(b'\n', &text[end..])?;
            let line = &text[line_start..line_end];
            let is_certain = !self.matcher.options.checks_words() || line.is_ascii();
            if is_certain || self.next_match(line, 0).is_some() {
                return Some(line_start..line_end);
            }
            start = line_end + 1;
        }
        None
    }

    /// The matches to show in a line. There are none unless [`Options::finds_matches`] is set.
    pub fn matches(&mut self, line: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut start = if self.matcher.options.finds_matches { 0 } else { line.len() };
        std::iter::from_fn(move || {
            while start < line.len() {
                let found = self.next_match(line, start)?;
                start = found.end.max(found.start + 1);
                if !found.is_empty() {
                    return Some(found);
                }
            }
            None
        })
    }

    /// The longest of the first matches from `start` on.
    fn next_match(&mut self, line: &[u8], mut start: usize) -> Option<Range<usize>> {
        let regex = &self.matcher.leftmost;
        let checks_words = self.matcher.options.checks_words();
        while start <= line.len() {
            let cache = self.caches.leftmost.get_or_insert_with(|| regex.create_cache());
            let first =
                regex.search_with(cache, &Input::new(line).span(start..line.len()))?.range();
            if !checks_words {
                let end = self.longest_end(line, first.start..line.len()).unwrap_or(first.end);
                return Some(first.start..end);
            }
            if let Some(end) = self.longest_word_end(line, first.clone()) {
                return Some(first.start..end);
            }
            start = first.start + 1;
        }
        None
    }

    /// The end of the longest match that starts where this span does, and lies within it.
    fn longest_end(&mut self, line: &[u8], span: Range<usize>) -> Option<usize> {
        let regex = self.matcher.longest.as_ref()?;
        let cache = self.caches.longest.get_or_insert_with(|| regex.create_cache());
        let input = Input::new(line).span(span).anchored(Anchored::Yes);
        Some(regex.search_half_with(cache, &input)?.offset())
    }

    /// The end of the longest whole word that starts where this match does.
    fn longest_word_end(&mut self, line: &[u8], first: Range<usize>) -> Option<usize> {
        if follows_word_character(line, first.start) {
            return None;
        }
        let mut end = self.longest_end(line, first.start..line.len()).unwrap_or(first.end);
        while precedes_word_character(line, end) {
            if end == first.start {
                return None;
            }
            end = self.longest_end(line, first.start..end - 1)?;
        }
        Some(end)
    }
}

/// Whether a letter or a digit ends at this index, or has it within.
fn follows_word_character(line: &[u8], index: usize) -> bool {
    let mut starts = index.saturating_sub(char::MAX.len_utf8())..index;
    starts.any(|start| {
        character_at(line, start).is_some_and(|character| {
            is_alphanumeric(character) && start + character.len_utf8() >= index
        })
    })
}

fn precedes_word_character(line: &[u8], index: usize) -> bool {
    character_at(line, index).is_some_and(is_alphanumeric)
}

fn character_at(line: &[u8], index: usize) -> Option<char> {
    let end = line.len().min(index + char::MAX.len_utf8());
    line[index..end].utf8_chunks().next()?.valid().chars().next()
}
