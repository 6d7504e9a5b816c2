//! This module formats lines, counts and names as GNU grep does, with its default colours.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use super::ordered_output::FileOutput;
use crate::cli::terminal::{escaped, escaped_bytes};

const MATCH_COLOR: &[u8] = b"\x1B[01;31m\x1B[K";
const NAME_COLOR: &[u8] = b"\x1B[35m\x1B[K";
const NUMBER_COLOR: &[u8] = b"\x1B[32m\x1B[K";
const SEPARATOR_COLOR: &[u8] = b"\x1B[36m\x1B[K";
const END_OF_COLOR: &[u8] = b"\x1B[m\x1B[K";

const MAX_DIGITS: usize = 20;

/// Text is escaped in pieces of about this length, so that a long line is not held twice.
const ESCAPED_PIECE_LEN: usize = 64 << 10;

pub struct Style {
    pub has_names: bool,
    pub has_numbers: bool,
    pub has_only_matches: bool,
    pub has_color: bool,
    /// Whether the output is a terminal, which no file's bytes may control.
    pub escapes: bool,
}

impl Style {
    /// The line between two groups of lines that are not adjacent.
    pub fn group_separator(&self) -> Vec<u8> {
        if self.has_color {
            [SEPARATOR_COLOR, b"--", END_OF_COLOR, b"\n"].concat()
        } else {
            b"--\n".to_vec()
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

/// Prints for one file.
pub struct Printer<'a, 'shared> {
    pub style: &'a Style,
    pub output: &'a mut FileOutput<'shared>,
    name: Vec<u8>,
}

impl<'a, 'shared> Printer<'a, 'shared> {
    /// `path` is `None` for standard input.
    pub fn new(style: &'a Style, path: Option<&Path>, output: &'a mut FileOutput<'shared>) -> Self {
        let name = match path {
            None => b"(standard input)".to_vec(),
            Some(path) if style.escapes => escaped(path).into_bytes(),
            Some(path) => path.as_os_str().as_encoded_bytes().to_vec(),
        };
        let name = if style.has_color { [NAME_COLOR, &name, END_OF_COLOR].concat() } else { name };
        Self { style, output, name }
    }

    /// Prints a line, which comes without its newline, or only these matches in it.
    pub fn line(
        &mut self,
        role: Role,
        number: u64,
        line: &[u8],
        matches: impl Iterator<Item = Range<usize>>,
    ) {
        if self.style.has_only_matches {
            for range in matches {
                self.prefix(role, number);
                self.highlighted(&line[range]);
                self.output.push(b"\n");
            }
            return;
        }
        self.prefix(role, number);
        let mut end = 0;
        for range in matches {
            self.text(&line[end..range.start]);
            end = range.end;
            self.highlighted(&line[range]);
        }
        // A carriage return does no harm at the end of a line, where Windows puts one.
        let rest = &line[end..];
        let text = rest.strip_suffix(b"\r").unwrap_or(rest);
        self.text(text);
        self.output.push(if text.len() < rest.len() { b"\r\n" } else { b"\n" });
    }

    pub fn group_separator(&mut self) {
        self.output.push(&self.style.group_separator());
    }

    pub fn count(&mut self, count: u64) {
        if self.style.has_names {
            self.output.push(&self.name);
            self.colored(SEPARATOR_COLOR, b":");
        }
        self.output.push(format!("{count}\n").as_bytes());
    }

    pub fn name(&mut self) {
        self.output.push(&self.name);
        self.output.push(b"\n");
    }

    fn prefix(&mut self, role: Role, number: u64) {
        let separator = if role == Role::Selected { b":" } else { b"-" };
        if self.style.has_names {
            self.output.push(&self.name);
            self.colored(SEPARATOR_COLOR, separator);
        }
        if self.style.has_numbers {
            let mut digits = [0; MAX_DIGITS];
            let mut unused = &mut digits[..];
            write!(unused, "{number}").expect("there is room for any number");
            let len = MAX_DIGITS - unused.len();
            self.colored(NUMBER_COLOR, &digits[..len]);
            self.colored(SEPARATOR_COLOR, separator);
        }
    }

    fn colored(&mut self, color: &[u8], bytes: &[u8]) {
        self.switch_color(color);
        self.output.push(bytes);
        self.switch_color(END_OF_COLOR);
    }

    fn highlighted(&mut self, text: &[u8]) {
        self.switch_color(MATCH_COLOR);
        self.text(text);
        self.switch_color(END_OF_COLOR);
    }

    fn switch_color(&mut self, color: &[u8]) {
        if self.style.has_color {
            self.output.push(color);
        }
    }

    /// Prints bytes of the file.
    fn text(&mut self, mut text: &[u8]) {
        if !self.style.escapes {
            return self.output.push(text);
        }
        while !text.is_empty() {
            let (piece, rest) = text.split_at(piece_len(text));
            for (index, field) in piece.split(|&byte| byte == b'\t').enumerate() {
                if index > 0 {
                    self.output.push(b"\t");
                }
                self.output.push(escaped_bytes(field).as_bytes());
            }
            text = rest;
        }
    }
}

/// The length of the next piece to escape, which does not end within a character.
fn piece_len(text: &[u8]) -> usize {
    let rest = text.iter().skip(ESCAPED_PIECE_LEN).take(char::MAX.len_utf8());
    let continuation_len = rest.take_while(|&&byte| byte & 0xC0 == 0x80).count();
    text.len().min(ESCAPED_PIECE_LEN + continuation_len)
}
