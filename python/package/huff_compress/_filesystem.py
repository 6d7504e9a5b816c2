"""The fsspec file system huff://, which shows each .huf file of another file system as its contents."""

from __future__ import annotations

import contextlib
import datetime
import io
import os
import posixpath
import shutil
from typing import IO, Any

import fsspec
from fsspec.implementations.local import LocalFileSystem

from ._errors import BadHuffFile
from ._file import HuffFile

SUFFIX = ".huf"

# These keywords, such as `level`, are passed on to HuffFile.
FILE_KEYWORDS = ("level", "threads", "long", "dictionary", "max_size")


class ContentsFile(HuffFile):
    """A file that huff:// has opened. It closes the compressed file, and does not show its descriptor."""

    def __init__(self, compressed: IO[bytes], mode: str, **keywords: Any) -> None:
        self.myfileobj = compressed
        super().__init__(compressed, mode, **keywords)

    @property
    def size(self) -> int:
        position = self.tell()
        size = self.seek(0, io.SEEK_END)
        self.seek(position)
        return size

    def fileno(self) -> int:
        raise io.UnsupportedOperation("the contents have no descriptor")


class HuffFileSystem(fsspec.AbstractFileSystem):  # type: ignore[misc]
    """Paths are local, unless the URL is chained.

    In `huff://PATH::URL`, fsspec passes the URL as `target_protocol`, `target_options` and `fo`.
    It names either the compressed file itself, or a folder in which PATH lies.
    """

    protocol = "huff"

    def __init__(
        self,
        fo: str | None = None,
        target_protocol: str | None = None,
        target_options: dict[str, Any] | None = None,
        **keywords: Any,
    ) -> None:
        super().__init__(**keywords)
        if target_protocol is None and fo is not None:
            self._target, fo = fsspec.core.url_to_fs(fo, **(target_options or {}))
        else:
            self._target = fsspec.filesystem(target_protocol or "file", **(target_options or {}))
        self._root: str | None = None if fo is None else self._target._strip_protocol(fo)
        self._file_keywords = {name: keywords[name] for name in FILE_KEYWORDS if name in keywords}

    def _open(self, path: str, mode: str = "rb", autocommit: bool = True, **keywords: Any) -> ContentsFile:
        if "r" not in mode and not autocommit:
            raise NotImplementedError("huff:// has no transactions")
        file_keywords = dict(self._file_keywords)
        file_keywords.update({name: keywords.pop(name) for name in FILE_KEYWORDS if name in keywords})
        # A faulty keyword must raise before the target is emptied.
        HuffFile(io.BytesIO(), **file_keywords).close()
        compressed = self._target.open(self._target_path(path), mode, **keywords)
        if "r" in mode and isinstance(compressed, io.BytesIO):
            # memory:// gives all readers the same object, and so the same position.
            compressed = io.BytesIO(compressed.getvalue())
        return ContentsFile(compressed, mode, **file_keywords)

    def info(self, path: str, **keywords: Any) -> dict[str, Any]:
        entry = dict(self._target.info(self._target_path(path), **keywords), name=self._strip_protocol(path))
        if entry["type"] == "file":
            entry["size"] = self._contents_size(path)
        return entry

    def ls(self, path: str, detail: bool = True, **keywords: Any) -> list[Any]:
        """A file whose headers cannot be read, such as one that is not compressed, has the size None."""
        path = self._strip_protocol(path)
        if self.isfile(path):
            name = path or posixpath.basename(self._target_path(path))
            return [self.info(name) if detail else name]
        entries = []
        for target_entry in self._target.ls(self._target_path(path), detail=True, **keywords):
            name = posixpath.join(path, posixpath.basename(target_entry["name"].rstrip("/")))
            entry = dict(target_entry, name=name)
            if detail and (entry["type"] == "file" or entry["type"] != "directory" and self.isfile(name)):
                entry["size"] = None
                with contextlib.suppress(BadHuffFile, PermissionError):
                    entry["size"] = self._contents_size(name)
            entries.append(entry if detail else name)
        return entries

    def glob(self, path: str, maxdepth: int | None = None, **keywords: Any) -> Any:
        """The target matches the names, since a listing with sizes would open every file."""
        matches = self._target.glob(self._target_path(path), maxdepth=maxdepth)
        names = [self._own_path(match, self._strip_protocol(path)) for match in matches]
        return {name: self.info(name) for name in names} if keywords.get("detail") else names

    def exists(self, path: str, **keywords: Any) -> bool:
        return bool(self._target.exists(self._target_path(path), **keywords))

    def isfile(self, path: str) -> bool:
        return bool(self._target.isfile(self._target_path(path)))

    def isdir(self, path: str) -> bool:
        return bool(self._target.isdir(self._target_path(path)))

    def modified(self, path: str) -> datetime.datetime:
        time: datetime.datetime = self._target.modified(self._target_path(path))
        return time

    def ukey(self, path: str) -> str:
        return str(self._target.ukey(self._target_path(path)))

    def mkdir(self, path: str, create_parents: bool = True, **keywords: Any) -> None:
        self._target.mkdir(self._target_path(path), create_parents=create_parents, **keywords)

    def makedirs(self, path: str, exist_ok: bool = False) -> None:
        if not self._root_is_file():
            self._target.makedirs(self._target_path(path), exist_ok=exist_ok)

    def rmdir(self, path: str) -> None:
        self._target.rmdir(self._target_path(path))

    def rm_file(self, path: str) -> None:
        if self.isdir(path):
            self.rmdir(path)
        else:
            self._target.rm_file(self._target_path(path))

    def cp_file(self, path1: str, path2: str, **keywords: Any) -> None:
        self._target.cp_file(self._target_path(path1), self._target_path(path2), **keywords)

    def mv(self, path1: str, path2: str, **keywords: Any) -> None:
        self._target.mv(self._target_path(path1), self._target_path(path2), **keywords)

    def get_file(self, rpath: str, lpath: Any = None, **keywords: Any) -> None:
        self._check_not_same_file(rpath, lpath)
        super().get_file(rpath, lpath, **keywords)

    def put_file(self, lpath: Any, rpath: str, **keywords: Any) -> None:
        self._check_not_same_file(rpath, lpath)
        super().put_file(lpath, rpath, **keywords)

    def _check_not_same_file(self, path: str, local_path: Any) -> None:
        """Opening the copy would empty its source."""
        if isinstance(self._target, LocalFileSystem) and isinstance(local_path, (str, os.PathLike)):
            own_path = self._target_path(path)
            if (
                os.path.isfile(own_path)
                and os.path.isfile(local_path)
                and os.path.samefile(own_path, local_path)
            ):
                raise shutil.SameFileError(f"{own_path!r} cannot be converted in place")

    def _contents_size(self, path: str) -> int:
        with self._open(path) as file:
            try:
                return file.seek(0, io.SEEK_END)
            except BadHuffFile as error:
                raise type(error)(f"{path!r}: {error}") from None

    def _root_is_file(self) -> bool:
        return self._root is not None and (self._root.endswith(SUFFIX) or self._target.isfile(self._root))

    def _names_root(self, path: str) -> bool:
        """Whether the path is empty, or is the end of the root, with or without the suffix."""
        # The query of a signed URL is no part of the name.
        root = "/" + str(self._root).partition("?")[0]
        name = "/" + path.lstrip("/")
        return not path or root.endswith((name, name + SUFFIX))

    def _target_path(self, path: str) -> str:
        path = str(self._strip_protocol(path))
        if self._root is None:
            return path
        if not self._root_is_file():
            return f"{self._root.rstrip('/')}/{path.lstrip('/')}"
        # Of a list of chained URLs, fsspec passes on only the first root. Others must not pass for it.
        if not self._names_root(path):
            raise ValueError(f"the URL after :: names the file {self._root!r}, so it cannot hold {path!r}")
        return self._root

    def _own_path(self, target_path: str, pattern: str) -> str:
        if self._root_is_file():
            return posixpath.basename(target_path)
        if self._root is not None:
            return target_path.removeprefix(self._root).lstrip("/")
        if isinstance(self._target, LocalFileSystem) and not os.path.isabs(os.path.expanduser(pattern)):
            return os.path.relpath(target_path).replace(os.sep, "/")
        return target_path
