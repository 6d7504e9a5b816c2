//! This module decides how to decode one input, from the options and the input's first bytes.

use anyhow::{Result, bail, ensure};
use huff::gzip::Header;

use crate::cli::commands::job::hints::IF_DAMAGED;
use crate::cli::commands::job::settings::{Action, Part, Settings};
use crate::cli::files::formats::{self, FileFormat, Foreign};
use crate::cli::files::{Input, Layout};
use crate::cli::terminal::is_gzip_mode;

/// Room for a gzip header with the longest extra field and name, and a long comment.
const MAX_GZIP_HEADER_LEN: usize = 1 << 20;

/// A file that is named as a compressed one counts as text only if this much of it is text.
/// Damage mostly comes in sectors and pages, which are shorter.
const TEXT_SAMPLE_LEN: usize = 128 << 10;

/// Of the formats that huff reads, xz has the longest.
const MAX_MAGIC_LEN: usize = 6;

/// How an input is decoded.
pub enum Decoding {
    Huf,
    /// The old `.huf` layout.
    Legacy,
    /// The header has the original's name and time only if `--name` asks to restore them.
    Gzip(Header, TrailingBytes),
    Foreign(Foreign),
    /// The input is not compressed, and is copied as it is.
    PassThrough,
}

/// What to do with bytes that follow the last member of a `.gz` file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TrailingBytes {
    Refuse,
    Ignore,
    PassThrough,
}

impl Decoding {
    pub fn detect(input: &mut Input, settings: &Settings) -> Result<Self> {
        ensure!(
            settings.writing.force || !input.is_terminal(),
            "compressed data is not read from a terminal; -f forces it"
        );
        match input.detect_layout()? {
            Layout::Current => Ok(Self::Huf),
            Layout::Legacy => Ok(Self::Legacy),
            Layout::Gzip => Self::for_gzip(input, settings),
            Layout::Unknown => Self::for_other_input(input, settings),
        }
    }

    fn for_gzip(input: &mut Input, settings: &Settings) -> Result<Self> {
        if settings.reads_all_formats {
            return Ok(Self::Gzip(Header::default(), TrailingBytes::Refuse));
        }
        ensure!(
            matches!(settings.action, Action::Decompress(Part::All) | Action::Test),
            "{}: --range and --salvage need the blocks of a .huf file, and this is a gzip file",
            input.name
        );
        let trailing = if may_pass_through(input, settings) {
            TrailingBytes::PassThrough
        } else if is_gzip_mode() {
            TrailingBytes::Ignore
        } else {
            TrailingBytes::Refuse
        };
        let start = if settings.writing.name { input.peek(MAX_GZIP_HEADER_LEN)? } else { &[] };
        Ok(Self::Gzip(Header::read(start).unwrap_or_default(), trailing))
    }

    fn for_other_input(input: &mut Input, settings: &Settings) -> Result<Self> {
        let foreign = FileFormat::from_contents(input.peeked()).and_then(|format| format.foreign);
        if let Some(foreign) = foreign
            && settings.reads_all_formats
        {
            return Ok(Self::Foreign(foreign));
        }
        if settings.action == Action::Convert {
            let reason = suspicion(input)?.map(|suspicion| suspicion.reason);
            let reason = reason.as_deref().unwrap_or("it is not compressed; `huff` compresses it");
            bail!("{}: {reason}", input.name);
        }
        if may_pass_through(input, settings) {
            check_pass_through(input, settings)?;
            return Ok(Self::PassThrough);
        }
        ensure!(!is_gzip_mode(), "{}: not in gzip format", input.name);
        input.refuse_other_formats()?;
        // Its start may be damaged. The decoder says so, or salvages the rest.
        Ok(Self::Huf)
    }
}

fn may_pass_through(input: &Input, settings: &Settings) -> bool {
    let Settings { action, writing, .. } = settings;
    let is_gzip_filter = is_gzip_mode() && input.path.is_none();
    let is_forced_filter = writing.force && (writing.stdout || is_gzip_filter);
    settings.reads_all_formats || (*action == Action::Decompress(Part::All) && is_forced_filter)
}

/// Warns of an input that is passed through although it seems compressed. If it seems to be a damaged
/// file in a format that the command reads, that fails instead. Only `-dcf` never fails so.
fn check_pass_through(input: &mut Input, settings: &Settings) -> Result<()> {
    if is_gzip_mode() {
        return Ok(());
    }
    let Some(Suspicion { reason, is_damage }) = suspicion(input)? else { return Ok(()) };
    ensure!(!(settings.reads_all_formats && is_damage), "{}: {reason}", input.name);
    settings.warn(&input.name, format_args!("passed on as it is: {reason}"));
    Ok(())
}

/// Why an input that is not decoded may be no ordinary plain file.
struct Suspicion {
    reason: String,
    /// Whether it should be in a format that huff reads, and is no text either.
    is_damage: bool,
}

fn suspicion(input: &mut Input) -> Result<Option<Suspicion>> {
    let mut expected = input.path.as_deref().and_then(FileFormat::from_name);
    if expected.is_some() {
        input.peek(TEXT_SAMPLE_LEN)?;
    } else if formats::has_damaged_huff_magic(input.peeked()) {
        expected = Some(&formats::HUFF);
    }
    let start = input.peeked();
    // The start of a magic number could pass for text in some 8-bit encoding.
    let may_be_cut_magic = start.len() < MAX_MAGIC_LEN && str::from_utf8(start).is_err();
    let is_text = !start.is_empty() && !may_be_cut_magic && formats::is_plain_text(start);
    let reason = match (input.other_format_message(), expected) {
        (Some(reason), _) => reason,
        (None, None) => return Ok(None),
        (None, Some(format)) if is_text => format!("it is plain text, not {} file", format.name),
        (None, Some(_)) if start.is_empty() => "truncated: it is empty".to_owned(),
        (None, Some(format)) if *format == formats::HUFF => format!("not a huff file{IF_DAMAGED}"),
        (None, Some(format)) => format!("not {} file, or its start is damaged", format.name),
    };
    let is_damage = expected.is_some_and(FileFormat::is_readable) && !is_text;
    Ok(Some(Suspicion { reason, is_damage }))
}
