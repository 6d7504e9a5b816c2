"""fsspec, through which pandas and Dask open files."""

from __future__ import annotations

import copyreg
from typing import Any, Callable

from ._file import HuffFile

NAME = "huff"


def register_fsspec() -> None:
    """Lets fsspec open *.huf, and take compression="huff". A cluster's workers need only have this package."""
    from fsspec.compression import register_compression
    from fsspec.core import OpenFile

    register_compression(NAME, HuffFile, "huf", force=True)
    # Dask sends these to its workers, so each takes the registration with it.
    copyreg.pickle(OpenFile, _reduce)


def _reduce(file: Any) -> Any:
    recipe = file.__reduce__()
    return (_rebuild, recipe) if file.compression == NAME else recipe


def _rebuild(make: Callable[..., object], arguments: tuple[object, ...]) -> object:
    register_fsspec()
    return make(*arguments)
