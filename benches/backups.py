#!/usr/bin/env python3
"""Sets --long and --patch-from beside zstd's, in alternating runs, and checks each round trip."""

import argparse
import os
import shlex
import shutil
from pathlib import Path

from timing import (
    MEGABYTE,
    add_work_option,
    print_header,
    print_row,
    shell,
    time_ratios,
    with_quartiles,
    working_in,
)

ROUNDS = 5

# For each option: its input, huff's flags, and zstd's.
RACES = {
    "--patch-from": ("new", "--patch-from old", "--patch-from=old --long=31"),
    "--long": ("both", "--long", "--long=27"),
}


def race(name: str, option: str) -> None:
    source, ours, theirs = RACES[option]
    compress = f"huff compress {ours} {source} a.huf", f"zstd -q -3 -T0 {theirs} {source} -o a.zst"
    there = time_ratios(*compress, "rm -f a.huf a.zst", "test -s a.huf", ROUNDS)
    shell(f"rm -f a.huf a.zst; {compress[0]} && {compress[1]}")
    decompress = f"huff decompress {ours} a.huf copy", f"zstd -q -d {theirs} a.zst -o copy"
    check = f"cmp {source} copy"
    back = time_ratios(*decompress, "rm -f copy", check, ROUNDS)
    shell(f"rm -f copy; {decompress[1]} && {check}")
    size = os.path.getsize("a.huf") / os.path.getsize("a.zst")
    megabytes = os.path.getsize(source) / MEGABYTE
    print_row(
        name, f"`{option}`", f"{megabytes:.0f}", f"{size:.2f}", with_quartiles(there), with_quartiles(back)
    )


def measure(paths: list[Path]) -> None:
    figures = ["Input, MB", "Size ratio", "Time ratio to compress", "Time ratio to decompress"]
    print_header(["Pair", "Option"], figures)
    for old, new in zip(paths[::2], paths[1::2], strict=True):
        shutil.copyfile(old, "old")
        shutil.copyfile(new, "new")
        shell("cat old new > both")
        for option in RACES:
            race(new.name, option)


def pack_and_extract(tree: Path) -> None:
    shell(f"cp -r {shlex.quote(str(tree))} data")
    print_header(["Command", "Baseline"], ["Time as a multiple of the baseline's"])
    pack = "huff compress data a.huf", "tar -I 'zstd -T0' -cf a.zst data"
    ratios = time_ratios(*pack, "rm -f a.huf a.zst", "huff test a.huf", ROUNDS)
    print_row("`huff compress FOLDER`", "`tar -I 'zstd -T0' -c`", with_quartiles(ratios))
    shell(f"rm -f a.huf a.zst; {pack[0]} && {pack[1]}")
    extract = "huff extract a.huf -C copy", "tar -I 'zstd -T0' -xf a.zst -C copy"
    ratios = time_ratios(*extract, "rm -rf copy; mkdir copy", "diff -r data copy/data", ROUNDS)
    print_row("`huff extract`", "`tar -I 'zstd -T0' -x`", with_quartiles(ratios))


def main() -> None:
    parser = argparse.ArgumentParser(description=f"{__doc__} It times the huff on the PATH.")
    parser.add_argument("files", nargs="+", type=Path, metavar="OLD NEW")
    add_work_option(parser)
    args = parser.parse_args()
    paths = [path.resolve() for path in args.files]
    if len(paths) % 2:
        parser.error("give an old and a new file for each pair")
    with working_in(args.work):
        measure(paths)


if __name__ == "__main__":
    main()
