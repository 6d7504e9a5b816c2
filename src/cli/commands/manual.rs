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
    let top = Man::new(command.clone());
    top.render_title(out)?;
    top.render_name_section(out)?;
    top.render_synopsis_section(out)?;
    top.render_options_section(out)?;
    for subcommand in command.get_subcommands() {
        write_section(subcommand, out)?;
    }
    write_after_help(command.get_after_long_help(), ".SH", out)
}

fn write_section(subcommand: &clap::Command, out: &mut dyn Write) -> Result<()> {
    let man = Man::new(subcommand.clone());
    let mut text = Vec::new();
    man.render_synopsis_section(&mut text)?;
    man.render_description_section(&mut text)?;
    man.render_options_section(&mut text)?;
    writeln!(out, ".SH \"HUFF {}\"", subcommand.get_name().to_uppercase())?;
    for line in String::from_utf8(text)?.lines() {
        match line.strip_prefix(".SH ") {
            Some("SYNOPSIS") => {}
            Some("DESCRIPTION") => writeln!(out, ".PP")?,
            Some(heading) => writeln!(out, ".SS {heading}")?,
            None => writeln!(out, "{line}")?,
        }
    }
    write_after_help(subcommand.get_after_help(), ".SS", out)
}

/// Each paragraph of the text has a heading, and then indented lines whose layout is kept.
fn write_after_help(
    text: Option<&StyledStr>,
    heading_macro: &str,
    out: &mut dyn Write,
) -> Result<()> {
    let text = text.map(StyledStr::to_string).unwrap_or_default();
    for (heading, lines) in text.split("\n\n").filter_map(|paragraph| paragraph.split_once(":\n")) {
        let lines = lines.replace('-', r"\-").replace('\'', r"\(aq");
        writeln!(out, "{heading_macro} \"{}\"\n.nf\n{lines}\n.fi", heading.to_uppercase())?;
    }
    Ok(())
}
