//! `huff key`, and compressing with `--key`.

use crate::sandbox::Sandbox;

#[test]
fn a_key_lists_the_counts_of_all_samples() {
    let sandbox = Sandbox::new();
    sandbox.ok("printf 'a b' > one; printf 'bé\n' > two; huff key one two -o bytes.key");
    assert_eq!(sandbox.read("bytes.key"), b"\\n\t1\nspace\t1\na\t1\nb\t2\n\\xA9\t1\n\\xC3\t1\n");
    assert_eq!(sandbox.ok("huff key --chars < two"), "\\n\t1\nb\t1\né\t1\n");
    sandbox.refuses("huff key one -o in.txt", "is no key file");
    sandbox.ok("echo mock > server.key; echo 'a 1' > typed.key; huff key two -o bytes.key 2> said");
    for name in ["server.key", "typed.key"] {
        sandbox.refuses(&format!("huff key one -o {name}"), "is no key file");
    }
    sandbox.refuses("huff key /dev/null -o bytes.key", "nothing to count");
}

#[test]
fn a_key_shrinks_a_message_and_is_needed_to_read_it() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff key in.txt -o a.key; echo 'x 1' > b.key; head -c 197 in.txt > note
        printf '€' >> note; huff compress --key a.key note a.huf
        huff decompress --key a.key a.huf copy; cmp note copy");
    assert!(sandbox.read("a.huf").len() <= 135);
    assert_eq!(sandbox.json("huff info --json a.huf")[0]["needs_key"], true);
    sandbox.refuses("huff decompress a.huf", "missing key");
    sandbox.refuses("huff decompress --salvage a.huf", "missing key");
    sandbox.refuses("huff test --key b.key a.huf", "wrong key");
    sandbox.refuses("huff compress -f --key a.key note a.key", "same file");
}

#[test]
fn a_mistake_in_a_key_is_named_with_its_file_and_line() {
    let sandbox = Sandbox::new();
    sandbox.write("typed.key", "Symbol,Count\r\na,1\r\nb,2\r\na,3\r\n");
    sandbox.refuses("huff codes --key typed.key", "typed.key: line 4: the symbol a is already");
}

#[test]
fn the_key_is_never_removed_by_any_name() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "mkdir d; cp in.txt d/a; huff key in.txt -o d/a.key; ln d/a.key twin; ln -s d/a.key link",
    );
    for (key, input) in
        [("d/a.key", "d/a.key"), ("link", "d/a.key"), ("d/a.key", "twin"), ("link", "link")]
    {
        sandbox.refuses(&format!("huff --rm --key {key} {input}"), "it is the key");
    }
    let script =
        "huff -r --rm --key d/a.key d; ls d; huff -dc --key d/a.key d/a.huf | cmp - in.txt";
    let (listing, notice) = sandbox.exits(0, script);
    assert!(listing == "a.huf\na.key\n" && notice.contains("it is the key"));
}
