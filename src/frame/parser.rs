//! Follows the headers of one frame after another, and checks that they fit together.
//!
//! The parser is given the bytes in pieces of any length, and does no I/O.

use super::header::{BlockHeader, EndMarker, Header, MAGIC, MAX_HEADER_LEN, VERSION};
use crate::base::varint::RAN_OUT;
use crate::error::{Error, Fault, Place, Result};

const OUT_OF_ORDER: Fault = Fault("it is missing or out of order");
const FOREIGN_BLOCK: Fault =
    Fault("the end marker shows that a block before it is from another file");

/// How much of the input is to be parsed.
#[derive(Clone, Copy)]
pub enum StopAt {
    EndOfInput,
    EndOfFirstFrame,
}

pub struct Parser {
    /// The compressed bytes so far, including the body of the latest block.
    pub consumed: u64,
    /// The number of magic numbers so far.
    pub frames: u64,
    /// The next block's number and first original byte, counted over all frames.
    pub next: Place,
    stop_at: StopAt,
    state: State,
    /// The start of a header whose rest is yet to come.
    partial_header: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Before a frame, with so many bytes of its magic number seen.
    Magic(usize),
    /// Before a header, with what the frame's blocks add up to so far.
    Frame(EndMarker),
    /// In the zeros that may follow the last frame.
    Zeros,
    /// After the only frame that was to be read.
    Stopped,
}

/// Only zeros may follow the last frame, such as those with which `tar` and tapes fill a block.
pub fn check_trailing_zeros(bytes: &[u8]) -> Result<()> {
    if bytes.iter().all(|&byte| byte == 0) { Ok(()) } else { Err(Error::TrailingBytes) }
}

impl Parser {
    pub fn new(stop_at: StopAt) -> Self {
        Self {
            consumed: 0,
            frames: 0,
            next: Place::default(),
            stop_at,
            state: State::Magic(0),
            partial_header: Vec::new(),
        }
    }

    /// Whether the parser has seen the last header of the only frame that it was to read.
    pub fn has_stopped(&self) -> bool {
        self.state == State::Stopped
    }

    /// Takes bytes off the input up to the next block's body, which the caller must then take off.
    /// Returns `None` if the parser needs more input, or has stopped.
    pub fn feed(&mut self, input: &mut &[u8]) -> Result<Option<(BlockHeader, Place)>> {
        while let [first, ..] = **input {
            match self.state {
                State::Magic(0) if first == 0 && self.frames > 0 => self.state = State::Zeros,
                State::Magic(seen) => {
                    self.accept_magic_byte(seen, first)?;
                    self.consume(input, 1);
                }
                State::Frame(totals) => match self.read_header(input)? {
                    Some(Header::Block(header)) => {
                        let place = self.accept_block(&header, totals)?;
                        return Ok(Some((header, place)));
                    }
                    Some(Header::EndMarker(marker)) => self.accept_end_marker(marker, totals)?,
                    None => break,
                },
                State::Zeros => {
                    check_trailing_zeros(input)?;
                    self.consume(input, input.len());
                }
                State::Stopped => break,
            }
        }
        Ok(None)
    }

    /// Checks that the input may end here.
    pub fn check_end(&self) -> Result<()> {
        match self.state {
            State::Magic(0) | State::Zeros | State::Stopped if self.frames > 0 => Ok(()),
            _ => Err(Error::Truncated(self.next)),
        }
    }

    fn accept_magic_byte(&mut self, seen: usize, byte: u8) -> Result<()> {
        let is_version = seen == MAGIC.len() - 1;
        if is_version && byte > VERSION {
            return Err(Error::UnknownVersion(byte));
        }
        if byte != MAGIC[seen] {
            return Err(if self.frames == 0 { Error::NotHuff } else { Error::TrailingBytes });
        }
        if is_version {
            self.frames += 1;
            self.state = State::Frame(EndMarker::default());
        } else {
            self.state = State::Magic(seen + 1);
        }
        Ok(())
    }

    /// Returns `None` if the input ends within the header, and keeps that part for the next call.
    fn read_header(&mut self, input: &mut &[u8]) -> Result<Option<Header>> {
        let kept_len = self.partial_header.len();
        let mut bytes = &input[..input.len().min(MAX_HEADER_LEN)];
        if kept_len > 0 {
            self.partial_header.extend(bytes);
            bytes = &self.partial_header;
        }
        match Header::read(bytes) {
            Ok((header, len)) => {
                self.partial_header.clear();
                self.consume(input, len - kept_len);
                Ok(Some(header))
            }
            Err(RAN_OUT) => {
                self.partial_header = bytes.to_vec();
                self.consume(input, self.partial_header.len() - kept_len);
                Ok(None)
            }
            Err(fault) => Err(fault.at(self.next)),
        }
    }

    fn accept_block(&mut self, header: &BlockHeader, mut totals: EndMarker) -> Result<Place> {
        let place = Place { len: Some(header.len as u64), ..self.next };
        if header.offset != totals.len {
            return Err(OUT_OF_ORDER.at(place));
        }
        totals.add(header.len, header.checksum);
        self.state = if header.is_sole { self.state_after_frame() } else { State::Frame(totals) };
        self.consumed += header.body_len as u64;
        self.next.block += 1;
        self.next.start += header.len as u64;
        Ok(place)
    }

    fn accept_end_marker(&mut self, marker: EndMarker, totals: EndMarker) -> Result<()> {
        if marker.len != totals.len {
            return Err(OUT_OF_ORDER.at(self.next));
        }
        if marker.digest != totals.digest {
            return Err(FOREIGN_BLOCK.at(self.next));
        }
        self.state = self.state_after_frame();
        Ok(())
    }

    fn state_after_frame(&self) -> State {
        match self.stop_at {
            StopAt::EndOfInput => State::Magic(0),
            StopAt::EndOfFirstFrame => State::Stopped,
        }
    }

    fn consume(&mut self, input: &mut &[u8], len: usize) {
        *input = &input[len..];
        self.consumed += len as u64;
    }
}
