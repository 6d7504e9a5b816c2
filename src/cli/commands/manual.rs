//! This module prints shell completions and the manual page, from the same definitions as `--help`.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::{Generator, Shell};
use clap_mangen::Man;

use crate::cli::arguments::{Cli, EXAMPLES};

pub fn completions(shell: Shell, out: &mut dyn Write) -> Result<()> {
    let mut command = Cli::command().bin_name("huff");
    command.build();
    Ok(shell.try_generate(&command, out)?)
}

/// Prints one page, with a section for each command.
pub fn page(out: &mut dyn Write) -> Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let top = Man::new(command.clone());
    top.render_title(out)?;
    top.render_name_section(out)?;
    top.render_synopsis_section(out)?;
    top.render_options_section(out)?;
    for subcommand in command.get_subcommands() {
        write_section(subcommand, out)?;
    }
    let examples = EXAMPLES.trim_start_matches("Examples:\n").replace('-', r"\-");
    Ok(writeln!(out, ".SH EXAMPLES\n.nf\n{examples}\n.fi")?)
}

fn write_section(subcommand: &clap::Command, out: &mut dyn Write) -> Result<()> {
    let man = Man::new(subcommand.clone());
    let mut text = Vec::new();
    man.render_synopsis_section(&mut text)?;
    man.render_description_section(&mut text)?;
    man.render_options_section(&mut text)?;
    writeln!(out, ".SH \"HUFF {}\"", subcommand.get_name().to_uppercase())?;
    for line in String::from_utf8(text)?.lines() {
        // The headings within a command's section become paragraph breaks.
        let line = if line.starts_with(".SH") { ".PP" } else { line };
        writeln!(out, "{line}")?;
    }
    Ok(())
}
