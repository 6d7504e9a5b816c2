//! What `huff codes` lists can be read again, as `--key` and as `--code`.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::sandbox::Sandbox;

const ROUNDS: usize = 60;

/// Characters that mean something in a table, and some that are wide or cannot be seen.
const AWKWARD: &str = "##\"\"'“”‘’,;:=|%`\\    \t\n01019abé中🙂\u{301}\u{A0}\u{3000}\u{202E}\u{1B}";

fn awkward_text(rng: &mut Rng, len: usize) -> String {
    let characters = Vec::from_iter(AWKWARD.chars());
    (0..len).map(|_| characters[rng.usize(..characters.len())]).collect()
}

/// Lists the code of a source, and checks that the listing has the same symbols, weights and words.
#[track_caller]
fn check_listing(sandbox: &Sandbox, source: &str, form: &str) {
    let (listing, _) = sandbox.exits(0, &format!("huff codes {source} {form}"));
    sandbox.write("listing", &listing);
    assert_eq!(sandbox.ok(&format!("huff codes --key listing {form}")), listing);

    let (json, _) = sandbox.exits(0, &format!("huff codes --json {source} {form}"));
    let entries: Vec<serde_json::Value> = serde_json::from_str(&json).unwrap();
    let words = String::from_iter(entries.iter().map(|entry| entry["code"].as_str().unwrap()));
    sandbox.write("words", words);
    sandbox.ok("huff bits --decode --code listing words > decoded");
    // Blocks come back as names, which stand for their own spelling.
    if !source.contains("--block") {
        let bytes = |entry: &serde_json::Value| -> Vec<u8> {
            serde_json::from_value(entry["bytes"].clone()).unwrap()
        };
        let symbols = Vec::from_iter(entries.iter().map(bytes));
        let decoded = sandbox.read("decoded");
        assert!(decoded == symbols.concat() || decoded == symbols.join(&b' '), "{listing}");
    }
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn the_listing_of_any_message_is_its_code_and_its_key() {
    let sandbox = Sandbox::new();
    let mut rng = Rng::with_seed(1);
    let mut messages = vec![(Vec::from_iter(0..=u8::MAX), "")];
    messages.extend(["#", "\"", " ", "0", "01", "0111"].map(|text| (text.into(), "")));
    for _ in 0..ROUNDS {
        let len = rng.usize(1..60);
        messages.push((awkward_text(&mut rng, len).into(), ["", "--chars"][rng.usize(..2)]));
    }
    for (message, alphabet) in messages {
        sandbox.write("message", message);
        let form = ["", "--canonical"][rng.usize(..2)];
        check_listing(&sandbox, &format!("message {alphabet}"), form);
        sandbox.ok(&format!(
            "huff key message {alphabet} > counts
             huff -c --key listing message > packed
             huff -c --key counts message | cmp - packed
             huff -dc --key listing packed | cmp - message"
        ));
    }
}

#[test]
fn the_listing_of_any_table_of_names_is_its_code_and_its_key() {
    let sandbox = Sandbox::new();
    let mut rng = Rng::with_seed(2);
    let weights = [["12,5%", "37,5  %", "50%"], ["1/3", "1 / 6", "1/2"], ["10", "11", "1"]];
    for _ in 0..ROUNDS {
        let mut names = BTreeSet::new();
        while names.len() < 3 {
            let name = [awkward_text(&mut rng, 2), awkward_text(&mut rng, 2)].join("x");
            // A comment, or what may be two rows with bare quotes, is no name in the first place.
            if !name.starts_with(['#', '"']) && !name.starts_with("\\\"") && !name.contains('\n') {
                names.insert(name.replace('"', "\"\""));
            }
        }
        let rows = names.iter().zip(weights[rng.usize(..weights.len())]);
        let rows = String::from_iter(rows.map(|(name, weight)| format!("\"{name}\";{weight}\n")));
        sandbox.write("table", format!("symbol;weight;note\n{rows}"));
        check_listing(&sandbox, "--key table", "");
    }
}

#[test]
fn rows_of_a_listing_are_not_taken_for_titles_comments_or_totals() {
    let sandbox = Sandbox::new();
    for table in ["Exercise,3\na,1\n", "a,1\nb,2\nsum,3\nTotal,6\n", "la mère,3\n"] {
        sandbox.write("table", table);
        check_listing(&sandbox, "--key table", "");
    }
    for text in ["sp", "01", "'#\"a '", "\"'#\""] {
        check_listing(&sandbox, &format!("--text {text} --block 2"), "");
    }
}
