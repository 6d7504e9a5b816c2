//! One file's way through the codec: from its input, to its output or to nowhere.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::{Error, Loss};

use super::advice;
use super::coder::Coder;
use super::destination::Destinations;
use super::operands::Operand;
use super::outcome::Warning;
use super::settings::{Action, Part, Settings};
use super::way::Way;
use crate::cli::files::{Input, Layout, Output, STANDARD};
use crate::cli::system::{self, Standard};
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{if_silent, print_message};

pub struct Transfer<'a> {
    settings: &'a Settings,
    coder: Coder,
    destinations: Destinations<'a>,
    /// One that works [ahead](super::ahead) has none.
    progress: Option<Progress>,
}

/// A file that has been coded into an output which is not yet in its place.
pub struct Coded {
    input: Input,
    way: Way,
    output_path: PathBuf,
    output: Output,
    written: u64,
    flaws: Flaws,
    time: Duration,
}

/// What coding got past.
#[derive(Default)]
struct Flaws {
    has_losses: bool,
    has_trailing_bytes: bool,
}

impl<'a> Transfer<'a> {
    pub fn new(settings: &'a Settings, operands: &[Operand]) -> Result<Self> {
        let coding = &settings.coding;
        let destinations = Destinations::new(settings, operands);
        let coder = Coder::new(coding, &settings.limit, settings.action == Action::Compress)?;
        let show = Show::of_options(coding.progress, coding.quiet);
        let operands = operands.to_vec();
        let progress =
            Progress::start(show, move || operands.iter().map(|it| known_len(&it.path)).sum());
        Ok(Self { settings, coder, destinations, progress: Some(progress) })
    }

    pub fn asked_threads(&self) -> usize {
        self.coder.asked_threads
    }

    /// Gives up its own memory, and returns a way to make so many others that share it.
    pub fn helpers(&mut self, count: usize) -> impl Fn() -> Self + Sync + use<'a> {
        let (settings, new_coder) = (self.settings, self.coder.shared_by(count));
        move || Self {
            settings,
            coder: new_coder(),
            destinations: Destinations::ahead(settings),
            progress: None,
        }
    }

    pub fn run(&mut self, operand: &Operand) -> Result<()> {
        self.prepare(operand)?.map_or(Ok(()), |coded| self.complete(operand, coded))
    }

    /// Gives up on a file that fails, or of which there is anything to say.
    pub fn work_ahead(&mut self, operand: &Operand) -> Option<Coded> {
        if_silent(|| self.prepare(operand))?.ok()?
    }

    /// Whether the files before this one have left everything as it was when it was coded ahead.
    pub fn still_holds(&self, operand: &Operand, coded: &Coded) -> bool {
        let writing = &self.settings.writing;
        let is_input_safe =
            !(writing.force || writing.rm) || coded.input.is_unchanged(&operand.path);
        is_input_safe && (!coded.output.is_file() || self.destinations.is_free(&coded.output_path))
    }

    /// Takes a file that was coded ahead to its end.
    pub fn adopt(&mut self, operand: &Operand, coded: Coded) -> Result<()> {
        progress::done().fetch_add(coded.input.taken(), Ordering::Relaxed);
        self.complete(operand, coded)
    }

    /// `None` for a file that is passed over.
    fn prepare(&mut self, operand: &Operand) -> Result<Option<Coded>> {
        let Settings { action, coding, .. } = self.settings;
        let start = Instant::now();
        let mut input = Input::open(&operand.path)?;
        if self.passes_over(operand, &input)? {
            return Ok(None);
        }
        let way = Way::of(&mut input, self.settings)?;
        let (output_path, mut output) = match action {
            Action::Test => (PathBuf::new(), Output::nowhere()),
            _ => self.output_for(operand, &input, &way)?,
        };
        if input.is_terminal() && !coding.quiet {
            self.progress.iter_mut().for_each(Progress::give_way);
            input.announce_waiting();
        }

        let mut flaws = Flaws::default();
        let coded = self.code(&mut input, &way, &mut output, &mut flaws);
        let written = coded.map_err(|error| self.explain(error, &input, &output))?;
        let modified = if let Way::FromGzip(header, _) = &way { header.modified } else { None };
        output.inherit(&input, modified)?;
        Ok(Some(Coded { input, way, output_path, output, written, flaws, time: start.elapsed() }))
    }

    /// Whether the input is left alone, because decompressing needs it.
    fn passes_over(&self, operand: &Operand, input: &Input) -> Result<bool> {
        let Some(role) = self.destinations.role_of(input) else { return Ok(false) };
        let is_compressing = self.settings.action == Action::Compress;
        let removes = self.settings.writing.rm;
        let reason = format!("it is the {role}, which decompressing needs");
        if operand.depth.is_some() && (is_compressing || removes) {
            self.notice(input, format_args!("left as it is: {reason}"));
            return Ok(true);
        }
        ensure!(!removes, "{}: left as it is: {reason}", input.name);
        if is_compressing {
            self.notice(input, format_args!("{reason}, so the output is no backup of it"));
        }
        Ok(false)
    }

    fn explain(&self, error: Error, input: &Input, output: &Output) -> anyhow::Error {
        if let Error::Write(_) = error {
            return anyhow!("{}: {error}", output.name);
        }
        let is_damaged = matches!(error, Error::Damaged { .. });
        // An intact block fails its checksum too if what it copies from has changed.
        if is_damaged && let Err(changed) = self.coder.verify_old_file() {
            return anyhow!("{}: {changed}", input.name);
        }
        let doubt = match is_damaged && output.has_read_shared_file() {
            true => ", unless another program changed the output that it copies from",
            false => "",
        };
        anyhow!("{}: {error}{doubt}{}", input.name, advice::hint(&error, input, self.settings))
    }

    fn complete(&mut self, operand: &Operand, coded: Coded) -> Result<()> {
        let Settings { writing, coding, .. } = self.settings;
        let Coded { input, way, output_path, output, written, flaws, time } = coded;
        let start = Instant::now();
        let removes = writing.rm && output.is_file();
        let is_compressing = self.settings.action == Action::Compress;
        // A writer that maps the old file leaves no trace in its times.
        if is_compressing && (removes || self.destinations.changed_role().is_some()) {
            self.coder.verify_old_file().with_context(|| input.name.clone())?;
        }
        advice::check_name(&output_path, &output, written, &input, self.settings);
        output.finish(Some(&input), removes || writing.synchronous)?;
        self.destinations.note(&input, &output_path);

        match way {
            Way::FromHuf(Layout::Legacy) => {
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
            self.notice(&input, self.summary(input.taken(), written, time + start.elapsed()));
        }
        let name = input.name.clone();
        ensure!(!flaws.has_losses, "{name}: damaged; all that is intact was recovered");
        if removes && input.file_metadata().is_some() {
            if is_compressing && let Some(role) = self.destinations.changed_role() {
                bail!("{name}: not removed: the {role} changed meanwhile");
            }
            input.remove(&operand.path).with_context(|| format!("{name}: not removed"))?;
        } else if writing.rm && input.path.is_some() {
            self.notice(&input, "kept: --rm needs a file on both sides");
        }
        let ignored = Warning(format!("{name}: decompression OK, trailing garbage ignored"));
        ensure!(!flaws.has_trailing_bytes, ignored);
        Ok(())
    }

    fn output_for(
        &mut self,
        operand: &Operand,
        input: &Input,
        way: &Way,
    ) -> Result<(PathBuf, Output)> {
        let Settings { action, writing, .. } = self.settings;
        let is_gzip = matches!(way, Way::ToGzip(_) | Way::FromGzip(..));
        let stored_name =
            if let Way::FromGzip(header, _) = way { header.name.as_deref() } else { None };
        let (path, output) = self.destinations.open(operand, input, is_gzip, stored_name)?;
        if output.is_terminal() {
            ensure!(
                *action != Action::Compress || writing.force,
                "compressed data is not written to a terminal; -f forces it"
            );
            self.progress.iter_mut().for_each(Progress::give_way);
        }
        Ok((path, output))
    }

    /// Returns the number of bytes written.
    fn code(
        &mut self,
        input: &mut Input,
        way: &Way,
        output: &mut Output,
        flaws: &mut Flaws,
    ) -> huff::Result<u64> {
        let (name, done_before) = (input.name.clone(), progress::done().load(Ordering::Relaxed));
        let (len, is_in_turn) =
            (input.metadata.as_ref().map(|file| file.len()), self.progress.is_some());
        if is_in_turn {
            progress::DONE_AFTER_INPUT
                .store(len.map_or(0, |len| done_before + len), Ordering::Relaxed);
        }
        let part =
            if let Action::Decompress(part) = &self.settings.action { part } else { &Part::All };
        let outcome = match way {
            Way::ToHuf => self.coder.compress(input, output, None),
            Way::ToGzip(header) => self.coder.compress(input, output, Some(header.clone())),
            Way::Through => self.coder.pass_through(input, output),
            Way::FromGzip(_, trailing) => self.coder.decompress_gzip(input, output, *trailing).map(
                |(written, has_ignored)| {
                    flaws.has_trailing_bytes = has_ignored;
                    written
                },
            ),
            Way::FromHuf(layout) => self.coder.decompress(input, *layout, part, output, |loss| {
                flaws.has_losses = true;
                print_message(format_args!("{name}: {}", describe(loss)));
            }),
        };
        if is_in_turn {
            // Headers, and blocks that were passed over, are done too.
            progress::done().store(done_before + len.unwrap_or(input.taken()), Ordering::Relaxed);
        }
        outcome
    }

    fn summary(&self, read: u64, written: u64, time: Duration) -> String {
        let compressing = self.settings.action == Action::Compress;
        let (original, compressed) = if compressing { (read, written) } else { (written, read) };
        let seconds = time.as_secs_f64();
        format!(
            "{read} -> {written} bytes, ratio {:.3}, {seconds:.3} s, {:.1} MB/s, kernel {}",
            original as f64 / compressed.max(1) as f64,
            original as f64 / 1e6 / seconds,
            self.coder.kernel.name(),
        )
    }

    fn notice(&self, input: &Input, text: impl Display) {
        self.settings.warn(&input.name, text);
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

fn describe(Loss { start, len, .. }: Loss) -> String {
    match len {
        Some(0) => format!("damage at byte {start} cost no data"),
        Some(len) => format!("lost bytes {start}-{}, now zeros", start + len - 1),
        None => format!("an unknown amount may be lost at byte {start}"),
    }
}
