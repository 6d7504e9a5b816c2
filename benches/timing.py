"""What the benchmark scripts share: running and timing commands, and printing Markdown tables."""

import argparse
import contextlib
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

MEGABYTE = 10**6
CORES = os.cpu_count() or 1
MEMORY_BACKED = "/dev/shm"


def shell(command: str) -> str:
    """Runs a command, which must succeed, and returns what it printed."""
    return subprocess.run(command, shell=True, check=True, stdout=subprocess.PIPE, text=True).stdout


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def seconds(command: str, prepare: str = "true") -> float:
    shell(prepare)
    return seconds_of(lambda: shell(command))


def time_ratios(first: str, second: str, prepare: str, check: str, rounds: int = 9) -> list[float]:
    """The first command's time divided by the second's. Each leads in turn. `check` follows the first."""
    ratios = []
    for index in range(rounds):
        times = {}
        for command in [first, second] if index % 2 == 0 else [second, first]:
            times[command] = seconds(command, prepare)
            if command == first:
                shell(check)
        ratios.append(times[first] / times[second])
    return ratios


def rounded(value: float) -> str:
    """Two significant digits. The machine's noise drowns any more."""
    value = float(f"{value:.2g}")
    return f"{value:,.0f}" if value >= 10 else f"{value:#.2g}"


def with_quartiles(runs: Iterable[float]) -> str:
    low, median, high = statistics.quantiles(runs, method="inclusive")
    return f"{rounded(median)} ({rounded(low)} to {rounded(high)})"


def with_range(ratios: Sequence[float]) -> str:
    """The geometric mean of one ratio for each file, with the lowest and the highest."""
    mean = f"{statistics.geometric_mean(ratios):.2f}"
    return mean if len(ratios) == 1 else f"{mean} ({min(ratios):.2f} to {max(ratios):.2f})"


def print_header(labels: Sequence[str], figures: Sequence[str]) -> None:
    print()
    print_row(*labels, *figures)
    print("|" + "---|" * len(labels) + "--:|" * len(figures))


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def add_work_option(parser: argparse.ArgumentParser) -> None:
    default = MEMORY_BACKED if os.path.isdir(MEMORY_BACKED) else tempfile.gettempdir()
    parser.add_argument("--work", default=default, help="the folder to work in, best a memory-backed one")


@contextlib.contextmanager
def working_in(storage: str) -> Iterator[None]:
    """Changes to a new, temporary folder."""
    with tempfile.TemporaryDirectory(dir=storage) as folder, contextlib.chdir(folder):
        yield


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_file())
