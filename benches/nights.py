#!/usr/bin/env python3
"""Backs up one version of a tree after another with huff, borg and restic, and restores the last.

Needs Debian's borgbackup, restic and rsync. Each tool's restored tree is compared with the original.
"""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple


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
    "restic": Tool("restic -q -r store init", RESTIC_NIGHT, RESTIC_NIGHT, "restic -q -r store restore latest -t copy"),
}


def seconds(command: str) -> float:
    start = time.perf_counter()
    subprocess.run(command, shell=True, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def stored_megabytes() -> float:
    return sum(path.stat().st_size for path in Path("store").rglob("*") if path.is_file()) / 1e6


def measure(name: str, tool: Tool, versions: list[Path]) -> None:
    seconds(f"rm -rf data store copy cache && mkdir copy && {tool.start}")
    sizes = []
    times = []
    for night, version in enumerate(versions):
        # Only the files that differ are touched, as in a tree that is worked on.
        subprocess.run(["rsync", "-rlc", "--delete", f"{version}/", "data"], check=True)
        command = tool.later_night if night else tool.first_night
        times.append(seconds(command.format(night=night, before=night - 1)))
        sizes.append(stored_megabytes())
    restore = seconds(tool.restore.format(night=len(versions) - 1))
    seconds("diff -r --no-dereference data copy/data")
    later = sum(times[1:]) / len(times[1:])
    figures = [sizes[0], sizes[-1] - sizes[0], sizes[-1], times[0], later, restore]
    print(f"| `{name}` | " + " | ".join(f"{figure:.1f}" for figure in figures) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=f"{__doc__} It times the huff on the PATH.")
    parser.add_argument("versions", nargs="+", type=Path, metavar="FOLDER", help="two or more, in order")
    parser.add_argument("--work", default="/dev/shm", help="memory-backed storage to work in")
    args = parser.parse_args()
    if len(args.versions) < 2:
        parser.error("give two or more versions")
    versions = [path.resolve() for path in args.versions]
    print("| Tool | First night, MB | Later nights, MB | All, MB | First night, s | A later night, s | Restore, s |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory(dir=args.work) as work:
        os.chdir(work)
        os.environ.update(RESTIC_PASSWORD="benchmark", RESTIC_CACHE_DIR=f"{work}/cache", BORG_BASE_DIR=f"{work}/cache")
        for name, tool in TOOLS.items():
            measure(name, tool, versions)


if __name__ == "__main__":
    main()
