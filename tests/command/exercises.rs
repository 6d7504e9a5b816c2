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
    let sandbox = Sandbox::new();
    let golden = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/misread");
    let texts = sandbox.ok(&format!(
        "for key in '{golden}'/*.key; do huff -dc --key \"$key\" \"${{key%key}}huf\"; done"
    ));
    assert_eq!(texts, "a cab, a cab 1 abba\n".repeat(15));
    sandbox.refuses(&format!("huff compress --key '{golden}/totals.key' in.txt"), "row of totals");
    sandbox.refuses(&format!("huff compress --key '{golden}/no-count.key' in.txt"), "not a count");
}

#[test]
fn a_tree_too_large_to_read_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("table", String::from_iter((0..10_001).map(|row| format!("s{row} 1\n"))));
    sandbox.refuses("huff tree --key table", "at most 10,000");
    assert_eq!(sandbox.json("huff codes --json --key table").as_array().unwrap().len(), 10_001);
}

#[test]
fn a_typed_code_encodes_decodes_and_is_measured_though_it_is_not_complete() {
    let sandbox = Sandbox::new();
    sandbox.write("code", "A 0\nB 10\nC 110\n");
    assert_eq!(sandbox.ok("huff bits --code code --text CAB"), "110010\n");
    assert_eq!(sandbox.ok("huff bits --decode --code code --text 110010"), "CAB");
    sandbox.refuses(
        "huff bits --decode --code code --text 0111",
        "no code starts with the 111 at position 2",
    );
    sandbox.refuses("huff bits --code code --text AD", "D at position 2 is not in the code");
    sandbox.refuses("huff bits --decode --key code --text 0", "--code");
    assert_eq!(sandbox.json("huff stats --json --code code")["kraft_sum"], 0.875);
    sandbox.write("weights", "A 0.25\nC 0.75\n");
    for source in ["--text CACC", "--key weights"] {
        let stats = sandbox.json(&format!("huff stats --json --code code {source}"));
        assert!(stats["mean_length"] == 2.5 && stats["kraft_sum"] == 0.875);
    }
    assert_eq!(sandbox.ok("huff tree --dot --code code").matches("->").count(), 5);
    sandbox.write("code", "A 0\nB 01\n");
    for view in ["bits --text A", "tree", "stats"] {
        sandbox.refuses(
            &format!("huff {view} --code code"),
            "0 for \"A\" is the start of 01 for \"B\"",
        );
    }
}

#[test]
fn what_is_saved_does_not_depend_on_how_symbols_are_spelt() {
    let sandbox = Sandbox::new();
    for table in ["a .5\nb .25\nc .25\n", "s1 .5\ns2 .25\ns3 .25\n", "sun 2\nrain 1\nfog 1\n"] {
        sandbox.write("table", table);
        let stats = sandbox.json("huff stats --json --key table");
        let figures = ["percent_saved", "efficiency", "redundancy", "fixed_length"];
        assert_eq!(figures.map(|field| stats[field].as_f64().unwrap()), [25.0, 1.0, 0.0, 2.0]);
        assert!(sandbox.ok("huff stats --key table").contains("against the fixed-length code"));
    }
}

#[test]
fn compare_sets_the_codes_of_a_table_side_by_side() {
    let sandbox = Sandbox::new();
    sandbox.write("table", "s1 35%\ns2 17%\ns3 17%\ns4 16%\ns5 15%\n");
    let report = sandbox.json("huff compare --json --key table");
    let means = [0, 1, 2].map(|method| report["methods"][method]["mean_length"].as_f64().unwrap());
    assert_eq!(means, [3.0, 2.31, 2.3]);
    assert!(report["codes"][0]["shannon_fano"] == "00" && report["codes"][0]["huffman"] == "0");
}

#[test]
fn habits_reach_the_codes_the_bits_the_steps_and_the_statistics() {
    let sandbox = Sandbox::new();
    sandbox.write("table", "a5 .1\na4 .1\na3 .2\na1 .2\na2 .4\n");
    let run =
        |view: &str| sandbox.ok(&format!("huff {view} --key table --zero heavier --merged before"));
    assert_eq!(run("bits --spaces --text a1a2a3a4a5"), "01 1 000 0010 0011\n");
    assert_eq!(run("bits --decode --text 0011"), "a5");
    assert!(run("codes").contains(" 0011 ") && run("compare").contains(" 0011"));
    assert!(run("tree --steps").contains("heap: (0.2) a3:.2 a1:.2 a2:.4"));
    assert!(run("stats").contains("deviation  1.166"));
    sandbox.exits(2, "huff codes --canonical --zero heavier in.txt");
}

#[test]
fn a_picture_of_the_steps_has_a_forest_for_the_start_and_for_each_merge() {
    let picture = Sandbox::new().ok("huff tree --steps --svg --text abracadabra");
    assert_eq!((picture.matches(">merge ").count(), picture.matches(">r<").count()), (4, 5));
}
