"""`python -m huff_compress`, which takes the arguments of `python -m gzip`."""

from __future__ import annotations

import argparse
import contextlib
import os
import shutil
import sys
from collections.abc import Iterator
from typing import BinaryIO

from ._arguments import DEFAULT_LEVEL
from ._file import HuffFile

SUFFIX = ".huf"

# These are the levels of the command's --fast and --best.
FAST_LEVEL = 1
BEST_LEVEL = 9


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m huff_compress",
        description=f"Compresses each file to FILE{SUFFIX}, or decompresses it, and keeps the input.",
    )
    parser.set_defaults(level=DEFAULT_LEVEL)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--fast", dest="level", action="store_const", const=FAST_LEVEL, help="quickest")
    choice.add_argument("--best", dest="level", action="store_const", const=BEST_LEVEL, help="smallest")
    choice.add_argument("-d", "--decompress", action="store_true", help="decompress")
    parser.add_argument("files", nargs="*", default=["-"], metavar="FILE", help="- is standard input")
    return parser.parse_args()


@contextlib.contextmanager
def replacing(path: str, source_path: str) -> Iterator[BinaryIO]:
    """Opens a file with the source's permissions, which takes this path only once it is complete."""
    partial_path = f"{path}.{os.getpid()}.part"
    with open(partial_path, "xb") as file:
        try:
            shutil.copymode(source_path, partial_path)
            yield file
            file.close()
            os.replace(partial_path, path)
        except BaseException:
            os.remove(partial_path)
            raise


def convert(source: BinaryIO, target: BinaryIO, arguments: argparse.Namespace) -> None:
    if arguments.decompress:
        with HuffFile(source) as original:
            shutil.copyfileobj(original, target)
    else:
        with HuffFile(target, "wb", arguments.level) as compressed:
            shutil.copyfileobj(source, compressed)
    target.flush()


def convert_file(path: str, arguments: argparse.Namespace) -> None:
    if path == "-":
        convert(sys.stdin.buffer, sys.stdout.buffer, arguments)
        return
    if arguments.decompress and not path.endswith(SUFFIX):
        sys.exit(f"{path!r}: the name does not end in {SUFFIX}")
    target_path = path.removesuffix(SUFFIX) if arguments.decompress else path + SUFFIX
    with open(path, "rb") as source, replacing(target_path, path) as target:
        convert(source, target, arguments)


def main() -> None:
    arguments = parse_arguments()
    for path in arguments.files:
        try:
            convert_file(path, arguments)
        except OSError as error:
            sys.exit(f"{path!r}: {error}")


if __name__ == "__main__":
    main()
