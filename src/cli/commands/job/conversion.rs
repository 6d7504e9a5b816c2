//! This module decides what to do with one input, from the options and the input's first bytes.

use anyhow::{Result, bail, ensure};
use huff::gzip::Header;

use super::codecs::TrailingBytes;
use super::hints::IF_DAMAGED;
use super::settings::{Action, Part, Settings};
use crate::cli::files::formats::{self, FileFormat, HUFF_MAGIC_LEN};
use crate::cli::files::{Input, Layout};
use crate::cli::terminal::is_gzip_mode;

/// Room for a gzip header with the longest extra field and name, and a long comment.
const MAX_GZIP_HEADER_LEN: usize = 1 << 20;

/// A file that is named as a compressed one counts as text only if this much of it is text.
/// Damage mostly comes in sectors and pages, which are shorter.
const TEXT_SAMPLE_LEN: usize = 128 << 10;

pub enum Conversion {
    ToHuf,
    ToGzip(Header),
    FromHuf(Layout),
    /// The header has the original's name and time only if `--name` asks to restore them.
    FromGzip(Header, TrailingBytes),
    /// The input is not compressed, and is copied as it is.
    PassThrough,
}

impl Conversion {
    pub fn choose(input: &mut Input, settings: &Settings) -> Result<Self> {
        if settings.is_compressing() {
            Self::for_compressing(input, settings)
        } else {
            Self::for_decompressing(input, settings)
        }
    }

    pub fn is_gzip(&self) -> bool {
        matches!(self, Self::ToGzip(_) | Self::FromGzip(..))
    }

    /// The header from which the output gets its name and time.
    pub fn input_header(&self) -> Option<&Header> {
        match self {
            Self::FromGzip(header, _) => Some(header),
            _ => None,
        }
    }

    fn for_compressing(input: &mut Input, settings: &Settings) -> Result<Self> {
        // Peeking at a terminal would block before the user is told that huff waits for input.
        let is_regular_file = input.metadata.is_some();
        if is_regular_file && !is_gzip_mode() && huff::is_compressed(input.peek(HUFF_MAGIC_LEN)?) {
            let text = "compressing it again, though it is a .huf file; -d decompresses";
            settings.warn(&input.name, text);
        }
        if !settings.format.gzip {
            return Ok(Self::ToHuf);
        }
        let mut header = Header::default();
        if !settings.writing.no_name
            && let Some(path) = &input.path
            && let Some(metadata) = input.file_metadata()
        {
            header.name = path.file_name().map(|name| name.as_encoded_bytes().to_vec());
            header.modified = metadata.modified().ok();
        }
        Ok(Self::ToGzip(header))
    }

    fn for_decompressing(input: &mut Input, settings: &Settings) -> Result<Self> {
        let Settings { action, writing, .. } = settings;
        ensure!(
            writing.force || !input.is_terminal(),
            "compressed data is not read from a terminal; -f forces it"
        );
        let is_gzip_filter = is_gzip_mode() && input.path.is_none();
        let may_pass_through = *action == Action::Decompress(Part::All)
            && writing.force
            && (writing.stdout || is_gzip_filter);
        match input.detect_layout()? {
            Layout::Unknown if may_pass_through => {
                check_pass_through(input, settings)?;
                Ok(Self::PassThrough)
            }
            Layout::Unknown if is_gzip_mode() => bail!("{}: not in gzip format", input.name),
            Layout::Gzip => Self::for_gzip_input(input, settings, may_pass_through),
            layout => {
                input.refuse_other_formats()?;
                Ok(Self::FromHuf(layout))
            }
        }
    }

    fn for_gzip_input(
        input: &mut Input,
        settings: &Settings,
        may_pass_through: bool,
    ) -> Result<Self> {
        ensure!(
            !matches!(settings.action, Action::Decompress(Part::Range(_) | Part::Intact)),
            "{}: --range and --salvage need the blocks of a .huf file, and this is a gzip file",
            input.name
        );
        let start = if settings.writing.name { input.peek(MAX_GZIP_HEADER_LEN)? } else { &[] };
        let header = Header::read(start).unwrap_or_default();
        let trailing = if settings.is_cat {
            TrailingBytes::Refuse
        } else if may_pass_through {
            TrailingBytes::PassThrough
        } else if is_gzip_mode() {
            TrailingBytes::Ignore
        } else {
            TrailingBytes::Refuse
        };
        Ok(Self::FromGzip(header, trailing))
    }
}

/// Warns of an input that is passed through although it seems compressed. If it seems to be a
/// damaged `.huf` or `.gz` file, `huff cat` fails instead.
fn check_pass_through(input: &mut Input, settings: &Settings) -> Result<()> {
    if is_gzip_mode() {
        return Ok(());
    }
    let mut expected = input.path.as_deref().and_then(FileFormat::from_name);
    if expected.is_some() {
        input.peek(TEXT_SAMPLE_LEN)?;
    } else if formats::has_damaged_huff_magic(input.peeked()) {
        expected = Some(&formats::HUFF);
    }
    let start = input.peeked();
    let is_text = !start.is_empty() && formats::is_plain_text(start);
    let reason = match (input.other_format_message(), expected) {
        (Some(reason), _) => reason,
        (None, None) => return Ok(()),
        (None, Some(format)) if is_text => format!("it is plain text, not {} file", format.name),
        (None, Some(_)) if start.is_empty() => "truncated: it is empty".to_owned(),
        (None, Some(format)) if *format == formats::HUFF => format!("not a huff file{IF_DAMAGED}"),
        (None, Some(format)) => format!("not {} file, or its start is damaged", format.name),
    };
    let should_be_readable = expected.is_some_and(|format| format.other_tool.is_none());
    if settings.is_cat && should_be_readable && !is_text {
        bail!("{}: {reason}", input.name);
    }
    settings.warn(&input.name, format_args!("passed on as it is: {reason}"));
    Ok(())
}
