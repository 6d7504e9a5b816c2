#!/usr/bin/env python3
"""Sets --long and --patch-from beside zstd's, in alternating runs, and checks each round trip."""

import argparse
import os
import statistics
import tempfile
from pathlib import Path

from whole_process import seconds, shell

ROUNDS = 7

# For each option: its input, huff's flags, and zstd's.
RACES = {
    "--long": ("both", "--long", "--long=27"),
    "--patch-from": ("new", "--patch-from old", "--patch-from=old --long=31"),
}


def race(name: str, option: str) -> None:
    source, ours, theirs = RACES[option]
    commands = [
        (f"huff compress {ours} {source} a.huf", f"zstd -q -3 -T0 {theirs} {source} -o a.zst"),
        (f"huff decompress {ours} a.huf copy", f"zstd -q -d {theirs} a.zst -o other"),
    ]
    speeds = []
    for (first, second), (made, other) in zip(commands, [("a.huf", "a.zst"), ("copy", "other")]):
        ratios = [seconds(second, f"rm -f {other}") / seconds(first, f"rm -f {made}") for _ in range(ROUNDS)]
        speeds.append(statistics.median(ratios))
    shell(f"cmp {source} copy && cmp {source} other")
    size = os.path.getsize("a.huf") / os.path.getsize("a.zst")
    print(f"| {name} | `{option}` | {size:.2f} | {speeds[0]:.2f} | {speeds[1]:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=f"{__doc__} It times the huff on the PATH.")
    parser.add_argument("files", nargs="+", type=Path, metavar="OLD NEW")
    parser.add_argument("--work", default="/dev/shm", help="memory-backed storage to work in")
    args = parser.parse_args()
    paths = [path.resolve() for path in args.files]
    if len(paths) % 2:
        parser.error("give an old and a new file for each pair")
    print("| Pair | Option | Size | Compression speed | Decompression speed |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory(dir=args.work) as work:
        os.chdir(work)
        for old, new in zip(paths[::2], paths[1::2]):
            Path("old").write_bytes(old.read_bytes())
            Path("new").write_bytes(new.read_bytes())
            shell("cat old new > both")
            for option in RACES:
                race(new.name, option)


if __name__ == "__main__":
    main()
