"""Compresses each file on its own, with huff and its peers, and stores the CSV tables as Parquet too."""

import os
import shlex
import statistics
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pyarrow.csv
import pyarrow.parquet
from timing import CORES, files_in, print_header, print_row, seconds, seconds_of, shell, with_range

BASELINE = "zstd -3"
FILTERS = ["huff -5", "huff -6", "huff -7", "huff --best", "gzip -6", "zstd -19", "xz -6", "bzip3"]
ROUNDS = 7


def compressed_size(tool: str, file: Path) -> int:
    source = shlex.quote(str(file))
    packed = shlex.quote(f"{file.name}.packed")
    shell(f"{tool} -c < {source} > {packed} && {tool.split()[0]} -dc < {packed} | cmp - {source}")
    return os.path.getsize(f"{file.name}.packed")


def size_ratios(tool: str, files: list[Path]) -> list[float]:
    with ThreadPoolExecutor(CORES) as pool:
        sizes = list(pool.map(partial(compressed_size, tool), files))
    return [size / compressed_size(BASELINE, file) for size, file in zip(sizes, files, strict=True)]


def by_tool(folders: list[Path]) -> None:
    print_header(["Tool"], [f"{folder.name.capitalize()} files" for folder in folders])
    for tool in FILTERS:
        print_row(f"`{tool}`", *(with_range(size_ratios(tool, files_in(folder))) for folder in folders))


def by_file(folder: Path) -> None:
    """A row for each type of file."""
    files = files_in(folder)
    ratios = dict(zip(files, size_ratios("huff", files), strict=True))
    print_header(["Type", "Files"], [f"Size as a multiple of `{BASELINE}`'s"])
    for suffix in sorted({file.suffix for file in files}):
        group = [file for file in files if file.suffix == suffix]
        names = ", ".join(f"{file.stem} ({ratios[file]:.2f})" for file in group)
        print_row(f"`{suffix}`", names, f"{statistics.geometric_mean(ratios[file] for file in group):.2f}")


def huff_figures(file: Path) -> tuple[float, float, float]:
    """The size, the seconds from CSV to the stored form, and those from there to a table in memory."""
    write = seconds(f"huff compress {shlex.quote(str(file))} stored", "rm -f stored copy")
    read = seconds("huff decompress stored copy") + seconds_of(lambda: pyarrow.csv.read_csv("copy"))
    shell(f"cmp copy {shlex.quote(str(file))}")
    return os.path.getsize("stored"), write, read


def parquet_figures(file: Path, codec: str) -> tuple[float, float, float]:
    def store() -> None:
        pyarrow.parquet.write_table(pyarrow.csv.read_csv(file), "stored", compression=codec)

    write = seconds_of(store)
    read = seconds_of(lambda: pyarrow.parquet.read_table("stored"))
    table = pyarrow.csv.read_csv(file)
    if not pyarrow.parquet.read_table("stored").cast(table.schema).equals(table):
        raise SystemExit(f"Parquet does not bring back {file}")
    return os.path.getsize("stored"), write, read


def beside_parquet(folder: Path) -> None:
    print_header(["Parquet's codec"], ["Size ratio", "Time ratio to write", "Time ratio to read"])
    for codec in ["snappy", "zstd"]:
        medians = []
        for file in sorted(folder.glob("*.csv")):
            rounds = []
            for _ in range(ROUNDS):
                pairs = zip(huff_figures(file), parquet_figures(file, codec), strict=True)
                rounds.append([ours / theirs for ours, theirs in pairs])
            medians.append([statistics.median(ratios) for ratios in zip(*rounds, strict=True)])
        print_row(codec, *(with_range(ratios) for ratios in zip(*medians, strict=True)))
