//! One file's way through the codec: from its input, to its output or to nowhere.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::gzip::Header;
use huff::{Error, Loss};

use super::coder::{Coder, Part};
use super::names;
use crate::cli::arguments::{Coding, Format, Limit, Writing};
use crate::cli::files::{Input, Layout, Output, Replace, STANDARD, Target};
use crate::cli::system::{self, Identity, Standard};
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{complain, say};

/// Room for a gzip header with the longest extra field and name that are read.
const MAX_GZIP_HEADER_LEN: usize = 256 << 10;

#[derive(PartialEq, Eq)]
pub enum Action {
    Compress,
    Decompress(Part),
    Test,
}

pub struct Settings {
    pub action: Action,
    pub writing: Writing,
    pub coding: Coding,
    pub limit: Limit,
}

pub struct Transfer<'a> {
    settings: &'a Settings,
    format: &'a Format,
    coder: Coder,
    key_file: Option<Identity>,
    progress: Progress,
}

/// How an input is to be coded.
enum Way {
    ToHuf,
    ToGzip(Header),
    /// The header is there if its name and time are to be used.
    From(Layout, Header),
    Through,
}

impl<'a> Transfer<'a> {
    pub fn new(settings: &'a Settings, format: &'a Format, files: &[PathBuf]) -> Result<Self> {
        let coding = &settings.coding;
        let coder = Coder::new(coding, &settings.limit, settings.action == Action::Compress)?;
        let key_file = coding.key.as_deref().and_then(Identity::of_path);
        let show = if coding.progress {
            Show::Always
        } else if coding.quiet {
            Show::Never
        } else {
            Show::IfLong
        };
        let files = files.to_vec();
        let progress =
            Progress::start(show, move || files.iter().map(|path| known_len(path)).sum());
        Ok(Self { settings, format, coder, key_file, progress })
    }

    /// Reports a failure, and tells whether there was none.
    pub fn run(&mut self, path: &Path) -> bool {
        self.try_run(path).inspect_err(complain).is_ok()
    }

    fn try_run(&mut self, path: &Path) -> Result<()> {
        let Settings { action, writing, coding, .. } = self.settings;
        let start = Instant::now();
        let mut input = Input::open(path)?;
        let way = self.way_for(&mut input)?;
        let mut output =
            (*action != Action::Test).then(|| self.output_for(&input, &way)).transpose()?;
        if input.is_terminal() && !coding.quiet {
            self.progress.give_way();
            input.announce_waiting();
        }

        let mut losses = 0_u64;
        let coded = match &mut output {
            Some(output) => self.code(&mut input, &way, output, &mut losses),
            None => self.code(&mut input, &way, io::sink(), &mut losses),
        };
        let written = coded.map_err(|error| match (&error, &output) {
            (Error::Write(_), Some(output)) => anyhow!(error).context(output.name.clone()),
            _ => anyhow!("{}: {error}{}", input.name, hint(&error, action)),
        })?;
        let removes = writing.rm && output.as_ref().is_some_and(|output| !output.is_stream());
        let modified = if let Way::From(_, header) = &way { header.modified } else { None };
        output.map(|output| output.finish(Some(&input), modified, removes)).transpose()?;

        match way {
            Way::From(Layout::Legacy, _) => {
                self.notice(&input, "this is the old .huf layout, which has no checksum")
            }
            Way::ToHuf | Way::ToGzip(_) if input.has_shrunk() => {
                self.notice(
                    &input,
                    format_args!(
                        "it shrank while it was read; the output has only {} bytes of it",
                        input.taken()
                    ),
                );
            }
            _ => {}
        }
        if coding.verbose {
            self.notice(&input, self.summary(input.taken(), written, start));
        }
        ensure!(losses == 0, "{}: damaged; all that is intact was recovered", input.name);
        if removes && input.heritage().is_some() {
            let name = input.name.clone();
            input.remove(path).with_context(|| format!("{name}: not removed"))?;
        } else if writing.rm && input.path.is_some() {
            self.notice(&input, "kept: --rm needs a file on both sides");
        }
        Ok(())
    }

    fn way_for(&self, input: &mut Input) -> Result<Way> {
        let Settings { action, writing, .. } = self.settings;
        if *action == Action::Compress {
            // To look at a terminal's input would be to wait for it before saying so.
            if input.metadata.is_some() && huff::is_compressed(input.peek(3)?) {
                self.notice(input, "it is compressed already; -d decompresses it");
            }
            let mut header = Header::default();
            if let Some((path, file)) =
                input.path.as_ref().zip(input.heritage()).filter(|_| !writing.no_name)
            {
                header.name = path.file_name().map(|name| name.as_encoded_bytes().to_vec());
                header.modified = file.modified().ok();
            }
            return Ok(if self.format.gzip { Way::ToGzip(header) } else { Way::ToHuf });
        }
        ensure!(
            writing.force || !input.is_terminal(),
            "compressed data is not read from a terminal; -f forces it"
        );
        Ok(match (input.layout()?, action) {
            (Layout::Unknown, Action::Decompress(Part::All)) if writing.force && writing.stdout => {
                Way::Through
            }
            (Layout::Gzip, Action::Decompress(Part::Range(_) | Part::Intact)) => {
                bail!(
                    "{}: --range and --salvage need the blocks of a .huf file, and this is a gzip file",
                    input.name
                )
            }
            (Layout::Gzip, _) if writing.name => Way::From(
                Layout::Gzip,
                Header::read(input.peek(MAX_GZIP_HEADER_LEN)?).unwrap_or_default(),
            ),
            (layout, _) => {
                input.refuse_other_formats().map(|()| Way::From(layout, Header::default()))?
            }
        })
    }

    fn output_for(&mut self, input: &Input, way: &Way) -> Result<Output> {
        let Settings { action, writing, .. } = self.settings;
        let is_compressing = *action == Action::Compress;
        let is_gzip = matches!(way, Way::ToGzip(_) | Way::From(Layout::Gzip, _));
        let (path, replace) = match (&writing.output, &input.path) {
            (Some(path), _) => (path.clone(), names::replaceable(is_compressing, is_gzip)),
            (None, Some(path)) if !writing.stdout => (
                self.derived_name(path, way).with_context(|| input.name.clone())?,
                Replace::Nothing,
            ),
            (None, _) => (STANDARD.into(), Replace::Nothing),
        };
        let is_misnamed = matches!(way, Way::ToHuf) && names::ends_in(&path, names::GZ);
        let output = Output::create(&Target {
            path,
            replace: if writing.force { Replace::Anything } else { replace },
            guards_contents: !is_compressing,
            heir_of: Some(input),
            inputs: self.key_file.iter().chain(&input.identity).collect(),
        })?;
        if output.is_terminal() {
            ensure!(
                !is_compressing || writing.force,
                "compressed data is not written to a terminal; -f forces it"
            );
            self.progress.give_way();
        }
        if is_misnamed {
            self.notice(
                input,
                format_args!("{} is written in huff's format; --gzip writes gzip's", output.name),
            );
        }
        Ok(output)
    }

    fn derived_name(&self, input: &Path, way: &Way) -> Result<PathBuf> {
        match way {
            Way::From(_, Header { name: Some(name), .. })
                if let Some(path) = names::stored_name(input, name) =>
            {
                Ok(path)
            }
            Way::From(..) | Way::Through => self.format.original_name(input),
            Way::ToHuf | Way::ToGzip(_) => Ok(self.format.compressed_name(input)),
        }
    }

    /// Returns the number of bytes written.
    fn code(
        &mut self,
        input: &mut Input,
        way: &Way,
        output: impl Write + Send,
        losses: &mut u64,
    ) -> huff::Result<u64> {
        let (name, done_before) = (input.name.clone(), progress::done().load(Ordering::Relaxed));
        let len = input.metadata.as_ref().map(|file| file.len());
        progress::DONE_AFTER_INPUT.store(len.map_or(0, |len| done_before + len), Ordering::Relaxed);
        let part =
            if let Action::Decompress(part) = &self.settings.action { part } else { &Part::All };
        let outcome = match way {
            Way::ToHuf => self.coder.compress(input, output, None),
            Way::ToGzip(header) => self.coder.compress(input, output, Some(header.clone())),
            Way::Through => self.coder.pass_through(input, output),
            Way::From(layout, _) => self.coder.decompress(input, *layout, part, output, |loss| {
                *losses += 1;
                say(format_args!("{name}: {}", describe(loss)));
            }),
        };
        // Headers, and blocks that were passed over, are done too.
        progress::done().store(done_before + len.unwrap_or(input.taken()), Ordering::Relaxed);
        outcome
    }

    fn summary(&self, read: u64, written: u64, start: Instant) -> String {
        let compressing = self.settings.action == Action::Compress;
        let (original, compressed) = if compressing { (read, written) } else { (written, read) };
        let seconds = start.elapsed().as_secs_f64();
        format!(
            "{read} -> {written} bytes, ratio {:.3}, {seconds:.3} s, {:.1} MB/s, kernel {}",
            original as f64 / compressed.max(1) as f64,
            original as f64 / 1e6 / seconds,
            self.coder.kernel.name(),
        )
    }

    fn notice(&self, input: &Input, text: impl Display) {
        if !self.settings.coding.quiet {
            say(format_args!("{}: {text}", input.name));
        }
    }
}

/// `None` for a stream. A file that is not there has no bytes to work on.
fn known_len(path: &Path) -> Option<u64> {
    let metadata = match path.as_os_str() == STANDARD {
        true => system::standard(Standard::Input).and_then(|file| file.metadata()),
        false => path.metadata(),
    };
    metadata.map_or(Some(0), |file| file.is_file().then_some(file.len()))
}

fn hint(error: &Error, action: &Action) -> &'static str {
    match error {
        Error::Damaged { .. } | Error::Truncated(_) | Error::TrailingBytes => {
            "; `decompress --salvage` recovers the intact blocks"
        }
        Error::MissingKey => "; give it with --key",
        Error::TooLarge(_) => " set by --max-size",
        Error::OutOfMemory(_) if *action == Action::Compress => "; a lower level needs less",
        _ => "",
    }
}

fn describe(Loss { start, len, .. }: Loss) -> String {
    match len {
        Some(0) => format!("damage at byte {start} cost no data"),
        Some(len) => format!("lost bytes {start}-{}, now zeros", start + len - 1),
        None => format!("an unknown amount may be lost at byte {start}"),
    }
}
