//! The examples that end each command's help. `tests/command/help.rs` runs every one of them.

pub const BRIEF: &str = "Examples:
  huff compress in.txt out.huf       Compress a file
  huff decompress out.huf copy.txt   Get it back";

pub const OVERVIEW: &str = "Examples:
  huff compress in.txt out.huf       Compress a file
  huff decompress out.huf copy.txt   Get it back
  huff -r logs/                      Compress each file in a folder
  huff grep -r ERROR logs/           Search those files
  huff --gzip in.txt                 Write in.txt.gz, for those without huff
  huff compress src                  Pack a folder into src.tar.huf
  huff extract src.tar.huf -C copy   Unpack it into the folder copy
  huff --patch-from old.tar new.tar  Store only what has changed
  huff tree --text abracadabra       See the algorithm at work

Exit status:
  0 for success, 1 for any failure, and 2 for wrong usage.

Environment:
  HUFF_LEVEL    The default level, from 1 to 9
  HUFF_THREADS  The default for -T
  HUFF_KERNEL   The CPU instructions to use: avx512, avx2, neon or portable";

pub const COMPRESS: &str = "Examples:
  huff compress in.txt                  Write in.txt.huf
  huff compress --best in.txt a.huf     Take longer, for a smaller file
  huff compress src                     Pack the folder into src.tar.huf
  sort in.txt | huff compress > b.huf   Compress from a pipe";

pub const DECOMPRESS: &str = "Examples:
  huff decompress app.log.huf                    Write app.log
  huff decompress -c --range 2K:1K app.log.huf   Print 1 KiB from the middle
  huff decompress --salvage bad.huf saved.txt    Recover the intact blocks";

pub const EXTRACT: &str = "Examples:
  huff extract photos.tar.huf                   Unpack the whole archive here
  huff extract --list photos.tar.huf            Print the names in it
  huff extract photos.tar.huf photos/a -C out   Unpack one file into out/";

pub const CAT: &str = "Examples:
  huff cat old.log.gz app.log.huf     Print one file after the other
  huff cat --range -1K: app.log.huf   Print the last KiB";

pub const GREP: &str = "Examples:
  huff grep -r ERROR logs/                         Search a whole folder
  huff grep -n -C2 'timeout|refused' app.log.huf   Show the lines around each

Exit status:
  0 if a line was selected, 1 if none was, and 2 after any error.";

pub const TAIL: &str = "Examples:
  huff tail -n 100 app.log.huf   Print the last 100 lines";

pub const CONVERT: &str = "Examples:
  huff convert --rm old.log.gz      Replace it with old.log.huf
  huff convert -9 app.log.huf       Rewrite it, if that makes it smaller
  huff convert --gzip app.log.huf   Write app.log.gz";

pub const TEST: &str = "Examples:
  huff test -v app.log.huf   Verify every block, and print the sizes";

pub const INFO: &str = "Examples:
  huff info app.log.huf             Print the sizes and the methods
  huff info --columns app.log.huf   Show which columns take the most room";

pub const CODES: &str = "Examples:
  huff codes --text abracadabra   List the code of each letter";

pub const TREE: &str = "Examples:
  huff tree --steps --text abracadabra       List each merge of two nodes
  huff tree --text abracadabra -o tree.svg   Draw a picture";

pub const BITS: &str = "Examples:
  huff bits --spaces --text abracadabra           Encode a word
  huff bits --decode --code code.txt --text 010   Decode with given codewords";

pub const STATS: &str = "Examples:
  huff stats in.txt   Show how near Huffman coding comes to the entropy";

pub const COMPARE: &str = "Examples:
  huff compare in.txt   Show the size that each method reaches";

pub const KEY: &str = "Examples:
  huff key in.txt -o english.key           Count the bytes of a sample
  huff compress --key english.key in.txt   Compress with those counts";

pub const TRAIN: &str = "Examples:
  huff train requests/ -o requests.dict   Take each file as a sample
  huff train --lines in.txt -o app.dict   Take each line as a sample";

pub const COMPLETIONS: &str = "Examples:
  huff completions bash > huff.bash   Write a script for bash to source";

pub const MAN: &str = "Examples:
  huff man > huff.1   Write the page, to be read with man -l huff.1";
