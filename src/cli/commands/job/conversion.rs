//! How an input is to be coded, by the options and by its first bytes.

use anyhow::{Result, bail, ensure};
use huff::gzip::Header;

use super::advice::IF_DAMAGED;
use super::coder::Trailing;
use super::settings::{Action, Part, Settings};
use crate::cli::files::formats::{self, FileFormat};
use crate::cli::files::{Input, Layout};
use crate::cli::terminal::Name;

/// Room for a gzip header with the longest extra field and name, and a long comment.
const MAX_GZIP_HEADER_LEN: usize = 1 << 20;

/// A file whose name says that it is compressed must have so much text to be taken for text.
/// Damage mostly comes in sectors and pages, which are shorter.
const TEXT_SAMPLE_LEN: usize = 128 << 10;

pub enum Way {
    ToHuf,
    ToGzip(Header),
    FromHuf(Layout),
    /// The header has the name and time, if they are to be used.
    FromGzip(Header, Trailing),
    Through,
}

impl Way {
    pub fn of(input: &mut Input, settings: &Settings) -> Result<Self> {
        match settings.action {
            Action::Compress => Self::to_compress(input, settings),
            _ => Self::to_decompress(input, settings),
        }
    }

    fn to_compress(input: &mut Input, settings: &Settings) -> Result<Self> {
        // To look at a terminal's input would be to wait for it before saying so.
        if input.metadata.is_some() && !Name::is_gzips() && huff::is_compressed(input.peek(3)?) {
            let text = "compressing it again, though it is a .huf file; -d decompresses";
            settings.warn(&input.name, text);
        }
        if !settings.format.gzip {
            return Ok(Self::ToHuf);
        }
        let mut header = Header::default();
        if let Some((path, file)) = input.path.as_ref().zip(input.file_metadata())
            && !settings.writing.no_name
        {
            header.name = path.file_name().map(|name| name.as_encoded_bytes().to_vec());
            header.modified = file.modified().ok();
        }
        Ok(Self::ToGzip(header))
    }

    fn to_decompress(input: &mut Input, settings: &Settings) -> Result<Self> {
        let Settings { action, writing, .. } = settings;
        ensure!(
            writing.force || !input.is_terminal(),
            "compressed data is not read from a terminal; -f forces it"
        );
        let is_filter = Name::is_gzips() && input.path.is_none();
        let passes_on = *action == Action::Decompress(Part::All)
            && writing.force
            && (writing.stdout || is_filter);
        match (input.layout()?, action) {
            (Layout::Unknown, _) if passes_on => {
                check_passing_on(input, settings)?;
                Ok(Self::Through)
            }
            (Layout::Unknown, _) if Name::is_gzips() => bail!("{}: not in gzip format", input.name),
            (Layout::Gzip, Action::Decompress(Part::Range(_) | Part::Intact)) => bail!(
                "{}: --range and --salvage need the blocks of a .huf file, and this is a gzip file",
                input.name
            ),
            (Layout::Gzip, _) => {
                let start = if writing.name { input.peek(MAX_GZIP_HEADER_LEN)? } else { &[] };
                let trailing = if settings.is_cat {
                    Trailing::Refused
                } else if passes_on {
                    Trailing::PassedOn
                } else if Name::is_gzips() {
                    Trailing::Ignored
                } else {
                    Trailing::Refused
                };
                Ok(Self::FromGzip(Header::read(start).unwrap_or_default(), trailing))
            }
            (layout, _) => {
                input.refuse_other_formats()?;
                Ok(Self::FromHuf(layout))
            }
        }
    }
}

/// Warns of an input that is passed on although it seems compressed. If it seems to be a damaged file
/// of ours, `huff cat` fails instead.
fn check_passing_on(input: &mut Input, settings: &Settings) -> Result<()> {
    if Name::is_gzips() {
        return Ok(());
    }
    let promised = input.path.as_deref().and_then(FileFormat::of_name);
    if promised.is_some() {
        input.peek(TEXT_SAMPLE_LEN)?;
    }
    let start = input.peeked();
    let is_text = !start.is_empty() && formats::is_plain_text(start);
    let expected = promised.or(formats::is_nearly_huff(start).then_some(&formats::HUFF));
    let reason = match (input.other_format(), expected) {
        (Some(reason), _) => reason,
        (None, None) => return Ok(()),
        (None, Some(format)) if is_text => format!("it is plain text, not {} file", format.name),
        (None, Some(_)) if start.is_empty() => "truncated: it is empty".to_owned(),
        (None, Some(format)) if *format == formats::HUFF => format!("not a huff file{IF_DAMAGED}"),
        (None, Some(format)) => format!("not {} file, or its start is damaged", format.name),
    };
    let is_ours = expected.is_some_and(|format| format.other_tool.is_none());
    ensure!(!settings.is_cat || !is_ours || is_text, "{}: {reason}", input.name);
    settings.warn(&input.name, format_args!("passed on as it is: {reason}"));
    Ok(())
}
