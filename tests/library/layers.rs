//! Imports in `src/` point down the table of layers in docs/architecture.md.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// A newcomer should be able to take in `src/` at a glance.
const MAX_ENTRIES: usize = 17;

/// A path from the root of the crate, such as `["frame", "Parser"]`.
type ItemPath = Vec<String>;

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The entries of `src/` that the table names, from the top down.
fn layers() -> Vec<&'static str> {
    let lines = include_str!("../../docs/architecture.md").lines();
    let table = lines.skip_while(|line| !line.starts_with("| In `src/`"));
    let rows = table.take_while(|line| line.starts_with('|')).skip(2);
    let first_cells = rows.map(|row| row.split('|').nth(1).unwrap());
    let names = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
    names.map(|name| name.trim_end_matches('/')).collect()
}

/// The Rust files in an entry of `src/`, by their paths within `src/`.
fn files_in(entry: &Path) -> Vec<PathBuf> {
    let Ok(children) = fs::read_dir(src().join(entry)) else {
        let is_rust = entry.extension().is_some_and(|extension| extension == "rs");
        return if is_rust { vec![entry.to_owned()] } else { Vec::new() };
    };
    children.flat_map(|child| files_in(&entry.join(child.unwrap().file_name()))).collect()
}

fn source_of(file: impl AsRef<Path>) -> String {
    fs::read_to_string(src().join(file)).unwrap()
}

/// The number of modules from the root of the crate down to the file's own.
fn module_depth(file: &Path) -> usize {
    let has_no_own_name = ["mod.rs", "lib.rs", "main.rs"].iter().any(|name| file.ends_with(name));
    file.components().count() - usize::from(has_no_own_name)
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The length of the comment, string or character that the code starts with, if it does.
fn prose_len(code: &str) -> Option<usize> {
    let through = |start: usize, end: &str| {
        code[start..].find(end).map_or(code.len(), |len| start + len + end.len())
    };
    let raw = code.strip_prefix('r').or(code.strip_prefix("br"));
    if let Some((hashes, _)) = raw.and_then(|rest| rest.split_once('"'))
        && hashes.bytes().all(|byte| byte == b'#')
    {
        return Some(through(through(0, "\""), &format!("\"{hashes}")));
    }
    match code.as_bytes() {
        [b'/', b'/', ..] => Some(through(2, "\n")),
        [b'/', b'*', ..] => Some(through(2, "*/")),
        [b'\'', b'\\', ..] => Some(through(3, "'")),
        // Without its second quote it is a lifetime.
        [b'\'', ..] if code.chars().nth(2) == Some('\'') => Some(through(1, "'")),
        [b'"', ..] => {
            let mut end = 1;
            while code.as_bytes()[end] != b'"' {
                end += if code.as_bytes()[end] == b'\\' { 2 } else { 1 };
            }
            Some(end + 1)
        }
        _ => None,
    }
}

/// The words and the punctuation of some code, without its comments, strings and characters.
fn tokens(mut code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        if let Some(len) = prose_len(code) {
            code = &code[len..];
            continue;
        }
        let len = if is_word_character(first) {
            code.find(|next| !is_word_character(next)).unwrap_or(code.len())
        } else if code.starts_with("::") {
            2
        } else {
            first.len_utf8()
        };
        if !first.is_whitespace() {
            tokens.push(&code[..len]);
        }
        code = &code[len..];
    }
    tokens
}

/// Takes a path off the tokens, and returns each that it stands for: `a::{b, c}` is two.
fn take_paths(tokens: &mut &[&str]) -> Vec<ItemPath> {
    let mut paths = Vec::new();
    match **tokens {
        ["{", ..] => {
            *tokens = &tokens[1..];
            while tokens[0] != "}" {
                paths.extend(take_paths(tokens));
                let len = tokens.iter().position(|&token| token == "," || token == "}").unwrap();
                *tokens = &tokens[len + usize::from(tokens[len] == ",")..];
            }
            *tokens = &tokens[1..];
        }
        [name, "::", next, ..] if next != "<" => {
            *tokens = &tokens[2..];
            for rest in take_paths(tokens) {
                paths.push([vec![name.to_owned()], rest].concat());
            }
        }
        [name, ..] => {
            *tokens = &tokens[1..];
            paths.push(vec![name.to_owned()]);
        }
        [] => {}
    }
    paths
}

/// The paths in a module of this depth that start at the root, with `crate` or with enough `super`s.
fn paths_from_root(code: &str, file_depth: usize) -> Vec<ItemPath> {
    let tokens = tokens(code);
    let mut rest = &tokens[..];
    let mut paths = Vec::new();
    // For each open brace, the depth of the module that the code in it belongs to.
    let mut depths = vec![file_depth];
    while let Some(&depth) = depths.last() {
        match rest {
            ["crate" | "super", "::", ..] => {
                for path in take_paths(&mut rest) {
                    let supers = path.iter().take_while(|name| *name == "super").count();
                    if path[0] == "crate" || supers == depth {
                        paths.push(path[supers.max(1)..].to_vec());
                    }
                }
                continue;
            }
            ["mod", _, "{", ..] => {
                depths.push(depth + 1);
                rest = &rest[2..];
            }
            ["{", ..] => depths.push(depth),
            ["}", ..] => _ = depths.pop(),
            [] => break,
            _ => {}
        }
        rest = &rest[1..];
    }
    assert_eq!(depths, [file_depth], "the braces do not pair up");
    paths
}

/// What a file uses from the root of the crate, with lib.rs's re-exports followed to their homes.
fn imports_of(file: &Path) -> Vec<ItemPath> {
    let lib = source_of("lib.rs");
    let lib_tokens = tokens(&lib);
    let uses = lib_tokens.split(|&token| token == "use").skip(1);
    let re_exports = Vec::from_iter(uses.flat_map(|mut tokens| take_paths(&mut tokens)));
    let mut paths = paths_from_root(&source_of(file), module_depth(file));
    for path in &mut paths {
        if let Some(home) = re_exports.iter().find(|home| home.last() == path.first()) {
            path.splice(..1, home.iter().filter(|name| *name != "crate").cloned());
        }
    }
    paths
}

#[test]
fn src_has_few_entries_and_the_table_names_each_once() {
    let entries = fs::read_dir(src()).unwrap().map(|entry| entry.unwrap().file_name());
    let mut entries = Vec::from_iter(entries.map(|name| name.into_string().unwrap()));
    assert!(entries.len() <= MAX_ENTRIES, "{entries:?}");
    let mut layers = layers();
    entries.sort();
    layers.sort();
    assert_eq!(entries, layers);
}

#[test]
fn every_import_points_down() {
    let layers = layers();
    let position_of = |module: &str| {
        layers.iter().position(|layer| layer.strip_suffix(".rs").unwrap_or(layer) == module)
    };
    let lib_position = position_of("lib").unwrap();
    let mut upward = BTreeSet::new();
    for (position, layer) in layers.iter().enumerate() {
        // What is in no module is in the root, and the command is a crate of its own.
        let root = if position < lib_position { 0 } else { lib_position };
        for file in files_in(Path::new(layer)) {
            for path in imports_of(&file) {
                if position_of(&path[0]).unwrap_or(root) < position {
                    upward.insert(format!("{} uses {}", file.display(), path.join("::")));
                }
            }
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn frame_names_no_method() {
    let list = source_of("method/list.rs");
    let outermost = list.lines().filter(|line| !line.starts_with(' '));
    let constants = Vec::from_iter(outermost.filter_map(|line| match tokens(line)[..] {
        ["const", name, ":", ..] | ["pub", "const", name, ":", ..] => Some(name),
        ["pub", "(", _, ")", "const", name, ":", ..] => Some(name),
        _ => None,
    }));
    assert!(constants.contains(&"PLAIN"), "{constants:?}");
    let is_method = |module: &str| {
        let link = format!("[`{}`](#", module.replace('_', "-"));
        include_str!("../../docs/format.md").contains(&link)
    };

    let mut named = BTreeSet::new();
    for file in files_in(Path::new("frame")) {
        let code = source_of(&file);
        for constant in tokens(&code).into_iter().filter(|token| constants.contains(token)) {
            named.insert(format!("{} names {constant}", file.display()));
        }
        for path in imports_of(&file) {
            let is_particular = match Vec::from_iter(path.iter().map(String::as_str))[..] {
                ["reference", "dictionary" | "key" | "far", ..] => !path.contains(&"KeyId".into()),
                ["method", module, ..] => is_method(module),
                _ => false,
            };
            if is_particular {
                named.insert(format!("{} names {}", file.display(), path.join("::")));
            }
        }
    }
    assert!(named.is_empty(), "{named:#?}");
}

#[test]
fn the_scan_finds_every_way_to_the_root_and_nothing_in_prose() {
    let code = r##"
        /// [`crate::comment`]
        use crate::{a::{self, B as C}, d::*,};
        use super::{sibling, super::e};
        pub(crate) fn f<'a>(x: &'a str) {
            ('"', '\'', '{', "\" crate::string", r#"" crate::raw"#, $crate::g::h::<u8>());
        }
        mod tests {
            use super::super::sibling;
            use super::super::super::i;
        }
        use super::super::J;
    "##;
    let paths = Vec::from_iter(paths_from_root(code, 2).iter().map(|path| path.join("::")));
    assert_eq!(paths, ["a::self", "a::B", "d::*", "e", "g::h", "i", "J"]);
}
