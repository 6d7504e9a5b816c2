"""Compresses into a file object, for any number of threads."""

from __future__ import annotations

import io
import sys
from typing import IO, TYPE_CHECKING

from ._arguments import contiguous
from ._native import Compressor, Settings
from ._stream import OrphanedLock, Stream

if TYPE_CHECKING:
    from typing_extensions import Buffer

    from ._stream import Lock

# A seek writes its zeros in pieces of this length, so that a long one takes little memory.
ZEROS_LEN = 1 << 20


class Writer(Stream):
    def __init__(self, file: IO[bytes], settings: Settings) -> None:
        self._file = file
        self._compressor: Compressor | None = Compressor(settings)
        super().__init__()

    def write(self, data: Buffer) -> int:
        rest = data if isinstance(data, bytes) else contiguous(data).cast("B")
        size = len(rest)
        with self._usable_lock():
            # Signal handlers run between the blocks, and may close the file.
            while (taken := self._open_compressor().write(self._file, rest)) < len(rest):
                rest = memoryview(rest)[taken:]
        return size

    def tell(self) -> int:
        with self._usable_lock():
            return self._open_compressor().position

    def seek(self, offset: int, whence: int) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR):
            raise ValueError("a file that is being written cannot seek from its end")
        with self._usable_lock():
            gap = offset if whence == io.SEEK_CUR else offset - self.tell()
            if gap < 0:
                raise io.UnsupportedOperation("a file that is being written cannot seek backward")
            while gap:
                gap -= self.write(bytes(min(gap, ZEROS_LEN)))
            return self.tell()

    def end_block(self) -> None:
        with self._usable_lock():
            self._open_compressor().flush(self._file)

    def finish(self) -> None:
        """Ends the frame, after any write that another thread has begun."""
        with self._usable_lock():
            try:
                if self._compressor is not None:
                    self._compressor.finish(self._file)
            finally:
                self._compressor = None

    def release_threads(self) -> None:
        if self._compressor is not None:
            self._compressor.release_threads()

    def _usable_lock(self) -> Lock:
        # Python's exit stops daemon threads, and then runs destructors that may flush or close the file.
        # No other thread runs again, so the lock need not be given back.
        if sys.is_finalizing() and not self.lock.acquire(blocking=False):
            return OrphanedLock()
        return self.lock

    def _open_compressor(self) -> Compressor:
        if self._compressor is None:
            raise ValueError("I/O operation on closed file")
        return self._compressor
