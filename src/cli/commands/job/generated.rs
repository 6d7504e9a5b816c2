//! This module compresses bytes that come from no file, such as a folder's archive, by the same rules
//! for outputs as any job has.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use anyhow::{Result, anyhow, ensure};
use huff::{Error, gzip};

use super::codecs::{Codecs, Direction, Encoding};
use super::destination::Destinations;
use super::hints;
use super::references::{self, ReferenceFile};
use super::settings::Settings;
use crate::cli::arguments;
use crate::cli::files::{Durability, Output};
use crate::cli::system::Identity;
use crate::cli::terminal::progress::{self, Progress, Show};

pub struct GeneratedOutput<'a> {
    settings: &'a Settings,
    writer: Codecs,
    output: Output,
    pub path: PathBuf,
}

impl<'a> GeneratedOutput<'a> {
    /// `original` is the name that the bytes would have as a file.
    pub fn open(settings: &'a Settings, original: &Path) -> Result<Self> {
        if let Some(conflict) = settings.conflict() {
            arguments::refuse(conflict);
        }
        let mut destinations = Destinations::new(settings, &[]);
        let writer = Codecs::new(settings, Direction::Compress, settings.coding.threads())?;
        destinations.protect(ReferenceFile::chain(settings, writer.old_file(), &[]));
        let (path, output) = destinations.open_generated(original)?;
        ensure!(
            !output.is_terminal() || settings.writing.force,
            "compressed data is not written to a terminal; -f forces it"
        );
        Ok(Self { settings, writer, output, path })
    }

    /// The file that is being written, if it has a name already.
    pub fn visible_identity(&self) -> Option<Identity> {
        self.output.visible_identity()
    }

    /// `name` is what messages call the input.
    pub fn compress(&mut self, name: &str, input: &mut (dyn Read + Send)) -> Result<()> {
        let Self { settings, writer, output, path } = self;
        references::check_old_format(&[], settings);
        let show = Show::from_options(settings.coding.progress, settings.coding.quiet);
        let progress = Progress::start(show, || None);
        let encoding = if settings.format.gzip {
            Encoding::Gzip(gzip::Header::default())
        } else {
            Encoding::Huf
        };
        writer.compress(&encoding, input, None, output).map_err(|error| match error {
            Error::Write(_) => anyhow!("{}: {error}", output.name),
            _ => anyhow!("{name}: {error}{}", hints::for_options(&error, settings)),
        })?;
        drop(progress);
        hints::check_output_format(path, output, name, settings);
        if settings.coding.verbose {
            let read = progress::done().load(Ordering::Relaxed);
            let written = output.bytes_written();
            let ratio = read as f64 / written as f64;
            settings.warn(name, format_args!("{read} -> {written} bytes, ratio {ratio:.3}"));
        }
        Ok(())
    }

    /// Lets nobody else read a new file.
    pub fn restrict_to_owner(&self) {
        self.output.restrict_to_owner();
    }

    pub fn finish(self) -> Result<()> {
        let durability =
            if self.settings.writing.synchronous { Durability::Synced } else { Durability::Cached };
        self.output.finish(None, durability)
    }
}
