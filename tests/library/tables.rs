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
        ("symbol,count\n10,3\n20,5\n30,2\n", "10=3|20=5|30=2"),
        ("pixel,frequency\n128,4\n255,2\n64,1\n0,9\n", "128=4|255=2|64=1|0=9"),
        ("Histogram\nGrey level;Hits\n1000;4\n7;2\n", "1000=4|7=2"),
        ("Occurrences\tValue\n3\t10\n5\t20\n", "10=3|20=5"),
        ("pixel,frequency\nNaN,4\n255,2\n64,1\n", "NaN=4|255=2|64=1"),
        ("n,count\n10,3\n20,5\n", "10=3|20=5"),
        ("x P(x)\n10 3\n20 5\n", "10=3|20=5"),
        ("0.25 1\n0.75 2\n", "1=1|2=3"),
        ("la mère\t3\nà côté\t5\n", "la mère=3|à côté=5"),
        ("é è,3\nun été,5\n", "é è=3|un été=5"),
        ("São Paulo\t12\nRio\t6\n", "São Paulo=12|Rio=6"),
        ("symbol,count\nA,10\nB,11\n", "A=10|B=11"),
        ("a 1\nb 1\nc 10\n", "a=1|b=1|c=10"),
        ("\"\t2\n'\t3\n,\t4\n", "\"=2|'=3|,=4"),
        (",,3\na,1\n\"\"\"\",2\n", ",=3|a=1|\"=2"),
        ("a 0.4\nb .35\nc 0.25\n", "a=8|b=7|c=5"),
        ("s1;50%\ns2;37,5%\ns3;12,5 %\n", "s1=4|s2=3|s3=1"),
        ("th 1/3\ne 1/2\nEOF 1/6\n", "th=2|e=3|EOF=1"),
        ("```csv\na,1\n```\n", "a=1"),
        ("EOF 1\na 5\n", "EOF=1|a=5"),
        ("e 12.702\nt 9.056\nz 0.074\n", "e=6351|t=4528|z=37"),
        ("# a comment\na 4.5E+01\n#\t3\n", "a=45|#=3"),
        ("Zeichen;Anzahl\nLeerzeichen;170\na;45\n", "Leerzeichen=170|a=45"),
        ("symbol\tcount\nla mère\t3\na\t5\n", "la mère=3|a=5"),
        ("symbol count\nhello 3\na 5\n", "hello=3|a=5"),
        ("la mère\t3\na\t5\n", "la mère=3|a=5"),
        ("table 3\nchair 5\n", "table=3|chair=5"),
        ("symbol,count,note\na,5,\"1, 2\"\nb,2,\nc,1\nd,3,\"000\"\n", "a=5|b=2|c=1|d=3"),
        ("symbol,count,rank\na,1,700\nb,900,1\n", "a=1|b=900"),
        ("symbol;count;note\na;1;700\nb;900\n", "a=1|b=900"),
        ("symbol count note\na 1 7\nb 9   700\n", "a=1|b=9"),
        ("symbol,count,note\na,5,\"page 1\nb,2\"\n\",3,x\n", "a=5|\"=3"),
        ("note;count;symbol\n;5;a\n7;2;\" \"\n", "a=5|space=2"),
        ("symbol count note\na 5 seen on page 2\nb 2\n", "a=5|b=2"),
        ("share,code length,letter,count\n75%,1,a,6\n25%,1,b,2\n", "a=6|b=2"),
        (",word,count\n0,sun,5\n1,fog,2\n", "sun=5|fog=2"),
        ("| symbol | p | code |\n| a | .75 | 0 |\n| b | .25 | 1 |\n", "a=3|b=1"),
        ("symbol   count  code length\nla mère      5  1\n", "la mère=5"),
        ("symbol = count\na = 5\n= = 2\nb\t1\n", "a=5|==2|b=1"),
        ("name,count,note\nsunny,5,most frequent\nrainy,3,page 2\n", "sunny=5|rainy=3"),
        ("Letter frequency counts\nfrom the lecture\na 2\nb 1\n", "a=2|b=1"),
        ("Letter frequencies\nsymbol count\na 2\n", "a=2"),
        ("Letter frequencies, English\nsymbol,count\na,2\n", "a=2"),
        ("English: letter frequencies\nsymbol: count\na: 2\n", "a=2"),
        ("# letter,count\nsymbol,count\na,2\n", "a=2"),
        ("Letters, counts, notes\nsymbol,count,note\na,2,x\n", "a=2"),
        ("English letter frequencies\na 5\nb 2\n", "a=5|b=2"),
        ("Letter frequency table\nsymbol count note\na 5 x\n", "a=5"),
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
        ("Exercise 3\na 5\nb 2\n", "a=5|b=2", "line 1: skipped \"Exercise 3\" as a title"),
        ("Exercise 3\nsymbol count\na 5\n", "a=5", "line 1: skipped \"Exercise 3\""),
        ("Exercise 3\nsymbol count note\na 5 x\n", "a=5", "line 1: skipped \"Exercise 3\""),
        ("Exercise 3\nla mère\t3\na\t5\n", "la mère=3|a=5", "line 1: skipped \"Exercise 3\""),
        ("Exercise: 3\na: 5\n", "Exercise=3|a=5", "if it is a title, put # and a space before it"),
        ("# Exercise: 3\na: 5\n", "a=5", "line 1: skipped"),
        ("Leerraum 3\na 5\nb 2\n", "a=5|b=2", "if it names the space character"),
        ("symbol,count\n---,---\na,5\n", "a=5", "line 2: skipped"),
        ("symbol,count\n#,n/a\na,5\n", "a=5", "line 2: skipped"),
        ("symbol,count,note\na,5,x\nb,2\nTotal,7,all\n", "a=5|b=2", "totals"),
        ("symbol,count,weight\na,5,6\n", "a=5", "column 2 (\"count\") is taken as the counts"),
        ("letter,char,count\na,b,6\n", "a=6", "and not column 2 (\"char\")"),
        ("Exercise 3\na 0.5\nb 0.5\n", "a=1|b=1", "Exercise 3"),
        ("Exercise 3\na,5\n", "a=5", "Exercise 3"),
        ("symbol,count,note\na,1,700\nb,900\n", "a=1|b=900", "line 2: the weight is taken as 1,"),
        ("symbol count note\nb 900\na 1 700 times\n", "b=900|a=1", "line 3: the weight"),
        ("symbol count note\na 1\u{A0}700,5\nb 900\n", "a=1|b=900", "line 2: the weight"),
        ("symbol,percent,note\na,12,5\nb,37,5\nc,50\n", "a=12|b=37|c=50", "line 2 (and 1 more"),
        ("symbol,share,source\na,12,5%\nb,50,book\n", "a=12|b=50", "line 2: the weight"),
        ("symbol,count,,note\na,1,700,x\nb,9,,y\n", "a=1|b=9", "line 2: the weight"),
        ("Letter frequencies\nEnglish text\na 2\nb 1\n", "a=2|b=1", "line 2: skipped"),
        ("Letter Frequency\nin English\na 2\nb 1\n", "a=2|b=1", "line 2: skipped"),
        ("Letter frequencies\n(from the lecture)\na 2\nb 1\n", "a=2|b=1", "line 2: skipped"),
        ("Letter frequencies\nExercise 3\na 2\nb 1\n", "a=2|b=1", "\"Exercise 3\" as a title"),
        ("Letter Frequency\nExercise 3\na 2\nb 1\n", "a=2|b=1", "\"Exercise 3\" as a title"),
        ("Letter Counts\nHomework 3\na 2\nb 1\n", "a=2|b=1", "\"Homework 3\" as a title"),
        ("Letter frequency table\nExercise 3 b\na 2\nb 1\n", "a=2|b=1", "line 2: skipped"),
        ("Letter frequencies, English\n(from the lecture)\na,2\n", "a=2", "line 2: skipped"),
        ("word count\nletter n\nof 2\n", "of=2", "line 2 is taken as the header, and line 1"),
        ("symbol,hits\nlevel,many\na,2\n", "a=2", "line 2 is taken as the header, and line 1"),
        ("th,n/a\nb,2\n", "b=2", "th,n/a"),
        ("alpha unknown\nbeta 35\n", "beta=35", "alpha"),
        ("1 3\n2 5\n", "1=3|2=5", "the first column is taken as the symbols"),
        ("10,3\n20,5\n30,2\n", "10=3|20=5|30=2", "the first column is taken as the symbols"),
        ("10,3\n10,5\n", "3=10|5=10", "the second column is taken as the symbols"),
        ("a 5\nb 0\nc 2\nd 0\n", "a=5|b=0|c=2|d=0", "of 0: \"b\" (line 2), \"d\" (line 4)"),
        ("A 0\nB 1\nC 10\n", "A=0|B=1|C=10", "--code"),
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
        ("A 0\nB 10\nC 110\nD 111\n", 1, "--code"),
        ("pixel,frequency\n255,2\n128,n/a\n64,1\n", 3, "not a count"),
        ("A 01\nB 011\n", 1, "--code"),
        ("symbol,codeword\nA,10\nB,11\n", 2, "--code"),
        ("", 1, "no symbol"),
        ("symbol,count\na,n/a\nb,2\n", 2, "not a count"),
        ("symbol count\na n/a\nb 2\n", 2, "not a count"),
        ("symbol,count\na,n\nb,2\n", 2, "not a count"),
        ("name,count\nalpha,n/a\nbeta,35\n", 2, "not a count"),
        ("name,count\nalpha,\nbeta,35\n", 2, "one symbol and its count"),
        ("name,count\nletter,n/a\nbeta,35\n", 2, "not a count"),
        ("symbol,count,note\na,n/a,lost\nb,2\n", 2, "not a count"),
        ("symbol,count,note\na,n/a,lost\n", 2, "not a count"),
        ("symbol\tcount\tnote\na\t\t5\nb\t2\n", 2, "not a count"),
        ("symbol,count\na,1,000\nb,2\n", 2, "thousands separator"),
        ("symbol,count,\na,1,000\nb,2\n", 2, "thousands separator"),
        ("Letters, counts, notes\nsymbol,count\na,1,000\nb,2\n", 3, "thousands separator"),
        ("Letter frequency table\ne 12 000\nt 9 000\n", 2, "thousands separator"),
        ("symbol,count,note\na,1,000,many\nb,2\n", 2, "the 3 columns"),
        ("symbol count share\na 1 25%\n  3 75%\n", 3, "the 3 columns"),
        ("Title\nsymbol,count\na,n/a\nb,2\n", 3, "line 2 is taken as the header"),
        ("Letter frequencies\na many\nb 2\n", 2, "line 1 is taken as the header"),
        ("name count\nalpha n/a\nbeta 35\n", 2, "not a count"),
        ("symbol,count\n(char),(times)\na,2\nb,1\n", 2, "line 1 is taken as the header"),
        ("symbol count\n(char) (times)\na 2\nb 1\n", 2, "line 1 is taken as the header"),
        ("word,count\nletter,n\nof,2\nto,1\n", 2, "not a count"),
        ("word\tcount\nname\tfrequent\nof\t2\n", 2, "not a count"),
        ("word,count,note\nletter,n,remark\nof,2,x\n", 2, "not a count"),
        ("word,count,note\nletter,n\nof,2\n", 2, "not a count"),
        ("word,count\nletter,n,note\nof,2\n", 2, "third column"),
        ("a,1,x\nsymbol,count,note\nb,2,y\n", 1, "above the header"),
        ("symbol,code,length\na,1,1\n", 1, "--code"),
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

#[test]
fn codewords_keep_their_zeros_and_must_be_a_prefix_code() {
    let long = "0".repeat(200);
    for (text, expected) in [
        ("Symbol;Code\nA;0\nB;10\nEOF;110\n", ["0", "10", "110"]),
        ("symbol,count,code,bits\na,1,0,1\nb,1,10,2\nc,1,11,2\n", ["0", "10", "11"]),
        ("00 a\n01 b\n1 c\n", ["00", "01", "1"]),
        (&format!("0: 1\n1: 01\n2: {long}\n"), ["1", "01", &long]),
    ] {
        let table = Table::parse_codewords(text.as_bytes()).unwrap();
        assert!(
            table.rows().iter().map(|row| &row.typed).eq(expected) && table.notes().is_empty(),
            "{table:?}"
        );
    }
    for (text, words) in [
        (
            "a 011\nb 1\nc 01\n",
            "line 3: this is no prefix code: 01 for \"c\" is the start of 011 for \"a\"",
        ),
        ("symbol,count,note\na,0,x\nb,1,y\n", "no column of codes"),
        ("a 10\nb 10\n", "is the same as"),
        ("a 0\nb 12\n", "line 2: \"12\" is no codeword"),
    ] {
        let error = Table::parse_codewords(text.as_bytes()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_key_of_digits_needs_no_note_as_huff_wrote_it_and_takes_the_only_reading_that_is_a_key() {
    assert!("0\t10\n1\t11\n".parse::<Key>().unwrap().notes().is_empty());
    let key: Key = "45,1\n13,2\n".parse().unwrap();
    assert_eq!((&*key.to_string(), key.for_old_files_only()), ("1\t45\n2\t13\n", false));
    assert!(key.notes()[0].contains("the second column"));
}
