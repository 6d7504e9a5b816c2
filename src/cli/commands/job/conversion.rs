//! This module decides what to do with one input, from the options and the input's first bytes.

use std::path::Path;

use anyhow::Result;
use huff::gzip::Header;

use super::codecs::Encoding;
use super::names;
use super::reader::{Decoding, Reader};
use super::settings::{Action, Settings};
use crate::cli::files::Input;
use crate::cli::files::formats::{self, FileFormat, SIGNATURE_LEN};
use crate::cli::terminal::is_gzip_mode;

pub enum Conversion {
    Encode(Encoding),
    Decode(Decoding),
    /// `huff convert` does the one after the other.
    Recode(Decoding, Encoding),
}

impl Conversion {
    pub fn choose(input: &mut Input, reader: &Reader, settings: &Settings) -> Result<Self> {
        match settings.action {
            Action::Compress => {
                warn_if_compressed(input, settings)?;
                Ok(Self::Encode(encoding(input, input.path.as_deref(), settings)))
            }
            Action::Convert => {
                let decoding = reader.detect(input)?;
                let original = input.path.as_deref().map(names::without_outer_suffix);
                Ok(Self::Recode(decoding, encoding(input, original.as_deref(), settings)))
            }
            _ => Ok(Self::Decode(reader.detect(input)?)),
        }
    }

    /// Whether the compressed side is in gzip's format. If both sides are compressed, the output counts.
    pub fn is_gzip(&self) -> bool {
        match self {
            Self::Encode(encoding) | Self::Recode(_, encoding) => {
                matches!(encoding, Encoding::Gzip(_))
            }
            Self::Decode(decoding) => matches!(decoding, Decoding::Gzip(..)),
        }
    }

    /// Whether the input and the output are compressed in the same format.
    pub fn keeps_format(&self) -> bool {
        matches!(
            self,
            Self::Recode(Decoding::Huf | Decoding::Legacy, Encoding::Huf)
                | Self::Recode(Decoding::Gzip(..), Encoding::Gzip(_))
        )
    }

    pub fn decoding(&self) -> Option<&Decoding> {
        match self {
            Self::Decode(decoding) | Self::Recode(decoding, _) => Some(decoding),
            Self::Encode(_) => None,
        }
    }

    /// The header from which the output gets its name and time.
    pub fn input_header(&self) -> Option<&Header> {
        match self {
            Self::Decode(Decoding::Gzip(header, _)) => Some(header),
            _ => None,
        }
    }
}

/// `original` is the name that the contents have when they are not compressed.
fn encoding(input: &Input, original: Option<&Path>, settings: &Settings) -> Encoding {
    if !settings.format.gzip {
        return Encoding::Huf;
    }
    let mut header = Header::default();
    if !settings.writing.no_name
        && let Some(path) = original
        && let Some(metadata) = input.file_metadata()
    {
        header.name = path.file_name().map(|name| name.as_encoded_bytes().to_vec());
        header.modified = metadata.modified().ok();
    }
    Encoding::Gzip(header)
}

fn warn_if_compressed(input: &mut Input, settings: &Settings) -> Result<()> {
    // Peeking at a terminal would block before the user is told that huff waits for input.
    let is_regular_file = input.metadata.is_some();
    if !is_regular_file || is_gzip_mode() {
        return Ok(());
    }
    let Some(format) = FileFormat::from_contents(input.peek(SIGNATURE_LEN)?) else { return Ok(()) };
    if *format == formats::HUFF {
        let text = "compressing it again, though it is a .huf file; -d decompresses, and \
            `huff convert` recompresses";
        settings.warn(&input.name, text);
    } else if format.is_readable() {
        let text = format!(
            "compressing it as it is, though it is {} file; `huff convert` recompresses its contents",
            format.name
        );
        settings.warn(&input.name, text);
    }
    Ok(())
}
