"""Whole inputs in one call."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native
from ._arguments import DEFAULT_LEVEL, contiguous, settings

if TYPE_CHECKING:
    from typing_extensions import Buffer


def compress(
    data: Buffer,
    level: int = DEFAULT_LEVEL,
    *,
    threads: int = 0,
    long: bool | int = False,
    dictionary: _native.Dictionary | Buffer | None = None,
) -> bytes:
    """Returns the bytes that `huff compress` would write."""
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
