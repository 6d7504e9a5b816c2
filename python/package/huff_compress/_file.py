"""File objects."""

from __future__ import annotations

import builtins
import io
import os
import threading
from typing import IO, TYPE_CHECKING, Literal, overload

from ._arguments import DEFAULT_LEVEL, contiguous, settings
from ._native import Dictionary, Writer
from ._reader import BUFFER_SIZE, RawReader

if TYPE_CHECKING:
    from typing import TypedDict, Union

    from typing_extensions import Buffer, Unpack

    PathOrFile = Union[str, bytes, os.PathLike[str], os.PathLike[bytes], IO[bytes]]

    class Keywords(TypedDict, total=False):
        threads: int
        long: bool | int
        dictionary: Dictionary | Buffer | None
        max_size: int | None


class HuffFile(io.BufferedIOBase):
    """A binary file of original bytes, on a path or on a file object, which it then leaves open."""

    _file: IO[bytes]
    _owns_file = False
    _reader: io.BufferedReader | None = None
    _writer: Writer | None = None
    _is_ending = False

    def __init__(
        self,
        file: PathOrFile,
        mode: str = "rb",
        level: int = DEFAULT_LEVEL,
        *,
        threads: int = 0,
        long: bool | int = False,
        dictionary: Dictionary | Buffer | None = None,
        max_size: int | None = None,
    ) -> None:
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        chosen = settings(level, threads, long, dictionary, max_size)
        self.mode = mode[0] + "b"
        if isinstance(file, (str, bytes, os.PathLike)):
            self._file, self._owns_file = builtins.open(file, self.mode), True  # noqa: SIM115
        elif hasattr(file, "read" if self.mode == "rb" else "write"):
            self._file = file
        else:
            raise TypeError(f"expected a path or a binary file, not {type(file).__name__}")
        self.name = getattr(self._file, "name", "")
        self._written = 0
        self._lock = threading.RLock()
        if self.mode == "rb":
            self._reader = io.BufferedReader(RawReader(self._file, chosen), BUFFER_SIZE)
        else:
            self._writer = Writer(self._file, chosen)

    def readable(self) -> bool:
        self._check_open()
        return self._reader is not None

    def writable(self) -> bool:
        self._check_open()
        return self._writer is not None

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(size)

    def readinto(self, buffer: Buffer) -> int:
        return self._reading().readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._reading().readline(size)

    def peek(self, size: int = 0) -> bytes:
        return self._reading().peek(size)

    def tell(self) -> int:
        return self._written if self.writable() else self._reading().tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Positions count original bytes. Only the blocks that are then read are decoded."""
        return self._reading().seek(offset, whence)

    def write(self, data: Buffer) -> int:
        writer, whole = self._writing(), contiguous(data).cast("B")
        with self._lock:
            rest = whole
            while rest:
                size = writer.write(rest)
                self._written += size
                rest = rest[size:]
        return len(whole)

    def flush(self) -> None:
        """Ends the current block, so that all that was written can be read. That costs size."""
        if self._writer is not None and not self._is_ending:
            self._writer.flush()
            if hasattr(self._file, "flush"):
                self._file.flush()
        else:
            self._check_open()

    def close(self) -> None:
        reader, writer = self._reader, self._writer
        self._reader = self._writer = None
        try:
            if reader is not None:
                reader.close()
            if writer is not None:
                writer.finish()
        finally:
            super().close()
            if self._owns_file:
                self._file.close()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader:
        if self._reader is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader

    def _writing(self) -> Writer:
        if self._writer is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for writing")
        return self._writer


class _TextWriter(io.TextIOWrapper):
    """Closing a text file flushes it, which would end a block where the command does not."""

    def close(self) -> None:
        if isinstance(self.buffer, HuffFile):
            self.buffer._is_ending = True
        super().close()


@overload
def open(
    file: PathOrFile,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = ...,
    level: int = ...,
    **keywords: Unpack[Keywords],
) -> HuffFile: ...
@overload
def open(
    file: PathOrFile,
    mode: Literal["rt", "wt", "xt", "at"],
    level: int = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    **keywords: Unpack[Keywords],
) -> io.TextIOWrapper: ...
def open(
    file: PathOrFile,
    mode: str = "rb",
    level: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[Keywords],
) -> HuffFile | io.TextIOWrapper:
    """Opens a path or a binary file object. As with gzip.open, a mode is binary unless it has a t."""
    if "t" not in mode:
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are for text, which needs a t in the mode")
        return HuffFile(file, mode, level, **keywords)
    if mode not in ("rt", "wt", "xt", "at"):
        raise ValueError(f"invalid mode: {mode!r}")
    wrapper = io.TextIOWrapper if mode == "rt" else _TextWriter
    return wrapper(HuffFile(file, mode[0], level, **keywords), encoding, errors, newline)
