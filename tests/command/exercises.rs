//! Tables with probabilities and names.

use crate::sandbox::Sandbox;

#[test]
fn probabilities_tie_as_on_paper_and_are_shown_as_typed() {
    let sandbox = Sandbox::new();
    // In floats, 0.1 + 0.7 is less than 0.8, and the branch would leave the heap before the leaf.
    sandbox.write("table", "s1 0.10\ns2 .7\ns3 0.8\n");
    let (steps, warning) = sandbox.exits(0, "huff tree --steps --key table");
    assert!(
        steps.contains("merge 1: s1:0.10 + s2:.7 = (0.8)")
            && steps.contains("merge 2: s3:0.8 + (0.8) = (1.6)"),
        "{steps}"
    );
    assert!(warning.contains("add up to 1.6"));
}

#[test]
fn names_work_in_every_view_but_are_no_key() {
    let sandbox = Sandbox::new();
    sandbox.write("table", "th;50%\n<e>;25%\nEOF;12,5%\nt;12,5%\n");
    assert_eq!(sandbox.ok("huff bits --spaces --key table --text 'tht <e>EOF'"), "0 111 10 110\n");
    assert_eq!(sandbox.ok("huff bits --decode --key table --text 011110110"), "th t <e> EOF");
    assert_eq!(sandbox.json("huff stats --json --key table")["mean_length"], 1.75);
    assert_eq!(sandbox.json("huff codes --json --key table")[2]["weight"], "12,5%");
    let picture = sandbox.ok("huff tree --svg --key table");
    assert!(picture.contains(">&lt;e&gt;<") && picture.contains(">110<"));
    sandbox.refuses("huff compress --key table in.txt", "is a name and not one symbol");
    sandbox.refuses("echo a 0.5 | huff compress --key /dev/stdin in.txt", "is not a count");
}

#[test]
fn a_misread_table_opens_its_old_file_and_makes_no_new_one() {
    let (sandbox, golden) =
        (Sandbox::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/misread"));
    let texts = sandbox.ok(&format!(
        "for key in '{golden}'/*.key; do huff -dc --key \"$key\" \"${{key%key}}huf\"; done"
    ));
    assert_eq!(texts, "a cab, a cab 1 abba\n".repeat(7));
    sandbox.refuses(&format!("huff compress --key '{golden}/totals.key' in.txt"), "row of totals");
}

#[test]
fn a_tree_too_large_to_read_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("table", String::from_iter((0..10_001).map(|row| format!("s{row} 1\n"))));
    sandbox.refuses("huff tree --key table", "at most 10,000");
    assert_eq!(sandbox.json("huff codes --json --key table").as_array().unwrap().len(), 10_001);
}
