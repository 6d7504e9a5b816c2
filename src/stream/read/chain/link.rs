//! A [`Link`] is a `.huf` file as its headers describe it: its blocks, its contents and its old file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::base::buffer::try_grow_to;
use crate::error::{Error, Fault, OldFileId, Place, Result};
use crate::frame::{
    BlockDecoder, BlockHeader, CodedBlock, FrameReader, Header, MAX_HEADER_LEN, StopAt,
    is_compressed, legacy,
};
use crate::method;
use crate::reference::BlockBody;
use crate::reference::far::{FarCopy, FarHeader, read_at};
use crate::stream::options::Options;

/// After a damaged header, the next is looked for in pieces of this length.
const SCAN_LEN: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub struct Entry {
    pub header: BlockHeader,
    pub place: Place,
    /// Where the block's body is in the file.
    body_position: u64,
}

impl Entry {
    /// The block's part of the contents.
    pub fn range(&self) -> Range<u64> {
        self.place.start..self.place.start + self.header.len as u64
    }

    fn body_end(&self) -> u64 {
        self.body_position + self.header.body_len as u64
    }
}

pub struct Link {
    pub path: PathBuf,
    /// The file, if it must stay open. A chain may have more links than a process has descriptors.
    file: Option<File>,
    /// The blocks in order. They leave gaps only where headers are damaged.
    pub blocks: Vec<Entry>,
    /// The length and checksum of the contents. `None` if a header is damaged, or the file is cut.
    pub id: Option<OldFileId>,
    /// The first old file that a block names. A block that names another cannot be read.
    pub old: Option<OldFileId>,
}

impl Link {
    /// Reads all headers. `None` if this is no `.huf` file, not even a damaged one.
    pub fn read(file: &File, path: PathBuf) -> Result<Option<Self>> {
        let mut link = Self { path, file: None, blocks: Vec::new(), id: None, old: None };
        match link.read_headers(file) {
            Ok(()) => link.id = Some(link.contents_id()),
            Err(Error::Read(error)) => return Err(link.error(Error::Read(error))),
            Err(_) => {
                // A crash may leave a file empty or all zeros, and then only its name tells what it was.
                let start = read_up_to(file, 0, legacy::MAX_TABLE_LEN as u64).unwrap_or_default();
                let is_named_so = Self::is_named_so(&link.path) && !legacy::recognise(&start);
                if !is_compressed(&start) && !is_named_so {
                    return Ok(None);
                }
                link.recover_headers(file).map_err(|error| link.error(Error::Read(error)))?;
            }
        }
        Ok(Some(link))
    }

    pub fn is_named_so(path: &Path) -> bool {
        path.extension().is_some_and(|suffix| suffix == "huf")
    }

    /// Whether its headers are damaged, and it could have had these contents.
    pub fn may_have_held(&self, id: OldFileId) -> bool {
        self.id.is_none() && self.known_len() <= id.len
    }

    pub fn keeping_open(self, file: File) -> Self {
        Self { file: Some(file), ..self }
    }

    /// Names this file in an error that concerns it.
    pub fn error(&self, error: Error) -> Error {
        Error::InOldFile { path: self.path.clone(), error: Box::new(error) }
    }

    /// What is wrong with the headers of a link that has no id.
    pub fn header_error(&self) -> Error {
        let described = self.with_file(|mut file| {
            file.rewind()?;
            Ok(crate::stream::info(file))
        });
        self.error(match described {
            Ok(described) => described.err().unwrap_or(Error::NotHuff),
            Err(error) => Error::Read(error),
        })
    }

    /// The length of the contents, as far as the blocks are known.
    pub fn known_len(&self) -> u64 {
        self.blocks.last().map_or(0, |last| last.range().end)
    }

    fn read_body<'a>(&'a self, index: usize, buffer: &'a mut Vec<u8>) -> Result<CodedBlock<'a>> {
        let Entry { header, place, body_position } = &self.blocks[index];
        let body = try_grow_to(buffer, header.body_len)?;
        match self.with_file(|file| read_at(file, *body_position, body)) {
            Ok(()) => Ok(CodedBlock { header, place: *place, body }),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                Err(Error::Truncated(*place))
            }
            Err(error) => Err(Error::Read(error)),
        }
    }

    fn with_file<T>(&self, work: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
        match &self.file {
            Some(file) => work(file),
            None => work(&File::open(&self.path)?),
        }
    }

    fn read_headers(&mut self, mut file: &File) -> Result<()> {
        file.rewind().map_err(Error::Read)?;
        let mut frames = FrameReader::for_skipping(file, StopAt::EndOfInput);
        let mut buffer = Vec::new();
        while let Some((header, place)) = frames.next_block()? {
            let body_position = frames.parser.consumed - header.body_len as u64;
            let prefix_len = header.body_len.min(BlockBody::max_far_header_len(header.method));
            frames.read_body(prefix_len, place, &mut buffer)?;
            self.add(Entry { header, place, body_position }, &buffer[..prefix_len]);
            frames.skip_body(&header, place, prefix_len)?;
        }
        Ok(())
    }

    /// Adds a block whose body starts with these bytes.
    fn add(&mut self, entry: Entry, body: &[u8]) {
        let block = CodedBlock { header: &entry.header, place: entry.place, body };
        // A block whose far header is damaged is left to fail when it is needed.
        if let Ok(Some(far_header)) = block.far_header() {
            self.old = self.old.or(far_header.old);
        }
        self.blocks.push(entry);
    }

    fn contents_id(&self) -> OldFileId {
        let mut checksum = crc32fast::Hasher::new();
        for entry in &self.blocks {
            checksum.combine(&entry.header.original_checksum());
        }
        OldFileId { len: self.known_len(), checksum: checksum.finalize() }
    }

    /// Adds the blocks that follow damage, as far as they may belong to the frame that it is in.
    /// A wrong guess costs nothing but the blocks that would have been lost anyway.
    fn recover_headers(&mut self, file: &File) -> io::Result<()> {
        let last = self.blocks.last();
        let frame_start = last.map_or(0, |last| last.place.start - last.header.offset);
        let mut position = last.map_or(0, Entry::body_end);
        while let Some((header, body_position)) = next_header(file, position)? {
            position = body_position;
            let start = frame_start.saturating_add(header.offset);
            if start < self.known_len() || start > i64::MAX as u64 {
                continue;
            }
            let len = Some(header.len as u64);
            let place = Place { block: self.blocks.len() as u64, start, len };
            let entry = Entry { header, place, body_position };
            let prefix_len = BlockBody::max_far_header_len(header.method);
            self.add(entry, &read_up_to(file, body_position, prefix_len as u64)?);
            position = entry.body_end();
        }
        Ok(())
    }
}

/// One thread's state for decoding the blocks of links.
pub struct LinkDecoder {
    decoder: BlockDecoder,
    body: Vec<u8>,
}

impl LinkDecoder {
    pub fn new() -> Self {
        Self { decoder: BlockDecoder::new(Options::new().decoder_config()), body: Vec::new() }
    }

    /// A block's far copies in order, if it has any.
    pub fn copies(&mut self, link: &Link, index: usize) -> Result<(FarHeader, Vec<FarCopy>)> {
        if !method::has_far_header(link.blocks[index].header.method) {
            return Ok(Default::default());
        }
        let block = link.read_body(index, &mut self.body)?;
        check_old_file(link, block)?;
        self.decoder.decode_copies(block)
    }

    /// The bytes of a block that its far copies do not cover.
    pub fn literals(&mut self, link: &Link, index: usize) -> Result<Vec<u8>> {
        let block = link.read_body(index, &mut self.body)?;
        check_old_file(link, block)?;
        self.decoder.decode_literals(block)
    }
}

fn check_old_file(link: &Link, block: CodedBlock) -> Result<()> {
    let old = block.far_header()?.and_then(|header| header.old);
    if old.is_some() && old != link.old {
        return Err(Fault("it needs another old file than the blocks before it").at(block.place));
    }
    Ok(())
}

/// The first block header from this position on, and the position of its body.
fn next_header(file: &File, mut position: u64) -> io::Result<Option<(BlockHeader, u64)>> {
    // Mostly it is right there.
    let mut is_first_try = true;
    loop {
        let scan_len = if is_first_try { 1 } else { SCAN_LEN };
        let bytes = read_up_to(file, position, scan_len + MAX_HEADER_LEN as u64)?;
        if bytes.is_empty() {
            return Ok(None);
        }
        for index in 0..bytes.len().min(scan_len as usize) {
            let Ok((Header::Block(header), len)) = Header::read(&bytes[index..]) else { continue };
            let body_position = position + (index + len) as u64;
            // A header's check has only 16 bits, so one that was searched for needs another behind its body.
            let following =
                read_up_to(file, body_position + header.body_len as u64, MAX_HEADER_LEN as u64)?;
            if is_first_try
                || header.is_sole && following.is_empty()
                || Header::read(&following).is_ok()
            {
                return Ok(Some((header, body_position)));
            }
        }
        position += scan_len;
        is_first_try = false;
    }
}

fn read_up_to(mut file: &File, position: u64, len: u64) -> io::Result<Vec<u8>> {
    file.seek(SeekFrom::Start(position))?;
    let mut bytes = Vec::with_capacity(len as usize);
    file.take(len).read_to_end(&mut bytes)?;
    Ok(bytes)
}
