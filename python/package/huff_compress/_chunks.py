"""The original bytes of a compressed file object, a chunk at a time."""

from __future__ import annotations

import io
from typing import IO

from ._errors import TruncatedHuffFile
from ._native import Decompressor, Settings


class Chunks:
    """Decodes in order, on threads, until it is asked for random access. Then it decodes only what is read."""

    def __init__(self, file: IO[bytes], settings: Settings) -> None:
        self._file = file
        self._settings = settings
        self.can_seek = _is_seekable(file)
        # As with gzip, the file may still be moved before its first use.
        self._file_start: int | None = None
        # `read` would wait for all that is asked of a pipe, and so hold up what was flushed.
        read_method = "read1" if not self.can_seek and _has_read1(file) else "read"
        self._decompressor = Decompressor.sequential(file, read_method, settings)
        self._has_random_access = False
        # Where the compressed file ends for the decompressor, once it has seen that.
        self._file_end: int | None = None
        self._has_run_out = False
        self._truncation_message: str | None = None

    def at(self, position: int) -> bytes:
        """Returns some bytes, or none at the end. Without random access, they must follow the last ones."""
        self._note_start()
        if self._has_run_out:
            self._follow_growth()
        if self._truncation_message is not None:
            raise TruncatedHuffFile(self._truncation_message)
        try:
            chunk = self._decompressor.chunk_at(position)
        except TruncatedHuffFile as error:
            self._note_end()
            if not self._has_random_access:
                self._truncation_message = str(error)
            raise
        if not chunk:
            self._note_end()
        return chunk

    def try_random_access(self) -> bool:
        if self.can_seek and not self._has_random_access:
            self._start_random_access()
        return self._has_random_access

    def size(self) -> int:
        """Returns the number of original bytes. It needs random access."""
        self._follow_growth()
        return self._decompressor.size()

    def release_threads(self) -> None:
        self._decompressor.release_threads()

    def _start_random_access(self) -> None:
        self._note_start()
        file_end = self._seek_file_end()
        self._file.seek(self._file_start or 0)
        self._decompressor = Decompressor.random_access(self._file, self._settings)
        self._has_random_access = True
        self._file_end = file_end
        self._truncation_message = None

    def _note_start(self) -> None:
        if self._file_start is None and self.can_seek:
            self._file_start = self._file.tell()

    def _note_end(self) -> None:
        if self.can_seek:
            self._has_run_out = True
            if self._file_end is None:
                self._file_end = self._file.tell()

    def _follow_growth(self) -> None:
        """As with gzip, a read after the end gets what has been written since."""
        if self._seek_file_end() != self._file_end:
            self._start_random_access()
        self._has_run_out = False

    def _seek_file_end(self) -> int:
        self._file.seek(0, io.SEEK_END)
        return self._file.tell()


def _is_seekable(file: IO[bytes]) -> bool:
    # A GzipFile always claims to seek, as does a tar's member in one, so their file decides.
    inner_file = getattr(getattr(file, "raw", file), "fileobj", None)
    if inner_file is not None and not _is_seekable(inner_file):
        return False
    try:
        file.tell()
        return file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek")
    except (AttributeError, OSError):
        # A member of a streamed tar has seekable(), but that raises AttributeError.
        return False


def _has_read1(file: IO[bytes]) -> bool:
    # The class is asked, since a wrapper that changes read() may pass other names on to its inner file.
    read1 = getattr(type(file), "read1", None)
    return read1 is not None and read1 is not io.BufferedIOBase.read1
