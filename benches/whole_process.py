#!/usr/bin/env python3
"""Times the huff on the PATH beside its peers, in alternating runs, and checks each round trip.

Needs Debian's pigz, lz4, isal, zstd, bzip2, xz-utils, bzip3, libdeflate-tools and time.
"""

import argparse
import os
import statistics
from pathlib import Path
from typing import NamedTuple

from downloads import tar_of
from plot import Point, size_against_speed
from timing import (
    CORES,
    MEGABYTE,
    add_work_option,
    print_header,
    print_row,
    seconds,
    shell,
    time_ratios,
    with_quartiles,
    working_in,
)

ROUNDS = 15

# A slow tool runs only in one round of so many.
SLOW_ONE_IN = 5


class Tool(NamedTuple):
    """`compress` turns the file `in` into `packed`, and `decompress` turns that into `copy`."""

    name: str
    compress: str
    decompress: str
    is_slow: bool = False


def huff(flags: str, is_slow: bool = False) -> Tool:
    return Tool(f"huff {flags}", f"huff compress {flags} in packed", "huff decompress packed copy", is_slow)


def peer(name: str, threads: str = "", is_slow: bool = False) -> Tool:
    program = f"{name.split()[0]} {threads}"
    return Tool(name, f"{name} {threads} -c < in > packed", f"{program} -d -c < packed > copy", is_slow)


TOOLS = [
    Tool("cp", "cp in packed", "cp packed copy"),
    *(huff(flag) for flag in ["--fast", "-2", "-3", "-4", "-5", "-6", "-7"]),
    huff("-8", is_slow=True),
    huff("--best", is_slow=True),
    huff("--gzip"),
    peer("gzip -6", is_slow=True),
    peer("pigz -6", is_slow=True),
    peer("libdeflate-gzip -6"),
    peer("lz4 -1"),
    peer("zstd -1", "-T0"),
    peer("zstd -3", "-T0"),
    peer("zstd -9", "-T0"),
    peer("zstd -19", "-T0", is_slow=True),
    peer("xz -6", "-T0", is_slow=True),
    peer("bzip2 -9", is_slow=True),
    peer("bzip3", f"-j {CORES}", is_slow=True),
]


class Run(NamedTuple):
    percent: float
    compress_speed: float
    decompress_speed: float
    peak_mebibytes: float


def run(tool: Tool) -> Run:
    size = os.path.getsize("in")
    compress = seconds(f"env time -f %M -o peak {tool.compress}", "rm -f packed copy")
    decompress = seconds(tool.decompress)
    shell("cmp in copy")
    percent = 100 * os.path.getsize("packed") / size
    peak = int(Path("peak").read_text()) / 1024
    return Run(percent, size / MEGABYTE / compress, size / MEGABYTE / decompress, peak)


def peers(plot: Path | None) -> None:
    runs: dict[str, list[Run]] = {tool.name: [] for tool in TOOLS}
    for index in range(ROUNDS):
        for tool in TOOLS:
            if not tool.is_slow or index % SLOW_ONE_IN == 0:
                runs[tool.name].append(run(tool))
    print_header(["Tool"], ["Size", "Compress, MB/s", "Decompress, MB/s", "Memory to compress, MiB"])
    points = []
    for name, results in runs.items():
        percents, compress, decompress, peaks = zip(*results, strict=True)
        speeds = [with_quartiles(compress), with_quartiles(decompress)]
        print_row(f"`{name}`", f"{percents[0]:.1f}%", *speeds, f"{max(peaks):.0f}")
        if name != "cp":
            points.append(
                Point(name, percents[0], statistics.median(compress), statistics.median(decompress))
            )
    if plot:
        plot.write_text(size_against_speed(points))


def race(first: str, second: str, commands: tuple[str, str], prepare: str, check: str) -> None:
    print_row(first, second, with_quartiles(time_ratios(*commands, prepare, check)))


def print_race_header() -> None:
    print_header(["Command", "Baseline"], ["Time as a multiple of the baseline's"])


def usage() -> None:
    print_race_header()
    shell(f"cat {'in ' * 10} > big; huff big")
    for way, source, result in [("compress", "big", "big.huf"), ("decompress", "big.huf", "big")]:
        one, two = (f"huff {way} -T{threads} {source} out" for threads in (1, 2))
        race(f"`huff {way}` on one thread", "Two threads", (one, two), "rm -f out", f"cmp out {result}")
    shell("huff --fast -f big")
    for way, source, result in [("compress", "big", "big.huf"), ("decompress", "big.huf", "big")]:
        piped = f"cat {source} | huff {way} --fast"
        commands = f"{piped} | cat > /dev/null", "cat big | cat | cat > /dev/null"
        check = f"{piped} | cmp - {result}"
        race(
            f"`huff {way}` between two pipes, at `--fast`",
            "`cat` in the same pipeline",
            commands,
            "true",
            check,
        )

    commands = "huff --rsyncable -c in > packed", "huff -c in > copy"
    race("`huff --rsyncable`", "`huff`", commands, "rm -f packed copy", "huff -dc packed | cmp - in")
    shell("head -c 1000 in > small; mkdir many; head -c 20000000 big | split -b 2000 -a 3 - many/")
    loop = "for _ in $(seq 200); do {} < small > packed; done"
    commands = loop.format("huff"), loop.format("gzip")
    race("`huff` on 1,000 bytes", "`gzip`", commands, "true", "huff -d < packed | cmp - small")
    commands = "huff -r many", "zstd -q -r many"
    clean = "find many -name '*.*' -delete"
    race("`huff -r` on 10,000 files of 2 kB", "`zstd -r`", commands, clean, "huff -rt many")


def as_gzip() -> None:
    print_header(["Options of `huff --gzip`", "Peer"], ["Size ratio", "Time ratio"])
    rivals = [("-6 -T1", "libdeflate-gzip -6"), ("-6", "pigz -6"), ("-1 -T1", "igzip -1"), ("-H", "pigz -H")]
    for flags, rival in rivals:
        ours, theirs = f"huff --gzip {flags} < in > packed", f"{rival} < in > other"
        ratios = time_ratios(ours, theirs, "rm -f packed other", "gzip -d < packed | cmp - in")
        shell(f"{ours} && {theirs}")
        size = os.path.getsize("packed") / os.path.getsize("other")
        print_row(f"`{flags}`", f"`{rival}`", f"{size:.2f}", with_quartiles(ratios))


def scale() -> None:
    """The input is repeated through a pipe, so that it needs no room."""
    print_header(["Input, MB"], ["Seconds for each GB", "Memory to compress, MiB", "To decompress, MiB"])
    size = os.path.getsize("in")
    for megabytes in [500, 5000]:
        copies = megabytes * MEGABYTE // size
        source = f"for _ in $(seq {copies}); do cat in; done"
        there, back = "env time -f %M -o there huff", "env time -f %M -o back huff -d"
        checksum = shell(f"{source} | cksum").strip()
        round_trip = f'[ "$({source} | {there} | {back} | cksum)" = "{checksum}" ]'
        gigabytes = copies * size / (1000 * MEGABYTE)
        times = [seconds(round_trip) / gigabytes for _ in range(2)]
        peaks = [f"{int(Path(name).read_text()) / 1024:.0f}" for name in ["there", "back"]]
        print_row(f"{megabytes:,}", f"{min(times):.1f} to {max(times):.1f}", *peaks)


def measure(part: str, folder: Path, plot: Path | None = None) -> None:
    Path("in").write_bytes(tar_of(folder))
    print(f"\nThe tar of {folder.name} has {os.path.getsize('in') / MEGABYTE:.0f} MB.")
    if part == "peers":
        peers(plot)
    else:
        {"usage": usage, "gzip": as_gzip, "scale": scale}[part]()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a tar of it is the input")
    parser.add_argument("--plot", type=Path, help="write size against speed to this SVG file")
    parser.add_argument("--part", choices=["peers", "usage", "gzip", "scale"], default="peers")
    add_work_option(parser)
    args = parser.parse_args()
    folder = args.folder.resolve(strict=True)
    plot = args.plot and args.plot.resolve()
    with working_in(args.work):
        measure(args.part, folder, plot)


if __name__ == "__main__":
    main()
