//! Typed tables: no row is lost or changed in silence.

use huff::{Error, Key, Table};

/// The rows as `name=weight`, with `|` between.
fn rows(table: &Table) -> String {
    let name = |row: &huff::Row| row.symbol.map_or(row.name.clone(), |symbol| symbol.to_string());
    Vec::from_iter(table.rows().iter().map(|row| format!("{}={}", name(row), row.weight))).join("|")
}

#[test]
fn awkward_tables_give_their_rows_and_nothing_is_said() {
    let tables = [
        ("a,3\r\nb,2\r\n\"\n\",2\r\n\"\r\",1\r\n", r"a=3|b=2|\n=2|\r=1"),
        ("\ta\t45\n\t \t170\n", "a=45|space=170"),
        ("字,次数\n的,9\n了,4\n", "的=9|了=4"),
        ("a;45,00\nb;13,00\n", "a=45|b=13"),
        ("     45 a\n    170  \n      2 7\n", "a=45|space=170|7=2"),
        ("      3 1\n      5 2\n", "1=3|2=5"),
        ("count,symbol\n3,1\n5,2\n", "1=3|2=5"),
        ("1 3\n2 5\n", "1=3|2=5"),
        ("\"\t2\n'\t3\n,\t4\n", "\"=2|'=3|,=4"),
        (",,3\na,1\n\"\"\"\",2\n", ",=3|a=1|\"=2"),
        ("a 0.4\nb .35\nc 0.25\n", "a=8|b=7|c=5"),
        ("s1;50%\ns2;37,5%\ns3;12,5 %\n", "s1=4|s2=3|s3=1"),
        ("th 1/3\ne 1/2\nEOF 1/6\n", "th=2|e=3|EOF=1"),
        ("```csv\na,1\n```\n", "a=1"),
        ("EOF 1\na 5\n", "EOF=1|a=5"),
        ("e 12.702\nt 9.056\nz 0.074\n", "e=6351|t=4528|z=37"),
        ("# a comment\na 4.5E+01\n#\t3\n", "a=45|#=3"),
    ];
    for (text, expected) in tables {
        let table =
            Table::parse(text.as_bytes()).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!((&*rows(&table), table.notes()), (expected, &[][..]), "{text:?}");
    }
}

#[test]
fn what_is_skipped_or_does_not_add_up_is_named() {
    let tables = [
        ("Zeichen;Anzahl\nLeerzeichen;170\na;45\n", "a=45", "line 2: skipped \"Leerzeichen 170\""),
        ("Exercise 3\na 0.5\nb 0.5\n", "a=1|b=1", "Exercise 3"),
        ("Exercise 3\na,5\n", "a=5", "Exercise 3"),
        ("th,n/a\nb,2\n", "b=2", "th,n/a"),
        ("a,many\nb,2\n", "b=2", "a,many"),
        ("a 45\nb 13\nTotal 58\n", "a=45|b=13", "totals"),
        ("a 45\nb 13\nall 58\n", "a=45|b=13|all=58", "the total of the others"),
        ("a 0.4\nb 0.5\n", "a=4|b=5", "add up to 0.9, not to 1"),
        ("a 40%\nb 50,5%\n", "a=80|b=101", "add up to 90,5%, not to 100%"),
    ];
    for (text, expected, words) in tables {
        let table =
            Table::parse(text.as_bytes()).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert!(
            rows(&table) == expected && table.notes().concat().contains(words),
            "{text:?}: {table:?}"
        );
    }
}

#[test]
fn a_refusal_names_its_line_and_its_cause_and_is_short() {
    let long = format!("a 1\n{}\n", "x".repeat(100_000));
    let tables = [
        ("a = 45, b = 13,\nc = 12\n", 1, "third column"),
        (" \t1,700\na\t45\n", 1, "thousands separator"),
        ("a,1,000\nb,2\n", 1, "thousands separator"),
        ("a 5\nb 1.234.567\n", 2, "thousands separator"),
        ("a,45\nb,13\n,58\n", 3, "totals"),
        ("s1,0.4,ok\nEOF,0.6,ok\n", 1, "third column"),
        ("a,45,0.7\nb,13,0.3\n", 1, "third column"),
        ("a 1\nb 2\n\na 3\n", 4, "already on line 1"),
        ("\"\n\",1\r\nnewline,2\r\n", 3, "already on line 1"),
        ("title\na 1\nb two\n", 3, "not a count"),
        ("a -1\nb 2\n", 1, "not a count"),
        ("a 1\nb 99999999999999999999\n", 2, "too many digits"),
        ("x,count\nspace,about 5\nb,2\n", 2, "not a count"),
        (&long, 2, "one symbol"),
        ("", 1, "no symbol"),
    ];
    for (text, wanted_line, words) in tables {
        let outcome = Table::parse(text.as_bytes());
        let is_named = matches!(&outcome, Err(Error::MalformedKey { line, reason, .. }) if *line == wanted_line && reason.contains(words) && reason.len() < 200);
        assert!(is_named, "{text:.40?}: {outcome:?}");
    }
}

#[test]
fn a_table_that_only_the_first_release_accepted_says_so() {
    let key: Key = "a,45\nb,13\n,58\n".parse().unwrap();
    assert!(key.for_old_files_only() && key.notes()[0].contains("totals"));
    assert!(!"a,45\n".parse::<Key>().unwrap().for_old_files_only());
}
