#!/usr/bin/env python3
"""Backs up one version of a tree after another with huff, borg and restic, and restores the last.

Needs Debian's borgbackup, restic and rsync. Each tool's restored tree is compared with the original.
"""

import argparse
import os
import statistics
import subprocess
from pathlib import Path
from typing import NamedTuple

from timing import (
    MEGABYTE,
    add_work_option,
    print_header,
    print_row,
    seconds,
    shell,
    with_quartiles,
    working_in,
)

ROUNDS = 3


class Tool(NamedTuple):
    start: str
    first_night: str
    later_night: str
    restore: str


def borg(flags: str) -> Tool:
    night = f"borg create {flags} store::{{night}} data"
    return Tool("borg init -e none store", night, night, "cd copy && borg extract ../store::{night}")


RESTIC_NIGHT = "restic -q -r store backup data"
TOOLS = {
    "huff": Tool(
        "mkdir store",
        "huff compress --long data store/{night}.tar.huf",
        "huff compress --patch-from store/{before}.tar.huf data store/{night}.tar.huf",
        "huff extract --patch-from store store/{night}.tar.huf -C copy",
    ),
    "borg": borg(""),
    "borg -C zstd,3": borg("-C zstd,3"),
    "restic": Tool(
        "restic -q -r store init", RESTIC_NIGHT, RESTIC_NIGHT, "restic -q -r store restore latest -t copy"
    ),
}


class Week(NamedTuple):
    first_megabytes: float
    all_megabytes: float
    first_seconds: float
    later_seconds: float
    restore_seconds: float


def stored_megabytes() -> float:
    return sum(path.stat().st_size for path in Path("store").rglob("*") if path.is_file()) / MEGABYTE


def back_up(tool: Tool, versions: list[Path]) -> Week:
    shell(f"rm -rf data store copy cache && mkdir copy && {tool.start}")
    sizes = []
    times = []
    for night, version in enumerate(versions):
        # Only the files that differ are touched, as in a tree that is worked on.
        subprocess.run(["rsync", "-rlc", "--delete", f"{version}/", "data"], check=True)
        command = tool.later_night if night else tool.first_night
        times.append(seconds(command.format(night=night, before=night - 1)))
        sizes.append(stored_megabytes())
    restore = seconds(tool.restore.format(night=len(versions) - 1))
    shell("diff -r --no-dereference data copy/data")
    return Week(sizes[0], sizes[-1], times[0], statistics.mean(times[1:]), restore)


def measure(versions: list[Path]) -> None:
    cache = str(Path("cache").resolve())
    os.environ.update(RESTIC_PASSWORD="benchmark", RESTIC_CACHE_DIR=cache, BORG_BASE_DIR=cache)
    rounds = [{name: back_up(tool, versions) for name, tool in TOOLS.items()} for _ in range(ROUNDS)]
    times = ["First night, seconds", "A later night, seconds", "Restore, seconds"]
    print_header(["Tool"], ["First night, MB", "All nights, MB", *times])
    for name in TOOLS:
        first, total, *runs = zip(*(weeks[name] for weeks in rounds), strict=True)
        print_row(f"`{name}`", f"{first[0]:.1f}", f"{total[0]:.1f}", *map(with_quartiles, runs))


def main() -> None:
    parser = argparse.ArgumentParser(description=f"{__doc__} It times the huff on the PATH.")
    parser.add_argument("versions", nargs="+", type=Path, metavar="FOLDER", help="two or more, in order")
    add_work_option(parser)
    args = parser.parse_args()
    if len(args.versions) < 2:
        parser.error("give two or more versions")
    versions = [path.resolve() for path in args.versions]
    with working_in(args.work):
        measure(versions)


if __name__ == "__main__":
    main()
