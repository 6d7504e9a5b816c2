#!/usr/bin/env python3
"""Times `huff grep` for a rare word beside its peers, in alternating runs, and checks what each finds.

Needs Debian's ripgrep, ugrep and zstd.
"""

import argparse
import subprocess
from functools import partial
from pathlib import Path

from timing import add_work_option, print_header, print_row, seconds_of, with_quartiles, working_in

ROUNDS = 11
LOG_BYTES = 500_000_000
WORD = "needlework"
RARE_LINE = f"a line of {WORD}\n".encode()

# Each command, with what it must print. The others are compared with the first.
COMMANDS = {
    f"huff grep {WORD} app.log.huf": RARE_LINE,
    "huff test app.log.huf": b"",
    f"rg -z {WORD} app.log.zst": RARE_LINE,
    f"ugrep -z {WORD} app.log.zst": RARE_LINE,
    f"rg {WORD} app.log": RARE_LINE,
    f"huff grep {WORD} app.log.zst": RARE_LINE,
}


def run_and_check(command: str) -> None:
    printed = subprocess.run(command.split(), check=True, stdout=subprocess.PIPE).stdout
    if printed != COMMANDS[command]:
        raise SystemExit(f"{command} printed {printed[:200]!r}")


def write_logs(lines: bytes) -> None:
    copies = -(-LOG_BYTES // len(lines))
    Path("app.log").write_bytes(lines * copies + RARE_LINE)
    subprocess.run(["huff", "app.log"], check=True)
    subprocess.run(["zstd", "-q", "app.log"], check=True)


def measure(logs: list[Path]) -> None:
    write_logs(b"".join(path.read_bytes().rstrip(b"\n") + b"\n" for path in logs))
    rounds = [[seconds_of(partial(run_and_check, command)) for command in COMMANDS] for _ in range(ROUNDS)]
    print_header(["Command"], ["Seconds", "Time as a multiple of the first row's"])
    for index, command in enumerate(COMMANDS):
        ratios = with_quartiles(times[index] / times[0] for times in rounds) if index > 0 else "1"
        print_row(
            f"`{command.replace(WORD, 'WORD')}`", with_quartiles(times[index] for times in rounds), ratios
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=f"{__doc__} It times the huff on the PATH.")
    parser.add_argument("logs", nargs="+", type=Path, help="these are joined, and repeated to 500 MB")
    add_work_option(parser)
    args = parser.parse_args()
    logs = [path.resolve() for path in args.logs]
    with working_in(args.work):
        measure(logs)


if __name__ == "__main__":
    main()
