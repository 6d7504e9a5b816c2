"""open(), which gives a binary or a text file."""

from __future__ import annotations

import io
import sys
from typing import TYPE_CHECKING, Literal, overload

from ._file import HuffFile

if TYPE_CHECKING:
    from typing import TypedDict

    from typing_extensions import Buffer, Unpack

    from ._file import PathOrFile
    from ._native import Dictionary

    class Keywords(TypedDict, total=False):
        file: PathOrFile
        level: int
        threads: int
        long: bool | int
        dictionary: Dictionary | Buffer | None
        max_size: int | None


class _TextWriter(io.TextIOWrapper):
    """Closing a text file flushes it, which would end a block where the command does not."""

    def close(self) -> None:
        if isinstance(self.buffer, HuffFile):
            self.buffer._flush_ends_block = False
        super().close()


@overload
def open(
    filename: PathOrFile | None = ...,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = ...,
    compresslevel: int | None = ...,
    **keywords: Unpack[Keywords],
) -> HuffFile: ...
@overload
def open(
    filename: PathOrFile | None = ...,
    mode: Literal["rt", "wt", "xt", "at"] = ...,
    compresslevel: int | None = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    **keywords: Unpack[Keywords],
) -> io.TextIOWrapper: ...
def open(
    filename: PathOrFile | None = None,
    mode: str = "rb",
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[Keywords],
) -> HuffFile | io.TextIOWrapper:
    """Opens a path or a binary file object. As with gzip.open, a mode is binary unless it has a t."""
    if "t" not in mode:
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are for text, which needs a t in the mode")
        return HuffFile(filename, mode, compresslevel, **keywords)
    if "b" in mode:
        raise ValueError(f"invalid mode: {mode!r}")
    if sys.version_info >= (3, 10):
        encoding = io.text_encoding(encoding)
    binary = HuffFile(filename, mode.replace("t", ""), compresslevel, **keywords)
    wrapper = io.TextIOWrapper if binary.readable() else _TextWriter
    return wrapper(binary, encoding, errors, newline)
