//! Follows the records of one frame after another, and checks that they fit together.
//!
//! It is given the bytes in pieces of any length, and reads nothing itself.

use super::header::{BlockHeader, EndMarker, Header, MAGIC, MAX_HEADER_LEN, VERSION};
use crate::base::varint::RAN_OUT;
use crate::error::{Error, Place, Result, check};

const OUT_OF_ORDER: &str = "it is missing or out of order";

pub struct Parser {
    /// The compressed bytes so far, including the body of the latest block.
    pub consumed: u64,
    pub frames: u64,
    /// The place of the next block, counted over all frames.
    pub next: Place,
    stops_after_frame: bool,
    state: State,
    /// The start of a record whose rest is yet to come.
    partial: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// With so many of its bytes seen.
    Magic(usize),
    /// With what the frame's blocks add up to.
    Frame(EndMarker),
    Zeros,
    Stopped,
}

impl Parser {
    pub fn new(stops_after_frame: bool) -> Self {
        let (next, state, partial) = (Place::default(), State::Magic(0), Vec::new());
        Self { consumed: 0, frames: 0, next, stops_after_frame, state, partial }
    }

    /// Whether it has seen the last record of the only frame that it was to read.
    pub fn has_stopped(&self) -> bool {
        self.state == State::Stopped
    }

    /// Takes bytes off the input up to the next block's body, which the caller must then take off.
    /// `None` if it needs more input, or has stopped.
    pub fn feed(&mut self, input: &mut &[u8]) -> Result<Option<(BlockHeader, Place)>> {
        while let [first, ..] = **input {
            match self.state {
                State::Magic(0) if first == 0 && self.frames > 0 => self.state = State::Zeros,
                State::Magic(seen) => {
                    self.state = self.after_magic_byte(seen, first)?;
                    self.take(input, 1);
                }
                State::Frame(sums) => match self.read_record(input)? {
                    Some(Header::Block(header)) => return self.add_block(header, sums).map(Some),
                    Some(Header::EndMarker(end)) => self.end_frame(end, sums)?,
                    None => break,
                },
                State::Zeros if input.iter().all(|&byte| byte == 0) => {
                    self.take(input, input.len())
                }
                State::Zeros => return Err(Error::TrailingBytes),
                State::Stopped => break,
            }
        }
        Ok(None)
    }

    /// Checks that the input may end here.
    pub fn end(&self) -> Result<()> {
        match self.state {
            State::Magic(0) | State::Zeros | State::Stopped if self.frames > 0 => Ok(()),
            _ => Err(Error::Truncated(self.next)),
        }
    }

    fn after_magic_byte(&mut self, seen: usize, byte: u8) -> Result<State> {
        let is_version = seen == MAGIC.len() - 1;
        match byte {
            VERSION if is_version => {
                self.frames += 1;
                Ok(State::Frame(EndMarker::default()))
            }
            _ if byte == MAGIC[seen] => Ok(State::Magic(seen + 1)),
            _ if is_version && byte > VERSION => Err(Error::UnknownVersion(byte)),
            _ if self.frames == 0 => Err(Error::NotHuff),
            _ => Err(Error::TrailingBytes),
        }
    }

    fn read_record(&mut self, input: &mut &[u8]) -> Result<Option<Header>> {
        let (known, mut bytes) = (self.partial.len(), &input[..input.len().min(MAX_HEADER_LEN)]);
        if known > 0 {
            self.partial.extend(bytes);
            bytes = &self.partial;
        }
        match Header::read(bytes) {
            Ok((record, len)) => {
                self.partial.clear();
                self.take(input, len - known);
                Ok(Some(record))
            }
            Err(RAN_OUT) => {
                self.partial = bytes.to_vec();
                self.take(input, self.partial.len() - known);
                Ok(None)
            }
            Err(fault) => Err(fault.at(self.next)),
        }
    }

    fn add_block(
        &mut self,
        header: BlockHeader,
        mut sums: EndMarker,
    ) -> Result<(BlockHeader, Place)> {
        let place = Place { len: Some(header.len as u64), ..self.next };
        check(header.offset == sums.len, OUT_OF_ORDER).map_err(|fault| fault.at(place))?;
        sums.add(header.len, header.checksum);
        self.state = if header.sole { self.after_frame() } else { State::Frame(sums) };
        self.consumed += header.body_len as u64;
        self.next.block += 1;
        self.next.start += header.len as u64;
        Ok((header, place))
    }

    fn end_frame(&mut self, end: EndMarker, sums: EndMarker) -> Result<()> {
        let reason = match end.len == sums.len {
            true => "the end marker shows that a block before it is from another file",
            false => OUT_OF_ORDER,
        };
        check(end == sums, reason).map_err(|fault| fault.at(self.next))?;
        self.state = self.after_frame();
        Ok(())
    }

    fn after_frame(&self) -> State {
        if self.stops_after_frame { State::Stopped } else { State::Magic(0) }
    }

    fn take(&mut self, input: &mut &[u8], len: usize) {
        *input = &input[len..];
        self.consumed += len as u64;
    }
}
