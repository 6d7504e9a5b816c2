//! `huff tree -o`.

use crate::sandbox::Sandbox;

#[test]
fn the_name_chooses_the_form_unless_an_option_does() {
    let sandbox = Sandbox::new();
    for (name, given, implied) in [
        ("a.svg", "", "--svg"),
        ("b.SVG", "--steps", "--svg"),
        ("c.dot", "", "--dot"),
        ("d.gv", "", "--dot"),
        ("e.txt", "", ""),
        ("f.svg", "--dot", ""),
    ] {
        assert_eq!(sandbox.ok(&format!("huff tree in.txt {given} -o {name}")), "");
        sandbox.ok(&format!("huff tree in.txt {given} {implied} | cmp - {name}"));
    }
    assert_eq!(sandbox.ok("huff tree in.txt -o -"), sandbox.ok("huff tree in.txt"));
    sandbox.refuses("huff tree in.txt -o tree.png", "no .png");
    sandbox.refuses("huff tree in.txt --steps -o tree.dot", "no Graphviz form");
}

#[test]
fn a_tree_replaces_an_earlier_one_and_other_files_only_by_force() {
    let sandbox = Sandbox::new();
    sandbox.write("code", "a 0\nb 10\n");
    sandbox.write("out", "");
    for form in ["", "--steps", "--dot", "--svg", "--steps --svg"] {
        sandbox.ok(&format!("huff tree {form} in.txt -o out"));
        sandbox.ok(&format!("huff tree {form} --text '' -o out"));
        sandbox.ok("huff tree --code code -o out");
        sandbox.ok(&format!("huff tree {form} in.txt -o out; echo My answer >> out"));
        sandbox.refuses("huff tree --text ab -o out", "-f replaces it");
        sandbox.ok("huff tree --text ab -f -o out; huff tree --text ab | cmp - out");
    }
    for text in ["a", "a", "ab", "'  '", "::", "'#'", "'\"'", "7", "é --chars", "ab"] {
        sandbox.ok(&format!("huff tree --text {text} -o lone"));
    }
    sandbox.ok("huff tree --text a --block 2 -o name; huff tree --text a --block 2 -o name");
    sandbox.write("address", "localhost:8080\n");
    sandbox.refuses("huff tree --text a -o address", "is not recognised as a tree");
    sandbox.refuses("huff tree --text a -o in.txt", "-f replaces it");
}

#[test]
fn the_input_is_never_replaced_and_a_failure_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("table", "a 10\nb 11\n");
    sandbox.write("weights", "a 2\nb 3\n");
    sandbox.ok("ln -s in.txt link");
    for operands in [
        "in.txt -o in.txt",
        "in.txt -o link",
        "-o in.txt < in.txt",
        "--key weights -o weights",
        "--code table -o table",
    ] {
        sandbox.refuses(&format!("huff tree -f {operands}"), "the same file");
    }
    sandbox.refuses("huff tree --text ab --block 7 --steps -o new.svg", "at most 100");
}
