"""Runs the benchmark in `peers/`, which compares libraries in memory, and sums up its rows as tables."""

import json
import os
import platform
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from timing import files_in, print_header, print_row, with_range

PROJECT = Path(__file__).resolve().parent.parent
RUN_PEERS = [
    "cargo",
    "run",
    "--quiet",
    "--release",
    "--locked",
    "--manifest-path",
    "benches/peers/Cargo.toml",
    "--",
]
FIGURES = ["Size ratio", "Compression speed ratio", "Decompression speed ratio"]

# Most x86 CPUs have AVX2, and fewer have AVX-512.
USUAL_KERNEL = "avx2" if platform.machine() == "x86_64" else "neon"

# A file's row has its name, a ratio and a speed for each direction, its size, and the ratio of that.
FILE_ROW = re.compile(r"(.+?) +([\d.]+)x +\d+ +([\d.]+)x +\d+ +[\d.]+% +([\d.]+)x")

# The figures for each file.
Table = dict[str, tuple[float, float, float]]


def run(part: str, places: Sequence[Path], kernel: str = USUAL_KERNEL) -> list[Table]:
    command: list[str | Path] = [*RUN_PEERS, part, *places]
    environment = {**os.environ, "HUFF_KERNEL": kernel}
    printed = subprocess.check_output(command, cwd=PROJECT, env=environment, text=True)
    tables = []
    for text in printed.strip().split("\n\n"):
        rows = [match.groups() for line in text.splitlines() if (match := FILE_ROW.fullmatch(line))]
        if not rows:
            raise SystemExit(f"no rows in this table:\n{text}")
        tables.append({name: (float(size), float(there), float(back)) for name, there, back, size in rows})
    return tables


def cells(table: Table) -> list[str]:
    return [with_range(ratios) for ratios in zip(*table.values(), strict=True)]


def levels(sets: dict[str, list[Path]]) -> dict[tuple[str, int], Table]:
    """Returns the figures for each set and level."""
    tables = {}
    print_header(["Files", "huff", "zstd"], FIGURES)
    for name, places in sets.items():
        for ours, theirs in [(3, 1), (5, 3), (6, 3), (7, 9), (8, 19)]:
            [table] = run(f"{ours}:{theirs}", places)
            print_row(name, f"`-{ours}`", f"`-{theirs}`", *cells(table))
            tables[name, ours] = table
    return tables


def each_file(table: Table) -> None:
    print_header(["File"], FIGURES)
    for name, figures in table.items():
        print_row(name, *cells({name: figures}))


def pieces(places: list[Path]) -> None:
    print_header(["Pieces of"], FIGURES)
    for kibibytes, table in zip([4, 8, 16, 32], run("pieces", places), strict=True):
        print_row(f"{kibibytes} KiB", *cells(table))


def huffman_coder(places: list[Path]) -> None:
    print_header(["Kernel", "Input"], FIGURES)
    for kernel in ["avx512", "avx2", "neon", "portable"]:
        probe = subprocess.run(
            "huff", input=b"", capture_output=True, check=False, env={**os.environ, "HUFF_KERNEL": kernel}
        )
        if probe.returncode != 0:
            continue
        for part, name in [("hot", "Whole files"), ("small", "4 KiB")]:
            [table] = run(part, places, kernel)
            print_row(f"`{kernel}`", name, *cells(table))


def messages(structured: Path) -> None:
    """Each line of a log, or each entry of a JSON file, is a message. Half of them train the dictionary."""
    emoji = json.loads((structured / "emoji.json").read_bytes())
    sets = {
        "browsers": (structured / "browsers.jsonl").read_bytes().splitlines(),
        "connections": (structured / "zeek-connections.log").read_bytes().splitlines(),
        "emoji": [json.dumps(entry).encode() for entry in emoji.items()],
    }
    print_header(["Messages"], ["Mean bytes", *FIGURES])
    for name, lines in sets.items():
        for index, line in enumerate(lines):
            folder = Path(name, "train" if index < len(lines) / 2 else "test")
            folder.mkdir(parents=True, exist_ok=True)
            (folder / str(index)).write_bytes(line)
        [table] = run("messages", [Path(name).resolve()])
        lengths = [file.stat().st_size for file in files_in(Path(name, "test"))]
        print_row(name, f"{sum(lengths) / len(lengths):.0f}", *cells(table))
