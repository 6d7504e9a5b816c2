#!/usr/bin/env python3
"""Times the huff command beside its peers, in alternating runs, and checks each round trip.

Needs Debian's pigz, lz4, isal, zstd, bzip2, xz-utils, bzip3, libdeflate-tools, hyperfine and time.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from plot import Point, size_against_speed

PROJECT = Path(__file__).resolve().parent.parent
CORES = len(os.sched_getaffinity(0))
BIG_BYTES = 500_000_000

# Each pair compresses `in` to `packed`, and decompresses `packed` to `copy`.
Commands = tuple[str, str]


def of_huff(flag: str) -> Commands:
    return f"huff compress {flag} in packed", "huff decompress packed copy"


def of_filter(tool: str, flag: str) -> Commands:
    return f"{tool} {flag} -c < in > packed", f"{tool} -d -c < packed > copy"


QUICK = {
    "huff --fast": of_huff("--fast"),
    "huff -2": of_huff("-2"),
    "huff -3": of_huff("-3"),
    "huff -5": of_huff("-5"),
    "huff": of_huff(""),
    "pigz -H": of_filter("pigz", "-H"),
    "lz4 -1": of_filter("lz4", "-1"),
    "igzip -1": of_filter("igzip", f"-1 -T {CORES}"),
    "zstd -1": of_filter("zstd", "-1 -T0"),
    "zstd -3": of_filter("zstd", "-3 -T0"),
}
SLOW = {
    "huff -7": of_huff("-7"),
    "huff -8": of_huff("-8"),
    "huff --gzip": of_huff("--gzip"),
    "gzip -6": of_filter("gzip", "-6"),
    "huff --best": of_huff("--best"),
    "bzip2 -9": of_filter("bzip2", "-9"),
    "bzip3": of_filter(f"bzip3 -j {CORES}", "-e"),
    "xz -6": of_filter("xz -T0", "-6"),
}


def shell(command: str) -> str:
    return subprocess.run(command, shell=True, check=True, stdout=subprocess.PIPE, text=True).stdout


def seconds(command: str, prepare: str = "true", runs: int = 1) -> float:
    """The median of some runs. A command that needs no shell is timed without one."""
    flags = [] if set(command) & set("<>|") else ["--shell=none"]
    flags += ["--style=none", f"--runs={runs}", f"--prepare={prepare}", "--export-json=times"]
    subprocess.run(["hyperfine", *flags, command], check=True, stderr=subprocess.DEVNULL)
    return json.loads(Path("times").read_text())["results"][0]["median"]


def race(title: str, first: str, second: str, prepare: str, check: str, runs: int = 1) -> None:
    """Prints the first command's time over the second's. `check` follows the first."""
    ratios = []
    for _ in range(7):
        time = seconds(first, prepare, runs)
        shell(check)
        ratios.append(time / seconds(second, prepare, runs))
    low, middle, high = statistics.quantiles(ratios)
    print(f"| {title} | {middle:.3g} | {low:.3g} to {high:.3g} |", flush=True)


def measure(tools: dict[str, Commands], rounds: int) -> list[Point]:
    """Prints a row for each tool."""
    size = os.path.getsize("in")
    times: dict[str, list[tuple[float, float, float]]] = {name: [] for name in tools}
    shares = {}
    for _ in range(rounds):
        for name, (compress, decompress) in tools.items():
            copying = seconds("cp in copy", "rm -f copy")
            packing = seconds(compress, "rm -f packed copy")
            times[name].append((copying, packing, seconds(decompress)))
            shell("cmp in copy")
            shares[name] = 100 * os.path.getsize("packed") / size
    points = []
    for name, runs in times.items():
        speeds = [statistics.median(size / 1e6 / run[way] for run in runs) for way in (1, 2)]
        ratios = [statistics.median(run[way] / run[0] for run in runs) for way in (1, 2)]
        cells = [f"{speed:.0f} | {ratio:.2f}" for speed, ratio in zip(speeds, ratios)]
        print(f"| `{name}` | {shares[name]:.1f}% | {' | '.join(cells)} |", flush=True)
        points.append(Point(name, shares[name], *speeds))
    return points


def peers(plot: Path | None) -> None:
    print("\n| Tool | Size | Compress, MB/s | Time over `cp` | Decompress, MB/s | Time over `cp` |")
    print("|---|--:|--:|--:|--:|--:|")
    shell("ln -f big in")
    points = measure(QUICK, rounds=5)
    shell("ln -f once in")
    points += measure(SLOW, rounds=1)
    if plot:
        plot.write_text(size_against_speed(points))


def usage() -> None:
    print("\n| Time of | Median | Quartiles |\n|---|--:|--:|")
    shell("huff -f big; head -c 1000 once > small")
    for way, source in (("compress", "big"), ("decompress", "big.huf")):
        one, two = (f"huff {way} -T{threads} {source} /dev/null" for threads in (1, 2))
        race(f"One thread over two, {way}", one, two, "true", "true")
    shell("huff -2 -f big")
    for way, source, result in (("compress", "big", "big.huf"), ("decompress", "big.huf", "big")):
        ours, cat = f"cat {source} | huff {way} -2 | cat > /dev/null", "cat big | cat | cat > /dev/null"
        check = f"cat {source} | huff {way} -2 | cmp - {result}"
        race(f"`-2` between pipes over `cat`, {way}", ours, cat, "true", check)
    ours, check = "huff --rsyncable -c once > packed", "huff -dc packed | cmp - once"
    race("`--rsyncable` over the default", ours, "huff -c once > copy", "rm -f packed copy", check)
    clean, check = "rm -f small.huf small.gz", "huff -dc small.huf | cmp - small"
    race("1,000 bytes over `gzip`", "huff small", "gzip -k small", clean, check, runs=50)
    shell("mkdir many; head -c 20000000 big | split -b 2000 -a 3 - many/")
    clean, check = "find many -name '*.*' -delete", "huff -rt many"
    race("10,000 files over `zstd -1 -r`", "huff -r many", "zstd -q -1 -r many", clean, check)


def as_gzip() -> None:
    print("\n| Time of | Median | Quartiles |\n|---|--:|--:|")
    rivals = [("-6 -T1", "libdeflate-gzip -6"), ("-6", "pigz -6"), ("-1 -T1", "igzip -1"), ("-H", "pigz -H")]
    for flags, rival in rivals:
        ours, check = f"huff --gzip {flags} < once > packed", "gzip -d < packed | cmp - once"
        race(f"`--gzip {flags}` over `{rival}`", ours, f"{rival} < once > copy", "rm -f packed copy", check)
    shell("gzip -k once")
    ours, check = "huff -d < once.gz > copy", "cmp copy once"
    race("`huff -d` over `gzip -d`", ours, "gzip -d < once.gz > copy", "rm -f copy", check)


def scale() -> None:
    print("\n| Time of | Median | Quartiles |\n|---|--:|--:|")
    shell(f"cat {' big' * 10} > huge; huff -f big huge")
    memory = []
    for way, suffix, result in (("compress", "", "huge.huf"), ("decompress", ".huf", "huge")):
        large, small = (f"huff {way} -T2 {name}{suffix} out" for name in ("huge", "big"))
        race(f"Ten times the input, {way}", large, small, "rm -f out", f"cmp out {result}")
        discarded = (run.replace(" out", " /dev/null") for run in (large, small))
        race("The same, output discarded", *discarded, "rm -f out", "true")
        peaks = (int(shell(f"env time -f %M {run} 2>&1")) / 1024 for run in (small, large))
        memory.append(f"Peak MiB to {way}: " + ", then ".join(f"{peak:.1f}" for peak in peaks))
    race("Ten times the input, `cp`", "cp huge out", "cp big out", "rm -f out", "cmp out huge")
    middle = os.path.getsize("huge") // 2
    part, whole = f"huff decompress --range {middle}:1M huge.huf out", "huff test huge.huf"
    check = f"cmp -i {middle}:0 -n 1048576 huge out"
    race("1 MiB from its middle over `huff test`", part, whole, "rm -f out", check)
    print("", *memory, sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="its files are joined, and repeated to 500 MB")
    parser.add_argument("--plot", type=Path, help="write size against speed to this SVG file")
    parser.add_argument("--part", choices=["peers", "usage", "gzip", "scale"], default="peers",
                        help="usage: threads, pipes and small files; scale: 5 GB, in 15 GB of room")
    parser.add_argument("--work", default="/dev/shm", help="memory-backed storage to work in")
    args = parser.parse_args()
    once = b"".join(path.read_bytes() for path in sorted(args.folder.iterdir()) if path.is_file())
    tools = "hyperfine pigz lz4 igzip zstd bzip2 bzip3 xz libdeflate-gzip time".split()
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        parser.error(f"install {', '.join(missing)}")
    if not once:
        parser.error(f"{args.folder} has no data")
    plot = args.plot and args.plot.resolve()

    build = ["cargo", "build", "--release", "--locked", "--target-dir", "target"]
    subprocess.run(build, cwd=PROJECT, check=True)
    os.environ["PATH"] = f"{PROJECT}/target/release:{os.environ['PATH']}"
    with tempfile.TemporaryDirectory(dir=args.work) as work:
        os.chdir(work)
        Path("once").write_bytes(once)
        Path("big").write_bytes(once * max(1, round(BIG_BYTES / len(once))))
        {"peers": lambda: peers(plot), "usage": usage, "gzip": as_gzip, "scale": scale}[args.part]()


if __name__ == "__main__":
    main()
