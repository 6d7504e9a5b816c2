//! One file's way through the codec: from its input, to its output or to nowhere.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::gzip::Header;
use huff::{Error, Loss};

use super::coder::{Coder, Trailing};
use super::destination::Destinations;
use super::names;
use super::operands::Operand;
use super::outcome::Warning;
use super::settings::{Action, Part, Settings};
use crate::cli::files::{Input, Layout, Output, STANDARD};
use crate::cli::system::{self, Standard};
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{Name, if_silent, say};

/// Room for a gzip header with the longest extra field and name, and a long comment.
const MAX_GZIP_HEADER_LEN: usize = 1 << 20;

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

/// How an input is to be coded.
enum Way {
    ToHuf,
    ToGzip(Header),
    FromHuf(Layout),
    /// The header has the name and time, if they are to be used.
    FromGzip(Header, Trailing),
    Through,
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
        let coder = Coder::new(coding, &settings.limit, settings.action == Action::Compress)?;
        let show = if coding.progress {
            Show::Always
        } else if coding.quiet {
            Show::Never
        } else {
            Show::IfLong
        };
        let operands = operands.to_vec();
        let progress =
            Progress::start(show, move || operands.iter().map(|it| known_len(&it.path)).sum());
        Ok(Self {
            settings,
            coder,
            destinations: Destinations::new(settings),
            progress: Some(progress),
        })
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
        let Settings { action, writing, coding, .. } = self.settings;
        let start = Instant::now();
        let mut input = Input::open(&operand.path)?;
        if let Some(role) = self.destinations.role_of(&input).filter(|_| writing.rm) {
            let reason = format!("left as it is: it is the {role}, which decompressing needs");
            ensure!(operand.depth.is_some(), "{}: {reason}", input.name);
            self.notice(&input, reason);
            return Ok(None);
        }
        let way = self.way_for(&mut input)?;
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
        let written = coded.map_err(|error| match error {
            Error::Write(_) => anyhow!("{}: {error}", output.name),
            _ => anyhow!("{}: {error}{}", input.name, hint(&error, self.settings)),
        })?;
        let modified = if let Way::FromGzip(header, _) = &way { header.modified } else { None };
        output.inherit(&input, modified)?;
        Ok(Some(Coded { input, way, output_path, output, written, flaws, time: start.elapsed() }))
    }

    fn complete(&mut self, operand: &Operand, coded: Coded) -> Result<()> {
        let Settings { writing, coding, .. } = self.settings;
        let Coded { input, way, output_path, output, written, flaws, time } = coded;
        let (removes, start) = (writing.rm && output.is_file(), Instant::now());
        output.finish(Some(&input), removes || writing.synchronous)?;
        self.destinations.note(&output_path);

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
        if removes && input.heritage().is_some() {
            input.remove(&operand.path).with_context(|| format!("{name}: not removed"))?;
        } else if writing.rm && input.path.is_some() {
            self.notice(&input, "kept: --rm needs a file on both sides");
        }
        let ignored = Warning(format!("{name}: decompression OK, trailing garbage ignored"));
        ensure!(!flaws.has_trailing_bytes, ignored);
        Ok(())
    }

    fn way_for(&self, input: &mut Input) -> Result<Way> {
        let Settings { action, format, writing, .. } = self.settings;
        if *action == Action::Compress {
            // To look at a terminal's input would be to wait for it before saying so.
            if input.metadata.is_some() && !Name::is_gzips() && huff::is_compressed(input.peek(3)?)
            {
                self.notice(
                    input,
                    "compressing it again, though it is a .huf file; -d decompresses",
                );
            }
            let mut header = Header::default();
            if let Some((path, file)) =
                input.path.as_ref().zip(input.heritage()).filter(|_| !writing.no_name)
            {
                header.name = path.file_name().map(|name| name.as_encoded_bytes().to_vec());
                header.modified = file.modified().ok();
            }
            return Ok(if format.gzip { Way::ToGzip(header) } else { Way::ToHuf });
        }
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
                if let Some(format) = input.other_format().filter(|_| !Name::is_gzips()) {
                    self.notice(input, format_args!("passed on as it is: {format}"));
                }
                Ok(Way::Through)
            }
            (Layout::Unknown, _) if Name::is_gzips() => bail!("{}: not in gzip format", input.name),
            (Layout::Gzip, Action::Decompress(Part::Range(_) | Part::Intact)) => {
                bail!(
                    "{}: --range and --salvage need the blocks of a .huf file, and this is a gzip file",
                    input.name
                )
            }
            (Layout::Gzip, _) => {
                let start = if writing.name { input.peek(MAX_GZIP_HEADER_LEN)? } else { &[] };
                let trailing = match (passes_on, Name::is_gzips()) {
                    (true, _) => Trailing::PassedOn,
                    (_, true) => Trailing::Ignored,
                    _ => Trailing::Refused,
                };
                Ok(Way::FromGzip(Header::read(start).unwrap_or_default(), trailing))
            }
            (layout, _) => input.refuse_other_formats().map(|()| Way::FromHuf(layout)),
        }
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
        if matches!(way, Way::ToHuf) && names::ends_in(&path, names::GZ) {
            self.notice(
                input,
                format_args!("{} is written in huff's format; --gzip writes gzip's", output.name),
            );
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
                say(format_args!("{name}: {}", describe(loss)));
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

fn hint(error: &Error, Settings { action, coding, .. }: &Settings) -> &'static str {
    match error {
        // No block is whole, so there is nothing to recover.
        Error::Truncated(place) if place.block == 0 => "",
        Error::Damaged { .. } | Error::Truncated(_) | Error::TrailingBytes => {
            "; `huff decompress --salvage` recovers the intact blocks"
        }
        Error::MissingKey => "; give it with --key",
        Error::TooLarge(_) => " set by --max-size",
        Error::MissingOldFile(_) => "; give it with --patch-from",
        Error::MissingDictionary => "; give it with -D",
        Error::OutOfMemory(_) if *action == Action::Compress && coding.long.is_some() => {
            "; a shorter --long or a lower level needs less"
        }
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
