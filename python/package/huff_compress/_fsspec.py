"""huff as one of fsspec's compressions, which it applies to a whole file of any file system."""

from __future__ import annotations

import copyreg
from typing import IO, Any, Callable

from ._file import HuffFile

NAME = "huff"


def register_fsspec() -> None:
    """Lets fsspec open *.huf, and take compression="huff". A cluster's workers need only have this package."""
    from fsspec.compression import register_compression
    from fsspec.core import OpenFile

    register_compression(NAME, _wrap, "huf", force=True)
    # Dask sends these to its workers, so each takes the registration with it.
    copyreg.pickle(OpenFile, _reduce)


def _wrap(file: IO[bytes], mode: str = "rb", **keywords: Any) -> IO[bytes] | HuffFile:
    from ._filesystem import ContentsFile

    # fsspec goes by the suffix, which a file of huff:// has too, though it shows its contents already.
    return file if isinstance(file, ContentsFile) else HuffFile(file, mode, **keywords)


def _reduce(file: Any) -> Any:
    recipe = file.__reduce__()
    return (_rebuild, recipe) if file.compression == NAME else recipe


def _rebuild(make: Callable[..., object], arguments: tuple[object, ...]) -> object:
    register_fsspec()
    return make(*arguments)
