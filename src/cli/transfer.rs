//! One file's way through the codec: from its input, to its output or to nowhere.

use std::fmt::Display;
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use huff::{Codec, Error, Kernel, Loss, Options};

use super::args::{Coding, Limit, Writing};
use super::input::{Input, Layout, NO_CHECKSUM, STANDARD};
use super::message::{complain, say};
use super::output::{Output, Replace};
use super::progress::{Progress, Watched};

const SUFFIX: &str = "huf";

#[derive(PartialEq, Eq)]
pub enum Action {
    Compress,
    Decompress(Part),
    Test,
}

/// What to decompress of a file.
#[derive(PartialEq, Eq)]
pub enum Part {
    All,
    Range(Range<u64>),
    Intact,
}

pub struct Settings {
    pub action: Action,
    pub output: Option<PathBuf>,
    pub writing: Writing,
    pub coding: Coding,
    pub limit: Limit,
}

pub struct Transfer<'a> {
    settings: &'a Settings,
    codec: Codec,
    kernel: Kernel,
    key_file: Option<Metadata>,
    progress: Progress<'a>,
}

impl<'a> Transfer<'a> {
    pub fn new(settings: &'a Settings, files: &'a [PathBuf]) -> Result<Self> {
        let kernel = match std::env::var_os("HUFF_KERNEL").filter(|name| !name.is_empty()) {
            Some(name) => name.to_string_lossy().parse().context("HUFF_KERNEL")?,
            None => Kernel::default(),
        };
        let coding = &settings.coding;
        let mut options = Options::new().level(coding.level.0).threads(coding.threads);
        options = options.kernel(kernel).max_size(settings.limit.max_size.unwrap_or(u64::MAX));
        if let Some(path) = &coding.key {
            options = options.key(super::key::read(path)?);
        }
        let key_file = coding.key.as_ref().and_then(|path| path.metadata().ok());
        let progress = Progress::new(files, coding);
        Ok(Self { settings, codec: Codec::new(options), kernel, key_file, progress })
    }

    /// Reports a failure, and tells whether there was none.
    pub fn run(&mut self, path: &Path) -> bool {
        self.try_run(path).inspect_err(|error| self.progress.aside(|| complain(error))).is_ok()
    }

    fn try_run(&mut self, path: &Path) -> Result<()> {
        let Settings { action, writing, coding, .. } = self.settings;
        let start = Instant::now();
        let mut input = Input::open(path)?;
        let compressing = *action == Action::Compress;
        let is_typed = !compressing && !writing.force && input.is_terminal();
        ensure!(!is_typed, "compressed data is not read from a terminal; -f forces it");
        let layout = if compressing { Layout::Current } else { input.layout()? };
        let output = (*action != Action::Test).then(|| self.output_for(&input)).transpose()?;

        let mut losses = 0_u64;
        let coded = match &output {
            Some(output) => self.code(&mut input, layout, &output.file, &mut losses),
            None => self.code(&mut input, layout, io::sink(), &mut losses),
        };
        let written = coded.map_err(|error| match (&error, &output) {
            (Error::Write(_), Some(output)) => anyhow!(error).context(output.name.clone()),
            _ => anyhow!("{}: {error}{}", input.name, hint(&error)),
        })?;
        let removes = writing.rm && output.as_ref().is_some_and(|output| !output.is_stream());
        if let Some(output) = output {
            output.finish(input.heritage(), removes)?;
        }

        if layout == Layout::Legacy {
            self.notice(&input, NO_CHECKSUM);
        }
        if coding.verbose {
            self.notice(&input, self.summary(input.taken, written, start));
        }
        ensure!(losses == 0, "{}: damaged; all that is intact was recovered", input.name);
        match &input.path {
            Some(path) if removes && input.metadata.is_file() => {
                input.remove(path).with_context(|| format!("{}: not removed", input.name))?;
            }
            Some(_) if writing.rm => self.notice(&input, "kept: --rm needs a file on both sides"),
            _ => {}
        }
        Ok(())
    }

    fn output_for(&mut self, input: &Input) -> Result<Output> {
        let Settings { action, output, writing, .. } = self.settings;
        let compressing = *action == Action::Compress;
        let (path, replace) = match (output, &input.path) {
            (Some(path), _) if compressing => {
                (path.clone(), Replace::Only(is_archive_or_empty, "is no .huf file"))
            }
            (Some(path), _) => (path.clone(), Replace::Only(is_not_named_huf, "is a .huf file")),
            (None, Some(path)) if !writing.stdout => (
                derived_name(path, compressing).with_context(|| input.name.clone())?,
                Replace::Nothing,
            ),
            (None, _) => (STANDARD.into(), Replace::Nothing),
        };
        let inputs = Vec::from_iter(self.key_file.iter().chain([&input.metadata]));
        let replace = if writing.force { Replace::Anything } else { replace };
        let output = Output::create(&path, replace, &inputs)?;
        if output.is_terminal() {
            let is_fit = !compressing || writing.force;
            ensure!(is_fit, "compressed data is not written to a terminal; -f forces it");
            self.progress.give_way();
        }
        Ok(output)
    }

    /// Returns the number of bytes written.
    fn code(
        &mut self,
        input: &mut Input,
        layout: Layout,
        output: impl Write + Send,
        losses: &mut u64,
    ) -> huff::Result<u64> {
        let (name, codec) = (input.name.clone(), &mut self.codec);
        let input = Watched(input, &mut self.progress);
        let part = match &self.settings.action {
            Action::Compress => return Ok(codec.compress_stream(input, output)?.compressed),
            Action::Decompress(part) => part,
            Action::Test => &Part::All,
        };
        if layout == Layout::Legacy {
            let range = if let Part::Range(range) = part { range.clone() } else { 0..u64::MAX };
            return super::legacy::copy(input, output, range, self.settings.limit.max_size);
        }
        let sizes = match part {
            Part::All => codec.decompress_stream(input, output),
            Part::Range(range) => codec.decompress_range(input, output, range.clone()),
            Part::Intact => codec.salvage(input, output, |loss| {
                *losses += 1;
                say(format_args!("{name}: {}", describe(loss)));
            }),
        };
        Ok(sizes?.original)
    }

    fn summary(&self, read: u64, written: u64, start: Instant) -> String {
        let compressing = self.settings.action == Action::Compress;
        let (original, compressed) = if compressing { (read, written) } else { (written, read) };
        let seconds = start.elapsed().as_secs_f64();
        format!(
            "{read} -> {written} bytes, ratio {:.3}, {seconds:.3} s, {:.1} MB/s, kernel {}",
            original as f64 / compressed.max(1) as f64,
            original as f64 / 1e6 / seconds,
            self.kernel.name(),
        )
    }

    fn notice(&self, input: &Input, text: impl Display) {
        if !self.settings.coding.quiet {
            self.progress.aside(|| say(format_args!("{}: {text}", input.name)));
        }
    }
}

fn hint(error: &Error) -> &'static str {
    match error {
        Error::Damaged { .. } | Error::Truncated(_) | Error::TrailingBytes => {
            "; `decompress --salvage` recovers the intact blocks"
        }
        Error::MissingKey => "; give it with --key",
        Error::TooLarge(_) => " set by --max-size",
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

pub fn has_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == SUFFIX)
}

fn derived_name(input: &Path, compressing: bool) -> Result<PathBuf> {
    if compressing {
        let mut name = input.as_os_str().to_owned();
        name.extend([".".as_ref(), SUFFIX.as_ref()]);
        return Ok(name.into());
    }
    ensure!(has_suffix(input), "does not end in .{SUFFIX}; name an OUTPUT, or use -c");
    // With a folder in front, `-.huf` gives a file and not standard output.
    let name = input.with_extension("");
    Ok(if name.as_os_str() == STANDARD { Path::new(".").join(name) } else { name })
}

fn is_archive_or_empty(path: &Path) -> bool {
    let mut start = Vec::new();
    has_suffix(path)
        || File::open(path).and_then(|file| file.take(4).read_to_end(&mut start)).is_ok()
            && (start.is_empty() || huff::is_compressed(&start))
}

fn is_not_named_huf(path: &Path) -> bool {
    !has_suffix(path) && !fs::canonicalize(path).is_ok_and(|target| has_suffix(&target))
}
