"""Buffered reading of the original bytes, for any number of threads."""

from __future__ import annotations

import io
import operator
from typing import IO, TYPE_CHECKING

from ._chunks import Chunks
from ._native import Settings, data_view
from ._stream import Stream

if TYPE_CHECKING:
    from typing_extensions import Buffer

# A pipe can go back so many bytes. Programs such as numpy.load read a magic number and then go back.
PIPE_HISTORY_LEN = 8 << 10


class Reader(Stream):
    """Unlike io.BufferedReader, it keeps what a read has gathered when an exception ends that read."""

    def __init__(self, file: IO[bytes], settings: Settings) -> None:
        self._chunks = Chunks(file, settings)
        self.can_seek = self._chunks.can_seek
        self._fill_buffer(0, b"")
        super().__init__()

    def read(self, size: int | None) -> bytes:
        if size is None:
            size = -1
        elif size < -1:
            raise ValueError("the size must be -1 or more")
        with self.lock:
            data = self._buffer.read(size)
            return data if len(data) == size else self._read_on(data, size, until_newline=False)

    def readline(self, size: int | None) -> bytes:
        with self.lock:
            line = self._buffer.readline(size)
            if line.endswith(b"\n"):
                return line
            return self._read_on(line, -1 if size is None else size, until_newline=True)

    def read1(self, size: int) -> bytes:
        with self.lock:
            data = self._buffer.read(operator.index(size))
            if not data and size != 0 and self._load_next_chunk():
                data = self._buffer.read(size)
            return data

    def peek(self) -> bytes:
        with self.lock:
            data = self.read1(io.DEFAULT_BUFFER_SIZE)
            self._buffer.seek(-len(data), io.SEEK_CUR)
            return data

    def readinto(self, buffer: Buffer) -> int:
        with self.lock, data_view(buffer) as view:
            if view.readonly:
                raise TypeError("readinto() needs a buffer that can be written to")
            if not view.nbytes:
                return 0
            with view.cast("B") as target:
                return self._read_into_bytes(target)

    def tell(self) -> int:
        with self.lock:
            return self._buffer_start + self._buffer.tell()

    def seek(self, offset: int, whence: int) -> int:
        """As with gzip, a position outside the file becomes its start or its end."""
        offset = operator.index(offset)
        with self.lock:
            if whence == io.SEEK_CUR:
                offset += self.tell()
            elif whence == io.SEEK_END:
                offset += self._size()
            elif whence != io.SEEK_SET:
                raise ValueError(f"invalid whence: {whence!r}")
            self._move_to(max(offset, 0))
            return self.tell()

    def finish(self) -> None:
        """Raises if a signal handler has interrupted a read. Another thread's read is not waited for."""
        if self.lock.acquire(blocking=False):
            try:
                self.release_threads()
            finally:
                self.lock.release()

    def release_threads(self) -> None:
        self._chunks.release_threads()

    def _read_on(self, start: bytes, size: int, *, until_newline: bool) -> bytes:
        """Goes on with a read that has emptied the buffer. A negative size is no limit."""
        gathered = io.BytesIO()
        gathered.write(start)
        try:
            while gathered.tell() != size and self._load_next_chunk():
                missing = size - gathered.tell() if size >= 0 else -1
                part = self._buffer.readline(missing) if until_newline else self._buffer.read(missing)
                gathered.write(part)
                if until_newline and part.endswith(b"\n"):
                    break
        except BaseException:
            self._unread(gathered.getvalue())
            raise
        return gathered.getvalue()

    def _read_into_bytes(self, target: memoryview) -> int:
        filled = self._buffer.readinto(target)
        try:
            while filled < len(target) and self._load_next_chunk():
                filled += self._buffer.readinto(target[filled:])
        except BaseException:
            self._unread(bytes(target[:filled]))
            raise
        return filled

    def _unread(self, data: bytes) -> None:
        """Goes back before these bytes, which are the last that were read."""
        self._fill_buffer(self.tell() - len(data), data + self._buffer.read())

    def _size(self) -> int:
        if self._chunks.try_random_access():
            return self._chunks.size()
        while self._load_next_chunk():
            pass
        return self._buffer_end

    def _move_to(self, position: int) -> None:
        is_buffered = self._buffer_start <= position <= self._buffer_end
        if not is_buffered and self._chunks.try_random_access():
            chunk = self._chunks.at(position)
            if not chunk:
                position = min(position, self._chunks.size())
            self._fill_buffer(position, chunk)
        if position < self._buffer_start:
            raise io.UnsupportedOperation("the compressed file cannot seek backward")
        while position > self._buffer_end and self._load_next_chunk():
            pass
        self._buffer.seek(min(position, self._buffer_end) - self._buffer_start)

    def _load_next_chunk(self) -> bool:
        """Moves to the start of the next chunk, and returns whether there is one."""
        chunk = self._chunks.at(self._buffer_end)
        if chunk:
            history = b"" if self.can_seek else self._buffer.getvalue()[-PIPE_HISTORY_LEN:]
            self._fill_buffer(self._buffer_end - len(history), history + chunk, len(history))
        return bool(chunk)

    def _fill_buffer(self, start: int, data: bytes, offset: int = 0) -> None:
        """The data lies at `start` among the original bytes, and the next read at `offset` in the data."""
        buffer = io.BytesIO(data)
        buffer.seek(offset)
        # An interrupt cannot fall between the parts of this statement, once its values are there.
        self._buffer, self._buffer_start, self._buffer_end = buffer, start, start + len(data)
