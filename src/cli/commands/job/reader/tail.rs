//! This module writes the last lines or bytes of an input's contents.
//!
//! A `.huf` file or a plain one is read backward from its end, a [`Window`] at a time. Anything else is
//! decoded from its start into a [`Suffix`], which keeps only enough of the end.

use std::io::{self, Seek, Write};
use std::ops::Range;

use anyhow::{Result, anyhow};
use huff::Error;
use memchr::{memchr_iter, memrchr, memrchr_iter};

use super::copy::RangeWriter;
use super::{Decoding, Reader, Sink};
use crate::cli::arguments::{Count, format_size};
use crate::cli::commands::job::settings::{Tail, Unit};
use crate::cli::files::Input;

/// The longest line that is held in memory. A file of 15 KB can have one of 1 GiB.
pub const MAX_LINE_LEN: usize = 256 << 20;

/// The first window has room for some hundred lines. Each window decodes a block or two beyond its
/// own bytes, so the later ones grow quickly.
const FIRST_WINDOW_LEN: u64 = 64 << 10;
const WINDOW_GROWTH: u64 = 16;
const MAX_WINDOW_LEN: u64 = 32 << 20;

/// The system's own files may claim a length up to this, and have any.
const MAX_UNRELIABLE_LEN: u64 = 64 << 10;

/// A suffix is trimmed when it has doubled and grown by this much, so that trimming takes linear time.
const MIN_TRIMMED_LEN: usize = 1 << 20;

pub fn line_too_long() -> anyhow::Error {
    let limit = format_size(MAX_LINE_LEN as u64);
    anyhow!("it has a line of over {limit} bytes, which is the limit; `huff cat` prints it")
}

/// The length of what is left of a plain file, if it can seek and that can be trusted.
pub fn plain_len(input: &mut Input) -> Option<u64> {
    let len = input.metadata.as_ref()?.len();
    if len <= MAX_UNRELIABLE_LEN {
        return None;
    }
    len.checked_sub(input.stream_position().ok()?)
}

/// The contents that can be decoded.
struct Extent {
    len: u64,
    /// The error to give after the output, if the input is cut short there.
    cut: Option<anyhow::Error>,
}

impl Reader<'_> {
    pub(super) fn write_tail(
        &mut self,
        input: &mut Input,
        decoding: &Decoding,
        tail: Tail,
        output: Sink,
    ) -> Result<()> {
        let output = &mut RangeWriter::new(output, 0..tail.max_len);
        match (tail.count, tail.unit) {
            (Count::Last(count), unit) => match self.measure(input, decoding)? {
                Some(extent) => self.read_backward(input, decoding, extent, count, unit, output),
                None => self.read_forward(input, decoding, count, unit, output),
            },
            (Count::Skip(lines), Unit::Lines) => {
                self.write_all(input, decoding, &mut SkipLines { output, lines }).map(drop)
            }
            (Count::Skip(len), Unit::Bytes) => {
                match self.write_range(input, decoding, len..u64::MAX, output) {
                    Err(error)
                        if matches!(error.downcast_ref(), Some(Error::RangeBeyondEnd(_))) =>
                    {
                        Ok(())
                    }
                    written => written,
                }
            }
        }
    }

    /// `None` if the input must be read from its start.
    fn measure(&mut self, input: &mut Input, decoding: &Decoding) -> Result<Option<Extent>> {
        if let Decoding::PassThrough = decoding {
            return Ok(plain_len(input).map(|len| Extent { len, cut: None }));
        }
        if !matches!(decoding, Decoding::Huf) || input.metadata.is_none() {
            return Ok(None);
        }
        // Looking for a range beyond the end reads all headers, and decodes no block.
        let decoder = self.codecs.huf_decoder();
        let extent = match decoder.decompress_range(input, io::sink(), u64::MAX..u64::MAX) {
            Ok(_) => Extent { len: u64::MAX, cut: None },
            Err(Error::RangeBeyondEnd(len)) => Extent { len, cut: None },
            Err(error @ Error::Truncated(place)) => {
                Extent { len: place.start, cut: Some(error.into()) }
            }
            Err(error) => return Err(error.into()),
        };
        Ok(Some(extent))
    }

    fn read_backward(
        &mut self,
        input: &mut Input,
        decoding: &Decoding,
        extent: Extent,
        count: u64,
        unit: Unit,
        output: Sink,
    ) -> Result<()> {
        let max_size = self.settings.max_size();
        let mut window = Window { start: extent.len, bytes: Vec::new() };
        let mut window_len = FIRST_WINDOW_LEN;
        let mut move_back = |window: &mut Window| {
            let allowed_len = max_size - (extent.len - window.start);
            if allowed_len == 0 {
                return Err(Error::TooLarge(max_size).into());
            }
            let start = window.start.saturating_sub(window_len.min(allowed_len));
            window_len = MAX_WINDOW_LEN.min(WINDOW_GROWTH * window_len);
            self.load(input, decoding, start..window.start, window)
        };
        let range = window.find_last(&extent, count, unit, &mut move_back)?;
        match window.get(&range) {
            Some(bytes) => output.write_all(bytes).map_err(Error::Write)?,
            None => self.write_range(input, decoding, range, output)?,
        }
        extent.cut.map_or(Ok(()), Err)
    }

    /// Has the window hold this range. It leaves out an earlier block that is damaged, which may
    /// turn out not to be needed.
    fn load(
        &mut self,
        input: &mut Input,
        decoding: &Decoding,
        mut range: Range<u64>,
        window: &mut Window,
    ) -> Result<()> {
        loop {
            window.start = range.start;
            window.bytes.clear();
            let Err(error) = self.write_range(input, decoding, range.clone(), &mut window.bytes)
            else {
                anyhow::ensure!(window.end() == range.end, "it shrank while it was read");
                return Ok(());
            };
            let Some(Error::Damaged { place, .. }) = error.downcast_ref() else {
                return Err(error);
            };
            let damage_end = place.start + place.len.unwrap_or(0);
            if damage_end <= range.start || damage_end >= range.end {
                return Err(error);
            }
            range.start = damage_end;
        }
    }

    fn read_forward(
        &mut self,
        input: &mut Input,
        decoding: &Decoding,
        count: u64,
        unit: Unit,
        output: Sink,
    ) -> Result<()> {
        let mut suffix = Suffix { count, unit, bytes: Vec::new(), trimmed_len: 0, line_len: 0 };
        let cut = match self.write_all(input, decoding, &mut suffix) {
            Ok(_) => None,
            Err(_) if suffix.line_len > MAX_LINE_LEN => return Err(line_too_long()),
            Err(error) if is_cut_short(&error, input) => Some(error),
            // What has been decoded is not the end, or failed its checksum.
            Err(error) => return Err(error),
        };
        let extent = Extent { len: suffix.bytes.len() as u64, cut };
        let mut window = Window { start: 0, bytes: suffix.bytes };
        let range = window.find_last(&extent, count, unit, &mut |_| Ok(()))?;
        output.write_all(window.get(&range).unwrap_or_default()).map_err(Error::Write)?;
        extent.cut.map_or(Ok(()), Err)
    }
}

fn is_cut_short(error: &anyhow::Error, input: &Input) -> bool {
    match error.downcast_ref::<Error>() {
        Some(Error::Truncated(_)) => true,
        // The other formats' errors do not tell a cut from other damage, and they decode zeros as data.
        Some(Error::MalformedGzip(_)) | None => input.has_ended && !input.ends_in_zeros,
        Some(_) => false,
    }
}

/// The bytes of the contents from `start` on, as far as they go.
struct Window {
    start: u64,
    bytes: Vec<u8>,
}

/// Replaces a window that does not start at 0 with one that ends where it started.
type MoveBack<'a> = &'a mut dyn FnMut(&mut Window) -> Result<()>;

impl Window {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// The bytes of this range, if the window has all of them.
    fn get(&self, range: &Range<u64>) -> Option<&[u8]> {
        if range.start < self.start || range.end > self.end() {
            return None;
        }
        Some(&self.bytes[(range.start - self.start) as usize..(range.end - self.start) as usize])
    }

    /// The range of the last so many lines or bytes. A line that was cut short is left out.
    fn find_last(
        &mut self,
        extent: &Extent,
        count: u64,
        unit: Unit,
        move_back: MoveBack,
    ) -> Result<Range<u64>> {
        let mut end = extent.len;
        if unit == Unit::Bytes || count == 0 {
            return Ok(end.saturating_sub(count)..end);
        }
        if extent.cut.is_some() {
            end = self.after_newline(end, 1, move_back)?;
        }
        // The last byte belongs to the last line, whether it is a newline or not.
        let start = self.after_newline(end.saturating_sub(1), count, move_back)?;
        Ok(start..end)
    }

    /// The position after the `count`th newline back from `end`, or 0 if there are not so many.
    fn after_newline(&mut self, mut end: u64, mut count: u64, move_back: MoveBack) -> Result<u64> {
        while end > 0 {
            while end <= self.start {
                move_back(self)?;
            }
            for index in memrchr_iter(b'\n', &self.bytes[..(end - self.start) as usize]) {
                count -= 1;
                if count == 0 {
                    return Ok(self.start + index as u64 + 1);
                }
            }
            end = self.start;
        }
        Ok(0)
    }
}

/// A writer that keeps at least the last so many lines or bytes, and one line that may be cut short.
struct Suffix {
    count: u64,
    unit: Unit,
    bytes: Vec<u8>,
    /// The length after the last trimming.
    trimmed_len: usize,
    /// The length of the last line so far, if lines are counted.
    line_len: usize,
}

impl Suffix {
    fn trim(&mut self) {
        let count = usize::try_from(self.count).unwrap_or(usize::MAX);
        let start = match self.unit {
            Unit::Bytes => self.bytes.len().saturating_sub(count),
            Unit::Lines => memrchr_iter(b'\n', &self.bytes).nth(count).unwrap_or(0),
        };
        self.bytes.drain(..start);
        self.trimmed_len = self.bytes.len();
    }
}

impl Write for Suffix {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unit == Unit::Lines {
            self.line_len = match memrchr(b'\n', bytes) {
                Some(index) => bytes.len() - index - 1,
                None => self.line_len + bytes.len(),
            };
            if self.line_len > MAX_LINE_LEN {
                return Err(io::ErrorKind::OutOfMemory.into());
            }
        }
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() > 2 * self.trimmed_len + MIN_TRIMMED_LEN {
            self.trim();
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A writer that drops the first so many lines.
struct SkipLines<'a> {
    output: Sink<'a>,
    lines: u64,
}

impl Write for SkipLines<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut newlines = memchr_iter(b'\n', bytes);
        let mut start = 0;
        while self.lines > 0 {
            let Some(index) = newlines.next() else { return Ok(bytes.len()) };
            self.lines -= 1;
            start = index + 1;
        }
        self.output.write_all(&bytes[start..])?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
