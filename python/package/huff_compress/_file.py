"""The binary file object, which offers the interface of gzip.GzipFile."""

from __future__ import annotations

import builtins
import errno
import io
import os
from typing import IO, TYPE_CHECKING, NoReturn, cast

from ._arguments import chosen_level, settings
from ._native import Dictionary
from ._reader import Reader
from ._writer import Writer

if TYPE_CHECKING:
    from typing import Union

    from typing_extensions import Buffer

    PathOrFile = Union[str, bytes, os.PathLike[str], os.PathLike[bytes], IO[bytes]]

# These are zlib's Z_NO_FLUSH and Z_SYNC_FLUSH.
NO_FLUSH = 0
SYNC_FLUSH = 2


class HuffFile(io.BufferedIOBase):
    """A binary file of original bytes, on a path or on a file object, which it then leaves open.

    `file` and `level` are other names for `filename` and `compresslevel`.
    """

    # The compressed file, until this one is closed.
    fileobj: IO[bytes] | None = None
    # The same, if this object has opened it.
    myfileobj: IO[bytes] | None = None
    # A .huf file holds no time.
    mtime: int | None = None

    _stream: Reader | Writer | None = None
    # These are None from the start of closing, so that a busy thread cannot keep `close` waiting.
    _reader: Reader | None = None
    _writer: Writer | None = None
    _flush_ends_block = True

    def __init__(
        self,
        filename: PathOrFile | None = None,
        mode: str | None = None,
        compresslevel: int | None = None,
        fileobj: IO[bytes] | None = None,
        mtime: float | None = None,
        *,
        file: PathOrFile | None = None,
        level: int | None = None,
        threads: int = 0,
        long: bool | int = False,
        dictionary: Dictionary | Buffer | None = None,
        max_size: int | None = None,
    ) -> None:
        if file is not None and filename is not None:
            raise TypeError("give either filename or file")
        target = filename if file is None else file
        path = os.fspath(target) if isinstance(target, (str, bytes, os.PathLike)) else None
        if mode is None:
            mode = getattr(fileobj, "mode", "rb")
        self.mode = _binary_mode(mode)
        chosen = settings(chosen_level(compresslevel, level), threads, long, dictionary, max_size)

        if fileobj is None and path is not None:
            # Whole blocks are read and written, so a buffer would only hold data back.
            fileobj = self.myfileobj = builtins.open(path, self.mode, buffering=0)  # noqa: SIM115
        elif fileobj is None:
            fileobj = cast("IO[bytes]", target)
        if not hasattr(fileobj, "read" if self.readable() else "write"):
            raise TypeError(f"expected a path or a binary file, not {type(fileobj).__name__}")
        self.fileobj = fileobj
        self.name = _name_of(fileobj) if path is None else path
        if self.readable():
            self._stream = self._reader = Reader(fileobj, chosen)
        else:
            self._stream = self._writer = Writer(fileobj, chosen)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.fileobj!r}>"

    def readable(self) -> bool:
        return self.mode == "rb"

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        """A pipe says no, though it goes forward. A writer says yes, or text would get no byte-order mark."""
        return self._reader is None or self._reader.can_seek

    def fileno(self) -> int:
        """Returns the descriptor of the compressed file."""
        if self.fileobj is None:
            raise ValueError("I/O operation on closed file")
        return self.fileobj.fileno()

    def read(self, size: int | None = -1) -> bytes:
        return (self._reader or self._refuse("reading")).read(size)

    def read1(self, size: int = -1) -> bytes:
        return (self._reader or self._refuse("reading")).read1(size)

    def readinto(self, buffer: Buffer) -> int:
        return (self._reader or self._refuse("reading")).readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return (self._reader or self._refuse("reading")).readline(size)

    def peek(self, n: int = 0, *, size: int = 0) -> bytes:
        """Returns some of the next bytes, and stays where it is. As with gzip, the number is no promise."""
        return (self._reader or self._refuse("reading")).peek()

    def tell(self) -> int:
        return self._open_stream().tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Positions count original bytes. A reader skips the blocks between, and a writer writes zeros."""
        return self._open_stream().seek(offset, whence)

    def rewind(self) -> None:
        (self._reader or self._refuse("reading")).seek(0, io.SEEK_SET)

    def write(self, data: Buffer) -> int:
        return (self._writer or self._refuse("writing")).write(data)

    def flush(self, zlib_mode: int = SYNC_FLUSH) -> None:
        """Ends the current block, so that all that was written can be read. That costs size."""
        super().flush()
        stream, fileobj = self._stream, self.fileobj
        if isinstance(stream, Writer) and self._flush_ends_block:
            if zlib_mode != NO_FLUSH:
                stream.end_block()
            if fileobj is not None and hasattr(fileobj, "flush"):
                fileobj.flush()

    def close(self) -> None:
        self._reader = self._writer = None
        stream, own_file = self._stream, self.myfileobj
        try:
            if stream is not None:
                stream.finish()
        finally:
            self._stream = self.fileobj = self.myfileobj = None
            super().close()
            if own_file is not None:
                own_file.close()

    def _open_stream(self) -> Reader | Writer:
        stream = self._reader or self._writer
        if stream is None:
            raise ValueError("I/O operation on closed file")
        return stream

    def _refuse(self, direction: str) -> NoReturn:
        self._open_stream()
        raise io.UnsupportedOperation(errno.EBADF, f"the file is not open for {direction}")


def _binary_mode(mode: str) -> str:
    """As with gzip, a plus is allowed, and the file still goes one way only."""
    if mode[:1] not in ("r", "w", "x", "a") or mode[1:] not in ("", "b", "+", "b+", "+b"):
        raise ValueError(f"invalid mode: {mode!r}")
    return mode[0] + "b"


def _name_of(file: IO[bytes]) -> str | bytes:
    name = getattr(file, "name", "")
    return name if isinstance(name, (str, bytes)) else ""
