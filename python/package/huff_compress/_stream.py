"""What readers and writers share: a lock, and threads that a forked child would not have."""

from __future__ import annotations

import contextlib
import os
import threading
import weakref
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NoReturn, Union

if TYPE_CHECKING:
    Lock = Union[threading.RLock, "OrphanedLock"]

_open_streams: weakref.WeakValueDictionary[int, Stream] = weakref.WeakValueDictionary()

# Its attribute `streams` lists those that the forking thread has locked.
_fork = threading.local()


class OrphanedLock:
    """Takes the place of a lock whose thread will never run again, and raises rather than waits."""

    def __enter__(self) -> NoReturn:
        raise RuntimeError("the file is in use by a thread that a fork or Python's exit has stopped")

    def __exit__(self, *_: object) -> None: ...

    def acquire(self, blocking: bool) -> bool:
        return False

    def release(self) -> None: ...


class Stream(ABC):
    def __init__(self) -> None:
        # It is reentrant, since a signal handler would otherwise wait for its own thread.
        self.lock: Lock = threading.RLock()
        _open_streams[id(self)] = self

    @abstractmethod
    def release_threads(self) -> None:
        """Waits for the native threads, and lets them end until they are needed again."""


def _live_streams() -> list[Stream]:
    # Unlike values(), valuerefs() is safe while other threads open files.
    streams = (reference() for reference in _open_streams.valuerefs())
    return [stream for stream in streams if stream is not None]


def _before_fork() -> None:
    # Another thread may wait on a pipe for ever, so the fork does not wait for its lock.
    _fork.streams = [stream for stream in _live_streams() if stream.lock.acquire(blocking=False)]
    for stream in _fork.streams:
        # This fails if the stream's own file object is forking, within a call that cannot be disturbed.
        with contextlib.suppress(RuntimeError):
            stream.release_threads()


def _after_fork() -> None:
    while _fork.streams:
        _fork.streams.pop().lock.release()


def _after_fork_in_child() -> None:
    for stream in set(_live_streams()).difference(_fork.streams):
        stream.lock = OrphanedLock()
    _after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork_in_child)
