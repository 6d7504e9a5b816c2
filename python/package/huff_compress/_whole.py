"""Whole inputs in one call."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native
from ._arguments import DEFAULT_LEVEL, chosen_level, contiguous, settings

if TYPE_CHECKING:
    from typing_extensions import Buffer


def compress(
    data: Buffer,
    compresslevel: int | None = None,
    *,
    mtime: float | None = None,
    level: int | None = None,
    threads: int = 0,
    long: bool | int = False,
    dictionary: _native.Dictionary | Buffer | None = None,
) -> bytes:
    """Returns the bytes that `huff compress` would write. They hold no time, so mtime has no effect."""
    level = chosen_level(compresslevel, level)
    return _native.compress(contiguous(data), settings(level, threads, long, dictionary, None))


def decompress(
    data: Buffer,
    *,
    threads: int = 0,
    dictionary: _native.Dictionary | Buffer | None = None,
    max_size: int | None = None,
) -> bytes:
    """Returns the original bytes, or raises BadHuffFile. Give max_size for data that you do not trust."""
    return _native.decompress(contiguous(data), settings(DEFAULT_LEVEL, threads, False, dictionary, max_size))
