//! This module guesses which command a user meant by a word or an option that does not fit.

use clap::CommandFactory;

use super::Cli;

/// Each command, with the names that people may try for it.
const SYNONYMS: [(&str, &str); 10] = [
    (
        "compress",
        "c add archive backup create deflate enc encode gzip pack save shrink squeeze store zip",
    ),
    (
        "decompress",
        "d x dec decode dehuff expand gunzip inflate open uncompress unhuff unpack unzip",
    ),
    ("extract", "restore unarchive untar"),
    ("decompress --salvage", "fix recover repair rescue salvage"),
    ("cat", "bzcat dump head less more print read type view wc xzcat zcat zless zmore zstdcat"),
    ("grep", "ack ag egrep fgrep find query rg search ugrep xzgrep zegrep zfgrep zgrep zstdgrep"),
    ("convert", "migrate recode recompress repack transcode"),
    ("test", "t check checksum validate verify"),
    ("info", "l describe inspect list ls ratio show size status"),
    ("compare", "bench benchmark"),
];

/// A shorter prefix of a command's name may as well be a file's name.
const MIN_PREFIX_LEN: usize = 4;

/// A name may be one edit away, and one more for every so many of its letters.
const LETTERS_PER_EXTRA_EDIT: usize = 7;

/// The command that a word is, or is a synonym, a prefix or a misspelling of.
pub fn nearest_command(word: &str) -> Option<String> {
    if word.starts_with('-') || word.contains(['.', '/']) {
        return None;
    }
    let word = word.to_lowercase();
    for (command, synonyms) in SYNONYMS {
        if synonyms.split(' ').any(|synonym| synonym == word) {
            return Some(command.to_owned());
        }
    }
    let cli = Cli::command();
    let names = cli.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    let nearest = names.min_by_key(|name| edit_distance(name, &word))?;
    let max_edits = 1 + nearest.len() / LETTERS_PER_EXTRA_EDIT;
    if edit_distance(nearest, &word) > max_edits {
        return None;
    }
    Some(nearest.to_owned())
}

/// Leaving off the end of a name counts as one edit.
fn edit_distance(name: &str, word: &str) -> usize {
    if word.len() >= MIN_PREFIX_LEN && name.starts_with(word) {
        usize::from(name != word)
    } else {
        strsim::damerau_levenshtein(name, word)
    }
}

/// The first command that has this long option.
pub fn command_with_option(option: &str) -> Option<String> {
    let long = option.strip_prefix("--")?;
    let mut cli = Cli::command();
    cli.build();
    let has_option = |command: &&clap::Command| {
        command.get_arguments().any(|argument| argument.get_long() == Some(long))
    };
    cli.get_subcommands().find(has_option).map(|command| command.get_name().to_owned())
}
