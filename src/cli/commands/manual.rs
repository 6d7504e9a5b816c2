//! This module prints shell completions and the manual page, from the same definitions as `--help`.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap::builder::StyledStr;
use clap_complete::{Generator, Shell};
use clap_mangen::Man;

use crate::cli::arguments::Cli;

pub fn completions(shell: Shell, out: &mut dyn Write) -> Result<()> {
    let mut command = Cli::command().bin_name("huff");
    command.build();
    Ok(shell.try_generate(&command, out)?)
}

/// Prints one page, with a section for each command.
pub fn page(out: &mut dyn Write) -> Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let top = manual_of(&command);
    top.render_title(out)?;
    top.render_name_section(out)?;
    writeln!(out, ".SH SYNOPSIS")?;
    write_usage(&command, out)?;
    top.render_description_section(out)?;
    top.render_options_section(out)?;
    for subcommand in command.get_subcommands() {
        write_section(subcommand, out)?;
    }
    write_after_help(command.get_after_long_help(), ".SH", out)
}

/// clap_mangen would leave out the text of each option that `-h` does not list.
fn manual_of(command: &clap::Command) -> Man {
    Man::new(command.clone().mut_args(|arg| arg.hide_short_help(false)))
}

fn write_section(subcommand: &clap::Command, out: &mut dyn Write) -> Result<()> {
    let man = manual_of(subcommand);
    let mut text = Vec::new();
    man.render_description_section(&mut text)?;
    man.render_options_section(&mut text)?;
    writeln!(out, ".SH \"HUFF {}\"", subcommand.get_name().to_uppercase())?;
    write_usage(subcommand, out)?;
    for line in String::from_utf8(text)?.lines() {
        match line.strip_prefix(".SH ") {
            Some("DESCRIPTION") => writeln!(out, ".PP")?,
            Some(heading) => writeln!(out, ".SS {heading}")?,
            None => writeln!(out, "{line}")?,
        }
    }
    write_after_help(subcommand.get_after_help(), ".SS", out)
}

fn write_usage(command: &clap::Command, out: &mut dyn Write) -> Result<()> {
    let usage = command.clone().render_usage().to_string();
    let forms = Vec::from_iter(usage.trim_start_matches("Usage:").lines().map(str::trim));
    write_verbatim(&forms.join("\n"), out)
}

/// Each paragraph of the text has a heading, and then indented lines.
fn write_after_help(
    text: Option<&StyledStr>,
    heading_macro: &str,
    out: &mut dyn Write,
) -> Result<()> {
    let text = text.map(StyledStr::to_string).unwrap_or_default();
    for (heading, lines) in text.split("\n\n").filter_map(|paragraph| paragraph.split_once(":\n")) {
        writeln!(out, "{heading_macro} \"{}\"", heading.to_uppercase())?;
        write_verbatim(lines, out)?;
    }
    Ok(())
}

fn write_verbatim(lines: &str, out: &mut dyn Write) -> Result<()> {
    let escaped = lines.replace('-', r"\-").replace('\'', r"\(aq");
    Ok(writeln!(out, ".nf\n{escaped}\n.fi")?)
}
