//! This module advises the user: what to do about an error, and when an output's name misleads.

use std::io::{self, Seek};
use std::path::Path;

use huff::{Codec, Error, Options};

use super::settings::{Action, Part, Settings};
use crate::cli::arguments::Count;
use crate::cli::files::formats::{self, FileFormat};
use crate::cli::files::{Input, Output};
use crate::cli::terminal::is_gzip_mode;

const SALVAGE: &str = "; `huff decompress --salvage` recovers the intact blocks";
pub const IF_DAMAGED: &str =
    "; if it is a damaged one, `huff decompress --salvage` recovers the intact blocks";

const NOT_IN_FOLDER: &str = ", and no file in the folder holds that";

/// A trial salvage stops at this length, which is more than the zeros for one lost block.
const MAX_TRIAL_OUTPUT: u64 = 17 << 20;

/// The text to append to the library's message about this input.
pub fn for_error(error: &Error, input: &Input, settings: &Settings) -> &'static str {
    let is_salvaging = settings.action == Action::Decompress(Part::Intact);
    match error {
        Error::Truncated(location) if location.block == 0 && !may_have_intact_blocks(input) => "",
        Error::Damaged { .. } | Error::Truncated(_) | Error::TrailingBytes => SALVAGE,
        Error::UnknownVersion(_) => IF_DAMAGED,
        Error::NotHuff if is_named_as(input, &formats::GZIP) && !input.starts_as_text => {
            "; if it is a gzip file, its start is damaged"
        }
        Error::NotHuff if !is_salvaging && !is_plain_text(input) => IF_DAMAGED,
        _ => for_options(error, settings),
    }
}

/// The same for the errors that are no fault of the input's.
pub fn for_options(error: &Error, settings: &Settings) -> &'static str {
    let is_compressing = settings.writes_compressed();
    let has_old_file = settings.coding.patch_from.is_some();
    match error {
        Error::InOldFile { error, .. } if matches!(**error, Error::MissingOldFile(_)) => {
            NOT_IN_FOLDER
        }
        Error::MissingOldFile(_) if has_old_file => NOT_IN_FOLDER,
        Error::InOldFile { .. }
        | Error::MaybeOldFile { .. }
        | Error::ChainTooLong(_)
        | Error::ChainTooFragmented(_)
            if settings.is_compressing() =>
        {
            "; compress without --patch-from to start a new chain"
        }
        Error::InOldFile { error, .. } | Error::MaybeOldFile { error, .. } if is_damage(error) => {
            "; `huff decompress --salvage` recovers the blocks that do not copy from the damage"
        }
        Error::MissingKey => "; give it with --key",
        Error::TooLarge(_) => " set by --max-size",
        Error::SourcesTooLarge(_) => ", which is --max-size plus 128M",
        Error::MissingOldFile(_) => "; give it with --patch-from",
        Error::MissingDictionary => "; give it with -D",
        Error::OutOfMemory(_) if is_compressing && settings.coding.long.is_some() => {
            "; a shorter --long or a lower level needs less"
        }
        Error::OutOfMemory(_) if is_compressing => "; a lower level needs less",
        _ => "",
    }
}

fn is_damage(error: &Error) -> bool {
    match error {
        Error::InOldFile { error, .. } | Error::MaybeOldFile { error, .. } => is_damage(error),
        _ => matches!(
            error,
            Error::Damaged { .. } | Error::Truncated(_) | Error::NotHuff | Error::TrailingBytes
        ),
    }
}

/// What to do with a folder that was named as an input.
pub fn for_folder(settings: &Settings) -> &'static str {
    if settings.is_compressing() {
        "`huff compress DIR` packs it into one archive, and `huff -r` compresses each file in it"
    } else if settings.reads_all_formats {
        "-r takes the files in one"
    } else {
        "`huff -dr` and `huff -tr` take the files in one"
    }
}

/// A `.huf` file that starts as text may have been partly overwritten, and be intact after that.
fn is_plain_text(input: &Input) -> bool {
    !is_named_as(input, &formats::HUFF) && input.starts_as_text
}

fn is_named_as(input: &Input, format: &FileFormat) -> bool {
    input.path.as_deref().and_then(FileFormat::from_name) == Some(format)
}

/// An input that is cut short in its first block usually has no other block. But bytes may be
/// missing in its middle, or another file may have been appended. Such an input is short, so
/// salvaging is simply tried.
fn may_have_intact_blocks(input: &Input) -> bool {
    let mut file = input.file();
    if input.metadata.is_none() || file.rewind().is_err() {
        return true;
    }
    let mut lost_len = 0;
    let mut codec = Codec::new(Options::new().max_size(MAX_TRIAL_OUTPUT));
    match codec.salvage(file, io::sink(), |loss| lost_len += loss.len.unwrap_or(0)) {
        Ok(sizes) => sizes.original > lost_len,
        Err(Error::NotHuff) => false,
        Err(_) => true,
    }
}

/// Warns if the name of a complete output does not match its contents.
pub fn check_output_name(
    path: &Path,
    output: &Output,
    written: u64,
    input: &Input,
    settings: &Settings,
) {
    check_output_format(path, output, &input.name, settings);
    if output.is_file()
        && is_partial_output(written, settings)
        && is_named_as_original(path, input, settings)
    {
        let text = "has only the range, though it is named as the whole";
        settings.warn(&input.name, format_args!("{} {text}", output.name));
    }
}

/// Warns if the suffix of a complete output is that of another format than it has.
pub fn check_output_format(path: &Path, output: &Output, input_name: &str, settings: &Settings) {
    if !is_gzip_mode()
        && output.is_file()
        && let Some(text) = format_mismatch(path, output, settings)
    {
        settings.warn(input_name, format_args!("{} {text}", output.name));
    }
}

fn format_mismatch(path: &Path, output: &Output, settings: &Settings) -> Option<String> {
    let named_format = FileFormat::from_name(path)?;
    if FileFormat::from_contents(output.first_bytes()) == Some(named_format) {
        return None;
    }
    if !settings.writes_compressed() {
        // A name that huff derived is the original's own, so only a typed name can be a mistake.
        let is_typed = settings.writing.output.is_some();
        let text = format!("has the decompressed bytes, and is not {} file", named_format.name);
        return if is_typed { Some(text) } else { None };
    }
    Some(if settings.format.gzip {
        format!("is written in gzip's format, and is not {} file", named_format.name)
    } else if *named_format == formats::GZIP {
        "is written in huff's format; --gzip writes gzip's".to_owned()
    } else {
        format!("is written in huff's format, and is not {} file", named_format.name)
    })
}

/// Whether `--range` left out some of the original. A range from either end that comes out short did not.
fn is_partial_output(written: u64, settings: &Settings) -> bool {
    match &settings.action {
        Action::Decompress(Part::Range(range)) => range.start > 0 || written == range.end,
        Action::Decompress(Part::Tail(tail)) => {
            tail.count == Count::Last(written) || written == tail.max_len
        }
        _ => false,
    }
}

fn is_named_as_original(path: &Path, input: &Input, settings: &Settings) -> bool {
    let Some(input_path) = &input.path else { return false };
    let original = settings.format.original_name(input_path);
    original.is_ok_and(|original| original.file_name() == path.file_name())
}
