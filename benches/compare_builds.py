#!/usr/bin/env python3
"""Runs two builds of huff in turn, and lists each file and level that got 10% slower or 1% larger.

    benches/compare_builds.py OLD_HUFF NEW_HUFF FOLDER... [--levels 3 6]

It times whole commands on one thread by their CPU time, and checks every round trip. Files under a few
hundred kilobytes mostly measure the start of a process. The exit code is 1 if anything is listed.
"""

from __future__ import annotations

import argparse
import filecmp
import resource
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from timing import add_work_option

MAX_TIME_RATIO = 1.10
MAX_SIZE_RATIO = 1.01

# Noise can slow a few rounds, so a file that looks slower after the first rounds gets more.
FIRST_ROUNDS = 3
ALL_ROUNDS = 15


class Figures(NamedTuple):
    """Bytes and seconds, or the new build's divided by the old one's."""

    size: float
    compress: float
    decompress: float

    def is_slower(self) -> bool:
        return max(self.compress, self.decompress) >= MAX_TIME_RATIO

    def is_worse(self) -> bool:
        return self.is_slower() or self.size >= MAX_SIZE_RATIO

    def as_cells(self) -> str:
        """A ratio that has reached its limit is in bold."""
        limits = [MAX_SIZE_RATIO, MAX_TIME_RATIO, MAX_TIME_RATIO]
        pairs = zip(self, limits, strict=True)
        return " | ".join(f"**{ratio:.3f}**" if ratio >= limit else f"{ratio:.3f}" for ratio, limit in pairs)


def cpu_seconds_so_far() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_filter(command: Sequence[str | Path], source: Path, target: Path) -> float:
    with source.open("rb") as stdin, target.open("wb") as stdout:
        start = cpu_seconds_so_far()
        subprocess.run(command, stdin=stdin, stdout=stdout, check=True)
        return cpu_seconds_so_far() - start


def round_trip(huff: Path, level: int, file: Path, work: Path) -> Figures:
    compressed = work / "compressed"
    copy = work / "copy"
    compress = time_filter([huff, "-T1", f"-{level}"], file, compressed)
    decompress = time_filter([huff, "-T1", "-d"], compressed, copy)
    filecmp.clear_cache()
    if not filecmp.cmp(file, copy, shallow=False):
        raise SystemExit(f"{huff} -{level} does not bring back {str(file)!r}")
    return Figures(compressed.stat().st_size, compress, decompress)


def compare(old: Path, new: Path, level: int, file: Path, work: Path) -> Figures:
    """The median ratios of runs that were next to each other."""
    rounds: list[Figures] = []
    while len(rounds) < ALL_ROUNDS:
        # The builds take turns to go first, since the second finds the caches warm.
        step = 1 if len(rounds) % 2 == 0 else -1
        runs = [round_trip(huff, level, file, work) for huff in [old, new][::step]]
        before, after = runs[::step]
        rounds.append(Figures(*(now / then for now, then in zip(after, before, strict=True))))
        medians = Figures(*map(statistics.median, zip(*rounds, strict=True)))
        if len(rounds) >= FIRST_ROUNDS and not medians.is_slower():
            break
    return medians


def files_under(folders: Sequence[Path]) -> Iterator[Path]:
    for folder in folders:
        if folder.is_file():
            yield folder
        yield from sorted(path for path in folder.rglob("*") if path.is_file())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("old", type=Path, help="the huff to compare with")
    parser.add_argument("new", type=Path, help="the huff to judge")
    parser.add_argument("folders", nargs="+", type=Path, metavar="folder", help="folders, or single files")
    levels = range(1, 10)
    parser.add_argument("--levels", nargs="+", type=int, choices=levels, default=levels, metavar="LEVEL")
    add_work_option(parser)
    arguments = parser.parse_args()
    old, new = arguments.old.resolve(), arguments.new.resolve()
    for program in (old, new):
        if not shutil.which(program):
            parser.error(f"{program} is not a program")
    files = list(files_under(arguments.folders))
    if not files:
        parser.error("those folders have no files")

    print("Each figure is the new build's divided by the old one's, so lower is better.\n")
    print("| Level | File | Size | Time to compress | Time to decompress |\n|--:|---|--:|--:|--:|")
    worse_count = 0
    with tempfile.TemporaryDirectory(dir=arguments.work) as work:
        for level in arguments.levels:
            results = []
            for file in files:
                ratios = compare(old, new, level, file, Path(work))
                results.append(ratios)
                if ratios.is_worse():
                    worse_count += 1
                    print(f"| {level} | {str(file)!r} | {ratios.as_cells()} |", flush=True)
            means = Figures(*map(statistics.geometric_mean, zip(*results, strict=True)))
            print(f"| {level} | Geometric mean of all files | {means.as_cells()} |", flush=True)
    print(f"\nSlower or larger: {worse_count} of {len(files) * len(arguments.levels)}.")
    return 1 if worse_count else 0


if __name__ == "__main__":
    raise SystemExit(main())
