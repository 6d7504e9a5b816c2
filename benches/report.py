#!/usr/bin/env python3
"""Prints every table of docs/benchmarks.md, and draws its plots. That page says what must be installed."""

import argparse
import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import backups
import beside_libraries
import dask_table
import nights
import search
import sizes
import whole_process
from beside_libraries import PROJECT
from downloads import NEW_PACKAGES, Downloads
from timing import add_work_option, working_in

PROGRAMS = "borg bzip2 bzip3 igzip libdeflate-gzip lz4 mkfs.ext4 pigz restic rg rsync time ugrep xz zstd"

# About 500 MB, in copies that are too far apart for any of the formats to see.
FLIGHTS_COPIES = 16


def whole_commands(inputs: Downloads) -> None:
    whole_process.measure("peers", inputs.structured(), PROJECT / "docs/speed.svg")
    whole_process.measure("peers", inputs.general(), PROJECT / "docs/speed-general.svg")


def sizes_by_file(inputs: Downloads) -> None:
    sizes.by_tool([inputs.structured(), inputs.general()])
    sizes.by_file(inputs.structured())
    sizes.beside_parquet(inputs.structured())


def in_memory(inputs: Downloads) -> None:
    tables = beside_libraries.levels({"Structured": [inputs.structured()], "General": [inputs.general()]})
    beside_libraries.each_file(tables["General", 6])


def small_inputs(inputs: Downloads) -> None:
    beside_libraries.pieces([inputs.general()])
    beside_libraries.messages(inputs.structured())


def dask(inputs: Downloads) -> None:
    header, rows = inputs.flights().split(b"\n", 1)
    table = Path("flights.csv").resolve()
    table.write_bytes(header + b"\n" + rows * FLIGHTS_COPIES)
    dask_table.measure(table, "carrier")


PARTS: dict[str, Callable[[Downloads], None]] = {
    "commands": whole_commands,
    "sizes": sizes_by_file,
    "memory": in_memory,
    "small": small_inputs,
    "huffman": lambda inputs: beside_libraries.huffman_coder([inputs.general()]),
    "gzip": lambda inputs: whole_process.measure("gzip", inputs.general()),
    "usage": lambda inputs: whole_process.measure("usage", inputs.general()),
    "scale": lambda inputs: whole_process.measure("scale", inputs.general()),
    "search": lambda inputs: search.measure(sorted(inputs.structured().glob("*.log"))),
    "week": lambda inputs: nights.measure(inputs.week()),
    "patches": lambda inputs: backups.measure(inputs.pairs()),
    "folders": lambda inputs: backups.pack_and_extract(inputs.installed("new-packages", NEW_PACKAGES)),
    "dask": dask,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="run only these")
    default_inputs = PROJECT / "target/benchmark-inputs"
    parser.add_argument("--inputs", type=Path, default=default_inputs, help="where to keep the downloads")
    add_work_option(parser)
    args = parser.parse_args()
    os.environ["PATH"] = f"{PROJECT}/target/release:{os.environ['PATH']}:/usr/sbin"
    if missing := [program for program in PROGRAMS.split() if not shutil.which(program)]:
        parser.error(f"install {', '.join(missing)}")

    subprocess.run(
        ["cargo", "build", "--release", "--locked", "--target-dir", "target"], cwd=PROJECT, check=True
    )
    inputs = Downloads(args.inputs.resolve())
    for name in args.parts:
        print(f"\n## {name}", flush=True)
        with working_in(args.work):
            PARTS[name](inputs)


if __name__ == "__main__":
    main()
