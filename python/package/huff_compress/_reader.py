"""The original bytes of a file, without a buffer."""

from __future__ import annotations

import io
from typing import IO, TYPE_CHECKING

from ._native import Reader, Settings

if TYPE_CHECKING:
    from typing_extensions import Buffer

# Long enough to spread the cost of a call, and short enough to stay in the cache.
BUFFER_SIZE = 256 << 10


class RawReader(io.RawIOBase):
    """It reads in order, on threads, until the first seek. From then on it decodes only what is asked for."""

    def __init__(self, file: IO[bytes], settings: Settings) -> None:
        self._file = file
        self._settings = settings
        self._start = file.tell() if hasattr(file, "seekable") and file.seekable() else None
        self._reader = Reader(file, settings, seeking=False)
        self._is_seeking = False
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._start is not None

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Buffer) -> int:
        size = self._reader.readinto(buffer)
        self._position += size
        return size

    def readall(self) -> bytes:
        whole, buffer = io.BytesIO(), memoryview(bytearray(BUFFER_SIZE))
        while size := self.readinto(buffer):
            whole.write(buffer[:size])
        return whole.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_CUR:
            offset += self._position
        elif whence == io.SEEK_END:
            self._position = self._seeking_reader().seek_end()
            offset += self._position
        if offset != self._position:
            self._position = self._seeking_reader().seek(max(offset, 0))
        return self._position

    def _seeking_reader(self) -> Reader:
        if self._start is None:
            raise io.UnsupportedOperation("the compressed file cannot seek")
        if not self._is_seeking:
            self._file.seek(self._start)
            self._reader = Reader(self._file, self._settings, seeking=True)
            self._is_seeking = True
            self._reader.seek(self._position)
        return self._reader
