//! This module parses POSIX's extended regular expressions, with GNU grep's additions, into the
//! syntax tree of the `regex` crate.
//!
//! That crate's own parser would accept most of these patterns, but read some of them otherwise:
//! `[\d]`, `a+?` and `[a&&b]` all mean something else to grep.

use anyhow::{Context, Result, anyhow, bail, ensure};
use regex_syntax::hir::{Hir, Look, Repetition};

use super::classes::{Alphabet, CharacterSet, remove_newline};
use crate::cli::arguments::format_size;

/// The most memory for the syntax tree of all patterns, and again for each automaton made from it.
pub const MAX_COMPILED_LEN: usize = 128 << 20;

/// Linux allows no longer argument either.
const MAX_PATTERN_LEN: usize = 128 << 10;

/// The compiler recurses once for each group or repetition that is within another.
const MAX_DEPTH: usize = 250;

/// POSIX's `RE_DUP_MAX`, as GNU grep has it.
const MAX_REPETITIONS: u32 = 32_767;

/// About what a node of the tree takes, and a range in a class.
const NODE_LEN: usize = 128;
const RANGE_LEN: usize = 8;

pub fn too_complex() -> anyhow::Error {
    let limit = format_size(MAX_COMPILED_LEN as u64);
    anyhow!("too complex: it would compile to over {limit} bytes, which is the limit")
}

/// A part of a pattern, and how deeply nested it is within.
struct Node {
    hir: Hir,
    depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Members {
    Listed,
    AllOthers,
}

pub struct Parser<'a> {
    alphabet: Alphabet,
    ignores_case: bool,
    /// What is left of the present pattern.
    rest: &'a [u8],
    open_groups: usize,
    /// The memory of the nodes so far, without the plain characters, which are joined into strings.
    tree_len: usize,
    /// The first thing in the patterns that is valid, but probably not what the user meant.
    pub warning: Option<String>,
}

impl<'a> Parser<'a> {
    pub fn new(alphabet: Alphabet, ignores_case: bool) -> Self {
        Self { alphabet, ignores_case, rest: &[], open_groups: 0, tree_len: 0, warning: None }
    }

    /// Parses a pattern in which no character is special.
    pub fn fixed(&mut self, pattern: &'a [u8]) -> Result<Hir> {
        self.start(pattern)?;
        let mut characters = Vec::new();
        while !self.rest.is_empty() {
            characters.push(self.literal()?);
        }
        Ok(Hir::concat(characters))
    }

    pub fn extended(&mut self, pattern: &'a [u8]) -> Result<Hir> {
        self.start(pattern)?;
        Ok(self.alternation()?.hir)
    }

    fn start(&mut self, pattern: &'a [u8]) -> Result<()> {
        let limit = format_size(MAX_PATTERN_LEN as u64);
        ensure!(pattern.len() <= MAX_PATTERN_LEN, "it has over {limit} bytes, which is the limit");
        self.rest = pattern;
        self.charge(NODE_LEN)
    }

    fn charge(&mut self, len: usize) -> Result<()> {
        self.tree_len += len;
        if self.tree_len > MAX_COMPILED_LEN { Err(too_complex()) } else { Ok(()) }
    }

    /// Consumes these bytes, if they come next.
    fn eat(&mut self, bytes: &[u8]) -> bool {
        let Some(rest) = self.rest.strip_prefix(bytes) else { return false };
        self.rest = rest;
        true
    }

    fn alternation(&mut self) -> Result<Node> {
        let mut branches = vec![self.concatenation()?];
        while self.eat(b"|") {
            self.charge(NODE_LEN)?;
            branches.push(self.concatenation()?);
        }
        Ok(join(branches, Hir::alternation))
    }

    fn concatenation(&mut self) -> Result<Node> {
        let mut nodes = Vec::new();
        loop {
            // A parenthesis that closes no group stands for itself.
            let ends_group = self.open_groups > 0 && self.rest.starts_with(b")");
            if self.rest.is_empty() || self.rest.starts_with(b"|") || ends_group {
                return Ok(join(nodes, Hir::concat));
            }
            let Some((min, max)) = self.repetition()? else {
                nodes.push(self.atom()?);
                continue;
            };
            let Some(Node { hir, depth }) = nodes.pop() else {
                self.warn("a repetition with nothing before it is ignored".to_owned());
                continue;
            };
            self.charge(2 * NODE_LEN)?;
            let hir = Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(hir) });
            nodes.push(nested(hir, depth)?);
        }
    }

    /// Consumes an operator such as `*` or `{2,5}`, and returns its least and its greatest count.
    fn repetition(&mut self) -> Result<Option<(u32, Option<u32>)>> {
        if self.eat(b"*") {
            Ok(Some((0, None)))
        } else if self.eat(b"+") {
            Ok(Some((1, None)))
        } else if self.eat(b"?") {
            Ok(Some((0, Some(1))))
        } else {
            self.interval()
        }
    }

    /// A brace that starts no interval stands for itself, as in `{"id"`.
    fn interval(&mut self) -> Result<Option<(u32, Option<u32>)>> {
        let Some(inside) = self.rest.strip_prefix(b"{") else { return Ok(None) };
        let len = inside.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b',')).count();
        let Some(rest) = inside[len..].strip_prefix(b"}") else { return Ok(None) };
        let text = str::from_utf8(&inside[..len])?;
        let parse = |digits: &str| {
            let count = digits.parse().ok().filter(|&count| count <= MAX_REPETITIONS);
            count.with_context(|| {
                format!("{{{text}}} needs one or two counts of up to {MAX_REPETITIONS}")
            })
        };
        let (min, max) = match text.split_once(',') {
            None => (parse(text)?, Some(parse(text)?)),
            Some(("", "")) => (0, None),
            Some(("", max)) => (0, Some(parse(max)?)),
            Some((min, "")) => (parse(min)?, None),
            Some((min, max)) => (parse(min)?, Some(parse(max)?)),
        };
        ensure!(max.is_none_or(|max| min <= max), "{{{text}}} has its counts the wrong way round");
        self.rest = rest;
        Ok(Some((min, max)))
    }

    fn atom(&mut self) -> Result<Node> {
        if self.eat(b"(") {
            return self.group();
        }
        let hir = if self.eat(b"^") {
            self.look(Look::StartLF)?
        } else if self.eat(b"$") {
            self.look(Look::EndLF)?
        } else if self.eat(b".") {
            self.class(CharacterSet::new(self.alphabet), Members::AllOthers)?
        } else if self.eat(b"[") {
            self.bracket_expression()?
        } else if self.eat(b"\\") {
            self.escape()?
        } else {
            self.literal()?
        };
        Ok(Node { hir, depth: 0 })
    }

    fn group(&mut self) -> Result<Node> {
        self.open_groups += 1;
        check_depth(self.open_groups)?;
        let Node { hir, depth } = self.alternation()?;
        ensure!(self.eat(b")"), "a ( is not closed; \\( stands for the character itself");
        self.open_groups -= 1;
        nested(hir, depth)
    }

    /// Parses what follows a backslash.
    fn escape(&mut self) -> Result<Hir> {
        let Some(&letter) = self.rest.first() else { bail!("it ends in a backslash") };
        let is_utf8 = self.alphabet == Alphabet::Utf8;
        let either = |unicode, ascii| if is_utf8 { unicode } else { ascii };
        let hir = match letter {
            b'<' => self.look(either(Look::WordStartUnicode, Look::WordStartAscii)),
            b'>' => self.look(either(Look::WordEndUnicode, Look::WordEndAscii)),
            b'b' => self.look(either(Look::WordUnicode, Look::WordAscii)),
            b'B' => self.look(either(Look::WordUnicodeNegate, Look::WordAsciiNegate)),
            b'`' => self.look(Look::StartLF),
            b'\'' => self.look(Look::EndLF),
            b'w' | b'W' | b's' | b'S' => self.shorthand_class(letter),
            b'1'..=b'9' => bail!("back-references such as \\1 are not supported"),
            _ => {
                if letter.is_ascii_alphabetic() {
                    let letter = char::from(letter);
                    let advice = if letter == 'd' { "; [0-9] stands for a digit" } else { "" };
                    self.warn(format!("\\{letter} stands for {letter}, as in grep -E{advice}"));
                }
                return self.literal();
            }
        };
        self.rest = &self.rest[1..];
        hir
    }

    fn shorthand_class(&mut self, letter: u8) -> Result<Hir> {
        let mut set = CharacterSet::new(self.alphabet);
        if letter.eq_ignore_ascii_case(&b'w') {
            set.add_named(b"alnum");
            set.add_range('_', '_');
        } else {
            set.add_named(b"space");
        }
        self.class(
            set,
            if letter.is_ascii_lowercase() { Members::Listed } else { Members::AllOthers },
        )
    }

    /// Parses what follows a `[`. In there a backslash is not special, and neither is a first `]`.
    fn bracket_expression(&mut self) -> Result<Hir> {
        let members = if self.eat(b"^") { Members::AllOthers } else { Members::Listed };
        let start = self.rest;
        let mut set = CharacterSet::new(self.alphabet);
        loop {
            self.bracket_item(&mut set)?;
            ensure!(RANGE_LEN * set.range_count() <= MAX_COMPILED_LEN, too_complex());
            if self.eat(b"]") {
                break;
            }
        }
        if let [b':', name @ .., b':', b']'] = &start[..start.len() - self.rest.len()]
            && !name.is_empty()
            && name.iter().all(u8::is_ascii_alphabetic)
        {
            bail!("a class needs two brackets, as in [[:space:]]");
        }
        self.class(set, members)
    }

    fn bracket_item(&mut self, set: &mut CharacterSet) -> Result<()> {
        if self.eat(b"[:") {
            let len = memchr::memmem::find(self.rest, b":]").context("a [: is not closed")?;
            let mut name = &self.rest[..len];
            self.rest = &self.rest[len + 2..];
            if self.ignores_case && matches!(name, b"lower" | b"upper") {
                name = b"alpha";
            }
            ensure!(set.add_named(name), "there is no class [:{}:]", name.escape_ascii());
        } else {
            let first = self.bracket_character()?;
            let last = if self.eat_range_hyphen() { self.bracket_character()? } else { first };
            ensure!(first <= last, "a range in brackets ends before it starts");
            set.add_range(first, last);
        }
        ensure!(!self.eat_range_hyphen(), "a range in brackets must start with one character");
        Ok(())
    }

    /// A hyphen at the end of the brackets stands for itself.
    fn eat_range_hyphen(&mut self) -> bool {
        !self.rest.starts_with(b"-]") && self.eat(b"-")
    }

    /// `[.c.]` and `[=c=]` are long ways to write the character `c`.
    fn bracket_character(&mut self) -> Result<char> {
        let mut closing: &[u8] = b"";
        if self.eat(b"[.") {
            closing = b".]";
        } else if self.eat(b"[=") {
            closing = b"=]";
        }
        ensure!(!self.rest.is_empty(), "a [ is not closed; \\[ stands for the character itself");
        let character = self.character().context("the brackets hold a byte that is not UTF-8")?;
        ensure!(self.eat(closing), "[. and [= must enclose one character");
        Ok(character)
    }

    /// Consumes a character, unless the next bytes are none in this alphabet.
    fn character(&mut self) -> Option<char> {
        if self.alphabet == Alphabet::Bytes {
            return self.rest.split_off_first().map(|&byte| char::from(byte));
        }
        let start = &self.rest[..self.rest.len().min(char::MAX.len_utf8())];
        let character = start.utf8_chunks().next()?.valid().chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    /// Consumes a character that stands for itself, or else a byte.
    fn literal(&mut self) -> Result<Hir> {
        let start = self.rest;
        match self.character() {
            Some(character) if self.ignores_case && character.is_alphabetic() => {
                let mut set = CharacterSet::new(self.alphabet);
                set.add_range(character, character);
                return self.class(set, Members::Listed);
            }
            Some(_) => {}
            None => self.rest = &start[1..],
        }
        Ok(Hir::literal(&start[..start.len() - self.rest.len()]))
    }

    fn look(&mut self, look: Look) -> Result<Hir> {
        self.charge(2 * NODE_LEN)?;
        Ok(Hir::look(look))
    }

    fn class(&mut self, set: CharacterSet, members: Members) -> Result<Hir> {
        self.charge(2 * NODE_LEN + RANGE_LEN * set.range_count())?;
        let mut class = set.into_class();
        if self.ignores_case {
            class.case_fold_simple();
        }
        if members == Members::AllOthers {
            class.negate();
        }
        remove_newline(&mut class);
        Ok(Hir::class(class))
    }

    fn warn(&mut self, text: String) {
        self.warning.get_or_insert(text);
    }
}

fn check_depth(depth: usize) -> Result<()> {
    ensure!(depth <= MAX_DEPTH, "it is nested over {MAX_DEPTH} deep, which is the limit");
    Ok(())
}

/// A group or a repetition, around a node of this depth.
fn nested(hir: Hir, inner_depth: usize) -> Result<Node> {
    check_depth(inner_depth + 1)?;
    Ok(Node { hir, depth: inner_depth + 1 })
}

fn join(nodes: Vec<Node>, combine: fn(Vec<Hir>) -> Hir) -> Node {
    let depth = nodes.iter().map(|node| node.depth).max().unwrap_or(0);
    Node { hir: combine(nodes.into_iter().map(|node| node.hir).collect()), depth }
}
