"""Times a query on one large CSV table with Dask, on a local cluster of two workers.

    python benches/dask_table.py TABLE.csv COLUMN

It stores the table as .huf, .gz and .zst, and then counts the values of the column in each of them, in turn.
It needs the packages huff-compress, dask[dataframe,distributed] and zstandard, and room beside the table.
"""

from __future__ import annotations

import argparse
import gzip
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import dask.dataframe
import distributed
import huff_compress
import zstandard
from timing import MEGABYTE, print_header, print_row, with_quartiles

ROUNDS = 3
BLOCK_SIZE = "64MB"


def store(table: Path, folder: Path) -> dict[str, Path]:
    """Writes the table at each command's default level, and returns the files by their suffixes."""
    openers: dict[str, Callable[..., Any]] = {
        ".huf": huff_compress.open,
        ".gz": partial(gzip.open, compresslevel=6),
        ".zst": zstandard.open,
    }
    files = {suffix: folder / (table.name + suffix) for suffix in openers}
    for suffix, opener in openers.items():
        with table.open("rb") as source, opener(files[suffix], "wb") as target:
            shutil.copyfileobj(source, target)
    return {"plain": table, **files}


def read(path: Path, column: str) -> dask.dataframe.DataFrame:
    url = f"huff://{path}" if path.suffix == ".huf" else str(path)
    block_size = None if path.suffix in (".gz", ".zst") else BLOCK_SIZE
    return dask.dataframe.read_csv(url, blocksize=block_size, usecols=[column], dtype=str)


def peak_memory() -> int:
    """`getrusage` would include the peak of the process that started this one."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) << 10


def run_query(path: Path, column: str) -> tuple[dict[str, int], int, float, int]:
    """Returns the counts, the number of parts, the seconds and the larger worker's peak memory."""
    with distributed.Client(
        n_workers=2, threads_per_worker=1, memory_limit=None, dashboard_address=None
    ) as client:
        client.run(__import__, "dask.dataframe")
        start = time.perf_counter()
        frame = read(path, column)
        counts = frame[column].value_counts(split_out=1).compute()
        seconds = time.perf_counter() - start
        return counts.to_dict(), frame.npartitions, seconds, max(client.run(peak_memory).values())


def measure(table: Path, column: str) -> None:
    with tempfile.TemporaryDirectory(dir=table.parent) as folder:
        files = store(table, Path(folder))
        rounds = [{kind: run_query(path, column) for kind, path in files.items()} for _ in range(ROUNDS)]
        print_header(["File"], ["Size, MB", "Parts", "Seconds", "Peak memory of a worker, MB"])
        for kind, path in files.items():
            counts, parts, seconds, memory = zip(*(results[kind] for results in rounds), strict=True)
            if any(result != rounds[0]["plain"][0] for result in counts):
                raise SystemExit(f"{kind} gives other counts than the plain table")
            size = f"{path.stat().st_size / MEGABYTE:.0f}"
            print_row(kind, size, str(parts[0]), with_quartiles(seconds), f"{max(memory) / MEGABYTE:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", type=Path)
    parser.add_argument("column")
    arguments = parser.parse_args()
    measure(arguments.table.resolve(), arguments.column)


if __name__ == "__main__":
    main()
